"""Opens what is to be drawn."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import h5py
import numpy as np

from ..engine.variables import VARIABLES
from ..errors import InputError
from ..inputs.given import TablesLike, is_table, name_of, wrong_type
from ..results.cases import Case, EnsembleCase, RunCase, means
from ..results.opening import opened, system_from
from ..results.pairing import read_observed
from ..studies.ensembles.comparison import METRIC, compare
from ..studies.ensembles.summary import open_summary
from ..studies.running import day_named
from .subject import Subject

if TYPE_CHECKING:
    import pandas
    import xarray

_PARTS = {variable.dimension for variable in VARIABLES.values()}


@contextmanager
def subject_of(
    given: Any,
    observed: "TablesLike | None",
    settings: Mapping[str, Any] | None,
    start: str | date | None,
    end: str | date | None,
) -> Iterator[Subject]:
    period = day_named("start", start), day_named("end", end)
    named = _named(given)
    with ExitStack() as stack:
        cases: list[Case] = []
        sources = []
        for name, own in named:
            if not _is_ensemble(own):
                results = stack.enter_context(opened(own)).reading_with(settings).between(*period)
                cases.append(RunCase(name, results))
                sources.append(results.source)
                continue
            if start or end:
                raise InputError(
                    f"{name}: is an ensemble, whose report has all of its years; give no start or end"
                )
            summary = stack.enter_context(open_summary(Path(own))) if _is_path(own) else own
            cases += _scenarios(summary, name, is_alone=len(named) == 1)
            sources.append(summary.encoding.get("source", ""))
        if len({type(case) for case in cases}) > 1:
            raise InputError(
                f"{named[-1][0]}: a run and an ensemble cannot be compared; give runs or ensembles"
            )
        volume = cases[0].system.units.volume
        for case in (case for case in cases if case.system.units.factor(volume) != 1):
            raise InputError(f"{case.name}: has another unit of volume than {cases[0].name}")

        _keep_common_runs([case for case in cases if isinstance(case, EnsembleCase)])
        aliases = {} if _has_names(given) else _label_by_scenario(cases)
        subject = Subject(cases, sources, aliases=aliases)
        if observed is not None:
            if not subject.runs:
                raise InputError(
                    f"{name_of(observed, 'observed')}: observations are "
                    "drawn beside a run, and not an ensemble"
                )
            results = subject.run
            subject.observed.update(read_observed(observed, results.system, results.dates, results.labels))
        for case in cases[1:]:
            if (table := _change(cases[0], case)) is not None:
                subject.changes[case.name] = table
        yield subject


def _is_path(given: Any) -> bool:
    return isinstance(given, str | os.PathLike)


def _is_one(given: Any) -> bool:
    return _is_path(given) or hasattr(given, "data_vars")


def _has_names(given: Any) -> bool:
    return isinstance(given, Mapping) and not _is_one(given)


def _label_by_scenario(cases: list[Case]) -> dict[str, str]:
    """Rename runs for their scenarios, and their files if need be. Returns the new names by the old."""
    runs = [case for case in cases if isinstance(case, RunCase)]
    scenarios = [" + ".join(json.loads(run.results.attributes["scenario_names"])) for run in runs]
    renamed = {}
    for run, scenario in zip(runs, scenarios, strict=True) if len(runs) > 1 else ():
        renamed[run.name] = scenario if scenarios.count(scenario) == 1 else f"{scenario} ({run.name})"
        run.name = renamed[run.name]
    return renamed


def _named(given: Any) -> list[tuple[str, Any]]:
    """By the names given, or else by the shortest kind of name that tells them apart."""
    is_many = isinstance(given, Iterable) and not (_is_one(given) or is_table(given))
    listed = list(given.values() if _has_names(given) else given) if is_many else [given]
    for own in (own for own in listed if not _is_one(own)):
        raise wrong_type(
            "results", own, "the Dataset that `run` or `ensemble` returns, or its file or folder"
        )
    if _has_names(given):
        names = list(map(str, given))
    else:
        paths = [str(own) if _is_path(own) else own.encoding.get("source", "run") for own in listed]
        choices = (
            [Path(path).stem or path for path in paths],
            paths,
            [f"{Path(p).stem} {n}" for n, p in enumerate(paths, 1)],
        )
        names = next(choice for choice in choices if len(set(choice)) == len(choice))
    if not listed:
        raise InputError("results: give a run or an ensemble")
    return list(zip(names, listed, strict=True))


def _is_ensemble(given: Any) -> bool:
    if not _is_path(given):
        return "water_year" in given.coords and "time" not in given.coords
    try:
        with h5py.File(given) as file:
            return "member" in file
    except (OSError, ValueError):
        return Path(given).is_dir()


def _scenarios(summary: "xarray.Dataset", name: str, is_alone: bool) -> Iterator[EnsembleCase]:
    lost = [
        own for own in ("member", "water_year", *_PARTS) if own in summary.coords and own not in summary.dims
    ]
    if lost or "member" not in summary.dims or "error" not in summary:
        raise InputError(f"{name}: is not the whole summary of an ensemble; select parts with a list")
    for scenario in np.atleast_1d(summary["scenario"].values).tolist():
        runs = summary.sel(scenario=scenario) if "scenario" in summary.dims else summary
        system = system_from(runs["system"].item(), runs["changes"].item())
        case = EnsembleCase(scenario if is_alone else f"{name}: {scenario}", system, runs)
        if not case.count:
            raise InputError(f"{name}: every run of {scenario} failed; run the ensemble again")
        yield case


def _keep_common_runs(cases: list[EnsembleCase]) -> None:
    """Members that met the same hydrology count in every case or in none."""
    if len({(case.kept.shape, case.runs["seed"].values.tobytes()) for case in cases}) == 1:
        kept = np.all([case.kept for case in cases], axis=0)
        for case in cases if kept.any() else ():
            case.kept = kept


def _change(base: Case, case: Case) -> "pandas.DataFrame | None":
    """By district. Only ensembles that met the same hydrology have intervals."""
    import pandas as pd

    if isinstance(base, EnsembleCase) and isinstance(case, EnsembleCase) and base.has(METRIC):
        try:
            table = compare(base.runs, case.runs)
            return table.loc[table.index.isin([*base.labels["district"], *case.labels["district"]])]
        except InputError:
            pass
    if not (base.has(METRIC) and case.has(METRIC)):
        return None
    found = means(base, METRIC), means(case, METRIC)
    ids = pd.Index(list(found[0] | found[1]), dtype=object)  # Arrow's strings cannot hold every id
    before, after = (pd.Series([own.get(label, 0.0) for label in ids], ids) for own in found)
    return pd.DataFrame(
        {"base": before, "scenario": after, "change": after - before, "low": np.nan, "high": np.nan}
    )
