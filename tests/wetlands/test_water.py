import tomllib
from pathlib import Path

import numpy as np
import pytest
from marsh import LAND, simulate
from pytest import approx

import acrefoot

NATURAL, GRAIN = "fen:natural", "fen:cultivated:grain"
FARMED = {"cultivated.area": 100, "cultivated.rotations.grain": 1}
SCHEME = LAND | {"area": 100, "rotations": {"grain": 1}}
CANAL = {"intake": [0.01] * 12, "head_loss": 0.5, "seepage": 0.2, "running": [0.5] * 12, "method": "leaky"}


def test_a_water_table_recedes_to_the_river_as_a_linear_store(tmp_path):
    run = simulate(tmp_path, {"natural.conductivity": 0.2})
    days = run["time"].dt.day.cumsum().values
    assert run["strip_water_table"].sel(strip=NATURAL).values - 1 == approx(np.exp(-0.01 * days), rel=0.02)
    assert run["wetland_river_outflow"].sum() == approx(0.2 * (1 - np.exp(-3.65)), rel=0.002)


def test_a_very_open_soil_drains_to_the_river_and_no_further(tmp_path):
    run = simulate(tmp_path, {"natural.conductivity": 1e6})
    assert run["strip_water_table"].sel(strip=NATURAL).values == approx(1)


def test_a_high_river_stops_the_seepage(tmp_path):
    fen = {"natural.conductivity": 0.2, "stage": [1, 0.5, 0.25]}
    assert simulate(tmp_path, fen, river=1.3)["wetland_seepage"].max() == 0
    assert simulate(tmp_path, fen | {"highest_flow": 1}, river=1.3)["wetland_seepage"].min() > 0


def test_the_hills_raise_the_water_table_by_its_specific_yield(tmp_path):
    run = simulate(tmp_path, {"upland_share": 0.1}, hills=200)
    assert run["wetland_hillslope_inflow"].values == approx(0.02)
    assert run["strip_water_table"].sel(strip=NATURAL).values == approx(2 + 0.1 * np.arange(1, 13))


def test_rain_fills_a_dry_soil_before_any_percolates(tmp_path):
    run = simulate(tmp_path, {"natural.moisture": 0.2}, rain=50).sel(strip=NATURAL)
    assert run["strip_moisture"].values[:3] == approx([0.25, 0.3, 0.3])
    assert run["strip_water_table"].values[:3] == approx([2, 2, 2.25])


@pytest.mark.parametrize("ponds", [True, False])
def test_a_full_soil_ponds_or_sheds_its_rain(tmp_path, ponds):
    run = simulate(tmp_path, {"natural.water_table": 9.5, "natural.ponds": ponds}, rain=100).sel(
        strip=NATURAL
    )
    assert run["strip_water_table"][-1] == approx(10)
    assert (run["strip_pond"][-1], run["wetland_runoff"].sum()) == approx((1.1, 0) if ponds else (0, 1.1))


def test_only_farmland_sheds_a_share_of_the_rain(tmp_path):
    run = simulate(tmp_path, {"cultivated.area": 40, "runoff": [0.2] + [0] * 11}, rain=100)
    assert run["wetland_runoff"].values == approx([0, 0, 0, 0.008] + [0] * 8)


def test_roots_near_the_water_table_get_water_that_others_do_not(tmp_path):
    def used(table):
        fen = {"natural.water_table": table, "natural.moisture": 0.1}
        return simulate(tmp_path, fen, sun=1)["wetland_evapotranspiration"].item(0) / 1e-3

    assert [used(9), used(8.9), used(5)] == approx([1, np.exp(-1), 0], abs=0.02)


def test_waterlogging_costs_yield(tmp_path):
    def harvest(table):
        run = simulate(tmp_path, FARMED | {"cultivated.water_table": table}, sun=1e-3)
        return run["planting_yield"].sel(planting=GRAIN).item(-1)

    # With the top 0.2 m at field capacity, the roots' mean content is 0.46, and 80% of their air is left.
    assert [harvest(5), harvest(9.8), harvest(10)] == approx([4, 4 * (1 - 1.25 * 0.2), 0], abs=1e-3)


def test_yield_follows_the_water_that_the_crop_got(tmp_path):
    run = simulate(tmp_path, FARMED, sun=[0, 150, 150] + [0] * 9)
    # 100 mm go freely, and the next 100 fall off exponentially under the other 200 mm of demand.
    used = 100 + 100 * (1 - np.exp(-2))
    assert run["wetland_evapotranspiration"].sum() == approx(used / 1000, rel=0.01)
    harvest = 100 * 4 * (1 - 1.25 * (1 - used / 300))
    assert run["planting_harvest"].values[:, 0] == approx([0, 0, 0, harvest] + [0] * 8, rel=0.01)


def test_bare_soil_dries_by_no_more_than_its_top_holds(tmp_path):
    run = simulate(tmp_path, {"cultivated.area": 100}, sun=200)
    assert run["wetland_evapotranspiration"][0] == approx(0.3 * (1 - np.exp(-0.1 * 31 / 30)), rel=0.01)


def test_a_canal_shares_its_water_among_leaks_fields_and_the_river(tmp_path):
    run = simulate(tmp_path, {"scheme": SCHEME | {"gravity": CANAL}}, river=1)
    growing, idle = run.isel(time=1), run.isel(time=6)
    names = ["wetland_diversion", "wetland_irrigation", "wetland_leakage", "wetland_return"]
    assert [growing[name] for name in names] == approx([0.3, 0.03, 0.03 + 0.015, 0.15 + 0.06 + 0.015])
    assert [idle[name] for name in names] == approx([0.3, 0, 0.03, 0.27])
    assert (run["wetland_irrigation"] > 0).values.tolist() == [True] * 3 + [False] * 9


def test_a_canal_takes_no_more_than_the_river_has(tmp_path):
    run = simulate(
        tmp_path, {"scheme": SCHEME | {"gravity": CANAL, "drip": {"capacity": 1}}}, river=0.001, sun=90
    )
    assert run["wetland_diversion"].values == approx(run["wetland_river_inflow"].values)


@pytest.mark.parametrize(
    ("works", "given"),
    [
        ({"drip": {"capacity": 1, "method": "leaky"}}, 0.08),
        ({"drip": {"capacity": 0.002, "method": "leaky"}}, 0.03),
        ({"drip": {"capacity": 0.002, "method": "leaky"}, "gravity": CANAL}, 0.06),
        ({"drip": {"capacity": 1}, "gravity": CANAL}, 0.08),
    ],
)
def test_drip_gives_what_rain_and_the_canal_do_not(tmp_path, works, given):
    run = simulate(tmp_path, {"scheme": SCHEME | works}, river=5, sun=100, rain=20)
    assert run["wetland_irrigation"][1] == approx(given)


def test_a_scheme_passes_its_leaks_to_the_wetland_and_the_river(tmp_path):
    canal = {"intake": [0.001] * 12, "seepage": 1}
    scheme = LAND | {"area": 50, "conductivity": 2, "upslope": 0.75, "gravity": canal}
    last = simulate(tmp_path, {"scheme": scheme, "natural.conductivity": 2}, river=1).isel(time=-1)
    names = ["wetland_hillslope_inflow", "wetland_seepage", "wetland_scheme_seepage"]
    assert [last[name] for name in names] == approx([0.0225, 0.0225, 0.0075], rel=1e-3)


def test_feet_and_inches_give_the_same_wetland():
    """All of Ga-Mampa's water, in other units."""
    folder = Path(acrefoot.__file__).parent / "inputs/systems/ga-mampa"
    system, crops = (tomllib.loads((folder / f"{name}.toml").read_text()) for name in ("system", "crops"))
    valley, foot = system["wetlands"]["valley"], 0.3048
    settings = {"units.depth": "inch", "units.volume": "AF", "wetlands.valley.base": valley["base"] / foot}
    settings["wetlands.valley.stage"] = [own / foot for own in valley["stage"]]
    for land in ("natural", "cultivated", "scheme"):
        for key in ("surface", "water_table", "conductivity", "distance"):
            settings[f"wetlands.valley.{land}.{key}"] = valley[land][key] / foot
    settings |= {f"soils.{name}.conductivity": 60 / 25.4 for name in system["soils"]}
    settings |= {f"crops.{name}.root_depth": own["root_depth"] / 25.4 for name, own in crops["crops"].items()}
    metric, imperial = acrefoot.run("ga-mampa"), acrefoot.run("ga-mampa", settings=settings)
    assert imperial["planting_yield"].values == approx(metric["planting_yield"].values)
    assert imperial["wetland_seepage"].values * 1233.48183754752e-6 == approx(
        metric["wetland_seepage"].values
    )
