"""Prices the water of a run that has been made, on the terms that it carries or on others."""

import json
import warnings
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..inputs.coefficients import Coefficients
from ..inputs.edits import edits_of
from ..inputs.patching import leaves, plain
from ..inputs.timeline import Timeline
from ..inputs.unused.commands import PRICES
from ..inputs.unused.finding import unused_keys
from .cases import RunCase
from .finances import FINANCES, Books
from .opening import Results
from .units import unit_attributes

if TYPE_CHECKING:
    import xarray


def finances_of(run: Results, settings: Mapping[str, Any] | None = None) -> "xarray.Dataset":
    """For every district, or empty if none keeps books."""
    import xarray

    case, timeline = RunCase(run.source, run), _timeline(run, settings or {})
    if run.system.bookkeepers and not run.labels.get("district"):
        run.need("district_delivery")
    books = Books(timeline, run.labels, case.years) if run.labels.get("district") else None
    if not (books and books.needs):
        return xarray.Dataset()
    if not case.has_whole_years:
        raise InputError(f"{run.source}: has no whole water year, and finances are yearly")
    run.need(*books.needs)
    figures = books.figures({name: next(case.blocks(name))[0] for name in books.needs})
    variables = {
        name: (
            own.dimensions,
            figures[name],
            {"long_name": own.meaning, **unit_attributes(own.unit, run.system.units)},
        )
        for name, own in FINANCES.items()
    }
    return xarray.Dataset(variables, {"water_year": case.years, "district": run.labels["district"]})


def _timeline(run: Results, settings: Mapping[str, Any]) -> Timeline:
    """The system and the dated changes that it carries, with other prices."""
    undated = json.loads(run.attributes["system"])
    del undated["format_version"]
    edits = list(edits_of(undated, run.source))
    for change in json.loads(run.attributes["scenario"])["changes"]:
        days = {key: date.fromisoformat(change[key]) for key in ("start", "until") if key in change}
        edits += edits_of(change["set"], run.source, **days)
    patch = plain(settings)
    for keys in (keys for keys, _ in leaves(patch) if not PRICES.covering(keys)):
        raise InputError(
            f"settings: {'.'.join(keys)}: is no price or budget, so cannot be set once a run has been made"
        )
    given = list(edits_of(patch, "settings"))
    timeline = Timeline((*edits, *given), Path(), (), Coefficients())
    if given:
        timeline.check()
        for own in unused_keys(timeline, given, "ensemble", None):
            warnings.warn(f"settings: {'.'.join(own.keys)}: {own.cause}", stacklevel=4)
    return timeline
