"""Checks that a run's forcing can give what its system asks of it, on every date."""

import numpy as np

from .column_ranges import advice, check_table, first_outside
from .forcing import Record, RecordedForcing
from .normals import lacking_normals
from .schedule_keys import columns_used
from .timeline import Timeline


def check_start_date(timeline: Timeline, record: Record) -> None:
    day, (first, last) = timeline.system.start_date, record.dates[[0, -1]]
    if day and not first <= np.datetime64(day) <= last:
        cause = f"{day} is not in {record.source}, which runs from {first} to {last}"
        raise timeline.error(("start_date",), f"{cause}; give a table that has that day, or a `start=`")


def check_recorded(timeline: Timeline, forcing: RecordedForcing) -> None:
    """The columns that dated changes bring, on their own days. The rest were checked as they were read."""
    for start, until, column, own in timeline.dated_columns:
        days = (forcing.dates >= np.datetime64(start)) & (forcing.dates < np.datetime64(until))
        values = {column["series"]: forcing.values[days, forcing.names.index(column["series"])]}
        check_table(forcing.source, timeline.system, [(column, own)], forcing.dates[days], values)


def check_synthetic(timeline: Timeline, *, is_asked_for: bool) -> None:
    """Each series must have something to be drawn from. A reading keeps to the range of its record."""
    system, fits = timeline.system, timeline.coefficients.fits
    lacking = lacking_normals(system)
    if "climate" in fits:
        modelled = {name for name, own in system.series.items() if own.is_driver or own.equals}
        lacking = [name for name in lacking if name not in modelled and f"stand_in.{name}" not in fits]
    elif is_asked_for or len(lacking) == len(system.series):
        return  # to be told that there is no climate
    for name in lacking:
        cause = "give it a `normal`, or give `forcing=`, or run `acrefoot fit` on a record that has it"
        raise timeline.error(("series", name), f"is not fitted, so has no values to run on; {cause}")
    for column, own in (*columns_used(system), *(dated[2:] for dated in timeline.dated_columns)):
        fit = fits.get(f"stand_in.{column['series']}")
        if fit and system.series[column["series"]].kind == "reading":
            extremes = np.append(fit.arrays["low"].min(), fit.arrays["high"].max())
            if found := first_outside(system, column, own, extremes):
                cause = f"as it was fitted, {column['series']} {found[1]}; {advice(own)}"
                raise timeline.error(own.keys, cause)
