"""Stress tests, finances and further metrics, in the report and as plots."""

import numpy as np
import pytest
from browsing import titles_in, words_in
from tiny import VALLEY, valley

import acrefoot
from acrefoot import InputError

RELEASE, CAPACITY = "reservoirs.lake.minimum_release", "canals.main.nodes.orchards.turnout"
PRICES = {
    "districts.orchards.water_price": 0.05,
    "finance.districts.orchards": {"fixed_costs": 3e6, "debt_service": 1e6, "initial_reserve": 1e6},
}


@pytest.fixture(scope="module")
def grid():
    """Three releases by two turnouts."""
    samples = [{RELEASE: release, CAPACITY: size} for release in (1, 3, 5) for size in (2, 9)]
    scenarios = {"present": {}, "thirsty": {"districts.town.municipal": 40}}
    return acrefoot.ensemble(VALLEY, scenarios, samples=samples, members=2, years=4, settings=PRICES)


def outcomes(grid, scenario, **part):
    """[release, turnout]"""
    obtained = grid["district_captured"].sel(scenario=scenario, **part).mean(["member", "water_year"])
    return (obtained if part else obtained.sum("district")).values.reshape(3, 2)


def colours_of(figure):
    return figure.axes[0].collections[0].get_array()


def test_the_surface_is_each_futures_outcome_and_marks_the_threshold(grid):
    table = outcomes(grid, "present", district="orchards")
    threshold = table[:2, 1].mean()
    figure = acrefoot.plot(grid, "surface", "orchards", keys=[RELEASE, CAPACITY], threshold=threshold)
    np.testing.assert_allclose(colours_of(figure), table.T)
    assert (figure.axes[0].get_xlabel(), figure.axes[0].get_ylabel()) == (RELEASE, CAPACITY)
    assert figure.axes[0].lines[0].get_xydata()[-1] == pytest.approx([2, 9])


def test_the_change_of_a_surface_is_the_second_scenario_less_the_first(grid):
    figure = acrefoot.plot(grid, "surface_change", keys=[RELEASE, CAPACITY])
    np.testing.assert_allclose(
        colours_of(figure), (outcomes(grid, "thirsty") - outcomes(grid, "present")).T, atol=1e-9
    )


def test_over_one_key_each_scenario_is_a_line(grid):
    lines = acrefoot.plot(grid, "surface", keys=RELEASE).axes[0].lines
    assert [line.get_label() for line in lines] == ["present", "thirsty"]
    np.testing.assert_allclose(
        lines[1].get_xydata(), np.c_[[1, 3, 5], outcomes(grid, "thirsty").mean(axis=1)]
    )


def test_a_keys_importance_is_its_share_of_the_variance(grid):
    axes, table = acrefoot.plot(grid, "importance").axes[0], outcomes(grid, "present")
    shares = dict(
        zip((own.get_text() for own in axes.get_yticklabels()), axes.containers[0].datavalues, strict=True)
    )
    assert shares[RELEASE] == pytest.approx(100 * table.mean(axis=1).var() / table.var())


def test_the_report_says_in_how_many_futures_a_scenario_fails_and_is_best(grid, tmp_path):
    before, after = outcomes(grid, "present"), outcomes(grid, "thirsty")
    acrefoot.report(grid, page := tmp_path / "page.html", threshold=(threshold := np.median(after)))
    assert f"It is below {threshold:.0f} in 50% of the futures." in words_in(page)
    assert f"thirsty is the best scenario in {(after > before + 1e-6).mean():.0%} of them" in words_in(page)
    assert {
        "Surface water obtained, in all: thirsty less present",
        "Surface water obtained: town, across the futures under present",
        *("Which keys matter", "Finances: orchards", "How often a district cannot pay"),
    } <= set(titles_in(page))
    assert "Finances: town" not in titles_in(page)


def test_what_is_asked_of_a_stress_test_acts_or_is_refused(grid, tmp_path):
    with pytest.raises(InputError, match="a stress test needs an ensemble"):
        acrefoot.report(valley(years=1), tmp_path / "page.html", threshold=1)
    with pytest.raises(InputError, match="has no metric district_shortge"):
        acrefoot.report(grid, tmp_path / "page.html", metric="district_shortge")
    with pytest.raises(InputError, match="takes no threshold"):
        acrefoot.plot(grid, "supply", threshold=1)


def test_a_runs_finances_are_its_water_at_its_price():
    run = valley(years=2, settings=PRICES)
    sold = (run["district_delivery"] + run["district_recovery"]).sel(district="orchards").values
    axes = acrefoot.plot(run, "finances", "orchards").axes[0]
    np.testing.assert_allclose(axes.lines[0].get_ydata(), 0.05e6 * sold.reshape(2, 365).sum(axis=1))
    assert [set(own.datavalues) for own in axes.containers] == [{3e6}, {1e6}]
    with pytest.raises(InputError, match="has no finances for town"):
        acrefoot.plot(run, "finances", "town")


def test_the_risk_of_default_is_the_share_of_years_with_a_deficit(grid):
    risk = grid["district_default_risk"].sel(district="orchards").mean(["sample", "member"])
    bars = acrefoot.plot(grid, "default_risk").axes[0].containers
    assert [own.datavalues[0] for own in bars] == pytest.approx(100 * risk.values) and risk.all()


def test_a_users_own_yearly_metric_is_drawn(tmp_path):
    def peak(days):
        return (
            days["reservoir_storage"]
            .sum("reservoir")
            .groupby(days["time"].dt.year + (days["time"].dt.month > 9))
            .max()
        )

    def by_year(days):
        found = peak(days)
        return found.rename({found.dims[0]: "water_year"})

    study = acrefoot.ensemble(VALLEY, members=3, years=3, metrics={"peak": by_year})
    median = acrefoot.plot(study, "bands", variable="peak").axes[0].lines[0].get_ydata()
    np.testing.assert_allclose(median, study["peak"].squeeze().median("member"))
    acrefoot.report(study, tmp_path / "page.html")
    assert "Peak" in titles_in(tmp_path / "page.html")


def test_districts_that_always_pay_are_still_listed():
    results = acrefoot.run(VALLEY, years=1, settings={"districts.town.water_price": 0.1})
    (axes,) = acrefoot.plot(results, "default_risk").axes
    assert [own.get_text() for own in axes.get_yticklabels()] == ["town"]
    assert axes.get_xlim() == (0, 100)
