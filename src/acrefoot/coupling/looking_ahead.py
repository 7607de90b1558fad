"""`acrefoot.outlook`."""

import datetime
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..inputs.given import ScenariosLike, SystemLike, TableLike, TablesLike
from ..inputs.loading import DEFAULT_SYSTEM, PRESENT
from ..studies.running import day_named
from .model import Model

if TYPE_CHECKING:
    import xarray


def outlook(
    system: SystemLike = DEFAULT_SYSTEM,
    scenario: ScenariosLike = PRESENT,
    *,
    date: str | datetime.date | None = None,
    settings: Mapping[str, Any] | None = None,
    forcing: "TableLike | None" = None,
    records: "TablesLike | None" = None,
    start: str | datetime.date | None = None,
    members: int = 100,
    seed: int = 0,
) -> "xarray.Dataset":
    """Run to a day, and return how that water year ends in each of many synthetic continuations.

    `date` is the last day that is known, by default the last of the `forcing`. The arguments are the options
    of `acrefoot outlook`. `Model.outlook` does the same from any state, and for later years too.
    """
    return run_to(date, system, scenario, settings, forcing, records, start, seed).outlook(members, seed=seed)


def run_to(
    date: str | datetime.date | None,
    system: SystemLike,
    scenario: ScenariosLike,
    settings: Mapping[str, Any] | None,
    forcing: "TableLike | None",
    records: "TablesLike | None",
    start: str | datetime.date | None,
    seed: int,
) -> Model:
    if day_named("date", date) is None and forcing is None:
        raise InputError("date: give the day from which to look ahead, or a `forcing=` that ends on it")
    model = Model(
        system,
        scenario,
        settings=settings,
        forcing=forcing,
        records=records,
        start=start,
        end=date,
        seed=seed,
        variables=(),
    )
    model.run_to()
    return model
