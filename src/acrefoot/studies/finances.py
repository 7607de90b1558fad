"""The finances of a run that has been made, or of an ensemble."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..inputs.given import name_of
from ..inputs.loading import Source
from ..inputs.text import suggestion
from ..results.finances import FINANCES, RISK
from ..results.naming import matching, name_coordinates, parts_named
from ..results.opening import opened
from ..results.pricing import finances_of
from .ensembles.sides import Side, is_run
from .ensembles.summary import open_summary

if TYPE_CHECKING:
    import xarray

_NO_PRICES = "has no finances, since no district has a `water_price` or a budget in `finance.districts`"


def finances(
    results: "Source | xarray.Dataset", *, id: str | None = None, settings: Mapping[str, Any] | None = None
) -> "xarray.Dataset":
    """Each year's revenue, costs, debt coverage and reserve fund, for the districts that have prices.

    `results` is a run or an ensemble, and `id` chooses one district by its id or name. With `settings`, a
    run's water is priced again on other terms.
    """
    if is_run(results):
        with opened(results) as run:
            found = finances_of(run, settings)
        if not found:
            raise InputError(f"{run.source}: {_NO_PRICES}")
        system = run.system
        found = found.assign_coords(name_coordinates(system, {"district": run.labels["district"]}))
    else:
        is_path = isinstance(results, str | os.PathLike)
        source, summary = results if is_path else "the ensemble", results
        if isinstance(summary, str | os.PathLike):
            summary = open_summary(Path(summary))
        if settings:
            raise InputError(f"{source}: only one run can be priced again; give the ensemble those settings")
        if RISK not in summary:
            raise InputError(f"{source}: {_NO_PRICES}, or an earlier acrefoot made it")
        found, system = summary[list(FINANCES)], Side(results, None, "base", summary=summary).system
    labels, at = {"district": found["district"].values.tolist()}, name_of(results, "results")
    has_books = found[RISK].notnull()
    found = found.isel(district=has_books.any([own for own in has_books.dims if own != "district"]).values)
    if id is None:
        return found
    if matching(system, labels, id := str(id), ["district"]):
        id = parts_named(system, labels, id, ["district"], at)[0].id
    if id not in (known := found["district"].values.tolist()):
        raise InputError(f"{at}: has no finances for {id}{suggestion(id, known)}")
    return found.sel(district=[id])
