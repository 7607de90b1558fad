"""Forecasts and outlooks that are revised less often than daily."""

import numpy as np
import pytest
from pytest import approx
from tiny import VALLEY, forecast, lake, same, simulate, valley

import acrefoot


def outlooks(revision_days):
    """The outlook counts a release that is a column, which is as many TAF as the day's number."""
    reservoirs = {"upper": lake(river="lower", minimum_release={"series": "c"}), "lower": lake(0)}
    forcing, series = {"c": np.arange(1.0, 41)}, {"c": forecast(0) | {"signed": False}}
    return simulate(40, forcing, series=series, reservoirs=reservoirs, revision_days=revision_days)


def test_an_outlook_is_revised_on_the_first_of_each_month_and_at_its_interval():
    days_left = np.r_[30:-1:-1, 29:20:-1]
    revised = np.repeat([1, 8, 15, 22, 29, 32, 39], [7, 7, 7, 7, 3, 7, 2])
    assert outlooks(7)("reservoir_forecast", "lower") == approx(revised * days_left)
    assert outlooks(1)("reservoir_forecast", "lower") == approx(np.arange(1, 41) * days_left)


def test_each_days_release_still_follows_that_day():
    assert outlooks(7)("reservoir_release", "upper") == approx(np.arange(1, 41))


def test_a_change_of_type_brings_a_revision_at_once():
    index = {"kind": "series", "series": "q", "types": ["wet", "dry"], "bounds": [1]}
    upper = lake(river="lower", minimum_release={"by": "i", "wet": 2, "dry": 1})
    reservoirs = {"upper": upper, "lower": lake(0)}
    run = simulate(4, {"q": [5, 5, 0, 0]}, indices={"i": index}, reservoirs=reservoirs, revision_days=7)
    assert run("reservoir_forecast", "lower") == approx([2 * 364, 2 * 363, 362, 361])


def test_a_lake_that_has_filled_is_watched_daily():
    dam = lake(100, 200, inflow="q")
    run = simulate(3, {"q": [0, 150, 0]}, reservoirs={"lake": dam}, revision_days=7)
    assert run("reservoir_days_to_fill", "lake") == approx([365, 0, 0])


@pytest.mark.parametrize(("start", "days"), [("2001-10-01", 365), ("2003-10-01", 366)])
def test_a_yearly_volume_is_still_released_in_full(start, days):
    dam = lake(yearly_release={"volume": 200, "pattern": [1, 4, 1, 1, 1, 1, 3, 3, 1, 2, 1, 1]})
    run = simulate(days, start=start, reservoirs={"lake": dam}, revision_days=7)
    assert run("reservoir_release", "lake").sum() == approx(200)


def test_weekly_revision_moves_deliveries_little():
    daily, weekly = (valley(settings={"revision_days": days})["district_delivery"].sum() for days in (1, 7))
    assert 0 < abs(weekly / daily - 1) < 0.01


def test_a_run_that_is_saved_between_revisions_goes_on_as_it_would_have(tmp_path):
    options = {"settings": {"revision_days": 7}, "years": 1}
    model = acrefoot.Model(VALLEY, **options)
    model.step(125)
    model.checkpoint(tmp_path / "part.h5")
    resumed = acrefoot.Model.restore(tmp_path / "part.h5")
    resumed.step(240)
    assert same(resumed.results(), acrefoot.run(VALLEY, **options).isel(time=slice(125, None)))
