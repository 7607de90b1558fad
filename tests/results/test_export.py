import csv
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from tiny import lake, prepare, valley

import acrefoot
from acrefoot.results.file import write_results

ACRE_FOOT = 43560 * 0.3048**3


@pytest.fixture
def exported(command):
    def table(*options, run="run.h5"):
        status, _, errors = command("export", run, "--out", "table.csv", *options)
        assert status == 0, errors
        return pd.read_csv("table.csv", index_col=0)

    return table


def test_a_daily_table_holds_the_run_in_either_units(exported):
    run = valley(years=2, out="run.h5").sel(reservoir="lake")
    own, us, si = exported(), exported("--units", "us"), exported("--units", "SI")
    release, storage = run["reservoir_release"], run["reservoir_storage"]
    assert (own.index[0], own.index[-1]) == ("2000-10-01", "2002-09-30")
    np.testing.assert_allclose(own["reservoir_release lake (Mm3/day)"], release)
    np.testing.assert_allclose(si["reservoir_release lake (m3/s)"], release / 0.0864)
    np.testing.assert_allclose(us["reservoir_release lake (cfs)"], release / 0.0864 / 0.3048**3)
    np.testing.assert_allclose(us["reservoir_storage lake (TAF)"], storage * 1000 / ACRE_FOOT)


@pytest.mark.parametrize(
    ("step", "rule", "first"), [("month", "MS", "2001-02"), ("water-year", "YS-OCT", 2001)]
)
def test_longer_steps_add_up_flows_and_end_stocks(step, rule, first, exported):
    run = valley(start="2001-02-10", years=3, out="run.h5").sel(reservoir="lake").resample(time=rule)
    table = exported("--step", step, "--id", "lake")
    assert table.index[0] == first
    assert all(" lake " in name for name in table.columns[1:])
    np.testing.assert_array_equal(table["days"], run.count()["reservoir_inflow"])
    np.testing.assert_allclose(table["reservoir_inflow lake (Mm3)"], run.sum()["reservoir_inflow"])
    np.testing.assert_allclose(table["reservoir_storage lake (Mm3)"], run.last()["reservoir_storage"])


def test_limits_are_written_in_words(exported):
    valley(scenario="raised-dam", out="run.h5").close()
    chosen = "--variable", "district_limit", "--variable", "district_limit_at", "--id", "orchards"
    table = exported(*chosen, "--start", "2005-07-15", "--end", "2005-07-15")
    assert table.values.tolist() == [["canal_capacity", "canals.main.nodes.orchards.reach"]]


def test_columns_may_have_calfews_names(exported):
    run = acrefoot.run(years=1, out="run.h5")
    table = exported("--names", "calfews")
    for column, values in {
        "millerton_S": run["reservoir_storage"].sel(reservoir="MIL"),
        "millerton_R": run["reservoir_river_release"].sel(reservoir="MIL"),
        "delta_HRO_pump": run["pump_export"].sel(pump="HRO"),
        "delta_x2": run["delta_x2"],
        "wheeler_pumping": run["district_pumping"].sel(district="WRM"),
        "fkc_DLE_flow": run["canal_flow"].sel(reach="FKC:DLE"),
    }.items():
        np.testing.assert_allclose(table[column], values)


def test_a_name_is_never_a_formula_in_a_spreadsheet(command, exported):
    name = '=HYPERLINK("x"),@é'
    settings = {"districts": {name: {"municipal": 1}}, "names.theirs.variables.district_demand": "*"}
    valley(years=1, settings=settings, out="run.h5").close()
    for options, heading in (((), f"district_demand {name} (Mm3/day)"), (("--names", "theirs"), f"'{name}")):
        exported(*options)
        header = next(csv.reader(Path("table.csv").read_text(encoding="utf-8-sig").splitlines()))
        assert heading in header
        assert not any(cell.startswith(("=", "+", "-", "@")) for cell in header)


def test_far_dates_are_written_as_they_are(exported):
    valley(forcing=None, start="10000-02-29", years=1, out="run.h5").close()
    assert exported().index[-1] == "10000-09-30"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--variable reservoir_storge", "did you mean reservoir_storage?"),
        ("--variable district_shortage", "run again with --variable district_shortage"),
        ("--id lkae", "did you mean lake?"),
        ("--names calfews", "valley has no names for calfews"),
        ("--variable district_limit --step month", "use --step day"),
        ("--start 2050-01-01", "has none of those days"),
        ("--out run.h5", "is an input of this command"),
    ],
)
def test_what_cannot_be_exported_is_refused(options, message, command):
    valley(years=1, out="run.h5").close()
    status, _, errors = command("export", "run.h5", "--out", "table.csv", *options.split())
    assert (status, message in errors, Path("table.csv").exists()) == (2, True, False)


@pytest.mark.parametrize(
    ("volume", "size", "flow", "rate"),
    [
        ("ML", 1e3, "ML/day", 1e3 / 86400),
        ("GL", 1e6, "l/s", 1e-3),
        ("hm3", 1e6, "kcfs", 28.316846592),
        ("MG", 3785.411784, "MGD", 3785.411784 / 86400),
    ],
)
def test_a_system_in_any_units_is_exported_and_drawn(volume, size, flow, rate, exported):
    dam = lake(storage=500, minimum_release=2)
    simulation = prepare(units={"volume": volume, "flow": flow}, reservoirs={"lake": dam})
    write_results(Path("run.h5"), simulation, simulation.years())
    own, us, si = exported(), exported("--units", "us"), exported("--units", "si")
    release = 2 * rate * 86400 / size
    storage = 500 - release * np.arange(1, 4)
    np.testing.assert_allclose(own[f"reservoir_release lake ({volume}/day)"], release)
    np.testing.assert_allclose(si["reservoir_release lake (m3/s)"], 2 * rate)
    np.testing.assert_allclose(us["reservoir_storage lake (TAF)"], storage * size / 1000 / ACRE_FOOT)
    assert acrefoot.plot("run.h5", "storage", "lake").axes[0].get_ylabel() == volume


def test_a_plans_shadow_prices_are_headed_with_the_unit_of_its_objective(exported):
    acrefoot.plan("jucar", "baseline", years=1, settings={"plan.objective": "yield"}, out="run.h5").close()
    assert all(name.endswith("(harvest/m3)") for name in exported("--variable", "gauge_value").columns)
