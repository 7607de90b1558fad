"""`check`, `explain`, `export` and `outlook` as functions, and results that can be read without a key."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray
from tiny import VALLEY, valley_record

import acrefoot
from acrefoot import InputError

NAMES = {
    "reservoirs.lake.name": "Alder Lake",
    "districts.town.name": "=Alder Town",
    "districts.orchards.name": "Côte Orchards",
}


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    acrefoot.run(
        VALLEY, years=2, settings=NAMES, out=(path := tmp_path_factory.mktemp("run") / "run.h5")
    ).close()
    return path


@pytest.fixture(scope="module")
def run():
    return acrefoot.run(VALLEY, years=2, settings=NAMES)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    options = {
        "members": 3,
        "years": 2,
        "settings": NAMES,
        "metrics": {"peak": lambda daily: daily.canal_flow.max()},
    }
    acrefoot.ensemble(
        VALLEY, ["present", "raised-dam"], out=(path := tmp_path_factory.mktemp("e")), **options
    ).close()
    return path


def test_results_carry_water_years_and_full_names(run, file, folder):
    for results in (run, xarray.load_dataset(file)):
        storage = results["reservoir_storage"]
        assert storage["water_year"].sel(time=["1997-09-30", "1997-10-01"]).values.tolist() == [1997, 1998]
        assert storage["reservoir_name"].values.tolist() == ["Alder Lake"]
        assert storage.groupby("water_year").min().shape == (2, 1)
        assert set(results.coords) == set(run.coords)
    for results in (run, xarray.load_dataset(folder / "summary.nc")):
        assert results["district_demand"].sel(district="orchards")["district_name"] == "Côte Orchards"


def test_limits_are_read_as_words(run):
    worded, day = acrefoot.in_words(run), "1997-07-15"
    (explained,) = acrefoot.explain(run, day, "lake")
    assert worded["reservoir_limit"].sel(time=day).item() == explained["limit"]
    assert acrefoot.in_words(run["district_limit"]).equals(worded["district_limit"])
    narrow = acrefoot.in_words(
        acrefoot.run(VALLEY, years=1, settings={"canals.main.nodes.orchards.reach": 1})
    )
    orchards = narrow.sel(time=day, district="orchards")
    assert (orchards["district_limit"], "orchards" in orchards["district_limit_at"].item()) == (
        "canal_capacity",
        True,
    )
    with pytest.raises(InputError, match="reservoir_storage is not a limit"):
        acrefoot.in_words(run["reservoir_storage"])


def test_explain_is_the_commands_json_and_takes_a_name(run, file, command):
    printed = json.loads(command("explain", file, "--date", "1997-07-15", "--id", "orchards", "--json")[1])
    assert json.loads(json.dumps(acrefoot.explain(run, "1997-07-15", "côte"))) == printed
    with pytest.raises(InputError, match=r"alder could be Alder Lake \(lake\); =Alder Town \(town\)"):
        acrefoot.explain(run, "1997-07-15", "alder")


@pytest.mark.parametrize("step", ["day", "month", "water-year"])
def test_export_is_the_commands_table_and_takes_a_name(run, file, command, step):
    command("export", file, "--step", step, "--id", "lake", "--units", "us", "--out", "command.csv")
    table = acrefoot.export(run, "own.csv", step=step, ids="Alder Lake", units="us")
    assert Path("own.csv").read_bytes() == Path("command.csv").read_bytes()
    written = pd.read_csv("own.csv")
    assert list(table) == list(written)
    assert np.allclose(table.iloc[:, 1:], written.iloc[:, 1:], rtol=1e-8)


def test_an_ensemble_is_exported_as_a_tidy_table(folder, command):
    summary = xarray.load_dataset(folder / "summary.nc")
    table = acrefoot.export(summary)
    assert list(table) == ["scenario", "member", "water_year", "variable", "id", "name", "value", "unit"]
    for name, metric in summary.items():
        assert (table["variable"] == name).sum() == metric.size * (metric.dtype.kind == "f")
    asked = (
        "variable == 'district_delivery' and scenario == 'raised-dam' and member == 2 and water_year == 1998"
    )
    row = table.query(f"{asked} and id == 'orchards'", engine="python").squeeze()
    expected = summary["district_delivery"].sel(
        scenario="raised-dam", member=2, water_year=1998, district="orchards"
    )
    assert (row["value"], row["name"], row["unit"]) == (expected.item(), "Côte Orchards", "Mm3")
    assert table.query("variable == 'peak'")["water_year"].isna().all()

    assert f"{len(table):,} rows" in command("export", folder, "--out", "tidy.csv")[1]
    written = pd.read_csv("tidy.csv", encoding="utf-8-sig")
    assert np.allclose(written["value"], table["value"], rtol=1e-8, equal_nan=True)
    assert {"'=Alder Town", "Côte Orchards"} <= set(written["name"])

    some = acrefoot.export(folder, variables="district_delivery", ids="Côte", start="1997-10-01", units="us")
    assert (len(some), set(some["unit"])) == (2 * 3, {"TAF"})
    assert some["value"].iloc[-1] == pytest.approx(expected.item() / 1.23348183754752)
    assert len(acrefoot.export(summary.sel(scenario="present", member=1), variables="peak")) == 1
    assert command("export", folder, "--step", "day", "--out", "x.csv")[0] == 2


def test_check_says_what_it_understood_of_an_object(command):
    found = acrefoot.check(record := valley_record(), VALLEY)
    assert found.kind == "forcing"
    assert found.table.set_index("column").loc["river", "mean"] == pytest.approx(record["river"].mean())
    assert "Forcing for valley: 2000-10-01" in repr(found)
    assert repr(acrefoot.check(acrefoot.System(VALLEY))) == command("check", VALLEY)[1].strip()
    change = {"changes": [{"start": "2001-01-01", "set": {"reservoirs.lake.capacity": 300}}]}
    assert "from 2001-01-01: reservoirs.lake" in repr(acrefoot.check(change, VALLEY))
    assert 'add system="PATH"' in repr(acrefoot.check(record))
    with pytest.raises(InputError, match=r"^table: row 3, column river: .*cannot be negative"):
        acrefoot.check(record.assign(river=record["river"].mask(np.arange(len(record)) == 3, -5)), VALLEY)


def test_outlook_is_the_commands(command):
    options = "--system", VALLEY, "--forcing", VALLEY / "forcing.csv", "--date", "2002-02-01", "--members", 5
    printed = json.loads(command("outlook", *options, "--json")[1])
    found = acrefoot.outlook(VALLEY, forcing=valley_record(), date="2002-02-01", members=5)
    assert float(found["reservoir_storage"].median()) == printed["reservoir_storage"]["lake"][2]
    assert "Alder Lake (lake)" in command("outlook", *options, "--set", "reservoirs.lake.name=Alder Lake")[1]
