"""California's bundled fit, and its forecasts and stand-ins in years that they were not fitted to."""

import importlib
import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from acrefoot.inputs.loading import BUNDLED


@pytest.fixture(scope="module")
def study():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
        return importlib.import_module("held_out")


@pytest.fixture(scope="module")
def late(study, data):
    """One fit without both droughts, which is harder and quicker than the benchmark's four."""
    return study.HeldOut(data, [range(2007, 2017)])


def test_the_documented_command_gives_the_bundled_coefficients(study, data, command):
    tables = [word for table in study.TABLES for word in ("--forcing", data / table)]
    status, _, error = command("fit", *tables, "--records", data / "records", "--observed", data / "observed")
    assert status == 0, error
    ours, bundled = (
        json.loads(Path(at, "coefficients.json").read_text()) for at in (".", BUNDLED / "california")
    )
    assert list(ours) == list(bundled)
    assert max(bundled["forecast.SHA_inf"]["persistence"]) > 0
    for key in list(bundled)[2:]:
        for name in set(bundled[key]) - {"inputs"}:
            found, shipped = np.array(ours[key][name]), np.array(bundled[key][name])
            assert found == approx(shipped, abs=0.01 * np.abs(shipped).max(initial=1e-9)), (key, name)


def test_forecasts_beat_the_mean_from_january(study, late):
    assert study.forecast_table(late.issued).loc["Median reservoir", "Jan":].min() > 0


def test_the_index_is_forecast_nearly_as_well_as_by_the_state(study, late, data):
    assert study.index_table(late.issued, data).loc["Ratio"].max() <= 1.3


@pytest.fixture(scope="module")
def differences(study, late):
    return study.export_table(late.exports(draws=4))["Difference, %"]


_RAINLESS = pytest.mark.xfail(
    reason="stand-ins that have seen no drought give its rainless January some rain"
)


@pytest.mark.parametrize("year", ["2008", "2009", pytest.param("2014", marks=_RAINLESS), "2015"])
def test_a_droughts_exports_from_monthly_flow_are_near_those_from_the_real_forcing(differences, year):
    assert abs(differences[year]) <= 20


def test_twenty_years_exports_from_monthly_flow_are_near_those_from_the_real_forcing(study, data):
    """With the bundled fit, since holding all twenty out takes the benchmark's four."""
    whole = study.HeldOut(data, [range(1997, 2017)])
    whole.systems = ["california"]
    assert abs(study.export_table(whole.exports(draws=2))["Difference, %"]["1997-2016"]) <= 3


def test_the_delta_of_1976_to_1996_is_near_dayflow(study, data):
    table = study.dayflow_table(data, draws=1)
    assert table["Inflow"]["Mean"] == approx(table["Dayflow's inflow"]["Mean"], rel=0.05)
    assert table["Inflow"].corr(table["Dayflow's inflow"]) > 0.98
    assert table["Use"]["1977"] == approx(table["Dayflow's use"]["1977"], rel=0.15)
    assert table["Inflow"].idxmin() == "1977"
