from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from tiny import VALLEY, valley, valley_record

MM3_A_DAY = 86400 / 1e6  # in a cubic metre a second
RIVER = valley_record()["river"]
MONTHS = (MM3_A_DAY * RIVER).resample("MS").sum()


def read(path):
    return pd.read_csv(path, index_col="date", parse_dates=True)


def by_water_year(table):
    return table.groupby((table.index.year + (table.index.month >= 10)).rename("water_year"))


@pytest.fixture
def expand(command):
    def run(*arguments, system=VALLEY):
        status, said, error = command("expand", *arguments, "--system", system, "--out", "out.csv")
        assert status == 0, error
        return read("out.csv"), said

    return run


def test_daily_flow_is_kept_and_its_gaps_are_bridged(expand):
    RIVER.drop(pd.date_range("2003-05-10", periods=4)).to_csv("daily.csv")
    table, said = expand("daily.csv")
    gap = slice("2003-05-10", "2003-05-13")
    assert table["river"].drop(table[gap].index).to_numpy() == approx(RIVER.drop(RIVER[gap].index).to_numpy())
    assert table["river"][gap].sum() == approx(RIVER[gap].sum(), rel=0.5)
    assert "3,648" in said
    assert valley(forcing="out.csv").attrs["forcing_fills"] == "{}"


@pytest.mark.parametrize("form", ["%Y-%m", "%Y-%m-%d", "year and number"])
def test_monthly_volumes_are_kept(expand, form):
    months = MONTHS.index
    dates = {"month": months.strftime(form)} if "%" in form else {"year": months.year, "month": months.month}
    pd.DataFrame(dates | {"river": MONTHS.to_numpy()}).to_csv("monthly.csv", index=False)
    river = expand("monthly.csv")[0]["river"]
    assert (MM3_A_DAY * river).resample("MS").sum().to_numpy() == approx(MONTHS.to_numpy(), rel=1e-8)
    assert river["2003-02"].std() > 0


def test_yearly_totals_are_kept_in_the_unit_given_and_snow_follows_them(expand):
    totals = by_water_year(MONTHS).sum()
    (totals * 1e6).to_csv("yearly.csv")
    years = by_water_year(expand("yearly.csv", "--unit", "m3")[0])
    assert MM3_A_DAY * years["river"].sum().to_numpy() == approx(totals.to_numpy(), rel=1e-8)
    assert 0.3 < years["snowpack"].max().corr(totals) < 0.999


def test_a_yearly_total_gives_what_is_left_to_the_months_that_are_not_known(expand):
    Path("monthly.csv").write_text("month,river\n2001-05,40\n2001-06,0\n")
    Path("yearly.csv").write_text("water_year,river\n2001,200\n")
    river = MM3_A_DAY * expand("yearly.csv", "monthly.csv")[0]["river"]
    assert [river["2001-05"].sum(), river["2001-06"].sum(), river.sum()] == approx([40, 0, 200])


def test_a_total_that_finer_figures_contradict_is_reported(expand):
    RIVER[:"2001-09-30"].to_csv("daily.csv")
    Path("yearly.csv").write_text(f"water_year,river\n2001,{2 * MONTHS[:12].sum()}\n")
    assert "1 volume gave way to finer or earlier figures for the same days, by at most 50.00%" in "".join(
        expand("daily.csv", "yearly.csv")[1]
    )


def test_a_calendar_without_leap_days_keeps_februarys_volume(expand):
    RIVER[RIVER.index.strftime("%m-%d") != "02-29"].to_csv("model.csv")
    table, said = expand("model.csv")
    assert table["river"]["2004-02"].sum() == approx(RIVER["2004-02"][:28].sum())
    assert table["river"]["2004-02-29"] == table["river"]["2004-02-28"] > 0
    assert "no 29 February" in said


def test_a_models_bias_is_removed_and_its_change_is_kept(expand):
    biased = 3 * RIVER**1.3 * (RIVER.index.month != 9)
    biased.to_csv("past.csv")
    (0.8 * biased).to_csv("future.csv")
    past, future = (expand(file, "--baseline", "past.csv")[0]["river"] for file in ("past.csv", "future.csv"))
    means = [river.groupby(river.index.month).mean().to_numpy() for river in (past, RIVER)]
    assert means[0] == approx(means[1], rel=0.02)
    assert by_water_year(past).mean().std() == approx(by_water_year(RIVER).mean().std(), rel=0.02)
    assert future.sum() / past.sum() == approx(0.8, rel=1e-3)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("month,flow\n2001-05,40", (), "has none of the columns of natural flow: river"),
        ("month,river\n2001-05,40\n2001-05,41", (), "line 3, column month: 2001-05 is also on line 2"),
        ("month,river\n2001-13,40", (), "line 2, column month"),
        ("month,river\n2001-05,-4", (), "line 2, column river: this flow cannot be negative"),
        ("month,river\n2001-05,", (), "has no values"),
        ("month,river\n2001-05,4e7", (), "check that it is in Mm3; or give --unit"),
        ("date,river\n2001-05-01,40\n2001-06-01,30", (), "has at most one row a month"),
        ("water_year,river\n2001,200", ("--start", "2005-10-01"), "covers 2000-10-01 to 2001-09-30"),
        ("month,river\n2001-05,40", ("--baseline", "in.csv"), "lacks part of water year 2001"),
    ],
)
def test_bad_input_is_named(command, text, options, cause):
    Path("in.csv").write_text(text)
    status, _, error = command("expand", "in.csv", "--system", VALLEY, *options, "--out", "out.csv")
    assert (status, Path("out.csv").exists()) == (2, False)
    assert "in.csv" in error
    assert cause in error


def test_valley_totals_and_months_of_the_long_record_are_kept(expand, data):
    files = data / "long" / "fnf_monthly.csv", data / "long" / "water_year_indices.csv"
    table, _ = expand(*files, "--start", "1918-10-01", "--end", "1924-09-30", system="california")
    official = pd.read_csv(files[1], index_col="water_year").loc[1919:1922]
    sacramento = table[["SHA_fnf", "ORO_fnf", "YRS_fnf", "FOL_fnf"]].sum(axis=1)[:"1921-09-30"] / 1e6
    assert by_water_year(sacramento).sum().to_numpy() == approx(official["sac_total_maf"][:3])
    melt = sacramento[sacramento.index.month.isin([4, 5, 6, 7])]
    assert by_water_year(melt).sum().to_numpy() == approx(official["sac_apr_jul_maf"][:3])
    monthly = pd.read_csv(files[0], index_col="month").loc["1922-01":"1924-09", "MIL_fnf"]
    assert table["MIL_fnf"]["1922":].resample("MS").sum().to_numpy() == approx(monthly.to_numpy())


def test_short_basins_are_extended_rightly_in_years_that_were_not_fitted(expand, data):
    south = ["PFT_fnf", "KWH_fnf", "SUC_fnf", "ISB_fnf"]
    real = read(data / "long" / "fnf_daily.csv.gz")["1988-10-01":"1996-09-30"]
    real.drop(columns=south).to_csv("north.csv")
    made = expand("north.csv", system="california")[0][south].where(real[south].notna())
    ours, theirs = by_water_year(made).sum(), by_water_year(real[south]).sum()
    assert ours.corrwith(theirs).min() > 0.85
    assert ours.sum().sum() == approx(theirs.sum().sum(), rel=0.15)
    assert np.log1p(made).corrwith(np.log1p(real[south])).min() > 0.75


def test_the_downscaled_runs_give_forcing_of_the_observed_size(expand, data):
    past = data / "projections" / "wrf_1995_2005.csv.gz"
    made = expand(past, "--baseline", past, system="california")[0].filter(like="_fnf")
    real = read(data / "observed" / "forcing.csv")[made.columns].interpolate()
    assert made.mean().to_numpy() == approx(real.mean().to_numpy(), rel=0.05)
    assert made["SHA_fnf"].min() > 1000  # where the model's river runs dry
