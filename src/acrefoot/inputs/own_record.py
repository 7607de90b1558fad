"""The forcing that a system keeps in its own folder, and synthetic traces that are drawn from it."""

from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..hydrology.water_year import DAYS, ONE_DAY, dates_of, day_of, days_of, years_of
from .forcing import Record, RecordedForcing, fill
from .given import TableLike, TableSource
from .limits import VALUES
from .timeline import Timeline


def record_in(forcing: "TableLike | TableSource", timeline: Timeline) -> Record:
    from .forcing_table import read_record  # so that a synthetic run does not import the reader of tables

    return read_record(forcing, timeline.system, timeline.coefficients)


def own_record(timeline: Timeline) -> Record | None:
    if not (name := timeline.system.forcing):
        return None
    if not (path := timeline.folder / name).is_file():
        raise timeline.error(("forcing",), f"there is no file {path}")
    return replace(record_in(path, timeline), source=f"{timeline.system.name}'s own {path.name}")


def is_resampled(timeline: Timeline) -> bool:
    """Whether its synthetic hydrology comes from its own record, for want of a fitted climate."""
    return bool(timeline.system.forcing) and "climate" not in timeline.coefficients.fits


def resampled(
    timeline: Timeline, record: Record, seed: int, start: np.datetime64, end: np.datetime64
) -> RecordedForcing:
    """Each water year is one of the record's, drawn afresh. A seed gives the same years, however many."""
    system, first_month = timeline.system, timeline.system.first_month
    whole = [own for dates, own in fill(record, system, timeline.coefficients).years() if len(dates) >= DAYS]
    if not whole:
        raise InputError(f"{record.source}: has no whole water year to draw synthetic ones from")
    if (end - start).astype(int) * len(system.series) > VALUES:
        raise InputError(f"years: that many would have more than the {VALUES:,} values of forcing allowed")

    first, last = years_of(np.array([start, end]), first_month).tolist()
    draws, years = np.random.default_rng(seed).random(last + 1 - first), []
    for year, draw in enumerate(draws, first):
        dates, drawn = dates_of(year, first_month), whole[int(draw * len(whole))]
        if len(drawn) > DAYS:
            drawn = np.delete(drawn, day_of(2, 28, first_month) + 1, axis=0)
        years.append(drawn[days_of(dates, first_month)][(dates >= start) & (dates <= end)])
    values = np.concatenate(years)
    return RecordedForcing(
        f"synthetic, seed {seed}: years drawn from {system.forcing}",
        list(system.series),
        np.arange(start, end + ONE_DAY),
        values,
        np.zeros(values.shape, np.int8),
        first_month,
        seed=seed,
    )
