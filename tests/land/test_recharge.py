import runpy
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import acrefoot
from acrefoot.hydrology.drainage import flow_directions

EXAMPLE = Path(__file__).parents[2] / "examples" / "cartagena"
SPAN = {"start": "1979-01-01", "end": "1980-12-31"}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = shutil.copytree(EXAMPLE, tmp_path_factory.mktemp("raster") / "cartagena")
    runpy.run_path(str(EXAMPLE / "make_inputs.py"))["write"](folder, rows=12, columns=16)
    weather = pd.read_csv(folder / "weather.csv", comment="#", index_col="date")
    weather["1979":"1981"].to_csv(folder / "weather.csv")
    return folder


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original, tmp_path / "cartagena")


def run(folder, **options):
    return acrefoot.recharge(folder, "historical", **{"forcing": folder / "weather.csv", **SPAN, **options})


def weather_maps(folder):
    """Two by two, and the same everywhere."""
    table = pd.read_csv(folder / "weather.csv", index_col="date", parse_dates=True).rename_axis("time")
    return table.to_xarray().expand_dims(y=[500.0, 1700.0], x=[700.0, 2300.0]).copy(deep=True)


def rewrite(path, change):
    change(xr.load_dataset(path)).to_netcdf(path)


def test_the_command_writes_maps_zone_totals_and_a_picture(folder, command):
    asked = (
        "--system",
        folder,
        "--forcing",
        folder / "weather.csv",
        "--totals",
        "zones.csv",
        "--plot",
        "map.png",
    )
    status, said, _ = command("recharge", *asked)
    assert (status, "synthetic" in said, Path("map.png").is_file()) == (0, True, True)
    results, totals = xr.load_dataset("recharge.nc"), pd.read_csv("zones.csv")
    zones = xr.load_dataset(folder / "land.nc")["zone"]
    by_map = results["recharge"].where(zones == 3).sum() * 200 * 200 / 1e9
    assert totals.query("zone == '3'")["recharge (Mm3)"].sum() == pytest.approx(float(by_map), rel=1e-5)
    assert results["zone_area"].sel(zone="all") == 180 * 4
    assert np.array_equal(results["recharge"][0].isnull(), zones.isnull())
    assert command("run", "--system", folder, "--forcing", folder / "weather.csv")[0] == 2


def test_each_period_has_its_own_land_use_and_efficiency(folder):
    results, land = run(folder), xr.load_dataset(folder / "land.nc")
    for year, name, loss in ((1979, "land_use_1977", 0.35), (1980, "land_use_2000", 0.2)):
        own = results.sel(water_year=year)
        assert np.array_equal(own["irrigation"] > 0, land[name] <= 2)
        assert (own["recharge"] - loss * own["irrigation"]).min() >= -1e-3
        assert (own["recharge"] - loss * own["irrigation"]).where(land[name] == 1).max() < 100


def test_all_runoff_reaches_an_outlet_and_recedes(folder):
    quick, slow = (run(folder, settings={"raster.recession": share}) for share in (0, 0.8))
    all_of = quick.sel(zone="all", gauge="all")
    assert all_of["streamflow"].sum() * 0.0864 == pytest.approx(
        (all_of["zone_runoff"] + all_of["zone_throughflow"]).sum()
    )
    now, routed = quick["streamflow"].values[:, 0], slow["streamflow"].values[:, 0]
    assert routed[1:] == pytest.approx(0.2 * now[1:] + 0.8 * routed[:-1])


def test_water_runs_down_the_steepest_way_and_on_through_a_hollow():
    heights = np.array([[9, 9, 9, 9, 9], [9, 6, 2, 5, 1], [9, 9, 9, 9, np.nan]])
    cells, below = flow_directions(heights, (1, 1))
    downhill = dict(zip(cells.tolist(), below.tolist(), strict=True))
    assert [downhill[cell] for cell in (6, 7, 8, 9, 2)] == [7, 8, 9, -1, 7]
    order = {cell: place for place, cell in enumerate(cells.tolist())}
    assert len(order) == 14
    assert all(order[cell] < order[other] for cell, other in downhill.items() if other >= 0)


def test_maps_of_weather_give_each_cell_the_nearest(folder):
    maps = weather_maps(folder)
    maps["rain"].loc[{"x": 2300}] = 0
    maps["rain"] = (maps["rain"] / 86400).assign_attrs(units="kg m-2 s-1")
    maps.to_netcdf(folder / "maps.nc")
    gridded, plain = run(folder, forcing=folder / "maps.nc"), run(folder)
    assert gridded["rain"].sel(x=slice(1600, None)).max() == 0
    xr.testing.assert_allclose(gridded["recharge"].sel(x=slice(1400)), plain["recharge"].sel(x=slice(1400)))


def test_the_systems_start_date_holds_for_maps_of_weather_as_for_a_table(folder):
    weather_maps(folder).to_netcdf(folder / "maps.nc")
    settings = {"start_date": "1980-02-01"}
    gridded = run(folder, forcing=folder / "maps.nc", settings=settings, start=None)
    assert gridded.indexes["time"][0] == pd.Timestamp("1980-02-01")
    assert gridded.indexes["time"].equals(run(folder, settings=settings, start=None).indexes["time"])


def test_tables_and_maps_in_memory_are_their_files(folder):
    maps = weather_maps(folder)
    ndvi = 0.3 + 0 * next(iter(maps.values())).isel(time=slice(None, None, 30)).rename("ndvi")
    maps.to_netcdf(folder / "weather.nc")
    ndvi.to_netcdf(folder / "ndvi.nc")
    table = pd.read_csv(folder / "weather.csv", index_col="date")
    files = {"forcing": folder / "weather.nc", "ndvi": folder / "ndvi.nc"}
    for objects, stored in (({"forcing": maps, "ndvi": ndvi}, files), ({"forcing": table}, {})):
        assert run(folder, end="1979-03-31", **objects).equals(run(folder, end="1979-03-31", **stored))


def test_maps_of_ndvi_set_the_crop_coefficient(folder):
    def with_ndvi(first, last):
        maps = weather_maps(folder).isel(time=[0, -1])["rain"] * 0 + xr.DataArray([first, last], dims="time")
        maps.to_dataset(name="NDVI").to_netcdf(folder / "ndvi.nc")
        return run(folder, ndvi=folder / "ndvi.nc")["irrigation"].mean(("x", "y")).values

    bare, greening, green = with_ndvi(0.1, 0.1), with_ndvi(0.1, 0.65), with_ndvi(0.65, 0.65)
    assert (bare < greening).all()
    assert (greening < green).all()
    rewrite(folder / "ndvi.nc", lambda maps: maps.isel(time=[-1]))
    with pytest.raises(acrefoot.InputError, match="which is far from 1979-01-01"):
        run(folder, ndvi=folder / "ndvi.nc")


def test_maps_as_other_programs_save_them_give_the_same(folder):
    plain = run(folder)

    def resave(land):
        land = land.rename(x="X", y="Y").transpose("X", "Y").expand_dims(band=[1])
        land["land_use_1977"].encoding = {"dtype": "int16", "_FillValue": -9999}
        return land

    rewrite(folder / "land.nc", resave)
    xr.testing.assert_equal(run(folder), plain)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            lambda land: land.assign(land_use_2000=land["land_use_2000"] + 1),
            "has class 8; add it to raster.classes",
        ),
        (
            lambda land: land.assign(elevation=land["elevation"].where(land.x != 400)),
            "elevation: has no value at x = 400",
        ),
        (
            lambda land: land.assign(land_use_2020=land["land_use_2020"].where(land.x > 400)),
            "all must have the same",
        ),
        (lambda land: land.assign_coords(x=land.x / 1e5), "is in degrees"),
        (lambda land: land.drop_vars("zone"), "has no variable zone"),
        (lambda land: land.rename(x="lon", y="lat"), "projected and in metres"),
        (lambda land: land.assign_coords(x=land.x**2), "evenly spaced"),
    ],
)
def test_bad_maps_are_refused(folder, change, words):
    rewrite(folder / "land.nc", change)
    with pytest.raises(acrefoot.InputError, match=words):
        run(folder)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda maps: maps.drop_sel(time="1979-03-04"), "has no map for 1979-03-04"),
        (
            lambda maps: maps.where(maps.time != np.datetime64("1980-02-01")),
            "rain: found nan on 1980-02-01 at x = 700",
        ),
        (lambda maps: maps.assign_coords(x=[9e5, 1e6]), "does not cover the cell"),
    ],
)
def test_bad_weather_is_refused_and_leaves_no_file(folder, change, words):
    change(weather_maps(folder)).to_netcdf(folder / "maps.nc")
    with pytest.raises(acrefoot.InputError, match=words):
        run(folder, forcing=folder / "maps.nc", out=folder / "out.nc")
    assert not (folder / "out.nc").exists()
