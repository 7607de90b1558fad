"""Against the directions of table 1 and figure 5 of Daza and Peralta (1994)."""

import json

import numpy as np
import pandas as pd
import pytest

import acrefoot

YIELD, PUMPING, PERCOLATION = "harvest", "groundwater_pumping_mm3", "deep_percolation_mm3"
TAILWATER, EFFICIENCY = "tailwater_mm3", "application_efficiency"


@pytest.fixture(scope="module")
def plans():
    return {number: acrefoot.plan("salt-lake", str(number)) for number in range(1, 10)}


@pytest.fixture(scope="module")
def table(plans):
    return pd.DataFrame({number: json.loads(own.attrs["plan"]) for number, own in plans.items()}).T


@pytest.mark.parametrize(
    ("scenario", "base", "more", "less"),
    [
        (2, 1, [], [YIELD, PUMPING, PERCOLATION, TAILWATER]),
        (4, 1, [], [YIELD, PUMPING, PERCOLATION, TAILWATER]),
        (5, 4, [YIELD, TAILWATER], [PUMPING, PERCOLATION, EFFICIENCY]),
        (6, 5, [PUMPING], []),
        (7, 4, [YIELD, PERCOLATION, TAILWATER], [PUMPING, EFFICIENCY]),
        (8, 7, [YIELD, "diversion_mm3"], [PUMPING, TAILWATER]),
        (9, 7, [YIELD, EFFICIENCY], [PUMPING, TAILWATER]),
    ],
)
def test_scenarios_differ_in_the_papers_directions(table, scenario, base, more, less):
    change = table.loc[scenario, more + less] / table.loc[base, more + less] - 1
    assert (change[more] > 0.003).all()
    assert (change[less] < -0.003).all()


def test_the_ends_are_full_yield_and_no_irrigation_and_fixed_furrows_are_the_most_efficient(table, plans):
    assert plans[1].sizes["aquifer"] == 38
    assert table.loc[1, "yield_reduction"] < 0.002
    assert table.loc[2, "irrigation_mm3"] < 1e-3
    assert 0.55 < table.loc[2, "yield_reduction"] < 0.75
    assert table.loc[3, EFFICIENCY] > table[EFFICIENCY].max() - 1e-3
    assert plans[5]["plot_furrow_inflow"].min() > plans[3]["plot_furrow_inflow"].max() == pytest.approx(2)


def test_drawdown_is_kept_and_ponds_lose_some_of_what_they_are_sent(table, plans):
    heads = plans[4]["aquifer_head"]
    assert (heads[0] - heads).max() == pytest.approx(3.66, abs=0.05)
    assert table.loc[8, "surface_water_mm3"] < 0.87 * table.loc[8, "diversion_mm3"]
    assert plans[8]["district_pond"].max() > 0.1


def test_most_percolation_can_be_avoided_for_a_small_loss_of_yield():
    found = acrefoot.plan("salt-lake", front=5)
    front = pd.DataFrame(json.loads(found.attrs["plan"])["front"])
    slopes = np.diff(front[YIELD]) / np.diff(front[PERCOLATION])
    assert (np.diff(slopes) < 1e-3 * slopes[0]).all()
    assert front[PERCOLATION][1] < 0.3 * front[PERCOLATION][4]
    assert front["yield_reduction"][1] < 0.1
    assert len(acrefoot.plot(found, "front").axes[0].lines[0].get_xdata()) == 5
