"""Against tables 2-6 and A1 of Kahil et al. (2015)."""

import json
import re
import runpy
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from tiny import simulate

import acrefoot
from acrefoot.inputs.loading import load_timeline

KEYS = ["irrigated_area_kha", "groundwater_pumping_mm3", "net_benefit_meur"]
PAPER = pd.DataFrame(
    {
        "baseline": [123.0, 316.5, 705.6],
        "mild-unsustainable": [103.0, 275.1, 614.6],
        "mild-sustainable": [79.0, 185.7, 620.9],
        "severe-unsustainable": [82.3, 233.1, 572.6],
        "severe-sustainable": [38.1, 61.4, 558.4],
    },
    KEYS,
).T


@cache
def planned(scenario):
    return acrefoot.plan("jucar", scenario)


def note(results):
    return json.loads(results.attrs["plan"])


def test_the_command_prints_a_baseline_within_five_percent_and_its_file_makes_a_report(command):
    printed = json.loads(command("plan", "--system", "jucar", "--scenario", "baseline", "--json")[1])
    assert [printed[key] for key in KEYS] == pytest.approx(PAPER.loc["baseline"].tolist(), rel=0.05)
    assert command("report", "plan.h5", "--out", "plan.html")[0] == 0
    assert command("export", "plan.h5", "--step", "water-year", "--out", "plan.csv")[0] == 0
    pumped = pd.read_csv("plan.csv").filter(like="district_pumping").sum(axis=1).mean()
    assert pumped == pytest.approx(printed["groundwater_pumping_mm3"])


def cases():
    return pd.DataFrame({name: note(planned(name)) for name in PAPER.index}).T[KEYS].astype(float)


UNMET = pytest.mark.xfail(strict=True, reason="The paper's minimum flows upstream are not known")


@pytest.mark.parametrize("key", [*KEYS[:2], pytest.param(KEYS[2], marks=UNMET)])
def test_the_cases_rank_as_in_the_paper(key):
    assert cases()[key].rank().equals(PAPER[key].rank())


def test_a_minimum_flow_below_la_mancha_gives_every_rank():
    ours = cases()
    held = note(acrefoot.plan("jucar", "severe-sustainable", settings={"gauges.southern.minimum_flow": 140}))
    ours.loc["severe-sustainable"] = [held[key] for key in KEYS]
    assert ours.rank().equals(PAPER.rank())


def test_the_crops_are_those_that_the_example_works_out():
    root = Path(__file__).parents[2]
    written = runpy.run_path(str(root / "examples/jucar_crops.py"))["as_toml"]()
    assert written + "\n" == (root / "src/acrefoot/inputs/systems/jucar/crops.toml").read_text()


def test_yields_fall_with_area_as_the_paper_calibrates_them():
    last = planned("severe-unsustainable").isel(time=-1)
    for plot, best, slope in (("CEM:CEM_corn_sprinkler", 11.41, -0.20), ("RB:RB_citrus_drip", 26.46, -0.99)):
        own = last.sel(plot=plot)
        assert own["plot_yield"].item() == pytest.approx(
            best + slope * own["plot_area"].item() / 1000, rel=3e-3
        )


@pytest.mark.parametrize("climate", ["mild", "severe"])
def test_sustainable_plans_end_with_their_stocks_and_keep_the_rivers_flowing(climate):
    kept, spent = planned(f"{climate}-sustainable"), planned(f"{climate}-unsustainable")
    for name, start in (("reservoir_storage", [150, 70, 70]), ("aquifer_head", [600, 600, 600])):
        assert (kept[name][-1] >= np.array(start) - 1e-5).all()
        assert (spent[name][-1] < start).all()
    assert 365.25 * kept["gauge_flow"].sel(gauge="cullera").min() > 63 - 1e-3


@pytest.mark.parametrize(
    ("key", "value", "variable", "label"),
    [
        ("series.middle.normal", 100, "gauge_value", "tous_inflow"),
        ("aquifers.central.recharge", 152, "aquifer_value", "central"),
    ],
)
def test_shadow_prices_match_finite_differences(key, value, variable, label):
    def objective(more):
        flow = [value + more] * 12
        return note(acrefoot.plan("jucar", "mild-sustainable", settings={key: flow}))["objective_value"]

    prices = planned("mild-sustainable")[variable]
    prices = prices.sel({prices.dims[1]: label})
    scale = {"gauge_value": 0.70, "aquifer_value": 0.78}[variable]
    gain = (1e6 * scale / 365.25 * prices / 1.05 ** (prices.time.dt.year - 1997)).sum()
    assert (objective(0.5) - objective(-0.5)) == pytest.approx(float(gain), rel=0.01)


def test_the_price_of_a_limit_matches_a_finite_difference():
    base = note(planned("severe-sustainable"))
    eased = note(acrefoot.plan("jucar", "severe-sustainable", settings={"gauges.antella.minimum_flow": 62.9}))
    gain = next(own["gain"] for own in base["shadow_prices"] if own["limit"] == "the minimum flow at antella")
    assert eased["objective_value"] - base["objective_value"] == pytest.approx(0.1 * gain, rel=0.02)


def test_the_pumping_replayed_day_by_day_in_the_simulator_gives_the_same_heads():
    """Each reach is given the plan's flow. The simulator's step is a day, and the plan's a year."""
    found, system = planned("mild-unsustainable"), load_timeline("jucar").system
    cells, forcing = {}, {}
    for name, cell in system.aquifers.items():
        own = found.sel(aquifer=name, gauge=name)
        forcing[f"{name}_net"] = 365.25 * (own["aquifer_recharge"] - own["aquifer_pumping"]).values
        forcing[f"{name}_flow"] = 365.25 * (own["gauge_flow"] + own["aquifer_exchange"]).values
        cells[name] = cell.model_dump(exclude_defaults=True) | {
            "recharge": 0,
            "recharge_series": f"{name}_net",
            "under": [],
        }
    run = simulate(
        found.sizes["time"],
        forcing,
        start="1997-01-01",
        units=system.units.model_dump(),
        gauges={name: {"gains": f"{name}_flow"} for name in cells},
        aquifers=cells,
    )
    fall = found["aquifer_head"][0] - found["aquifer_head"][-1]
    assert fall.min() > 2
    assert np.abs(run("aquifer_head") - found["aquifer_head"].values).max() < 0.02 * fall.max()


def test_check_knows_that_intakes_bring_water(command):
    assert "No canal brings water to: NEM CEM SEM\n" in command("check", "jucar")[1]


def test_the_report_heads_large_sums_in_millions(tmp_path):
    acrefoot.report(planned("severe-sustainable"), tmp_path / "plan.html")
    text = re.sub(r"<[^>]*>", " ", (tmp_path / "plan.html").read_text(encoding="utf-8"))
    assert re.search(r"Crop revenue lost\s+\d{3}\s+million EUR", text)
