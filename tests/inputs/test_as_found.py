"""Files as their publishers saved them."""

import re

import numpy as np
import pandas as pd
import pytest

import acrefoot
from acrefoot.inputs.loading import load_timeline
from acrefoot.inputs.tables import Table

SAYS = {
    "calfews_table.csv": "Forcing for california: 1996-10-01 to 1997-03-31, 182 days",
    "calfews_day_first.csv": 'line 2: has 32 values, but the header names 31 .* 153 has "29/2/1997"',
    "cdec_daily_rows_no_header.csv": "Data Exchange Center: 1997-01-01 to 1997-12-31, 365 days",
    "dayflow.csv": "Dayflow results.*: 1996-10-01 to 1997-09-30, 365 days",
    "water_year_indices.txt": "Natural flow.*: 1901 to 2016, 116 water years",
    "wrf_2040.csv": "Natural flow.*: 2039-10-01 to 2040-03-31, 182 days",
}


def test_check_reads_each_or_says_where_it_is_broken(data, command):
    assert {file.name for file in (data / "as-found").iterdir()} >= set(SAYS)
    for name, words in SAYS.items():
        status, output, errors = command("check", data / "as-found" / name)
        assert status == (2 if "day_first" in name else 0), errors
        assert re.search(words, output + errors)


def test_a_calfews_table_is_forcing(data):
    table = pd.read_csv(file := data / "as-found" / "calfews_table.csv")
    inflow = acrefoot.run(forcing=file)["reservoir_inflow"].sel(reservoir="SHA")
    np.testing.assert_allclose(inflow, table["SHA_inf"] * 86400 / 43560 / 1000)


def test_cdec_rows_are_dated_by_their_own_time_and_named_for_the_system(data):
    table = Table(data / "as-found" / "cdec_daily_rows_no_header.csv", load_timeline().system)
    observed = pd.read_csv(data / "observed" / "targets.csv", index_col="date").loc[
        table.clock.stamps.days.astype(str)
    ]
    for name, missing in (("SHA_storage", 1), ("DNP_storage", 60)):
        values = table.series(name, "AF", "stock").values
        assert np.isnan(values).sum() == missing
        assert np.nanmedian(np.abs(values - observed[name])) == 0


@pytest.mark.parametrize("column", ["sac_oct_mar_maf", "sac_total_maf", "sj_apr_jul_maf", "sj_index"])
def test_the_listing_of_year_types_keeps_its_blank_columns(column, data):
    table = Table(data / "as-found" / "water_year_indices.txt", load_timeline().system, ["water_year"])
    clean = pd.read_csv(data / "long" / "water_year_indices.csv", index_col="water_year")
    np.testing.assert_array_equal(table.numbers(column), clean[column][table.numbers("water_year")])
