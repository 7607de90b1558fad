"""Packs the series and indices."""

from statistics import NormalDist
from typing import Any

import numpy as np

from ...errors import InputError, NotFittedError
from ...hydrology.tables import IndexKind
from ...hydrology.water_year import DAYS, month_lengths
from ...inputs.coefficients import Coefficients
from ...inputs.schedule_keys import columns_used
from ...inputs.schema import indices as kinds
from ...inputs.schema.schedule import MOST_TYPES
from ...inputs.schema.series import runoff_of, snow_of
from ...inputs.schema.system import System
from ...inputs.stand_ins import stated_normal
from ...inputs.timeline import Timeline
from .climate import felt
from .layout import Layout
from .rows import NONE, Tables, table, unlimited
from .schedules import Schedules

_WEIGHTS = (13, 5, 12)  # month of issue, predictor, month forecast


def pack_series(timeline: Timeline, layout: Layout) -> Tables:
    system, coefficients = timeline.system, timeline.coefficients
    needed = _forecast_series(timeline)
    rows = [_series(system, layout, coefficients, name) if name in needed else {} for name in system.series]
    starts = np.cumsum([0, *month_lengths(system.first_month)])
    year = {"starts": starts, "revision_days": system.revision_days}
    return {"year": table("year", [year]), "series": table("series", rows)}


def _forecast_series(timeline: Timeline) -> set[str]:
    """The series that someone looks ahead on, and the runoff that predicts them."""
    system, coefficients = timeline.system, timeline.coefficients
    names = [name for dam in system.reservoirs.values() for name in (dam.inflow, dam.evaporation)]
    names += [
        n for d in system.reservoirs.values() for n in (d.evaporation_depth_series, d.rain_depth_series)
    ]
    names += [gauge.gains for gauge in system.gauges.values()]
    names += [own.natural_flow for gauge in system.gauges.values() for own in (gauge, gauge.pulse) if own]
    if system.delta:
        names += [system.delta.gains, *(project.diversion for project in system.delta.projects.values())]
    for index in system.indices.values():
        names += [name for term in getattr(index, "terms", ()) for name in term.series]
        names += index.series if isinstance(index, kinds.LastMonthIndex) else []
    columns = [column["series"] for column, _ in columns_used(system)]  # which can do without
    columns += [column["series"] for _, _, column, _ in timeline.dated_columns]
    names += [n for n in columns if system.series[n].normal or f"forecast.{n}" in coefficients.fits]
    return {other for name in names if name for other in (name, *runoff_of(system.series, name))}


def _series(system: System, layout: Layout, coefficients: Coefficients, name: str) -> dict[str, Any]:
    runoff, snow = runoff_of(system.series, name), snow_of(system.series, name)
    fit = coefficients.get(f"forecast.{name}", [*runoff, *snow])
    if fit is None:
        normal = stated_normal(system, name)
        if normal is None:
            raise NotFittedError(
                f"{system.name}: series.{name}: has no forecast; run `acrefoot fit`, or give it a `normal`"
            )
        normal = felt(system, np.outer(normal, np.ones(len(layout.series))))[:, layout.series[name]]
        fit = {"weights": np.zeros(_WEIGHTS), "floor": normal.min(), "normal": normal}
        fit["weights"][:, 0] = normal
    if fit["weights"].shape != _WEIGHTS:
        raise InputError(f"{coefficients.source}: forecast.{name}: is damaged; run `acrefoot fit` again")
    return {
        **fit,
        "weights": fit["weights"].ravel(),
        "forecast": True,
        "persists": "persistence" in fit,
        "runoff_count": len(runoff),
        "runoff": [layout.series[other] for other in runoff],
        "snow_count": len(snow),
        "snow": [layout.series[other] for other in snow],
    }


def pack_indices(system: System, layout: Layout, schedules: Schedules) -> Tables:
    rows = [
        {
            "kind": IndexKind[index.kind.upper()],
            "type_count": len(index.types),
            "reservoir": NONE,
            "projected_for": NONE,
            "scale": 1.0,
            **_zones(schedules, index),
            **_revisions(schedules, index),
            **_index(system, layout, schedules, name),
        }
        for name, index in system.indices.items()
    ]
    return {"indices": table("indices", rows)}


def _zones(schedules: Schedules, index: kinds.Index) -> dict[str, Any]:
    if not isinstance(index, kinds.Classified):
        return {}
    return {
        "bounds": list(map(schedules.calendar, index.bounds)),
        "exits": list(map(schedules.calendar, index.leave_at or index.bounds)),
    }


def _revisions(schedules: Schedules, index: kinds.Index) -> dict[str, Any]:
    if not isinstance(index, kinds.Revised):
        return {"effect_day": NONE, "initial": np.nan}
    return {
        "revision_count": len(index.revised_on),
        "revisions": list(map(schedules.day, index.revised_on)),
        "effect_day": schedules.day(index.takes_effect),
        "initial": np.nan if index.initial is None else index.initial,
    }


def _index(system: System, layout: Layout, schedules: Schedules, name: str) -> dict[str, Any]:
    index = system.indices[name]
    if isinstance(index, kinds.RunoffIndex):
        return _runoff_index(system, layout, schedules, index)
    if isinstance(index, kinds.StorageIndex):
        return {
            "count": len(index.reservoirs),
            "sources": [layout.reservoirs[lake] for lake in index.reservoirs],
            "projected_for": schedules.day(index.projected_for),
            "caution": -NormalDist().inv_cdf(index.exceedance / 100),
            "counts_balancing": index.counts_balancing,
        }
    if isinstance(index, kinds.AllocationIndex):
        return {"source": layout.contracts[index.contract]}
    if isinstance(index, kinds.FlowIndex):
        row: dict[str, Any] = {
            "source": layout.flow_indices[name],
            "gauge": layout.gauges[index.gauge],
            "days": index.days,
        }
        return row | {"scale": 1 / system.units.per_flow}
    if isinstance(index, kinds.LastMonthIndex):
        return {"count": len(index.series), "sources": [layout.series[flow] for flow in index.series]}
    if isinstance(index, kinds.EventIndex):
        first_day, last_day = map(schedules.day, index.season) if index.season else (0, DAYS)
        watched = {
            "source": layout.indices[index.of],
            "second": system.indices[index.of].types.index(index.when),
        }
        return watched | {"first_day": first_day, "last_day": last_day, "days": index.days}
    if isinstance(index, kinds.TwoYearIndex):
        return {"source": layout.indices[index.of]}
    if isinstance(index, kinds.CombinedIndex):
        cells = [
            [index.types.index(cell) for cell in row] + [0] * (MOST_TYPES - len(row)) for row in index.table
        ]
        return {
            "source": layout.indices[index.rows],
            "second": layout.indices[index.columns],
            "table": np.ravel(cells),
        }
    if isinstance(index, kinds.SeasonalIndex):
        days, sources = zip(
            *sorted((schedules.day(d), layout.indices[i]) for d, i in index.follows.items()), strict=True
        )
        return {"count": len(days), "firsts": days, "sources": sources}

    scale = 1 / system.units.per_flow if system.series[index.series].is_flow else 1.0
    row = {"source": layout.series[index.series], "scale": scale}
    if isinstance(index, kinds.AntecedentIndex):
        row |= {"carry": index.decay, "initial": index.initial, "last_day": schedules.day(index.until, DAYS)}
    return row


def _runoff_index(
    system: System, layout: Layout, schedules: Schedules, index: kinds.RunoffIndex
) -> dict[str, Any]:
    terms = [(term, name) for term in index.terms for name in term.series]
    firsts = [(term.months[0] - system.first_month) % 12 for term, _ in terms]
    first_day, last_day = map(schedules.day, index.revised) if index.revised else (0, DAYS)
    return {
        "source": layout.series_row(index.less),
        "constant": index.constant,
        "carry": index.carry,
        "carry_cap": unlimited(index.carry_cap),
        "first_day": first_day,
        "last_day": last_day,
        "reservoir": NONE if index.storage is None else layout.reservoirs[index.storage],
        "storage_day": schedules.day(index.storage_on, 0),
        "count": len(terms),
        "sources": [layout.series[name] for _, name in terms],
        "firsts": firsts,
        "lasts": [
            m + (term.months[1] - term.months[0]) % 12 for m, (term, _) in zip(firsts, terms, strict=True)
        ],
        "weights": [term.weight for term, _ in terms],
    }
