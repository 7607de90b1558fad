"""A raster's recharge feeds an aquifer, by way of the forcing."""

import runpy
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import acrefoot

EXAMPLE = Path(__file__).parents[2] / "examples" / "cartagena"
AQUIFER = """
series.hills = {}
series.spring = {}
raster.recharge_series.hills = [1, 2]
[aquifers.plain]
area = 1000
specific_yield = 0.1
surface = 60
initial_head = 40
recharge_series = "hills"
"""


@pytest.fixture
def folder(tmp_path):
    """From the middle of a month, through a leap February, with a day missing from a flow."""
    folder = shutil.copytree(EXAMPLE, tmp_path / "basin")
    runpy.run_path(str(EXAMPLE / "make_inputs.py"))["write"](folder, rows=12, columns=16)
    weather = pd.read_csv(folder / "weather.csv", comment="#", index_col="date")["1979-10-15":"1980-04-30"]
    weather.assign(spring=np.where(weather.index == "1980-01-05", np.nan, 2.5)).to_csv(folder / "weather.csv")
    (folder / "aquifer.toml").write_text(AQUIFER)
    return folder


def test_the_aquifer_gains_each_months_recharge_of_its_zones(folder, command):
    fed, maps = folder / "forcing.csv", folder / "maps.nc"
    asked = "--system", folder, "--forcing", folder / "weather.csv", "--out", maps, "--forcing-out", fed
    assert command("recharge", *asked)[0] == 0
    months = acrefoot.recharge(folder, forcing=folder / "weather.csv")["zone_recharge"].sel(zone=["1", "2"])
    run = acrefoot.run(folder, forcing=fed).sel(aquifer="plain")
    assert months.sum() > 0
    assert run["aquifer_recharge"].resample(time="MS").sum().values == pytest.approx(
        months.sum("zone").values
    )
    assert float(run["aquifer_head"][-1]) == pytest.approx(40 + float(months.sum()))  # a Mm3 is a metre
    spring = pd.read_csv(fed, index_col="date").filter(like="spring").squeeze()
    assert (list(spring.index[spring.isna()]), set(spring.dropna())) == (["1980-01-05"], {2.5})


def test_maps_of_weather_are_written_as_their_mean(folder):
    table = pd.read_csv(folder / "weather.csv", index_col="date", parse_dates=True).rename_axis("time")
    table.columns = [name.partition(" (")[0] for name in table]
    table.to_xarray().expand_dims(y=[500.0, 1700.0], x=[700.0, 2300.0]).to_netcdf(folder / "weather.nc")
    written = []
    for name in ("weather.csv", "weather.nc"):
        acrefoot.recharge(folder, forcing=folder / name, forcing_out=folder / "forcing.csv")
        written.append(pd.read_csv(folder / "forcing.csv", index_col="date"))
    assert written[1].shape[1] == 3
    assert np.allclose(written[1], written[0][written[1].columns])


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"raster.recharge_series.hills": [77]}, "77 is not a zone of the raster"),
        ({"raster.recharge_series.hills": [1, "all"]}, "count some cells twice"),
        ({"raster.recharge_series.hill": [1]}, "did you mean hills"),
    ],
)
def test_zones_and_series_that_make_no_sense_are_refused(folder, settings, words):
    with pytest.raises(acrefoot.InputError, match=words):
        acrefoot.recharge(folder, forcing=folder / "weather.csv", settings=settings)


def test_the_weather_is_not_written_over(folder):
    with pytest.raises(acrefoot.InputError, match="is an input"):
        acrefoot.recharge(folder, forcing=folder / "weather.csv", forcing_out=folder / "weather.csv")


def test_a_forcing_needs_a_series_to_write(folder):
    (folder / "aquifer.toml").unlink()
    with pytest.raises(acrefoot.InputError, match="recharge_series: is needed"):
        acrefoot.recharge(folder, forcing=folder / "weather.csv", forcing_out=folder / "forcing.csv")
