import json
import runpy
from pathlib import Path

import pytest
import xarray
from pytest import approx
from scipy.stats import ttest_rel
from tiny import VALLEY

import acrefoot

NARROW = {"canals.main.nodes.fan.reach": 5}
WIDER = """
finance = { interest = 0.05, years = 2 }
[canals.main]
cost = 1000
partners = { orchards = 3 }
nodes.fan.enlarged = 18
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ensemble")
    (folder / "wider.toml").write_text(WIDER)
    scenarios = ["present", folder / "wider.toml"]
    acrefoot.ensemble(VALLEY, scenarios, settings=NARROW, members=6, years=8, out=folder).close()
    return folder


def test_the_interval_is_that_of_a_paired_test(folder):
    means = xarray.load_dataset(folder / "summary.nc")["district_captured"].mean("water_year")
    before, after = means.sel(district="orchards").values
    row = acrefoot.compare(folder, confidence=0.9).loc["orchards"]
    assert (row["base"], row["change"]) == approx((before.mean(), after.mean() - before.mean()))
    assert (row["low"], row["high"]) == approx(tuple(ttest_rel(after, before).confidence_interval(0.9)))
    assert row["low"] > 0


def test_a_partners_cost_is_its_payment_over_its_gain(folder):
    table = acrefoot.compare(folder)
    payment = 1000 / (1 / 1.05 + 1 / 1.05**2)
    assert table["payment"].tolist() == approx([0, payment, payment, 0, payment])
    assert table.loc["orchards", "unit_cost"] == approx(payment / (1e6 * table.loc["orchards", "change"]))
    assert table.loc["all together", "change"] == approx(table["change"][["town", "orchards"]].sum())


def test_works_are_paid_for_while_they_stand(tmp_path):
    change = "[[changes]]\nstart = 1997-10-01\nset.banks.fan.cost = 600"
    (tmp_path / "late.toml").write_text(f"finance.interest = 0\n{change}")
    paid = acrefoot.ensemble(VALLEY, tmp_path / "late.toml", members=1, years=2)["district_payment"]
    assert paid.values[0] == approx([0.3 * 600 / 30 / 2, 0.7 * 600 / 30 / 2])


def test_two_ensembles_compare_as_one_does(folder):
    base = acrefoot.ensemble(VALLEY, settings=NARROW, members=6, years=8)
    assert acrefoot.compare(base, folder, scenario="wider").equals(acrefoot.compare(folder))


@pytest.mark.parametrize("change", [{"seed": 1}, {"years": 7}])
def test_other_hydrology_is_refused(folder, change):
    with pytest.raises(acrefoot.InputError, match="has other hydrology"):
        acrefoot.compare(folder, acrefoot.ensemble(VALLEY, **{"members": 2, "years": 8, **change}))


def test_the_command_says_who_gains(folder, command):
    lines = command("compare", folder)[1].splitlines()
    assert "gains" in next(line for line in lines if line.startswith("orchards"))
    found = json.loads(command("compare", folder, "--metric", "district_reliability", "--json")[1])
    assert (found["members"], list(found["rows"])) == (6, ["town", "orchards"])
    for options, cause in ((("--base", "presnt"), "present"), (("--metric", "rain"), "has no metric rain")):
        status, _, error = command("compare", folder, *options)
        assert (status, cause in error) == (2, True)


@pytest.mark.parametrize("scenario", ["friant-kern-repair", "new-bank"])
def test_the_bundled_works_bring_their_partners_water(scenario):
    table = acrefoot.compare(acrefoot.ensemble(scenarios=["present", scenario], members=2, years=8))
    partners = table.loc["all partners"]
    assert partners["change"] > 5
    assert partners["payment"] == approx(50e6 / sum(1.03**-year for year in range(1, 31)))
    assert partners["unit_cost"] == approx(partners["payment"] / (1000 * partners["change"]))


def example(name):
    return runpy.run_path(Path(__file__).parents[2] / "examples" / name)


def test_the_sensitivity_example_finds_that_runoff_matters_most():
    effects = example("sensitivity.py")["study"](trajectories=2, members=1, years=3)
    assert effects["mu_star"].idxmax() == "climate.volume"


def test_the_partnership_example_finds_some_that_gain():
    front = example("partnership_search.py")["search"](population=4, generations=2, members=1, years=4)
    assert front["partners' gain, TAF"].max() > 0


def test_the_reevaluation_example_draws_its_figure(data, tmp_path):
    years = example("reevaluation.py")["study"](data, tmp_path, start="2010-10-01")
    assert years.groupby("run").size().to_dict() == {
        "observed": 20,
        "historical rules": 20,
        "present rules": 6,
    }
    assert (tmp_path / "reevaluation.png").stat().st_size > 10_000
