"""Fitting to several tables of different spans. The valley's longer records are synthetic."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from tiny import VALLEY, valley_record

import acrefoot
from acrefoot.inputs.forcing import fill
from acrefoot.inputs.forcing_table import read_record
from acrefoot.inputs.loading import load_timeline
from acrefoot.studies.fitting.running import record_to_fit
from acrefoot.studies.fitting.system import fit_coefficients

RECORD = valley_record()


def months_of(table):
    return (0.0864 * table).resample("MS").sum().rename_axis("month")


def fits_of(system):
    return {key: fit.arrays for key, fit in load_timeline(system).coefficients.fits.items()}


@pytest.fixture(scope="module")
def earlier():
    """Thirty years before the record, that are half as wet."""
    return acrefoot.generate(VALLEY, start="1970-10-01", years=30, settings={"climate.volume": 0.5})


def test_the_climate_is_fitted_to_all_the_months_and_the_forecasts_to_the_years_with_snow(earlier):
    snowy = earlier["1990-10-01":]
    fits = fits_of(acrefoot.fit(VALLEY, forcing=[months_of(earlier[["river"]]), RECORD, snowy[["snowpack"]]]))
    for fit, tables in (("climate", [earlier, RECORD]), ("forecast.river", [snowy, RECORD])):
        river = pd.concat(tables)["river"].resample("MS").mean()
        means = 0.0864 * river.groupby((river.index.month + 2) % 12).mean()
        assert fits[fit]["normal"].ravel() == approx(means.to_numpy(), rel=1e-3)


def test_the_columns_of_one_record_may_be_in_several_tables():
    whole, parts = (
        fits_of(acrefoot.fit(VALLEY, forcing=own)) for own in (RECORD, [RECORD[[n]] for n in RECORD])
    )
    for key in ("climate", "forecast.river", "stand_in.river"):
        for name, array in whole[key].items():
            assert parts[key][name] == approx(array, rel=2e-3, abs=1e-6), (key, name)


def test_a_short_river_is_lengthened_from_its_neighbour(earlier):
    """The creek is a tenth of the river, so it was half as wet too."""
    settings, daily = {"series.creek.kind": "runoff"}, RECORD.assign(creek=RECORD["river"] / 10)
    fitted = acrefoot.fit(VALLEY, forcing=[daily, months_of(earlier[["river"]])], settings=settings)
    river, creek = fits_of(fitted)["climate"]["normal"].mean(axis=0)
    assert creek == approx(river / 10, rel=0.05)


def test_years_left_out_do_not_touch_a_fit_to_several_tables(earlier):
    timeline, other = load_timeline(VALLEY, fitted=False), RECORD.copy()
    other["2009-10-01":] *= 3
    tables = ([own, months_of(pd.concat([earlier[-1826:], own])[["river"]])] for own in (RECORD, other))
    records = [record_to_fit(timeline, own) for own in tables]
    assert len({fit_coefficients(timeline.system, own, leave_out=[2010]).to_json() for own in records}) == 1


def test_a_daily_record_that_falls_short_of_the_published_months_is_allowed_for():
    settings = {"series.inflow.follows": ["river"], "reservoirs.lake.inflow": "inflow"}
    published = months_of(RECORD[["river"]]) / 0.9
    system = acrefoot.fit(
        VALLEY, forcing=[RECORD.assign(inflow=RECORD["river"]), published], settings=settings
    )
    for given in (published, RECORD[["river"]]):
        assert acrefoot.expand(given, system)["inflow"].sum() == approx(RECORD["river"].sum(), rel=0.01)


def test_the_command_takes_several_tables_and_writes_what_the_function_fits(command, earlier):
    months_of(earlier[["river"]][-1826:]).to_csv("months.csv")
    tables = VALLEY / "forcing.csv", "months.csv"
    said = command(
        "fit", "--system", VALLEY, "--forcing", tables[0], "--forcing", tables[1], "--out", "a.json"
    )[1]
    assert "with runoff of water years 1996-2010" in said
    acrefoot.fit(VALLEY, forcing=tables, out="b.json")
    assert Path("a.json").read_bytes() == Path("b.json").read_bytes()


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ([], "forcing: found a value of type list"),
        ([RECORD, RECORD.add_prefix("other_")], r"forcing\[1\]: has none of the columns"),
        ([RECORD[["river"]], RECORD[["river"]]], "column snowpack: is in none of them"),
        ([RECORD[:400], RECORD[400:800]], "fewer than 3 whole water years"),
        ([RECORD, 1e6 * months_of(RECORD[["river"]])], r"forcing\[1\]: column river: is 1e\+06 times"),
    ],
)
def test_tables_that_cannot_be_fitted_to_are_named(tables, cause):
    with pytest.raises(acrefoot.InputError, match=cause):
        acrefoot.fit(VALLEY, forcing=tables)


def test_snow_that_no_station_reports_follows_the_runoff_so_far():
    """Each year's snow and runoff are in proportion to its wetness."""
    wetness = np.array([3, 8, 5, 1, 9, 4, 7, 2, 6, 8.5])[
        RECORD.index.year + (RECORD.index.month >= 10) - 2001
    ]
    table = pd.DataFrame({"river": wetness, "snowpack": 100 * wetness}, RECORD.index)
    timeline = load_timeline(acrefoot.fit(VALLEY, forcing=table, settings={"series.snowpack.optional": True}))

    def snow(river):
        record = read_record(river, timeline.system, timeline.coefficients)
        return pd.Series(fill(record, timeline.system, timeline.coefficients).values[:, 1], RECORD.index)

    found = snow(table["river"])
    assert found[["2002-04-01", "2008-04-01"]].to_numpy() == approx([800, 200], abs=60)
    assert snow(table["river"].mask(RECORD.index > "2005-02-01", 1))[:"2005-02-01"].equals(
        found[:"2005-02-01"]
    )
