"""The rule or capacity that the kernel records as having set each release, export and delivery."""

import json

import numpy as np
import pytest
from test_delta import BANDS, X2, estuary
from tiny import VALLEY, canal, contract, forecast, lake, simulate, town

import acrefoot
from acrefoot.results.explaining import explain
from acrefoot.results.opening import results_of

FARM = {
    "contracts": {"c": contract(a=1e3)},
    "districts": {"a": town(2)},
    "canals": {"main": canal("lake", a=9)},
}
PLANT = {"reservoirs": ["lake"], "rating": 99, "head": 400, "target": 99, "turbine_limit": 0.5}
SALT = dict(zip(("constant", "persistence", "slope"), X2, strict=True))
SALT |= {"least_outflow": 1, "initial": 90, "target": 60, "most_outflow": 15}


def why(run, label):
    results = results_of(run.dataset)
    return explain(results, label, results.dates[0])[0]


@pytest.mark.parametrize(
    ("limit", "release", "dam", "sections"),
    [
        ("nothing_asked", 0, {}, {}),
        ("minimum_release", 3, {"minimum_release": 3, "restoration_release": 2}, {}),
        ("restoration_release", 4, {"minimum_release": 3, "restoration_release": 4}, {}),
        ("pass_inflow", 5, {"minimum_release": 3, "pass_inflow": 0.5}, {}),
        ("customary_release", 6, {"minimum_release": 3, "customary": {"flow": 6, "firm": 1}}, {}),
        ("yearly_release", 4, {"minimum_release": 3, "yearly_release": {"volume": 4 * 365}}, {}),
        ("power_target", 0.5, {}, {"powerhouses": {"p": PLANT}}),
        ("flood_curve", 0.2 * 110, {"minimum_release": 3, "flood_curve": 4900}, {}),
        ("outlets", 7, {"flood_curve": 4900, "max_release": 7}, {}),
        ("dead_pool", 11, {"minimum_release": 50, "dead_pool": 4999}, {}),
        ("spillway", 10, {"capacity": 5000, "max_release": 1}, {}),
        ("spillway", 10, {"capacity": 5000}, {}),
        ("outlets", 0, {"minimum_release": 3, "max_release": 0}, {}),
        ("gauge_standard", 8, {"minimum_release": 3, "river": "g"}, {"gauges": {"g": {"minimum_flow": 8}}}),
        ("minimum_release", 9, {"minimum_release": 9, "river": "g"}, {"gauges": {"g": {"minimum_flow": 8}}}),
        ("canal_orders", 3, {"minimum_release": 1}, FARM),
        ("flood_curve", 0.2 * 110, {"flood_curve": 4900}, FARM),
        ("flood_offer", 2, {"surplus_above": 10, "carryover_target": 6000}, FARM),
    ],
)
def test_what_sets_a_release(limit, release, dam, sections):
    found = why(simulate(1, {"q": [10]}, reservoirs={"lake": lake(inflow="q") | dam}, **sections), "lake")
    assert (found.limit, found.at) == (limit, "g" if limit == "gauge_standard" else None)
    assert found.values["reservoir_release"] == pytest.approx(release)


def test_a_release_to_balance_two_lakes():
    reservoirs = {"lake": lake(balance={"even": {"against": "b"}}), "b": lake(0)}
    assert why(simulate(1, reservoirs=reservoirs), "lake").limit == "balancing"


@pytest.mark.parametrize(
    ("index", "words"),
    [
        ({"kind": "storage", "reservoirs": ["lake"]}, "which is high: the storage of lake is 5,000 TAF"),
        ({"kind": "fullness", "reservoirs": ["lake"]}, "which is low: the fullness of lake is 0.5"),
        ({"kind": "storage", "reservoirs": ["lake"], "projected_for": "04-01"}, "projected for 04-01"),
        ({"kind": "flow", "gauge": "g", "days": 7}, "the 7-day mean flow at g"),
    ],
)
def test_the_index_behind_a_rule_is_named(index, words):
    run = simulate(
        1,
        indices={"i": index | {"types": ["high", "low"], "bounds": [10]}},
        reservoirs={"lake": lake(river="g", minimum_release={"by": "i", "high": 2, "low": 1})},
        gauges={"g": {}},
    )
    (followed,) = why(run, "lake").follows
    assert followed.id == "i"
    assert words in followed.words


def test_the_column_behind_a_rule_is_named():
    sections = FARM | {
        "reservoirs": {"lake": lake()},
        "canals": {"main": canal("lake", a={"reach": {"series": "c"}})},
    }
    found = why(simulate(1, {"c": 1}, series={"c": {"signed": False}}, **sections), "a")
    assert (found.limit, [own.id for own in found.follows]) == ("canal_capacity", ["c"])


def test_a_release_ahead_of_a_spill():
    dam = lake(9000, inflow="q", early_release=1)
    found = why(simulate(1, {"q": [20]}, series={"q": forecast(20)}, reservoirs={"lake": dam}), "lake")
    assert (found.limit, found.values["reservoir_release"] > 0) == ("early_release", True)


@pytest.mark.parametrize(
    ("limit", "total", "river", "keys"),
    [
        ("pump_capacity", 40, 100, {}),
        ("minimum_outflow", 4, 14, {}),
        ("salinity", 4, 19, {"salinity": SALT}),
        ("export_ratio", 30, 100, {"export_ratio": 0.3}),
        ("spring_limit", 6, 100, {"spring_limit": {"season": 1, "exports": [[0, 6]]}}),
        ("reverse_flow", 17, 30, {"reverse_flow": {"bands": BANDS, "season": 1, "limit": -1}}),
        ("spring_limit", 6, 10, {"stored": 1e5, "spring_limit": {"season": 1, "exports": [[0, 6]]}}),
        ("storage_full", 23, 100, {"dams": {"s_south": {"capacity": 3}}}),
        (
            "stored_water",
            20 * (1 - 3640 / 7300),
            10,
            {"state": {"firm_share": 0.5}, "federal": {"firm_share": 0.5}},
        ),
        (
            "export_share",
            3,
            10,
            {
                "stored": 1e5,
                "spring_limit": {"season": 1, "exports": [[0, 6]]},
                "federal": {"release_season": 0},
            },
        ),
        ("least_export", 2, 10, {"state": {"least_export": 2}}),
    ],
)
def test_what_sets_an_export(limit, total, river, keys):
    run = estuary([river], **keys)
    assert why(run, run.dataset["pump"].values[0]).limit == limit
    assert run("pump_export").sum() == pytest.approx(total)


@pytest.mark.parametrize(
    ("limit", "river", "keys"),
    [("minimum_outflow", 2, {}), ("salinity", 2, {"salinity": SALT}), ("exports", 10, {"stored": 1e5})],
)
def test_what_the_delta_asks_of_a_reservoir(limit, river, keys):
    assert why(estuary([river], **keys), "s_north").limit == limit


@pytest.mark.parametrize(
    ("limit", "delivery", "changes"),
    [
        ("demand", 2, {}),
        ("canal_capacity", 1.5, {"canals": {"main": canal("lake", a=1.5)}}),
        ("rationing", 1, {"contracts": {"c": contract(a=365)}}),
        ("curtailment", 1.5, {"districts": {"a": town(2, curtailment=0.25)}}),
        ("out_of_reach", 0, {"canals": {}}),
        ("no_contract", 0, {"contracts": {}}),
        ("no_canal", 0, {"districts": {"a": town(2, surface_share=0)}}),
        ("supply_used", 0, {"reservoirs": {"lake": lake(carryover_target=6000)}}),
        ("supply_used", 1, {"contracts": {"c": contract(a=1)}, "districts": {"a": town(2, must_serve=True)}}),
        (
            "kept_for_carryover",
            0,
            {"contracts": {"c": contract(a=9, terms={"kept_share": 1, "carryover_limit": 9})}},
        ),
        ("not_in_storage", 0.5, {"reservoirs": {"lake": lake(0.5, inflow="q")}}),
    ],
)
def test_what_sets_a_delivery(limit, delivery, changes):
    sections = FARM | {"reservoirs": {"lake": lake()}} | changes
    found = why(simulate(1, {"q": [0]}, series={"q": forecast(9)}, **sections), "a")
    assert (found.limit, found.values["district_delivery"]) == (limit, pytest.approx(delivery))


def test_the_link_that_is_named_is_the_one_whose_capacity_matters():
    nodes = {"a": {"reach": 9, "turnout": 1}, "b": 2, "c": 1.5}
    run = simulate(
        1,
        reservoirs={"lake": lake()},
        contracts={"k": contract(a=1e3, b=1e3, c=1e3)},
        districts=dict.fromkeys(nodes, town(2)),
        canals={"main": canal("lake", **nodes)},
    )
    assert [why(run, name).at for name in nodes] == [
        f"canals.main.nodes.{key}" for key in ("a.turnout", "b.reach", "b.reach")
    ]
    assert why(run, "c").reason == "The capacity of the reach to b on main"


def test_in_california_each_limit_agrees_with_the_amounts():
    run = acrefoot.run(years=6, variables=["default", "district_shortage"])

    def is_set_by(name, *limits):
        codes = dict(zip(run[name].flag_meanings.split(), run[name].flag_values, strict=True))
        assert run[name].isin(list(codes.values())).all()
        found = run[name].isin([codes[limit] for limit in limits])
        assert found.any()
        return found

    assert (is_set_by("district_limit", "demand", "no_canal") == (run["district_shortage"] < 1e-8)).all()
    assert (
        is_set_by("district_limit", "canal_capacity", "canal_reversed") == (run["district_limit_at"] >= 0)
    ).all()
    is_at_standard = np.isclose(run["delta_outflow"], run["delta_required_outflow"], rtol=1e-6)
    is_at_standard |= run["delta_outflow"].values < run["delta_required_outflow"].values
    assert is_at_standard[
        is_set_by("pump_limit", "salinity", "minimum_outflow", "stored_water").any("pump")
    ].all()
    assert run["delta_reverse_flow"][is_set_by("pump_limit", "reverse_flow").any("pump")].max() < 0


def test_the_command_explains_a_day_from_the_file(command):
    outage = "--scenario", "raised-dam", "--forcing", VALLEY / "forcing.csv"
    command("run", "--system", VALLEY, *outage)
    asked = "explain", "results.h5", "--date", "2005-07-15", "--id"
    assert "The capacity of the reach to orchards on main" in command(*asked, "Orchards")[1]
    assert json.loads(command(*asked, "town", "--json")[1])[0]["limit"] == "demand"
    assert "did you mean orchards?" in command(*asked, "orchrads")[2]
    assert (
        "leaves out 1990-01-01" in command("explain", "results.h5", "--date", "1990-01-01", "--id", "town")[2]
    )
