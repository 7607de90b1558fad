"""A stress test: how each scenario fares across the futures that an ensemble's samples describe."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from numbers import Real
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ...errors import InputError
from ...inputs.given import Source, listed, shown
from ...inputs.patching import leaves
from ...inputs.schema.base import conversion
from ...inputs.text import suggestion
from ...results.naming import matching, parts_named
from ...results.units import display_units
from .sides import METRIC, Side, adds_up, check_paired, summary_of
from .surfaces import FittedSurface, GridSurface, crossings, is_grid, is_numeric, levels_of

if TYPE_CHECKING:
    import pandas
    import xarray

#: Metrics of which less is better. Of all others, more is.
HARMS = (
    *("district_shortage", "district_pumping", "district_unmet", "district_vulnerability"),
    *("district_costs", "district_power_cost", "district_debt_service", "district_deficit"),
    *("district_default_risk", "energy_pumping", "aquifer_pumping", "aquifer_depth", "index_type"),
    *("gauge_days_missed", "delta_days_missed"),
    *("crop_fallow", "crop_lost_revenue", "community_food_bought", "community_shortfall"),
)
#: Outcomes that differ by less than this share of their size are tied.
_TIED = 1e-9
_USUAL_METRICS = METRIC, "community_food_sufficiency", "reservoir_storage", "aquifer_head"


@dataclass(frozen=True)
class StressTest:
    """A future is one sample. Its outcome is a metric's mean over the members and the years."""

    metric: str
    #: The parts of which it is the sum or the mean, or none for all.
    ids: list[str]
    unit: str
    better: Literal["higher", "lower"]
    threshold: float | None
    #: Whether the surface is the outcomes themselves, as on a full grid, or is fitted to them.
    is_grid: bool
    #: By sample, with a column for each key that varies.
    futures: "pandas.DataFrame"
    #: By sample, with a column for each scenario.
    outcomes: "pandas.DataFrame"
    #: By key from the most important, with a column for each scenario: the share of variance due to it alone.
    importance: "pandas.DataFrame"
    #: By scenario and one or two keys, averaged over any others.
    surface: "xarray.DataArray"
    #: Where the surface meets the threshold: a row has a scenario, and a value of each of the surface's keys.
    crossings: "pandas.DataFrame"
    #: By scenario. `best` and `tied` are shares of the futures in which it is the best alone and with others,
    #: and `failing` in which it is worse than the threshold. `regret` is the most by which it trails the
    #: best, and `fit` is the share of variance that a fitted surface predicts.
    scenarios: "pandas.DataFrame"


def stress_test(
    ensemble: "Source | xarray.Dataset",
    *,
    metric: str | None = None,
    ids: str | Iterable[str] = (),
    threshold: float | None = None,
    better: Literal["higher", "lower"] | None = None,
    keys: str | Iterable[str] = (),
) -> StressTest:
    """The response of a metric to the keys that an ensemble sampled, under each of its scenarios.

    The metric is added up over `ids`, which may be names, or averaged if it is a share or a level. The
    surface is over one or two `keys`, by default those that matter most. `better` reverses the usual sense.
    """
    summary = summary_of(ensemble)
    sides = [Side(ensemble, None, "base", summary=summary)]
    sides += [Side(ensemble, name, "scenario", summary=summary) for name in sides[0].names[1:]]
    return stress_of(sides, metric, listed(ids), threshold, better, listed(keys))


def futures_of(side: Side) -> "pandas.DataFrame":
    """The keys that differ between its samples. What is not a number in all of them is given as text."""
    import pandas as pd

    if "sample" not in side.runs.dims or "settings" not in side.runs:
        return pd.DataFrame()
    settings = map(json.loads, side.runs["settings"].values.tolist())
    rows = [{".".join(keys): value for keys, value in leaves(own)} for own in settings]
    columns = {}
    for key in dict.fromkeys(key for row in rows for key in row):
        values = [row.get(key, "unchanged") for row in rows]
        are_numbers = all(type(own) in (int, float) for own in values)
        columns[key] = [own if are_numbers or isinstance(own, str) else json.dumps(own) for own in values]
    return _varying(pd.DataFrame(columns, side.runs["sample"].to_index()))


def _varying(futures: "pandas.DataFrame") -> "pandas.DataFrame":
    return futures[[key for key in futures.columns if futures[key].nunique() > 1]]


def stress_of(
    sides: Sequence[Side],
    metric: str | None,
    ids: list[str],
    threshold: float | None,
    better: Any,
    keys: list[str],
) -> StressTest:
    import pandas as pd
    import xarray

    first, futures = sides[0], futures_of(sides[0])
    if futures.empty:
        raise InputError(
            f"{first.source}: has no samples that differ; give the ensemble a grid or a hypercube"
        )
    for side in sides[1:]:
        check_paired(first, side)
        if not futures_of(side).equals(futures):
            raise InputError(f"{side.source}: has other samples than {first.source}")
    metric = metric or next((name for name in _USUAL_METRICS if name in first.runs), METRIC)
    better = better or ("lower" if metric in HARMS else "higher")
    if better not in ("higher", "lower"):
        raise InputError(f"better: found {better}; give higher or lower")
    if threshold is not None and not (isinstance(threshold, Real) and np.isfinite(threshold)):
        raise InputError(f"threshold: found {shown(threshold)}; give a number")

    ids = list(dict.fromkeys(_id_named(first, metric, str(text)) for text in ids))
    unit = display_units(first.metric(metric))
    outcomes = pd.DataFrame({side.name: _outcomes(side, metric, ids, unit) for side in sides}).dropna()
    futures = _varying(futures.loc[outcomes.index])
    if futures.empty:
        raise InputError(f"{first.source}: too few samples have a value of {metric} under every scenario")
    on_grid = is_grid(futures)
    surfaces = [(GridSurface if on_grid else FittedSurface)(futures, outcomes[name]) for name in outcomes]
    importance = pd.DataFrame([own.shares for own in surfaces], outcomes.columns, futures.columns).T
    importance = importance.loc[importance.mean(axis=1).sort_values(ascending=False, kind="stable").index]

    levels = {key: levels_of(futures[key], on_grid) for key in _axes(futures, keys, list(importance.index))}
    values = np.array([own.over(levels) for own in surfaces])
    surface = xarray.DataArray(values, [("scenario", list(outcomes)), *levels.items()], name=metric)
    standing = _standing(outcomes, 1 if better == "higher" else -1, threshold)
    standing["fit"] = [own.fit for own in surfaces]
    met = _crossings(surface, threshold if is_numeric(futures[next(iter(levels))]) else None)
    return StressTest(
        metric, ids, unit, better, threshold, on_grid, futures, outcomes, importance, surface, met, standing
    )


def _id_named(side: Side, metric: str, text: str) -> str:
    """What names no part is left for `_outcomes` to refuse."""
    labels = side.labels(metric)
    if not matching(side.system, labels, text, list(labels)):
        return text
    return parts_named(side.system, labels, text, list(labels), f"{side.source}: id")[0].id


def _outcomes(side: Side, metric: str, ids: list[str], unit: str) -> "pandas.Series[float]":
    """NaN for a sample of which any member failed, since the rest would not be paired."""
    values = side.metric(metric)
    own = display_units(values)
    if not (scale := 1 if own == unit else conversion(own, unit)):
        raise InputError(f"{side.source}: has {metric} in {own}, and not in {unit}")
    labels = side.labels(metric)
    parts, known = list(labels), list(chain(*labels.values()))
    for label in (label for label in ids if label not in known):
        raise InputError(f"{side.source}: id: {metric} has no part {label}{suggestion(label, known)}")
    marks = {dimension: [label in ids for label in own] for dimension, own in labels.items()}
    chosen = values.isel({dimension: np.array(own) for dimension, own in marks.items() if any(own)})
    means = chosen.mean([name for name in ("member", "water_year") if name in values.dims])
    if parts:
        means = means.sum(parts, min_count=1) if adds_up(metric, unit) else means.mean(parts)
    return (scale * means).where((side.runs["error"] == "").all("member")).to_series()


def _axes(futures: "pandas.DataFrame", chosen: list[str], ranked: list[str]) -> list[str]:
    """One that is a number comes first, since the threshold is sought along it."""
    for key in (key for key in chosen if key not in ranked):
        raise InputError(f"keys: {key} does not differ between the samples{suggestion(key, ranked)}")
    if len(chosen := list(dict.fromkeys(chosen))) > 2:
        raise InputError(f"keys: found {len(chosen)}; a surface is over one or two")
    return sorted(chosen or ranked[:2], key=lambda key: not is_numeric(futures[str(key)]))


def _standing(outcomes: "pandas.DataFrame", sense: int, threshold: float | None) -> "pandas.DataFrame":
    import pandas as pd

    scores = sense * outcomes
    regret = scores.rsub(scores.max(axis=1), axis=0)
    leads = regret.le(_TIED * outcomes.abs().max(axis=1), axis=0)
    is_alone = leads.sum(axis=1) == 1
    columns = {
        "best": leads[is_alone].sum() / len(leads),
        "tied": leads[~is_alone].sum() / len(leads),
        "regret": regret.max(),
        "failing": np.nan if threshold is None else (scores < sense * threshold).mean(),
    }
    return pd.DataFrame(columns)


def _crossings(surface: "xarray.DataArray", threshold: float | None) -> "pandas.DataFrame":
    import pandas as pd

    names, along, *across = (surface[name].values.tolist() for name in surface.dims)
    rows = [
        (name, value, *(own[column] for own in across))
        for name, table in zip(names, surface.values.reshape(len(names), len(along), -1), strict=True)
        for column, line in enumerate(table.T)
        for value in ([] if threshold is None else crossings(along, line, threshold))
    ]
    return pd.DataFrame(rows, columns=list(surface.dims))
