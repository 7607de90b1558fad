"""Demands, minimum flows, capacities and targets that are columns of the forcing, or follow an index."""

import pandas as pd
import pytest
from pytest import approx
from tiny import canal, contract, forecast, lake, simulate, town

import acrefoot
from acrefoot.studies.calibration.scenario import inline

VALUES = [3, 1, 2]
UNSIGNED = {"signed": False}
FARM = {
    "reservoirs": {"lake": lake(river="g")},
    "gauges": {"g": {}},
    "contracts": {"c": contract(a=4e3)},
    "districts": {"a": town(5, well_capacity=0)},
    "canals": {"main": canal("lake", a=9)},
}
#: The same values on three days, given each way.
FORMS = {
    "column": {"series": "c"},
    "scaled column": {"series": "half", "times": 2},
    "index": {"by": "i", "at": [0, 10], "values": [0, 10]},
    "column in a zone": {"by": "i", "high": {"series": "c"}, "low": 1},
    "dates": {"steps": {"10-01": 3, "10-02": 1, "10-03": 2}},
}
INDEX = {"kind": "series", "series": "c", "types": ["high", "low"], "bounds": [1.5]}


def farm(key, schedule, also=""):
    forcing = {"c": VALUES, "half": [own / 2 for own in VALUES]}
    series, scenario = dict.fromkeys(forcing, UNSIGNED), f"{key} = {inline(schedule)}\n{also}"
    return simulate(3, forcing, scenario=scenario, series=series, indices={"i": INDEX}, **FARM)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("key", "variable", "also"),
    [
        ("districts.a.demand", "district_delivery", "districts.a.municipal = 0"),
        ("districts.a.well_capacity", "district_pumping", "canals.main.capacity = 0"),
        ("reservoirs.lake.minimum_release", "reservoir_river_release", ""),
        ("reservoirs.lake.max_release", "reservoir_river_release", "gauges.g.minimum_flow = 9"),
        ("gauges.g.minimum_flow", "gauge_flow", ""),
        ("canals.main.capacity", "district_delivery", ""),
        ("canals.main.nodes.a.reach", "district_delivery", ""),
        ("canals.main.nodes.a.turnout", "district_delivery", ""),
    ],
)
def test_a_key_has_each_days_value(key, variable, also, form):
    assert farm(key, FORMS[form], also)(variable).ravel() == approx(VALUES)


def test_the_recorded_capacity_of_a_reach_is_that_days():
    run = farm("canals.main.nodes.a.reach", FORMS["column"])
    assert run("canal_capacity").ravel() == approx(VALUES)


def test_a_scheduled_demand_adds_to_a_towns():
    assert farm("districts.a.demand", FORMS["column"])("district_demand", "a") == approx([8, 6, 7])


def test_a_flood_curve_may_be_a_column_of_volumes():
    series = {"top": UNSIGNED | {"kind": "reading", "unit": "TAF"}}
    dam = lake(100, flood_curve={"series": "top"}, flood_drawdown=1)
    run = simulate(3, {"top": [90, 95, 70]}, series=series, reservoirs={"lake": dam})
    assert run("reservoir_storage", "lake") == approx([90, 90, 70])


def test_a_column_in_its_own_unit_is_converted():
    series = {"c": UNSIGNED | {"unit": "AF/day"}}
    run = simulate(1, {"c": 1500}, series=series, reservoirs={"lake": lake(minimum_release={"series": "c"})})
    assert run("reservoir_release", "lake") == approx([1.5])


def test_an_outlook_has_todays_value_for_this_month_and_the_forecast_for_the_rest():
    index = {"kind": "storage", "reservoirs": ["lake"], "projected_for": "12-01"}
    run = simulate(
        2,
        {"c": [2, 50]},
        series={"c": UNSIGNED | forecast(4)},
        indices={"i": index},
        reservoirs={"lake": lake(minimum_release={"series": "c"})},
    )
    assert run("index_value", "i")[1] == approx(5000 - 31 * 2 - 30 * 4)


def test_monthly_forcing_is_enough_for_a_daily_run(tmp_path):
    (tmp_path / "basin.toml").write_text("""
        name = "monthly"
        units = { volume = "TAF", flow = "cfs" }
        series.inflow = { normal = [9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9] }
        series.orders = { normal = [9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9] }
        [reservoirs.lake]
        capacity = 1000
        initial_storage = 100
        inflow = "inflow"
        minimum_release = { series = "orders" }
    """)
    (tmp_path / "months.csv").write_text("month,inflow (TAF),orders (TAF)\n2004-01,62,31\n2004-02,29,58\n")
    run = acrefoot.run(tmp_path / "basin.toml", forcing=tmp_path / "months.csv")
    storage = run["reservoir_storage"].sel(reservoir="lake").to_pandas()
    assert storage.index.equals(pd.date_range("2004-01-01", "2004-02-29"))
    assert storage.to_numpy() == approx([*range(101, 132), *range(130, 101, -1)])
