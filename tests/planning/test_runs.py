"""Systems that were written for plans, run by the simulator."""

import warnings

import numpy as np
import pytest
from farm import FARM, YEAR, written, yearly

import acrefoot

#: Farmers plan from the day after planting, but that day's inflow is already in the lake.
PLANNED = 364 / 365.25
BACKED = {"reservoirs.lake.capacity": 99, "rights.old": {"canal": "weir", "backed_by": ["lake"]}}
FREE = {"reservoirs.lake.capacity": 0}
#: Hectares that a flow of 12 will water.
ALL = 1200 * YEAR * 365 / 364
WET_THEN_DRY = {"series.q.normal": [20] * 6 + [0] * 6}


@pytest.fixture
def run(tmp_path):
    system = written(tmp_path / "tiny.toml", {key: own for key, own in FARM.items() if key != "plan"})
    return lambda settings, **options: acrefoot.run(system, settings=settings, **{"years": 1} | options)


def planted(results):
    return results["crop_area"].sel(time="1997-06-01").values


@pytest.mark.parametrize(
    ("settings", "water"),
    [
        (FREE, 6 * YEAR),
        (FREE | {"gauges.g.minimum_flow": 2}, 6 * YEAR - 2 * PLANNED),
        (FREE | {"gauges.g.loss": 0.5}, 3 * YEAR),
        (FREE | {"canals.weir.capacity": 2}, 2 * PLANNED),
        (FREE | {"rights.old": {"canal": "weir", "volume": 2.5}}, 2.5),
        (FREE | {"rights.old": {"canal": "weir", "flow": 1}}, PLANNED),
        (FREE | WET_THEN_DRY, 10 * 180 / 365),
        (BACKED | {"reservoirs.lake.initial_storage": 2}, 2 + 6 * YEAR),
        (BACKED | {"series.q.normal": [12] * 6 + [0] * 6}, 12 * 181 / 365.25),
    ],
)
def test_farmers_plant_what_their_share_of_the_river_will_water(run, settings, water):
    """A hectare needs 0.01 Mm3 in a whole year."""
    assert planted(run(settings)) == pytest.approx(100 * water * 365 / 364, rel=1e-4)


@pytest.mark.parametrize(
    ("priority", "areas"), [(0, [ALL - 1000, 1000]), (1, [ALL / 2] * 2), (2, [1000, ALL - 1000])]
)
def test_farmers_count_on_what_seniors_leave_and_share_with_equals(run, priority, areas):
    second = {
        "series.q.normal": [12] * 12,
        "gauges": {"g.river": "low", "low": {}},
        "districts.other": FARM["districts"]["farm"],
        "canals.ditch": {"intake": "low", "nodes": {"other": {}}},
        "rights": {"upper": {"canal": "weir"}, "lower": {"canal": "ditch", "priority": priority}},
    }
    assert planted(run(FREE | second)) == pytest.approx(areas, rel=1e-4)


def test_farmers_do_not_count_on_what_is_released_for_a_backed_junior(run):
    second = {
        "reservoirs.lake.initial_storage": 2,
        "districts.other": FARM["districts"]["farm"],
        "canals.ditch": {"intake": "g", "nodes": {"other": {}}},
        "rights.older": {"canal": "ditch", "priority": -1},
    }
    assert planted(run(BACKED | second)) == pytest.approx([100 * (2 + 6 * YEAR) * 365 / 364, 0], rel=1e-4)


def test_a_system_with_no_forcing_runs_on_its_normals_and_says_so(run, command, tmp_path):
    inflow = 365.25 * run(WET_THEN_DRY, years=2)["reservoir_inflow"]
    assert inflow.sel(time=["1997-06-30", "1997-07-01", "1998-01-01"]).values.ravel() == pytest.approx(
        [20, 0, 20]
    )
    assert "Hydrology: each series' normal" in command("run", "--system", tmp_path / "tiny.toml")[1]
    with pytest.raises(acrefoot.InputError, match="has no fitted climate"):
        run({}, seed=1)


def test_the_plans_climate_holds_for_a_run_whether_or_not_it_is_stepped(run, tmp_path):
    cell = {"area": 1e5, "specific_yield": 0.2, "surface": 100, "initial_head": 50, "recharge": 4}
    settings = FREE | {
        "series": {"q.normal": [60] * 12, "sink": {"normal": [-1] * 12, "signed": True}},
        "gauges.g.gains": "sink",
        "aquifers.a": cell,
        "plan.climate": {"runoff": 0.5, "recharge": 0.25, "evaporation": 1.2},
    }
    names = ["reservoir_inflow", "aquifer_recharge", "district_delivery", "gauge_flow"]
    found, year = run(settings, variables=names), 365 / 365.25
    assert [yearly(found[name]) for name in names] == pytest.approx(
        [30 * year, year, 12, 29 * year - 12], rel=5e-3
    )
    model = acrefoot.Model(tmp_path / "tiny.toml", settings=settings, years=1, variables=names)
    model.step(100)
    model.checkpoint(tmp_path / "half.h5")
    resumed = acrefoot.Model.restore(tmp_path / "half.h5")
    resumed.step(265)
    assert np.array_equal(resumed.results()["gauge_flow"], found["gauge_flow"][100:])


@pytest.mark.parametrize("scenario", ["baseline", "severe-sustainable"])
def test_jucars_reservoirs_serve_its_towns_in_full(scenario):
    with warnings.catch_warnings(action="ignore"):
        found = acrefoot.run("jucar", scenario, years=3, variables=["default", "right_diversion"])
    taken = found["right_diversion"].sel(right=["albacete", "coastal_towns"])
    assert yearly(taken) == pytest.approx(np.tile([15.3, 87.9 + 6.2], (3, 1)), rel=1e-6)
    assert found["reservoir_storage"].sel(reservoir="tous")[-1] == pytest.approx(20, abs=0.1)
    assert 365.25 * found["gauge_flow"].sel(gauge="cullera").min() > 63 - 1e-6


def test_salt_lakes_intakes_are_shut_until_a_scenario_opens_them():
    with pytest.warns(UserWarning, match="plan.most_drawdown: has no effect"):
        shut, opened = (acrefoot.run("salt-lake", scenario, years=1) for scenario in "47")
    assert shut["district_delivery"].sum() == 0
    assert opened["district_pumping"].sum() < 0.7 * shut["district_pumping"].sum()
