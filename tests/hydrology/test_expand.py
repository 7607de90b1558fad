from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from tiny import VALLEY, valley, valley_record

import acrefoot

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


def test_rows_a_month_apart_are_months_under_any_heading(expand):
    Path("in.csv").write_text("date,river\n2001-05-01,40\n2001-06-01,30")
    assert expand("in.csv")[0]["river"]["2001-06"].sum() * 0.0864 == approx(30)


@pytest.mark.parametrize(
    "form", ["%Y-%m", "%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%b %Y", "%Y%m", "year and number"]
)
def test_monthly_volumes_are_kept(expand, form):
    months = MONTHS.index
    dates = {"month": months.strftime(form)} if "%" in form else {"year": months.year, "month": months.month}
    pd.DataFrame(dates | {"river": MONTHS.to_numpy()}).to_csv("monthly.csv", index=False)
    river = expand("monthly.csv")[0]["river"]
    assert (MM3_A_DAY * river).resample("MS").sum().to_numpy() == approx(MONTHS.to_numpy(), rel=1e-8)
    assert river["2003-02"].std() > 0


def test_monthly_mean_flows_are_read_in_a_unit_of_flow_and_a_wrong_reading_shows(expand):
    RIVER.resample("MS").mean().rename_axis("month").to_csv("means.csv")
    assert "read in Mm3, and are 0.38 times the fitted mean" in expand("means.csv")[1]
    river = expand("means.csv", "--unit", "m3/s")[0]["river"]
    assert (MM3_A_DAY * river).resample("MS").sum().to_numpy() == approx(MONTHS.to_numpy(), rel=1e-8)


def test_a_dry_month_does_not_empty_the_end_of_the_month_before(expand):
    (MONTHS * (MONTHS.index.month != 7)).rename_axis("month").to_csv("monthly.csv")
    river = expand("monthly.csv")[0]["river"]
    june = river[river.index.month == 6]
    assert june[june.index.day > 25].mean() > 0.25 * june.mean()


def test_sums_that_overlap_in_part_are_all_kept(expand):
    text = "water_year,NML_fnf,DNP_fnf,EXC_fnf,MIL_fnf,sj_apr_jul_maf\n2001,1e6,2e6,1e6,2e6,3\n"
    Path("yearly.csv").write_text(text)
    valley = expand("yearly.csv", system="california")[0][["NML_fnf", "DNP_fnf", "EXC_fnf", "MIL_fnf"]]
    assert [*valley.sum(), valley["2001-04":"2001-07"].sum().sum()] == approx([1e6, 2e6, 1e6, 2e6, 3e6])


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


def test_each_period_of_a_long_projection_keeps_its_own_change(expand):
    (RIVER**1.5).to_csv("past.csv")
    later = [(size * RIVER**1.5).shift(3652 * n, freq="D") for n, size in enumerate((1, 1, 0.5, 0.5))]
    pd.concat(later)[:"2039-09-30"].to_csv("all.csv")
    river = expand("all.csv", "--baseline", "past.csv")[0]["river"]
    assert river["2029-10":].mean() / river[:"2010-09"].mean() == approx(0.5, rel=0.04)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("month,flow\n2001-05,40", (), "has none of the columns of natural flow: river"),
        ("month,river\n2001-05,40\n2001-05,41", (), "line 3, column month: 2001-05 is also on line 2"),
        ("month,river\n2001-13,40", (), "line 2, column month"),
        ("month,river\n2001-05,-4", (), "line 2, column river: found -4 on 2001-05, but it cannot be"),
        ("month,river\n2001-05,", (), "has no values"),
        ("month,river\n2001-05,4e7", (), "check that it is in Mm3"),
        ("year,river\n2001,200", (), "its years begin on 01-01"),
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
    baseline = expand(past, "--baseline", past, system="california")[0]
    made = baseline.filter(like="_fnf")
    months = [
        pd.read_csv(data / "long" / f"fnf_monthly{own}.csv", index_col=0) for own in ("", "_wy1980_2016")
    ]
    real = months[0].combine_first(months[1]).loc["1922-10":, made.columns] * 12 / 365.25
    assert made.mean().to_numpy() == approx(real.mean().to_numpy(), rel=0.05)
    assert made["SHA_fnf"].min() > 1000  # where the model's river runs dry

    late = expand(data / "projections" / "wrf_2090_2100.csv.gz", "--baseline", past, system="california")[0]
    snow = [table["FOL_snow"][table.index.month == 4].mean() for table in (baseline, late)]
    assert snow[1] < 0.6 * snow[0]  # since its winters bring rain


def test_snow_that_is_given_is_kept_and_its_gaps_are_bridged():
    snow = valley_record()["snowpack"]
    peaks = by_water_year(snow).cummax()
    given = snow[:"2005-09-30"].drop(pd.date_range("2003-01-01", "2003-02-15"))
    made = acrefoot.expand([MONTHS.rename_axis("month"), given], VALLEY)["snowpack"]
    assert made[:"2002-12-31"].to_numpy() == approx(peaks[:"2002-12-31"].to_numpy())
    assert made["2002-10-01":"2003-09-30"].is_monotonic_increasing
    assert made["2003-04-01"] == approx(peaks["2003-04-01"])
    assert 0 < made["2008-04-01"] != peaks["2008-04-01"]


@pytest.mark.filterwarnings("error:.*times its fitted mean", "ignore:.*only negative value")
def test_a_whole_record_is_given_back_and_runs_as_it_does(data):
    """In a drought, when recorded gains hold real cuts that synthetic ones do not."""
    real = read(data / "observed" / "forcing.csv")["2013-10-01":"2014-09-30"]
    made = acrefoot.expand(real)
    given = real.reindex(columns=made.columns)
    assert made.where(given.notna()).to_numpy() == approx(given.to_numpy(), nan_ok=True)
    runs = (acrefoot.run(forcing=own, variables="gauge_added_back") for own in (made, real))
    ours, theirs = (run["gauge_added_back"].sum().item() for run in runs)
    assert ours == approx(theirs, rel=0.01)


def test_a_river_with_no_natural_flow_follows_its_inflow_and_snow_its_neighbours(data):
    real = read(data / "observed" / "forcing.csv")["2010-10-01":"2011-09-30"]
    made = acrefoot.expand(real[["SHA_fnf", "ISB_inf", "ORO_snow"]])
    assert made["ISB_fnf"].sum() == approx(real["ISB_fnf"].interpolate().sum(), rel=0.03)
    assert made["YRS_snow"].to_numpy() == approx(real["YRS_snow"].to_numpy(), rel=1e-3)


def test_the_functions_give_what_the_commands_write(expand, command):
    MONTHS.rename_axis("month").to_csv("monthly.csv")
    command("generate", "--system", VALLEY, "--years", 2, "--seed", 3, "--out", "trace.csv")
    written = expand("monthly.csv", "--seed", 3)[0], read("trace.csv")
    files = sorted(Path().iterdir())
    made = acrefoot.expand(MONTHS, VALLEY, seed=3), acrefoot.generate(VALLEY, years=2, seed=3)
    assert sorted(Path().iterdir()) == files
    for ours, theirs in zip(made, written, strict=True):
        pd.testing.assert_frame_equal(ours, theirs, check_index_type=False, rtol=1e-8)
    assert made[0].attrs["days_of_runoff"]["river"]["from a month"] == len(RIVER)
    acrefoot.generate(VALLEY, years=2, seed=3, out="again.csv")
    assert Path("again.csv").read_bytes() == Path("trace.csv").read_bytes()


@pytest.mark.parametrize(
    ("files", "options", "cause"),
    [
        ([], {}, "files: found a value of type list"),
        (3, {}, "files: found a value of type int"),
        (MONTHS, {"unit": "buckets"}, "unit: found buckets"),
        (MONTHS, {"seed": -1}, "seed: found -1"),
        (valley_record()["snowpack"], {}, "files: has no values of natural flow"),
    ],
)
def test_bad_arguments_are_named(files, options, cause):
    with pytest.raises(acrefoot.InputError, match=cause):
        acrefoot.expand(files, VALLEY, **options)
