"""Each form of stand-in, and each compiled step of the generator, against its equation."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import acrefoot
from acrefoot.hydrology.filters import exponential_mean, mixed
from acrefoot.hydrology.months import persisting, snowfall, spread_over_days
from acrefoot.hydrology.stand_ins import Proportion, Regression, Stretch, Sum, Tie, runoff_predictors
from acrefoot.inputs.loading import BUNDLED

NAN = np.nan


def every_day(*values):
    return np.tile(np.array(values, float), (365, 1)).squeeze()


def modelled(stand_in, *columns, noise=None, stretch=None):
    """It writes the first column."""
    table = np.array(columns, float)
    noise = np.zeros((table.shape[1], 0)) if noise is None else np.array(noise, float)[:, None]
    (stretch or Stretch(len(table))).model((stand_in,), np.arange(table.shape[1]), table, noise)
    return table[0]


def regression(weights, low=-100, high=100, noise=None):
    return Regression(
        0, [1, 2], [3], every_day(*weights), every_day(low), every_day(high), every_day(2), noise
    )


def test_a_sum_weighs_its_series():
    assert modelled(Sum(0, [1, 2], np.array([1, -2.0])), [NAN, NAN], [5, 6], [1, 4]).tolist() == [3, -2]


def test_a_proportion_takes_its_first_known_like_or_else_the_normal():
    own = Proportion(0, [1, 2], every_day(7), every_day(2, 3).T)
    assert modelled(own, [NAN] * 4, [1, NAN, NAN, -1], [5, 5, NAN, 5]).tolist() == [2, 15, 7, 0]


def test_a_regression_weighs_runoff_its_means_its_likes_and_noise_within_bounds():
    columns = [NAN] * 3, [1, 50, -9], [3, 4, 1], [10, 20, 30]
    known = np.array([[1, 4, 4, 2], [1, 54, 9, 5**0.5], [1, 0, 8.1, 4.9**0.5]])
    assert runoff_predictors(np.array([4, 54, -8.0])) == approx(known)
    weights = [1, 0.5, 2, 3, 0.1]
    plain = np.column_stack([known, columns[3]]) @ weights
    assert modelled(regression(weights), *columns) == approx(plain)
    assert modelled(regression(weights, noise=0), *columns, noise=[1, 0, -2]) == approx(
        plain + np.array([2, 0, -4])
    )
    assert modelled(regression(weights, 20, 30), *columns) == approx([20, 30, plain[2]])


def test_a_stretch_carries_wetness_on():
    own, stretch = regression([0, 0, 1, 0, 0]), Stretch(4)
    assert modelled(own, [NAN], [4], [0], [0], stretch=stretch) == approx([4])
    assert modelled(own, [NAN], [54], [0], [0], stretch=stretch) == approx([9])


@pytest.mark.parametrize(
    ("inflow", "tied"), [([1, 3], [2, 6]), ([5, 5], [5, 5]), ([30, 10], [9, 3]), ([1, -1], [1, -1])]
)
def test_a_tie_holds_the_year_to_its_shares_of_runoff(inflow, tied):
    assert modelled(Tie(0, [1], np.array([0.8, 1.2])), inflow, [4, 6]) == approx(tied)


def test_mixing_is_a_matrix_product_of_any_shape():
    random = np.random.default_rng(0)
    draws, mixing = random.normal(size=(2, 5, 4)), np.tril(random.normal(size=(3, 4)))
    draws[0, 1, 2] = 0
    for own in (draws, draws[0, ::2], draws[0, 0], draws[:0]):
        assert mixed(own, mixing) == approx(own @ mixing.T)


def test_running_means_and_errors_lean_towards_the_last():
    assert exponential_mean(np.array([[4.0], [0]]), np.array([0.25]), np.array([8.0]))[:, 0].tolist() == [
        7,
        5.25,
    ]
    errors = persisting(np.ones((2, 12, 1)), np.array([[0.0], [2]]), np.full(12, 0.6))
    assert errors[:, :2, 0] == approx(np.array([[0.8, 1.28], [2, 2]]))


def test_snow_follows_the_snow_so_far_and_a_month_is_spread_by_its_pattern():
    falls = snowfall(np.array([[2.0], [1], [-9]]), np.full((3, 1), 0.5), np.array([[2.0], [1], [1]]))
    assert falls[:, 0].tolist() == [4, 3, 0]
    daily = spread_over_days(np.array([[8.0, 4], [5, 0]]), np.array([[1.0], [3], [7]]), np.array([0, 0, 1]))
    assert daily == approx(np.array([[2, 1], [6, 3], [5, 0]]))


@pytest.mark.parametrize(
    ("key", "array"),
    [
        ("stand_in.ORO_fci", "weights"),
        ("stand_in.SHA_inf", "low"),
        ("stand_in.SHA_inf", "storage"),
        ("stand_in.SAC_gains", "local"),
        ("stand_in.SAC_gains", "scales"),
        ("daily_record", "offsets"),
        ("noise", "mixing"),
    ],
)
def test_coefficients_of_the_wrong_shape_are_refused(tmp_path, key, array):
    file = shutil.copytree(BUNDLED / "california", tmp_path / "copy") / "coefficients.json"
    fits = json.loads(file.read_text())
    fits[key][array] = np.array(fits[key][array])[..., :-1].tolist()
    file.write_text(json.dumps(fits))
    with pytest.raises(acrefoot.InputError, match=rf"coefficients\.json: {key}: is damaged"):
        acrefoot.run(file.parent, years=1)


def test_the_coefficients_of_the_release_still_draw_and_expand():
    system = Path(__file__).parents[1] / "release" / "0.1.0" / "stored" / "my-california"
    trace = acrefoot.generate(system, years=2)
    assert 0.6 < trace["SHA_inf"].sum() * 1.98347 / trace["SHA_fnf"].sum() < 0.8
    made = acrefoot.expand(trace[["SHA_fnf", "ORO_inf"]], system)
    assert made["ORO_inf"].to_numpy() == approx(trace["ORO_inf"].to_numpy())
    assert made.notna().all(axis=None)
