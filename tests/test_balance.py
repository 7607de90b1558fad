"""The audit must notice faults, so these tests plant some."""

import numpy as np
import pytest
from tiny import canal, contract, lake, prepare, town

from acrefoot import BalanceError
from acrefoot.agents.own_rules import Decision
from acrefoot.engine.audit_tables import Place
from acrefoot.engine.stepper import Stepper


@pytest.fixture
def simulation():
    return prepare(
        3,
        {"q": 1.0},
        scenario="[[changes]]\nstart = 2001-10-03\n"
        "set.canals.main.nodes.a.reach = 50\nset.contracts.c.holders.a = 999",
        reservoirs={"lake": lake(inflow="q"), "other": lake()},
        contracts={"c": contract(a=1000, b=1000)},
        districts={"a": town(1), "b": town(2)},
        canals={"main": canal("lake", a=99, b=99)},
    )


def test_a_canal_that_leaks_stops_the_run_on_that_day(simulation):
    links = simulation.periods[1].tables["links"]
    reach = np.flatnonzero(links["capacity"] == 99)[0]
    links["end"][reach] = links["start"][reach]
    with pytest.raises(
        BalanceError, match=r"on 2001-10-03, the point at canal main at b is out of balance by -2 TAF"
    ):
        simulation.run()


def test_a_delivery_charged_to_the_wrong_reservoir_stops_the_run(simulation):
    simulation.periods[1].tables["accounts"]["reservoir"][1] = 1
    with pytest.raises(
        BalanceError, match=r"on 2001-10-03, the pool of accounts on other is out of balance by 2 TAF"
    ):
        simulation.run()


def test_a_value_that_is_not_a_number_stops_the_run(simulation):
    simulation.forcing.values[1] = np.nan
    with pytest.raises(BalanceError, match="on 2001-10-02, the reservoir lake"):
        simulation.run()


def valley():
    """A cascade with an intake, a return flow, a bank, an aquifer and a delta."""
    cell = {"area": 1000, "specific_yield": 0.1, "surface": 100, "initial_head": 50, "under": ["a"]}
    return prepare(
        2,
        {"q": 1.0},
        reservoirs={"top": lake(minimum_release=5, river="weir"), "low": lake(inflow="q", river="delta")},
        gauges={"weir": {"gains": "q", "lag": 1, "river": "low"}},
        delta={"gains": "q"},
        contracts={"c": contract("low", a=1000)},
        districts={"a": town(1), "b": town(2, wastewater=0.5, drains_to="weir")},
        banks={"fan": {"basin": {"recharge": 1}, "wells": 1, "members": {"a": {"share": 1}}}},
        canals={"main": canal("low", fan=99, a=99), "ditch": {"intake": "weir", "nodes": {"b": {}}}},
        aquifers={"cell": cell},
    )


def marsh(**river):
    land = {"soil": "loam", "surface": 10, "water_table": 2, "conductivity": 0, "distance": 100}
    fen = {"area": 100, "rain": "mm", "reference_et": "mm", "upland_rain": "mm", "base": 0}
    fen |= river or {"river": "q"}
    fen |= {"stage": [1], "natural": land | {"vegetation": "reed"}, "cultivated": land | {"area": 0}}
    return prepare(
        2,
        {"q": 1.0, "mm": 1.0},
        series={"q": {"signed": False}, "mm": {"kind": "reading", "unit": "mm", "signed": False}},
        districts={"a": town(1)},
        reservoirs={"lake": lake()},
        soils={"loam": {"saturation": 0.5, "field_capacity": 0.3, "wilting_point": 0.1, "conductivity": 60}},
        crops={"reed": {"sown": 1, "stages": [1] * 12}, "grain": {"sown": 11, "stages": [1], "harvest": 4}},
        gauges={"bridge": {"gains": "q"}},
        wetlands={"fen": fen},
        communities={"folk": {"wetland": "fen", "population": 100, "staples": ["grain"], "food_need": 0.1}},
    )


#: A system, the table and row whose fields are wrongly raised by 1, those fields, and what the error names.
FAULTS = [
    (Place.RESERVOIR, valley, "reservoir", 1, "storage", "reservoir low"),
    (Place.RESERVOIR, valley, "reservoir", 1, "inflow", "reservoir low"),
    (Place.RESERVOIR, valley, "reservoir", 1, "inflow storage", "reservoir low"),
    (Place.GAUGE, valley, "gauge", 0, "stored", "gauge weir"),
    (Place.DELTA, valley, "gauge", 1, "initial", "delta"),
    (Place.EXCHANGE, valley, "gauge", 0, "exchange", "exchange with gauge weir"),
    (Place.SYSTEM, valley, "gauge", 0, "gain", "system as a whole"),
    (Place.POINT, valley, "link", 0, "flow", "point at the outlet of low"),
    (Place.POOL, valley, "operator", 1, "given_away", "pool of accounts on low"),
    (Place.CONTRACT, valley, "account", 0, "bought traded", "contract c"),
    (Place.ACCOUNT, valley, "account", 0, "carryover", "account a:c"),
    (Place.STAKE, valley, "stake", 0, "balance", "stake a:fan"),
    (Place.BANK, valley, "stake", 0, "bought balance", "bank fan"),
    (Place.BASIN, valley, "basin", 0, "ponded", "basin fan"),
    (Place.USER, marsh, "user", 0, "reachable", "user a"),
    (Place.LAND, valley, "farm", 1, "rain", "land of b"),
    (Place.AQUIFER, valley, "aquifer", 0, "head", "aquifer cell"),
    (Place.WETLAND, marsh, "strip", 0, "pond", "wetland fen"),
    (Place.WETLAND_RIVER, marsh, "wetland_flow", 0, "river_outflow", "wetland river at fen"),
    (Place.WETLAND_RIVER, lambda: marsh(gauge="bridge"), "wetland", 0, "in_transit", "wetland river at fen"),
    (Place.WETLAND_AREA, marsh, "wetland", 0, "fallow", "wetland area of fen"),
    (Place.FOOD, marsh, "community", 0, "food", "food of folk"),
    (Place.CASH, marsh, "community", 0, "cash", "cash of folk"),
]


IN_WATER = [fault for fault in FAULTS if fault[0] not in (Place.WETLAND_AREA, Place.FOOD, Place.CASH)]
NAMES = ("place", "system", "table", "row", "fields", "words")


def before_fault(system, table, row, fields, size):
    """It is planted in the middle of the second day, by a rule that otherwise changes nothing."""
    simulation = system()
    stepper = Stepper(simulation.structure, simulation.system, [])

    def plant(proposed):
        for field in fields.split():
            stepper.state.tables[f"{table}_state"][field][row] += size
        return proposed

    dates, values = next(simulation.forcing.years())
    stepper.begin(simulation.periods[0], simulation.records, dates, values.copy(), np.empty((2, 0)))
    stepper.advance(0, 1)
    stepper.use({Decision.RELEASE: [(0, plant)]})
    return stepper


@pytest.mark.parametrize(NAMES, FAULTS)
def test_a_fault_in_the_state_stops_the_run_and_names_its_place(place, system, table, row, fields, words):
    stepper = before_fault(system, table, row, fields, 1)
    with pytest.raises(BalanceError, match=f"on 2001-10-02, the {words} is out of balance"):
        stepper.advance(1, 2)
    assert stepper.state.tables["audit_state"]["place"] == place


@pytest.mark.parametrize(NAMES, IN_WATER)
def test_a_few_billionths_of_a_days_flow_are_still_a_fault(place, system, table, row, fields, words):
    """In the valley, 5 TAF a day pass from one lake to the next."""
    with pytest.raises(BalanceError, match=f"the {words} is out of balance"):
        before_fault(system, table, row, fields, 2e-8).advance(1, 2)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(NAMES, IN_WATER)
def test_the_rounding_of_a_lake_is_no_fault_at_any_place(place, system, table, row, fields, words, sign):
    """Not even at the bank, through which nothing else passes."""
    stepper = before_fault(system, table, row, fields, sign * np.spacing(5000.0))
    stepper.advance(1, 2)
    assert 0 <= stepper.state.tables["audit_state"]["worst"][0] < 1e-9


def test_every_place_in_the_audit_has_a_planted_fault():
    assert {place for place, *_ in FAULTS} == set(Place)
