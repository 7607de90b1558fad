"""Ensembles with users' own metrics, agents and objects, and those that are given more members."""

import os
import threading
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray
from tiny import VALLEY, same, valley_record

import acrefoot
from acrefoot import InputError
from acrefoot.mesa import BasinModel, Operator
from acrefoot.studies.ensembles import folder, worker
from acrefoot.studies.ensembles.fingerprints import fingerprint

BOTH = ["present", "raised-dam"]


def ensemble(scenarios=BOTH, **options):
    return acrefoot.ensemble(VALLEY, scenarios, **{"members": 3, "years": 3, "seed": 7, **options})


def low_days(daily):
    return (daily.reservoir_storage < 100).sum()


METRICS = {
    "low_days": low_days,
    "quartiles": lambda daily: np.quantile(daily.reservoir_release, [0.25, 0.5, 0.75]),
    "worst_day": lambda daily: daily.district_shortage.max("time").sel(district=["orchards"]),
    "by_month": lambda daily: daily.reservoir_inflow.groupby("time.month").mean(),
    "by_year": lambda daily: daily.bank_balance.resample(time="YS-OCT").max(),
    "wet_months": lambda daily: (
        daily.time.dt.month[daily.reservoir_inflow[:, 0] > 5].to_series().value_counts()
    ),
}


class Hedger(Operator):
    def decide_release(self, proposed):
        return proposed + 0.002 * self.storage * self.random.random()


def alone(member, scenario="raised-dam", **options):
    return acrefoot.run(VALLEY, scenario, years=3, seed=int(member["seed"]), **options)


def test_a_metric_is_given_the_dataset_of_the_run_and_its_answer_is_kept():
    seen = []
    summary = ensemble(metrics=METRICS | {"look": lambda daily: seen.append(daily) or 0}, workers=1)
    member = summary.sel(scenario="raised-dam", member=2)
    daily = alone(member, variables=["default", "district_shortage", "district_captured"])
    xarray.testing.assert_identical(
        seen[-1][list(daily)].drop_attrs(deep=False), daily[list(daily)].drop_attrs(deep=False)
    )
    assert not seen[-2].reservoir_inflow.equals(seen[-1].reservoir_inflow)  # one that is kept stays its own
    assert seen[-1].attrs["seed"] == member["seed"]
    assert member["low_days"] == low_days(daily) > 0
    assert np.array_equal(member["quartiles"], METRICS["quartiles"](daily))
    assert (
        member["worst_day"].sel(district="orchards") == daily.district_shortage.sel(district="orchards").max()
    )
    assert member["worst_day"].sel(district="town").isnull()
    assert summary["by_month"].dims == ("scenario", "member", "month", "reservoir")
    for name in ("by_month", "by_year"):
        assert np.array_equal(member[name], METRICS[name](daily))
    assert np.array_equal(member["by_year_time"], METRICS["by_year"](daily)["time"])
    assert member["wet_months"].to_series().dropna().to_dict() == METRICS["wet_months"](daily).to_dict()
    assert same(summary[list(usual := ensemble())], usual)
    assert acrefoot.compare(summary, metric="low_days")["change"].item() == pytest.approx(
        float(summary["low_days"].diff("scenario").mean())
    )


def test_a_metric_can_ask_for_a_variable_and_one_that_fails_is_named():
    metrics = {"reach": lambda daily: daily["district_reachable"].sum(), "none": lambda daily: np.zeros(0)}
    assert (ensemble(metrics=metrics, variables="district_reachable")["reach"] > 0).all()
    with pytest.warns(RuntimeWarning, match="MetricError: reach: KeyError.*only if it is among `variables`"):
        assert ensemble(metrics=metrics)["reach"].isnull().all()
    with pytest.warns(RuntimeWarning, match="word: returned a value of type str; return a number"):
        ensemble(metrics={"word": lambda daily: "dry"})


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"metrics": [low_days]}, "metrics: found a value of type list"),
        ({"metrics": {"x": 3}}, "metrics: x: found a value of type int"),
        ({"metrics": {"a/b": low_days}}, "cannot name a variable"),
        ({"metrics": {"seed": low_days}}, "seed is a name that the summary has"),
        ({"agents": {"lak": Hedger}}, "there is no reservoir lak; did you mean lake"),
        ({"agents": {"lake": int}}, "give a subclass of Operator"),
        (
            {"agents": {"lake": type("Locked", (Hedger,), {"lock": threading.Lock()})}, "workers": 2},
            "cannot be sent",
        ),
        ({"scenarios": {"reservoirs.lake.capacity": 300}}, "is a key, and not a name"),
        ({"scenarios": {"big": {"reservoirs.lake.capacity": -1}}}, r'^scenarios\["big"\]: reservoirs'),
        ({"members": None, "forcing": [valley_record(), pd.DataFrame()]}, r"^forcing\[1\]"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, options, cause):
    with pytest.raises(InputError, match=cause):
        ensemble(out=tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_agents_decide_as_in_a_basin_model_and_run_in_other_processes(tmp_path):
    class Local(Hedger):  # which plain pickle could not send
        pass

    metrics = {"process": lambda daily: os.getpid(), "low_days": low_days}
    options = {"agents": {"lake": Local}, "metrics": metrics, "variables": "reservoir_release"}
    apart, here = (ensemble(workers=n, out=tmp_path / str(n), **options) for n in (2, 1))
    assert (apart["process"] != os.getpid()).all()
    assert same(apart.drop_vars("process"), here.drop_vars("process"))

    member = apart.sel(scenario="raised-dam", member=1)
    model = BasinModel(VALLEY, "raised-dam", agents={"lake": Local}, years=3, seed=int(member["seed"]))
    model.run_model()
    daily, written = model.basin.results(), xarray.load_dataset(tmp_path / "2/daily/1-0-1.h5")
    assert not daily.reservoir_release.equals(alone(member).reservoir_release)
    assert np.array_equal(written.reservoir_release, daily.reservoir_release)
    assert all(written.attrs[name] == daily.attrs[name] for name in ("forcing_sha256", "steering"))
    assert member["low_days"] == low_days(daily)
    assert member["reservoir_storage"][-1] == daily.reservoir_storage[-1]


def test_a_finished_ensemble_is_given_more_members_even_through_a_failure(tmp_path, monkeypatch):
    options = {"metrics": METRICS, "agents": {"lake": Hedger}, "workers": 1, "years": 1}
    whole, call, made = ensemble(members=5, **options), worker.Task.__call__, []

    def counted(task):
        made.append(task.hydrology.seed)
        if len(made) == 2:
            raise RuntimeError("unlucky")
        return call(task)

    first = ensemble(members=2, out=tmp_path, **options)
    monkeypatch.setattr(worker.Task, "__call__", counted)
    with pytest.warns(RuntimeWarning, match="unlucky"):
        ensemble(members=4, out=tmp_path, **options)
    xarray.testing.assert_identical(ensemble(members=5, out=tmp_path, **options), whole)
    assert len(made) == 2 * 3 + 1
    assert not set(made) & set(first["seed"].values)
    assert sorted(path.name for path in tmp_path.glob("[!.]*")) == ["ensemble.json", "summary.nc"]
    with pytest.raises(InputError, match="other code in metrics for low_days"):
        ensemble(members=5, out=tmp_path, **options | {"metrics": METRICS | {"low_days": len}})
    with pytest.raises(InputError, match="agents lake, and not none"):
        ensemble(members=5, out=tmp_path, **options | {"agents": None})


def test_a_metric_that_failed_every_run_can_be_mended(tmp_path):
    with pytest.warns(RuntimeWarning):
        ensemble(metrics={"own": lambda daily: daily.storage}, out=tmp_path).close()
    assert ensemble(metrics={"own": low_days}, out=tmp_path)["own"].notnull().all()


def test_code_is_known_by_what_it_does():
    def above(level, notes):
        return lambda daily: notes.append(1) or low_days(daily) > level

    assert fingerprint(above(1, [])) == fingerprint(above(1, [1, 1])) != fingerprint(above(2, []))
    assert fingerprint(partial(np.quantile, q=[0.1])) != fingerprint(partial(np.quantile, q=[0.2]))
    assert fingerprint(type("A", (Hedger,), {"share": 1})) != fingerprint(type("A", (Hedger,), {"share": 2}))


def test_the_first_run_starts_before_any_other_is_looked_for(tmp_path, monkeypatch):
    def stop(task):
        raise KeyboardInterrupt

    named, name = [], folder.Run.name.fget
    monkeypatch.setattr(folder.Run, "name", property(lambda run: named.append(run) or name(run)))
    monkeypatch.setattr(worker.Task, "__call__", stop)
    with pytest.raises(KeyboardInterrupt):
        ensemble(members=5_000_000, variables="canal_flow", workers=1, out=tmp_path)
    assert 0 < len(named) < 10


def test_named_dicts_and_frames_are_their_files(tmp_path):
    tables = [valley_record().iloc[:1095] * times for times in (1, 2)]
    for number, table in enumerate(tables):
        table.to_csv(tmp_path / f"t{number}.csv")
    (tmp_path / "low.toml").write_text("reservoirs.lake.dead_pool = 40")
    low = {"reservoirs.lake.dead_pool": 40}
    files = ["present", tmp_path / "low.toml", f"raised-dam+{tmp_path / 'low.toml'}"]
    named = {"present": {}, "low": low, "raised-dam+low": ["raised-dam", low]}
    expected = ensemble(files, members=None, forcing=tmp_path / "t*.csv").drop_vars("forcing")
    assert same(ensemble(named, members=None, forcing=tables).drop_vars("forcing"), expected)


def test_files_as_a_shell_gives_them_can_be_added_to_and_mended(command):
    for number in range(6):
        (valley_record().iloc[: 365 if number < 5 else 300] * (1 + number)).to_csv(f"t{number}.csv")

    def of(count, out="e"):
        return command(
            "ensemble", "--forcing", *(f"t{n}.csv" for n in range(count)), "--system", VALLEY, "--out", out
        )

    assert "2 made now" in of(2)[1]
    status, said, errors = of(6)
    assert (status, "3 made now, 2 kept" in said, "t5.csv: runs from" in errors) == (1, True, True)
    valley_record().iloc[:365].to_csv("t5.csv")
    assert "1 made now, 5 kept" in of(6)[1]
    of(6, "whole")
    assert same(*(xarray.load_dataset(f"{name}/summary.nc") for name in ("e", "whole")))
    Path("t0.csv").write_bytes(Path("t1.csv").read_bytes())
    assert "other forcing values" in of(6)[2]


def test_the_summary_has_gauges_lowest_storages_and_days_on_which_standards_were_missed():
    weir = {"gauges.weir": {"minimum_flow": {"10-01": 0, "10-02": 12}}, "reservoirs.lake.river": "weir"}
    member = ensemble("present", settings=weir).isel(scenario=0, member=0)
    daily = alone(member, "present", settings=weir, variables=["default", "gauge_required_flow"])
    years = [days for _, days in daily.resample(time="YS-OCT")]
    assert daily.gauge_required_flow[1, 0] == pytest.approx(12 * 86400 / 1e6)
    missed = [int((days.gauge_flow < 0.99999 * days.gauge_required_flow).sum()) for days in years]
    assert member["gauge_days_missed"][:, 0].values.tolist() == missed
    assert 0 < sum(missed) < 3 * 364
    assert np.allclose(member["gauge_flow"], [days.gauge_flow.sum("time") for days in years])
    assert np.array_equal(
        member["reservoir_lowest_storage"], [days.reservoir_storage.min("time") for days in years]
    )


def test_days_on_which_the_delta_fell_short():
    drought = {"settings": {"climate.volume": 0.25}, "years": 3}
    member = acrefoot.ensemble(members=1, **drought).isel(scenario=0, member=0)
    daily = acrefoot.run(seed=int(member["seed"]), **drought)
    assert (
        member["delta_days_missed"].sum()
        == (daily.delta_outflow < daily.delta_required_outflow - 1e-5).sum()
        > 0
    )
