"""The example with PyPSA. It is not in `coupling`, which also runs beside libraries too old for PyPSA."""

import runpy
from pathlib import Path

import pytest


@pytest.fixture(scope="module")
def study():
    return runpy.run_path(str(Path(__file__).parents[1] / "examples" / "couple_dispatch.py"))["study"]()


def test_a_drought_raises_prices_through_less_hydropower_and_more_pumping_each_alone(study):
    change = study[0] - study[0].loc["usual year"]
    less, more = change.loc["drought's hydropower"], change.loc["drought's wells"]
    assert less["hydropower, GWh"] < 0 == less["wells, GWh"]
    assert more["wells, GWh"] > 0 == more["hydropower, GWh"]
    assert min(own["price, $/MWh"] for own in (less, more, change.loc["drought"])) > 0.5


def test_prices_shift_pumping_to_cheaper_days_and_set_its_cost(study):
    ignoring, following = study[1].loc["ignoring prices"], study[1].loc["following them"]
    assert following["price at Banks, $/MWh"] < ignoring["price at Banks, $/MWh"]
    assert following["state exports, TAF"] > 0.7 * ignoring["state exports, TAF"]
    assert following["districts' power, $ million"] > 0
