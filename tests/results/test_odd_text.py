"""Text that HDF5, UTF-8 or a font cannot hold is written with escapes."""

import io
import json
import shutil
from pathlib import Path

import pytest
import xarray
from tiny import VALLEY, valley

import acrefoot
from acrefoot import InputError

#: As Python reads Latin-1 in a path or an argument.
LATIN = "caf\udce9"
ODD, SHOWN = f"{LATIN}\0$^$", r"caf\udce9\x00$^$"
NAMES = dict.fromkeys(("name", "caveat", "units.currency"), ODD)


def test_odd_names_go_through_a_run_its_table_and_its_report(command):
    with acrefoot.run("ga-mampa", years=1, settings=NAMES, out="run.h5") as run:
        assert run.title == f"acrefoot simulation of {SHOWN}"
        assert json.loads(run.system)["name"] == ODD
        assert run["community_cash"].display_units == SHOWN
    assert command("export", "run.h5", "--out", "run.csv")[0] == 0
    assert f"community_cash villages ({SHOWN})" in Path("run.csv").read_text()
    assert command("report", "run.h5", "--out", "run.html")[0] == 0
    assert f"Run of {SHOWN}" in Path("run.html").read_text(encoding="utf-8")


def test_odd_names_are_drawn_in_titles_legends_and_rows():
    run = valley(years=1, settings={"reservoirs.lake.name": ODD, "districts": {LATIN: {"municipal": 99}}})
    for given, *plot in (({ODD: run, "other": run}, "storage", "lake"), (run, "supply")):
        picture = io.StringIO()
        acrefoot.plot(given, *plot).savefig(picture, format="svg")
        assert r"caf\udce9" in picture.getvalue()


def test_a_folder_and_a_scenario_may_be_named_in_latin_1(command, tmp_path):
    try:
        folder = shutil.copytree(VALLEY, tmp_path / LATIN)
    except (OSError, UnicodeError):
        pytest.skip("this file system takes only Unicode names")
    scenario = shutil.copy(folder / "scenarios" / "raised-dam.toml", f"{LATIN}.toml")
    with valley(years=1, forcing=folder / "forcing.csv", out=folder / "run.h5") as run:
        assert run.forcing.endswith(r"caf\udce9/forcing.csv")
    options = {"forcing": folder / "forcing.csv", "years": 1, "out": folder / "study"}
    with acrefoot.ensemble(folder, ["present", scenario], **options) as summary:
        assert summary["scenario"].values.tolist() == ["present", r"caf\udce9"]
    status, said, _ = command("compare", folder / "study", "--scenario", LATIN)
    assert (status, r"caf\udce9 against present" in said) == (0, True)


def test_odd_names_go_into_a_recharge_map(raster, tmp_path):
    acrefoot.recharge(**raster, settings=NAMES, out=tmp_path / "map.nc")
    assert xarray.load_dataset(tmp_path / "map.nc").comment == SHOWN


@pytest.mark.parametrize("label", [LATIN, "a\0b"])
def test_an_id_that_a_file_cannot_hold_is_refused_before_anything_runs(label, tmp_path):
    settings = {"districts": {label: {"municipal": 1}}}
    assert label in valley(years=1, settings=settings).indexes["district"]
    with pytest.raises(InputError, match=r"district \S+: a results file cannot hold this id"):
        valley(years=1, settings=settings, out=tmp_path / "run.h5")
    with pytest.raises(InputError, match="cannot hold this id"):
        acrefoot.ensemble(VALLEY, members=1, years=1, settings=settings, out=tmp_path / "study")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("option", ["forcing", "out"])
def test_a_path_with_a_nul_is_refused(option):
    with pytest.raises(InputError, match=r"'a\\x00b': has a character that no path can hold"):
        valley(years=1, **{option: "a\0b"})
