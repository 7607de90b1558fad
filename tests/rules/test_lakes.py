"""Level-area-volume curves, and what follows from them. Volumes are in Mm3, and 100 ha under 1 m is one."""

import numpy as np
import pytest
from tiny import VALLEY, lake, simulate, valley_record

import acrefoot
from acrefoot import InputError

METRIC = {"volume": "Mm3", "flow": "Mm3/day", "area": "ha", "depth": "mm"}
CURVE = {"storage": [0, 100, 400], "elevation": [500, 520, 540], "area": [0, 1000, 2000]}
#: GWh in a million cubic metres that fall one metre.
MM3_METRE = 1e9 * 9.80665 / 3.6e12


def pond(storage=250, days=1, forcing=None, sections=None, **keys):
    reservoirs = {"lake": lake(storage, 400, curve=CURVE) | keys}
    return simulate(days, forcing, units=METRIC, reservoirs=reservoirs, **sections or {})


def test_level_and_area_are_those_of_the_closing_storage():
    run = pond(400, 3, minimum_release=150)
    assert run("reservoir_storage", "lake") == pytest.approx([250, 100, 0])
    assert run("reservoir_elevation", "lake") == pytest.approx([530, 520, 500])
    assert run("reservoir_area", "lake") == pytest.approx([1500, 1000, 0])
    assert run.dataset["reservoir_elevation"].units == "m"


def test_a_curve_may_have_32_points_and_no_areas():
    run = pond(395, curve={"storage": list(range(0, 640, 20)), "elevation": list(range(32))})
    assert run("reservoir_elevation", "lake") == pytest.approx([19.75])
    assert run("reservoir_area", "lake") == pytest.approx([2000])


def test_only_a_lake_with_a_curve_has_a_level():
    with pytest.warns(UserWarning, match="too large"):  # which must not be blamed for the missing level
        run = simulate(1, reservoirs={"plain": lake(capacity=1e30), "lake": lake(100, 400, curve=CURVE)})
    assert run("reservoir_elevation")[0] == pytest.approx([np.nan, 520], nan_ok=True)
    assert "reservoir_elevation" not in simulate(1, reservoirs={"plain": lake()}).dataset


def test_depths_act_on_the_area_and_rain_is_booked_against_evaporation():
    run = pond(evaporation_depth=4, rain_depth=10)
    assert run("reservoir_rain", "lake") == pytest.approx([0.15])
    assert run("reservoir_evaporation", "lake") == pytest.approx([0.06 - 0.15])
    assert run("reservoir_storage", "lake") == pytest.approx([250.09])


def test_a_foot_on_a_thousand_acres_is_a_thousand_acre_feet():
    run = simulate(1, reservoirs={"lake": lake(100, 400, curve=CURVE, evaporation_depth=0.12)})
    assert run("reservoir_evaporation", "lake") == pytest.approx([0.01])


def test_series_of_depths_act_in_their_own_units_and_operators_expect_them_with_the_schedules():
    series = {
        "sun": {"kind": "reading", "unit": "mm", "normal": [3] * 12},
        "rain": {"kind": "reading", "unit": "inch", "normal": [0.1] * 12},
    }
    keys = {"evaporation_depth_series": "sun", "rain_depth_series": "rain", "evaporation_depth": 2}
    flat = CURVE | {"area": [1000] * 3}
    run = pond(250, 1, {"sun": 8, "rain": 1}, {"series": series}, curve=flat, rain_depth=1, **keys)
    assert run("reservoir_evaporation", "lake") == pytest.approx([0.01 * (8 + 2 - 25.4 - 1)])
    to_come = 364 * 0.01 * (3 + 2 - 2.54 - 1)
    assert run("reservoir_available", "lake") == pytest.approx(run("reservoir_storage", "lake") - to_come)


def test_fitting_gives_a_series_of_depths_its_forecast(tmp_path, command):
    system = (
        (VALLEY / "system.toml")
        .read_text()
        .replace("[series]", '[series]\nsun.kind = "reading"\nsun.unit = "mm"')
    )
    curve = "curve = { storage = [0, 260], elevation = [0, 26] }\nevaporation_depth_series = 'sun'"
    (tmp_path / "system.toml").write_text(system.replace("evaporation_when_full =", f"{curve}\n#"))
    valley_record().assign(sun=5).to_csv(forcing := tmp_path / "forcing.csv")
    assert command("fit", "--system", tmp_path, "--forcing", forcing)[0] == 0
    assert np.allclose(acrefoot.run(tmp_path, forcing=forcing, years=1)["reservoir_evaporation"], 0.05)


def test_evaporation_when_full_follows_the_curve():
    assert pond(evaporation_when_full=2)("reservoir_evaporation", "lake") == pytest.approx([1.5])


def test_a_lake_cannot_lose_more_than_it_has_and_has_no_surface_without_its_dam():
    flat = CURVE | {"area": [1000] * 3}
    assert pond(0.05, 2, curve=flat, evaporation_depth=4)("reservoir_storage", "lake") == pytest.approx(
        [0.01, 0]
    )
    assert pond(curve=flat, rain_depth=9, capacity=0)("reservoir_release", "lake") == [0]


@pytest.mark.parametrize(
    ("house", "head"), [({"tailwater": 480}, 50), ({"head": 100}, 90), ({"tailwater": 535}, 0)]
)
def test_the_head_is_the_level_of_the_days_mean_storage_above_the_tailwater(house, head):
    houses = {"p": {"reservoirs": ["lake"], "rating": 999, "efficiency": 1, **house}}
    run = pond(260, sections={"powerhouses": houses}, minimum_release=20)
    assert run("energy_generation", "p") == pytest.approx([20 * head * MM3_METRE])


@pytest.mark.parametrize(
    ("keys", "passed"),
    [
        ({}, [1, 5, 12]),
        ({"turbine_limit": 8}, [1, 5, 8]),
        ({"turbine_limit": 8, "leaves_minimum_flow": True}, [0, 3, 8]),
        ({"rating": 4 * 10 * 0.85 * MM3_METRE * 1000 / 24}, [1, 4, 4]),
    ],
)
def test_a_run_of_river_plant_passes_the_flow_at_its_gauge(keys, passed):
    run = simulate(
        3,
        {"q": [1.0, 5.0, 12.0]},
        units=METRIC,
        reservoirs={"lake": lake(0, 0, inflow="q", river="weir")},
        gauges={"weir": {"minimum_flow": 2}},
        powerhouses={"p": {"gauge": "weir", "head": 10, "rating": 999, **keys}},
    )
    assert run("energy_generation", "p") == pytest.approx(np.multiply(passed, 10 * 0.85 * MM3_METRE))
    assert run("gauge_flow", "weir") == pytest.approx([1, 5, 12])


def plant(**keys):
    return {"powerhouses": {"p": {"rating": 1, **keys}}}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"curve": CURVE | {"elevation": [500, 520, 510]}}, "`elevation` goes from 520 to 510"),
        ({"curve": CURVE | {"area": [1, 2]}}, "`area` has 2 values"),
        ({"capacity": 401}, "beyond its `curve`, which ends at 400"),
        ({"rain_depth_series": "q", "forcing": {"q": 0}}, "rain_depth_series.*of the kind `reading`"),
        ({"sections": plant(reservoirs=["lake"], tailwater=600)}, "leaves no head"),
        ({"sections": plant(gauge="weir", head=1)}, "weir is not a gauge"),
        ({"sections": plant(head=1)}, "either `reservoirs` or `gauge`"),
        ({"sections": plant(gauge="weir", tailwater=1)}, "so no `tailwater`"),
        ({"sections": plant(reservoirs=["lake"], head=1, leaves_minimum_flow=True)}, "at a `gauge`"),
    ],
)
def test_a_curve_or_plant_that_makes_no_sense_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        pond(**keys)


def test_what_needs_a_curve_is_refused_without_one():
    with pytest.raises(InputError, match="evaporation_depth: needs the reservoir's `curve`"):
        simulate(reservoirs={"lake": lake(evaporation_depth=0.1)})
    with pytest.raises(InputError, match="tailwater: needs one reservoir, with a `curve`"):
        simulate(reservoirs={"lake": lake()}, **plant(reservoirs=["lake"], tailwater=1))


def test_a_months_depth_given_for_a_day_is_doubted():
    with pytest.warns(UserWarning, match="mm a day, and not a month"):
        pond(evaporation_depth=150)
