"""Gains and inflows: their forms against their equations, and their fit to a synthetic basin."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from tiny import VALLEY, valley_record

import acrefoot
from acrefoot.hydrology.catchments import Gain, Inflow
from acrefoot.hydrology.stand_ins import Stretch

DAYS = np.arange(3650) % 365
FLOW, YEARS_SHARE = 3, 2  # among the local terms


def form(local=(), storage=(), **others):
    """Weights that are the same on every day, unless they are given by day."""
    fit = {"scales": np.ones(1), "start": np.ones((365, 2)), "likes": np.zeros((365, 0)), "share": np.ones(1)}
    fit |= {"local": np.zeros((365, 14)), "storage": np.zeros((365, 6)), "growth": np.zeros(1)}
    for name, weights in (("local", local), ("storage", storage)):
        for term, weight in dict(weights).items():
            fit[name][:, term] = weight
    fit |= {name: np.full(365, float(others.pop(name, 0))) for name in ("base", "low", "spread")}
    return fit | {name: np.array([value], float) for name, value in others.items()}


def modelled(stand_in, runoff, noise=0.0, rain=None):
    table = np.array([np.full(len(DAYS), np.nan), np.broadcast_to(runoff, len(DAYS))], float)
    errors = np.broadcast_to(noise, len(DAYS)).astype(float)[:, None]
    Stretch(2).model(
        (stand_in,), DAYS, table, errors, None, None if rain is None else np.array([table[0], rain])
    )
    return table[0]


def melt(peak):
    return 0.2 + 5 * np.exp(-(((DAYS - peak) / 25) ** 2))


def test_a_gain_is_its_base_and_its_share_of_the_rain_whenever_the_melt_comes():
    gain = Gain(0, [1], [], form({FLOW: 0.5}, base=-2), True)
    assert modelled(gain, melt(220)) == approx(0.5 * melt(220) - 2)
    assert modelled(gain, melt(190), rain=melt(220)) == approx(0.5 * melt(220) - 2)


def test_storage_upstream_moves_water_to_summer_and_makes_none():
    filling = np.interp(np.arange(365), [120, 240, 364], [0, 0.5, 0])
    lakes = Inflow(0, [1], [], form(storage={4: filling}, share=0.8))
    for peak in (170, 220):
        inflow, runoff = modelled(lakes, melt(peak))[-365:], 0.8 * melt(peak)[-365:]
        assert inflow.sum() == approx(runoff.sum())
        assert inflow.min() >= 0
        assert inflow[300:].mean() > 1.5 * runoff[300:].mean()


def test_an_import_runs_down_in_a_drought_and_an_export_takes_no_more_than_there_is():
    imported = modelled(Inflow(0, [1], [], form({YEARS_SHARE: 2})), 0.0)
    left = (1 - 1 / 400) ** np.arange(1, 3651)
    assert imported == approx(2 * left / (1 + left))
    assert not modelled(Inflow(0, [1], [], form({YEARS_SHARE: -2})), 0.01).any()


@pytest.mark.parametrize(("growth", "sizes"), [(0, [0.1, 0.4]), (1, [0.05, 0.8])])
def test_noise_shrinks_with_the_flow(growth, sizes):
    gain = Gain(0, [1], [], form(base=10, spread=0.2, growth=growth), True, 0)
    assert [modelled(gain, runoff, 1.0)[-1] - 10 for runoff in (0.25, 4)] == approx(sizes)


def test_noise_keeps_the_mean_of_a_flow_that_it_would_take_below_zero():
    flow = modelled(Gain(0, [1], [], form(base=1, spread=5), False, 0), 1.0, np.resize([1, -1], len(DAYS)))
    assert (flow.min(), flow.mean()) == (0, 1)


@pytest.fixture(scope="module")
def basin():
    """A fifth of the river is lost above the lake, and a third of May's is let out in August."""
    table = valley_record()
    river, months = table["river"], table.index.month
    held = (river * (months == 5) / 3).resample("YS-OCT").transform("sum")
    table["inflow"] = 0.8 * (river * np.where(months == 5, 2 / 3, 1) + (months == 8) * held / 31)
    table["gain"] = river * np.where(np.isin(months, [11, 12, 1, 2, 3]), 0.6, 0.05) - 2
    settings = {
        "series.inflow.follows": ["river"],
        "series.gain": {"follows": ["river"], "signed": True},
        "reservoirs.lake.inflow": "inflow",
    }
    return table, acrefoot.fit(VALLEY, forcing=table, settings=settings)


def by_year(table):
    return table.resample("YS-OCT").sum()


def test_any_basins_inflow_and_gain_are_fitted(basin):
    table, system = basin
    made = acrefoot.expand(table[["river"]], system)
    assert by_year(made["inflow"]).to_numpy() == approx(by_year(table["inflow"]).to_numpy(), rel=0.04)
    for name in ("inflow", "gain"):
        months = pd.DataFrame({"made": made[name], "real": table[name]}).resample("MS").mean()
        assert months["made"].corr(months["real"]) > 0.95


def test_an_earlier_melt_changes_no_volume_in_any_basin(basin):
    usual, early, dry = (
        acrefoot.generate(basin[1], years=40, settings={"climate": own})
        for own in ({}, {"earlier_melt": 45}, {"volume": 0.3})
    )
    assert early["gain"].to_numpy() == approx(usual["gain"].to_numpy())
    assert early["inflow"].sum() == approx(usual["inflow"].sum(), rel=0.005)
    in_march = usual.index.month == 3
    assert early["inflow"][in_march].mean() > 1.2 * usual["inflow"][in_march].mean()
    assert dry["inflow"].sum() == approx(0.8 * dry["river"].sum(), rel=0.05)


def test_expand_keeps_the_days_and_months_of_an_inflow_that_it_is_given(basin):
    table, system = basin
    days = table.loc["2002-03-10":"2003-01-20", ["inflow"]]
    months = (
        (0.0864 * table[["inflow", "gain"]]).resample("MS").sum()["2003-01":"2004-06"].rename_axis("month")
    )
    made = acrefoot.expand([(0.0864 * table[["river"]]).resample("MS").sum(), days, months], system)
    assert made["inflow"][days.index].to_numpy() == approx(days["inflow"].to_numpy())
    kept = (0.0864 * made[["inflow", "gain"]]).resample("MS").sum().loc[months.index]
    assert kept.to_numpy() == approx(months.to_numpy())
    assert made.notna().all(axis=None)
    assert "inflow (23%), gain (15%)" in made.attrs["notes"][-1]


def test_a_monthly_inflow_in_another_unit_is_refused(basin):
    table, system = basin
    with pytest.raises(acrefoot.InputError, match=r"files\[1\]: column inflow: is .* times the fitted mean"):
        acrefoot.expand([table[["river"]], 86400 * table[["inflow"]].resample("MS").sum()], system)
