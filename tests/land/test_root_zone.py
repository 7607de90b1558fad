"""One hectare, on which a mm is 10 m3. The soil holds 150 mm for the crop, and 100 more until it drains."""

import numpy as np
import pandas as pd
import pyfao56
import pytest
from tiny import MONTH_LENGTHS, canal, contract, lake, prepare, simulate

from acrefoot import BalanceError

LOAM = {"saturation": 0.4, "field_capacity": 0.3, "wilting_point": 0.15, "conductivity": 1e6}
DEPTHS = {"kind": "reading", "unit": "mm"}


def field(
    rain=0.0, et=0.0, days=1, moisture=1.0, crop=None, soil=None, land=None, district=None, zone=None, **more
):
    """The crop uses as much as the reference."""
    return {
        "days": days,
        "forcing": {"rain": rain, "et": et},
        "series": {"rain": DEPTHS, "et": DEPTHS},
        "units": {"volume": "m3", "flow": "m3/day", "area": "ha", "depth": "mm"},
        "reservoirs": {"lake": lake(1e6, 1e6)},
        "land": {"water_use": {"corn": {"default": MONTH_LENGTHS}}, **(land or {})},
        "crops": {"corn": {"leaf_area": 0, **(crop or {})}},
        "soils": {"loam": LOAM | (soil or {})},
        "root_zone": {
            "soil": "loam",
            "rain": "rain",
            "reference_et": "et",
            "initial_moisture": moisture,
            **(zone or {}),
        },
        "districts": {"d": {"crops": {"corn": 1}, **(district or {})}},
    } | more


def in_mm(options, *names):
    run = simulate(**options)
    return [run(f"district_{name}", "d") / 10 for name in names]


@pytest.mark.parametrize("irrigated", [False, True])
def test_evapotranspiration_and_depletion_agree_with_pyfao56(irrigated):
    """A closed canopy, so that its dual coefficient is nearly our single one. It is given our irrigation."""
    random, days = np.random.default_rng(3), pd.date_range("2001-10-01", periods=150)
    rain = (random.random(150) < 0.08) * random.gamma(1, 22, 150)
    et = random.uniform(3, 7, 150)
    et[0] = 0  # when its crop has not yet grown
    crop = {"irrigated": irrigated, "allowed_depletion": 1.3}
    ours, water, applied = in_mm(
        field(rain, 1.2 * et, 150, 0.8, crop), "evapotranspiration", "soil_water", "pumping"
    )

    weather, irrigation = pyfao56.Weather(), pyfao56.Irrigation()
    weather.z, weather.lat, weather.wndht = 0, 0, 2
    columns = {"Rain": rain, "ETref": et, "Wndsp": 2.0, "RHmin": 45.0}
    weather.wdata = pd.DataFrame(columns, days.strftime("%Y-%j")).reindex(columns=weather.cnames)
    for day, depth in zip(days, applied, strict=True):
        irrigation.addevent(day.year, day.day_of_year, depth, 1.0)
    stages = {"Kcbini": 0.0, "Kcbmid": 1.19, "Kcbend": 1.19, "Lini": 0, "Ldev": 1, "Lmid": 999}
    soil = {
        "thetaFC": 0.3,
        "thetaWP": 0.15,
        "theta0": 0.27,
        "Zrini": 1.0,
        "Zrmax": 1.0,
        "hini": 0.0,
        "hmax": 0.0,
    }
    peer = pyfao56.Model(
        *weather.wdata.index[[0, -1]], pyfao56.Parameters(**stages, **soil), weather, irrigation
    )
    peer.run()

    assert peer.odata["Ks"].min() < 0.85
    assert (applied.sum() > 300) == irrigated
    assert ours.sum() == pytest.approx(peer.odata["ETa"].sum(), rel=0.02)
    assert (150 - water).mean() == pytest.approx(peer.odata["Dr"].mean(), rel=0.02)
    assert 150 - water == pytest.approx(peer.odata["Dr"].to_numpy(), abs=0.02 * 150)


def test_leaves_hold_rain_by_their_area_and_dry_by_the_weather():
    crop = {"leaf_area": 6, "ndvi": [0.8] * 12}
    evaporated, drained = in_mm(field([10, 0], [0, 1], 2, crop=crop), "evapotranspiration", "percolation")
    assert drained[0] == pytest.approx(10 - (0.935 + 0.498 * 6 - 0.00575 * 36))
    assert evaporated == pytest.approx([0, 1.5 + 1])


def test_rain_runs_off_when_it_is_too_fast_or_the_soil_is_full():
    rate = 240 / 2 / 24 * (1 + 100 / 400)
    assert in_mm(field(50, soil={"conductivity": 240}), "drainage") == pytest.approx(
        [(0.3 * 50 - rate) ** 2 / 4.5]
    )
    assert np.ravel(in_mm(field(130), "drainage", "percolation")) == pytest.approx([30, 100])


def test_drainable_water_leaves_sideways_and_down_with_a_delay():
    options = field([20, 0], days=2, soil={"conductivity": 100, "slope": 0.1}, zone={"peak_share": 0.01})
    sideways, down = in_mm(options, "drainage", "percolation")
    release = 1 - np.exp(-1)
    assert [sideways[0], down[0]] == pytest.approx([2 * release, 18 * release])
    assert sideways[1] == pytest.approx(release * (1 - release) * (2 + 1.8))


def test_irrigation_starts_at_the_allowed_depletion_and_in_season():
    assert in_mm(field(et=5, days=17), "pumping")[0] == pytest.approx([0] * 15 + [5, 5])
    late = field(et=5, days=3, moisture=0.5, crop={"season": ["10-03", "02-01"]})
    assert in_mm(late, "pumping")[0] == pytest.approx([0, 0, 1.25 * 5])
    spring = simulate(**field(crop={"season": ["03-01", "04-30"]}))
    assert spring("district_remaining") == pytest.approx(61 * 10)


@pytest.mark.parametrize(("depth", "rise"), [(0.5, 2), (2, 1), (3, 0)])
def test_water_rises_from_a_shallow_water_table(depth, rise):
    aquifer = {"area": 1, "specific_yield": 0.1, "surface": depth, "initial_head": 0, "under": ["d"]}
    soil = {"capillary_rise": 2, "extinction_depth": 2}
    run = simulate(**field(moisture=0.6, soil=soil, aquifers={"a": aquifer}))
    assert run("district_capillary_rise") == pytest.approx(10 * rise)
    assert run("aquifer_head") == pytest.approx(-rise / 100)


@pytest.mark.parametrize(("inflow", "below", "off"), [(1, 40, 5), (4, 20, 35)])
def test_a_faster_furrow_percolates_less_and_runs_off_more(inflow, below, off):
    """For each 75 mm that the crop gets."""
    furrow = {"inflow": inflow, "percolation": [40, -0.5], "tailwater": [10, -5]}
    options = field(et=5, moisture=0.5, land={"method": "f"}, methods={"f": {"furrow": furrow}})
    found = in_mm(options, "pumping", "percolation", "drainage")
    assert np.ravel(found) == pytest.approx(np.array([75 + below + off, below, off]) / 15)


def test_canals_seep_and_spill_and_drainage_is_reused_or_returned():
    land, methods = {"seepage": 0.15, "spill": 0.05, "reuse": 0.5, "method": "m"}, {"m": {"tailwater": 0.5}}
    run = simulate(
        **field(et=5, days=2, moisture=0.5, land=land, district={"drains_to": "g"}, methods=methods),
        gauges={"g": {}},
        contracts={"c": contract(d=1e6)},
        canals={"main": canal("lake", d=1e6)},
    )
    assert run("district_delivery", "d") == pytest.approx([125, (100 - 28.125) / 0.8])
    assert run("district_percolation", "d")[0] == pytest.approx(18.75)
    assert run("gauge_flow", "g")[0] == run("district_reuse", "d")[1] == pytest.approx((50 + 6.25) / 2)


def test_yield_falls_with_the_deficit_in_evapotranspiration():
    run = simulate(
        **field(et=5, days=40, crop={"harvest": 10, "yield_response": 1.2}, district={"well_capacity": 0})
    )
    deficit = 1 - run("district_evapotranspiration").sum() / 2000
    assert deficit > 0.2
    assert run("plot_yield", "d:corn")[-1] == pytest.approx(10 * (1 - 1.2 * deficit))
    assert run("crop_yield")[-1] == pytest.approx(1 - 1.2 * deficit)


def test_land_keeps_its_water_when_areas_change():
    changes = "".join(
        f"[[changes]]\nstart = 2001-10-0{day}\nset.districts.d.crops.corn = {area}\n"
        for day, area in ((2, 0.25), (3, 2))
    )
    run = simulate(**field(days=3, scenario=changes))
    assert run("plot_area").tolist() == [[1, 0], [0.25, 0.75], [2, 0]]
    assert run("district_soil_water", "d") == pytest.approx([1500] * 3)


def test_soil_water_that_is_not_a_number_stops_the_run():
    simulation = prepare(**field(rain=5))
    simulation.periods[0].tables["soils"]["release"] = np.nan
    with pytest.raises(BalanceError, match="on 2001-10-01, the land of d is out of balance"):
        simulation.run()
