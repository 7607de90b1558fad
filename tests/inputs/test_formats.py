"""Whole files of forcing, saved in other ways, against the clean file's run."""

import gzip
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray
from tiny import VALLEY, same, valley, valley_record

import acrefoot
from acrefoot import InputError

RECORD = valley_record().iloc[:730]


@pytest.fixture(scope="module")
def clean():
    return valley(years=2)


def workbook(path):
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["Synthetic"]}).to_excel(book, sheet_name="Notes")
        RECORD.to_excel(book, sheet_name="Daily", startrow=2, startcol=1)


def no_leap(path):
    time = ("time", np.arange(730) + 0.5, {"units": "days since 2000-10-01", "calendar": "noleap"})
    xarray.Dataset({name: ("time", RECORD[name].values) for name in RECORD}, {"time": time}).to_netcdf(path)


SAVED_AS = {
    "book.xlsx": workbook,
    "hdf5.nc": lambda path: RECORD.rename_axis("time").to_xarray().to_netcdf(path, engine="h5netcdf"),
    "classic.nc": lambda path: RECORD.to_xarray().expand_dims(site=1).to_netcdf(path, engine="scipy"),
    "single.nc": lambda path: RECORD.astype("float32").to_xarray().to_netcdf(path, engine="h5netcdf"),
    "no-leap.nc": no_leap,
    "tabs.tsv.gz": lambda path: RECORD.to_csv(path, sep="\t"),
    "german.csv": lambda path: RECORD.to_csv(path, sep=";", decimal=",", date_format="%d.%m.%Y"),
    "unicode.txt": lambda path: RECORD.to_csv(path, sep="\t", encoding="utf-16", date_format="%m/%d/%Y"),
    "unsorted.csv": lambda path: RECORD.rename(columns=lambda name: f" {name.upper()}")[::-1].to_csv(path),
}


@pytest.mark.parametrize("name", SAVED_AS)
def test_a_run_is_the_same_however_its_forcing_was_saved(name, clean, tmp_path):
    SAVED_AS[name](tmp_path / name)
    assert same(valley(forcing=tmp_path / name), clean)


def test_forcing_in_other_units_gives_the_same_run(clean, tmp_path):
    other = pd.DataFrame({"river": RECORD["river"] / 0.3048**3, "snowpack": RECORD["snowpack"] / 25.4})
    file = other.to_xarray()
    file["river"].attrs["units"], file["snowpack"].attrs["units"] = "ft3 s-1", "in"
    file.to_netcdf(tmp_path / "us.nc", engine="h5netcdf")
    other.to_csv(tmp_path / "us.csv")
    settings = {"reading.units": {"river": "cfs", "snowpack": "inch"}}
    for run in (valley(forcing=tmp_path / "us.nc"), valley(forcing=tmp_path / "us.csv", settings=settings)):
        np.testing.assert_allclose(run["reservoir_storage"], clean["reservoir_storage"], rtol=1e-9)


def test_a_column_that_seems_to_be_in_another_unit_is_warned_of(tmp_path):
    RECORD.assign(river=RECORD["river"] / 35).to_csv(tmp_path / "small.csv")
    with pytest.warns(
        UserWarning, match=r"column river: is 0.0\d+ times its fitted mean.*reading.units.river"
    ):
        valley(forcing=tmp_path / "small.csv")


def test_a_netcdf_variable_with_labels_is_a_column_for_each(tmp_path, command):
    flows = xarray.DataArray([[5.0, -9999], [7, 1]], {"time": RECORD.index[:2].values, "dam": ["SHA", "ORO"]})
    flows.rename("storage").to_netcdf("both.nc", engine="h5netcdf")
    words = command("check", "both.nc")[1].split()
    assert words[words.index("SHA_storage") :][:10] == [
        "SHA_storage",
        "-",
        "2",
        "5.0",
        "6.0",
        "7.0",
        "ORO_storage",
        "-",
        "1",
        "1.0",
    ]


def test_a_workbook_with_two_tables_needs_its_sheet_named(clean, tmp_path):
    with pd.ExcelWriter(path := tmp_path / "two.xlsx") as book:
        (2 * RECORD).to_excel(book, sheet_name="Wet")
        RECORD.to_excel(book, sheet_name="Usual")
    with pytest.raises(InputError, match=r"several sheets \(Wet, Usual\).*reading.sheet"):
        valley(forcing=path)
    assert same(valley(forcing=path, settings={"reading.sheet": "usual"}), clean)
    with pytest.raises(InputError, match="has no sheet Usal; did you mean Usual"):
        valley(forcing=path, settings={"reading.sheet": "Usal"})


def test_a_formula_is_never_worked_out_or_taken_for_a_gap(tmp_path):
    book = openpyxl.Workbook()
    for row in (["date", "river", "snowpack"], ["2001-01-01", 1, 0], ["2001-01-02", "=B2*2", 0]):
        book.active.append(row)
    book.save(tmp_path / "sums.xlsx")
    with pytest.raises(
        InputError, match=r"sheet Sheet, row 3, column river: .*a formula saved with no value"
    ):
        valley(forcing=tmp_path / "sums.xlsx")


@pytest.mark.filterwarnings("ignore:.*times its fitted mean")
@pytest.mark.parametrize("value", [1e12, 9999.0, -3.0])
def test_a_value_far_outside_the_range_is_refused_or_taken_as_a_gap(value, tmp_path):
    for name, own in (("odd", value), ("gap", np.nan)):
        RECORD.assign(river=RECORD["river"].mask(RECORD.index == "2000-10-09", own)).to_csv(tmp_path / name)
    with pytest.raises(InputError, match=r"odd: line 10, column river: found .*reading.outliers"):
        valley(forcing=tmp_path / "odd")
    masked = valley(forcing=tmp_path / "odd", settings={"reading.outliers": "missing"})
    assert same(masked, valley(forcing=tmp_path / "gap"))
    if value > 0:
        kept = valley(forcing=tmp_path / "odd", settings={"reading.outliers": "keep"})
        assert kept["reservoir_inflow"][8] == pytest.approx(value * 0.0864)


def test_observations_may_be_in_another_format_and_unit(basin, clean):
    entry = {"variable": "reservoir_storage", "file": "levels.csv", "column": "lake"}
    levels = pd.DataFrame({"lake (m3)": 1e6 * clean["reservoir_storage"][:, 0]}, RECORD.index)
    levels.to_excel(basin / "levels.xlsx")
    scores = acrefoot.validate(valley(years=2, settings={"observations.lake": entry}), basin)
    assert scores.loc["lake", "nse"] == pytest.approx(1)


def test_a_file_that_unpacks_beyond_the_limit_is_refused(tmp_path, monkeypatch):
    for module in ("formats", "workbooks"):
        monkeypatch.setattr(f"acrefoot.inputs.tables.{module}.TABLE_BYTES", 10**6)
    (tmp_path / "plain").write_bytes(b"0" * 2 * 10**6)
    (tmp_path / "stated").write_bytes(gzip.compress(b"0" * 2 * 10**6))
    (tmp_path / "in pieces").write_bytes(gzip.compress(b"0" * 10**5) * 20)
    with zipfile.ZipFile(tmp_path / "book", "w", zipfile.ZIP_DEFLATED) as book:
        book.write(tmp_path / "plain")
    for file in tmp_path.iterdir():
        with pytest.raises(InputError, match="is larger than the 1 MB"):
            valley(forcing=file)


def test_a_mistyped_year_is_refused_before_its_days_are_laid_out(tmp_path):
    (tmp_path / "typo.csv").write_text(RECORD.to_csv().replace("2000-10-05", "9000-10-05"))
    with pytest.raises(InputError, match="line 6, column date: 9000-10-05 is more than 50 years from"):
        valley(forcing=tmp_path / "typo.csv")


def test_a_system_beyond_the_limit_is_refused():
    with pytest.raises(InputError, match="districts: has 5,003 entries; a system may have 5,000"):
        acrefoot.run(VALLEY, settings={"districts": {f"d{n}": {} for n in range(5001)}})
