"""Grids, hypercubes, response surfaces and year types."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray
from pytest import approx
from scipy.stats import t
from tiny import VALLEY

import acrefoot
from acrefoot.inputs.loading import load_timeline
from acrefoot.studies.ensembles.samples import read_samples

VOLUME, MELT = "climate.volume", "climate.earlier_melt"
GRID = f"grid {VOLUME}=0.4:1.2:3 {MELT}=0,40"
INDEX = {"kind": "runoff", "terms": [{"series": ["river"], "months": [10, 9]}]}


def sampled(layout, seed=0):
    return pd.DataFrame(read_samples(layout, load_timeline(VALLEY).system, seed)).T.infer_objects()


def made_up(samples, **scenarios):
    """The summary of an ensemble whose outcomes are known functions of its keys."""
    values = np.array([own(samples) for own in scenarios.values()], float)[:, :, None, None, None]
    runs = "scenario", "sample", "member"
    variables = {
        "district_delivery": ((*runs, "water_year", "district"), values, {"units": "TAF"}),
        "district_shortage": ((*runs, "water_year", "district"), values, {"units": "TAF"}),
        "error": (runs, np.full(values.shape[:3], "", object)),
        "seed": ("member", [0]),
        "settings": ("sample", [json.dumps(row) for row in samples.to_dict("records")]),
    }
    labels = {"scenario": list(scenarios), "sample": samples.index, "district": ["a"]}
    return xarray.Dataset(variables, labels | {"member": [0], "water_year": [2001]}, {"forcing_sha256": ""})


def test_a_grid_has_every_combination_from_text_or_from_python():
    rows = [[volume, melt] for volume in (0.4, 0.8, 1.2) for melt in (0, 40)]
    assert sampled(GRID).values.tolist() == rows
    assert sampled({VOLUME: np.array([0.4, 0.8, 1.2]), MELT: range(0, 41, 40)}).values.tolist() == rows


def test_a_hypercube_has_one_sample_in_each_slice_of_each_key():
    text = f"hypercube=20 {VOLUME}=.5:1.5 {MELT}=0:40 revision_days=1:4 districts.town.must_serve=true,false"
    found = sampled(text)
    assert (
        sorted(((found[VOLUME] - 0.5) * 20).astype(int))
        == sorted((found[MELT] / 2).astype(int))
        == [*range(20)]
    )
    assert found["revision_days"].value_counts().to_dict() == dict.fromkeys((1, 2, 3, 4), 5)
    assert found["districts.town.must_serve"].sum() == 10
    assert abs(found[VOLUME].corr(found[MELT])) < 0.6
    assert sampled({"hypercube": 20, VOLUME: (0.5, 1.5), MELT: [0, 40]}).equals(found[[VOLUME, MELT]])
    assert not sampled(text, seed=1).equals(found)


@pytest.mark.parametrize(
    ("layout", "cause"),
    [
        (f"{VOLUME}=1,2", "which is no file"),
        (f"grid {VOLUME}=1:2", "needs the number of values"),
        (f"grid {VOLUME}=2:1:3", "give the lower first"),
        (f"grid {VOLUME}=1:nan:3", "give numbers"),
        (f"grid {VOLUME}=1,1", "each once"),
        (f"grid {VOLUME}=1,2 {VOLUME}=3", "each key once"),
        (f"grid {VOLUME}=1:2:2000 {MELT}=1:2:2000", "asks for 4000000"),
        (f"hypercube=many {VOLUME}=1:2", "asks for 'many'"),
        ("hypercube=5", "names no key"),
        ({VOLUME: 1}, "give a list"),
        ("grid climate.volum=1,2", "did you mean volume"),
        (f"grid {MELT}=0,400", "sample 1: climate.earlier_melt"),
    ],
)
def test_a_bad_layout_is_refused(layout, cause):
    with pytest.raises(acrefoot.InputError, match=cause):
        acrefoot.ensemble(VALLEY, samples=layout, members=1, years=1)


def test_on_a_grid_the_surface_is_the_outcomes():
    samples = sampled({"z": [0, 1], "y": [0, 1, 2], "x": [0, 1, 2]})
    summary = made_up(samples, old=lambda s: 3 * s.x + s.y, new=lambda s: 2 * s.x + s.y + 1)
    found = acrefoot.stress_test(summary, metric="district_delivery", threshold=4)
    assert found.importance["old"].to_dict() == approx({"x": 0.9, "y": 0.1, "z": 0})
    assert found.surface.sel(scenario="old").values.tolist() == [[0, 1, 2], [3, 4, 5], [6, 7, 8]]
    crossed = found.crossings.query("scenario == 'old'")
    assert (crossed["y"].tolist(), crossed["x"].tolist()) == ([0, 1, 2], approx([4 / 3, 1, 2 / 3]))
    # They tie where x is 1. Under the old, 0, 1, 2 and 3 fall short; under the new, 1, 2, 3 and 3.
    expected = {"best": 1 / 3, "tied": 1 / 3, "regret": 1, "failing": 4 / 9}
    assert found.scenarios.drop(columns="fit").to_dict("index") == dict.fromkeys(
        ("old", "new"), approx(expected)
    )


def test_less_is_better_for_a_harm_unless_that_is_reversed():
    summary = made_up(sampled({"x": [1, 2, 3, 4]}), old=lambda s: s.x, new=lambda s: 0 * s.x + 1.5)
    found = acrefoot.stress_test(summary, metric="district_shortage", threshold=3.5)
    assert found.scenarios[["best", "failing"]].values.tolist() == [[0.25, 0.25], [0.75, 0]]
    assert found.crossings.values.tolist() == [["old", 3.5]]
    assert (
        acrefoot.stress_test(summary, metric="district_shortage", better="higher").scenarios["best"]["old"]
        == 0.75
    )


def test_a_hypercubes_surface_recovers_a_quadratic_and_its_shares_of_variance():
    samples = sampled("hypercube=300 x=-1:1 y=-1:1 z=-1:1 kind=low,high")
    summary = made_up(samples, old=lambda s: 2 * s.x + 3 * s.y**2 + s.x * s.y + (s.kind == "high"))
    found = acrefoot.stress_test(summary, metric="district_delivery", threshold=1.5)
    variances = {"x": 4 / 3, "y": 9 * 4 / 45, "kind": 1 / 4, "z": 0}
    whole = sum(variances.values()) + 1 / 9
    assert found.importance["old"].to_dict() == approx(
        {k: v / whole for k, v in variances.items()}, abs=0.005
    )
    x, y = found.surface["x"], found.surface["y"]
    assert found.surface[0].values == approx((2 * x + 3 * y**2 + x * y + 0.5).values)
    x, y = found.crossings["x"], found.crossings["y"]
    assert len(x) > 4
    assert (2 * x + 3 * y**2 + x * y + 0.5).values == approx(1.5)
    assert found.scenarios["fit"]["old"] == approx(1)


def test_noise_is_not_passed_off_as_a_fit_and_too_few_samples_give_no_surface():
    samples, noise = sampled("hypercube=30 x=0:1 y=0:1 z=0:1"), np.random.default_rng(0).normal(size=30)
    summary = made_up(samples, old=lambda s: noise)
    assert acrefoot.stress_test(summary, metric="district_delivery").scenarios["fit"]["old"] < 0.2
    assert (
        acrefoot.stress_test(summary.isel(sample=[0, 1, 2]), metric="district_delivery")
        .surface.isnull()
        .all()
    )


def test_a_future_in_which_a_run_failed_is_left_out_for_every_scenario():
    summary = made_up(sampled({"x": [1, 2, 3, 4]}), old=lambda s: s.x, new=lambda s: 2 * s.x)
    summary["error"][1, 2] = "failed"
    assert acrefoot.stress_test(summary, metric="district_delivery").outcomes["old"].tolist() == [1, 2, 4]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stress")
    acrefoot.ensemble(VALLEY, ["present", "raised-dam"], samples=GRID, members=3, years=9, out=folder).close()
    return folder


def test_runoff_matters_most_to_the_valley(study):
    found = acrefoot.stress_test(study, ids="orchards")
    captured = xarray.load_dataset(study / "summary.nc")["district_captured"].sel(district="orchards")
    assert found.surface.dims == ("scenario", VOLUME, MELT)
    assert found.surface.values.ravel() == approx(captured.mean(["member", "water_year"]).values.ravel())


def test_the_command_gives_the_stress_test_with_one_scenario_or_two(study, command):
    status, said, _ = command("compare", study, "--threshold", 150)
    assert status == 0
    assert all(words in said for words in ("year type", "6 futures", "150 at", "best in", "below 150 in"))
    found = json.loads(command("compare", study, "--json", "--key", MELT)[1])
    assert (len(found["stress_test"]["surface"]), list(found["year_types"]["types"])) == (
        4,
        ["wet", "normal", "dry"],
    )
    for options, cause in ((("--id", "orchids"), "orchards"), (("--key", "x"), "does not differ")):
        status, _, error = command("compare", study, *options)
        assert (status, cause in error) == (2, True)

    line = "ensemble", "--system", VALLEY, "--members", 1, "--years", 2, "--out", "one", "--samples"
    assert command(*line, f"hypercube=6 {VOLUME}=0.3:1 {MELT}=0:9")[0] == 0
    assert "6 kept" in command(*line, f"hypercube=6 {VOLUME}=0.3:1 {MELT}=0:9")[1]
    assert "fitted" in command("compare", "one")[1]


def test_a_threshold_needs_samples(study, command):
    with (
        xarray.open_dataset(study / "summary.nc") as summary,
        pytest.raises(acrefoot.InputError, match="no samples"),
    ):
        acrefoot.stress_test(summary.isel(sample=0), threshold=1)


def test_years_are_split_in_thirds_by_inflow_and_add_up_to_the_whole(study):
    summary = xarray.load_dataset(study / "summary.nc").sel(sample=2)
    split = acrefoot.compare(summary, by="year-type", confidence=0.9).xs("orchards", level=1)
    assert (split["years"] * split["change"]).sum() == approx(acrefoot.compare(summary)["change"]["orchards"])

    inflow = summary["reservoir_inflow"].values[0, ..., 0]
    is_normal = np.isin(inflow, np.sort(inflow, axis=None)[9:18])
    before, after = summary["district_captured"].sel(district="orchards").values
    change = (after - before)[is_normal].mean()
    residuals = ((after - before - change) * is_normal).sum(axis=1)[is_normal.any(axis=1)]
    n = len(residuals)
    margin = t.ppf(0.95, n - 1) * np.sqrt(n / (n - 1) * (residuals**2).sum()) / 9
    assert margin > 0
    row = split.loc["normal", ["years", "base", "change", "high"]].tolist()
    assert row == approx([1 / 3, before[is_normal].mean(), change, change + margin])


def test_years_are_split_by_the_systems_own_index_in_ensembles_and_runs():
    settings = {"indices.flow": INDEX | {"types": ["flood", "usual", "drought"], "bounds": [1e6, 250]}}
    summary = acrefoot.ensemble(VALLEY, ["present", "raised-dam"], settings=settings, members=1, years=12)
    split = acrefoot.compare(summary, by="year-type")
    is_dry = (summary["reservoir_inflow"][0] < 250).values
    assert (split.attrs["by"], split.index.unique(0).tolist()) == ("flow", ["usual", "drought"])
    assert split["years"]["drought", "town"] == approx(is_dry.mean())

    seed = summary["seed"].item()
    runs = [
        acrefoot.run(VALLEY, own, settings=settings, years=12, seed=seed) for own in ("present", "raised-dam")
    ]
    pd.testing.assert_frame_equal(acrefoot.compare(*runs, by="flow"), split)
    for options, cause in (
        ({"by": "flo"}, "did you mean flow"),
        ({"metric": "district_reliability"}, "whole run"),
    ):
        with pytest.raises(acrefoot.InputError, match=cause):
            acrefoot.compare(summary, **{"by": "flow"} | options)


def test_a_threshold_is_a_number(study):
    with pytest.raises(acrefoot.InputError, match="threshold: found '3'; give a number"):
        acrefoot.stress_test(study, threshold="3")


def test_a_users_metric_with_two_dimensions_is_compared_and_chosen_from_by_each():
    def monthly(days):
        return days["district_delivery"].groupby("time.month").sum()

    summary = acrefoot.ensemble(
        VALLEY,
        {"present": {}, "grown": {"districts.town.municipal": 30}},
        samples={VOLUME: [0.6, 1.0]},
        members=2,
        years=1,
        metrics={"monthly": monthly},
    )
    july = summary["monthly"].sel(month=7, district="town")
    table = acrefoot.compare(summary, metric="monthly")
    assert table.attrs["members"] == 2
    assert table["change"]["7:town"] == approx(july.diff("scenario").mean().item())
    outcomes = acrefoot.stress_test(summary, metric="monthly", ids=["town", 7]).outcomes
    assert outcomes.values == approx(july.mean("member").transpose("sample", "scenario").values)
