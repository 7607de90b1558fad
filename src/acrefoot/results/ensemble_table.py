"""An ensemble's summary as a tidy table, with one number in each row."""

from collections.abc import Collection, Iterator
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from ..hydrology.water_year import years_of
from ..inputs.schema.base import conversion
from ..inputs.text import suggestion
from .exporting import UNITS, Exported, Piece, UnitSystem, ids_named, is_among
from .naming import labels_as_text
from .opening import system_from
from .units import display_units

if TYPE_CHECKING:
    import xarray

#: Read at a time, so that memory does not grow with the members.
_ROWS = 100_000


def ensemble_table(
    summary: "xarray.Dataset",
    units: UnitSystem | None,
    variables: Collection[str],
    ids: Collection[str],
    period: tuple[np.datetime64 | None, np.datetime64 | None],
) -> Exported:
    """A key is empty where it does not apply, as `water_year` is for a measure of a whole run."""
    source = summary.encoding.get("source", "the summary")
    system = system_from(*(np.ravel(summary[name].values)[0] for name in ("system", "changes")))
    summary = _within(summary, period, system.first_month, source)
    keys = [key for key in ("scenario", "sample", "member", "water_year") if key in summary.coords]
    metrics = [
        str(name)
        for name, own in summary.data_vars.items()
        if (own.dtype.kind == "f" and not set(own.dims) <= {"sample"}) or "returned_dimensions" in own.attrs
    ]
    for name in (name for name in variables if name not in metrics):
        raise InputError(f"{source}: has no {name}{suggestion(name, metrics)}")
    chosen = [summary[name] for name in dict.fromkeys(variables or metrics)]
    labels = {
        str(dimension): labels_as_text(summary[dimension].values)
        for own in chosen
        for dimension in own.dims
        if dimension not in keys
    }
    wanted = ids_named(system, labels, ids, source)

    def pieces() -> Iterator[list[Piece]]:
        for own in chosen:
            unit, scale = display_units(own) if "units" in own.attrs else "", 1.0
            if units and unit == system.units.volume:
                unit, scale = UNITS[units][0], conversion(unit, UNITS[units][0])
            parts = [str(dimension) for dimension in own.dims if dimension not in keys]
            each = list(product(*(labels[dimension] for dimension in parts)))
            kept = [
                not wanted or any(is_among(one, wanted) for one in part) or bool(variables and not part)
                for part in each
            ]
            names = (labels_as_text(summary.get(f"{part}_name", summary[part]).values) for part in parts)
            about = [
                np.array([":".join(part) for part in listed], object)[kept]
                for listed in (each, product(*names))
            ]
            yield from _pieces(own, keys, parts, kept, about, "" if unit == "1" else unit, scale)

    return Exported([*keys, "variable", "id", "name", "value", "unit"], pieces())


def _pieces(
    metric: "xarray.DataArray",
    keys: list[str],
    parts: list[str],
    kept: list[bool],
    about: list[Any],
    unit: str,
    scale: float,
) -> Iterator[list[Piece]]:
    if not (any(kept) and metric.size):
        return
    members = metric.sizes.get("member", 1)
    step = max(_ROWS * members // metric.size, 1)
    for first in range(0, members, step):
        some = metric.isel(member=slice(first, first + step), missing_dims="ignore")
        along = [key for key in keys if key in some.dims]
        values = some.transpose(*along, *parts).values.reshape(-1, len(kept))[:, kept].ravel() * scale
        *rows, part = np.unravel_index(
            np.arange(len(values)), [*(some.sizes[key] for key in along), sum(kept)]
        )
        at = dict(zip(along, rows, strict=True))
        columns: list[Any] = [
            some[key].values[at[key]]
            if key in at
            else np.full(len(values), some[key].item() if key in some.coords else None)
            for key in keys
        ]
        name, units = (np.full(len(values), text, object) for text in (metric.name, unit))
        yield [own[:, None] for own in (*columns, name, about[0][part], about[1][part], values, units)]


def _within(
    summary: "xarray.Dataset",
    period: tuple[np.datetime64 | None, np.datetime64 | None],
    first_month: int,
    source: str,
) -> "xarray.Dataset":
    """The water years that have any of those days."""
    first, last = (None if day is None else int(years_of(np.array([day]), first_month)[0]) for day in period)
    if first is None and last is None:
        return summary
    if not (found := summary.sel(water_year=slice(first, last))).sizes["water_year"]:
        years = summary["water_year"].values
        raise InputError(
            f"{source}: has the water years {years[0]} to {years[-1]}, so has none of those days"
        )
    return found
