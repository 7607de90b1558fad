"""A table of forcing as it was read, with its holes."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..hydrology.water_year import DAYS, Dates, Floats
from .coefficients import Coefficients
from .limits import GAP_YEARS, VALUES
from .schema.base import VolumeUnit
from .schema.system import System
from .stand_ins import Columns, scale_of
from .tables import Table

#: An outlier is this many times the largest value on record, or with no fit the column's own 95th percentile.
_BEYOND_RECORD, _BEYOND_COLUMN = 20, 1000
#: Marks for a missing value that are not certain enough to be taken as one.
_NINES = [10.0**digits - last for digits in range(4, 10) for last in (1, 0.1, 0.01)]
#: A year or more of a flow whose mean is this far from the fitted one may be in another unit.
_DOUBTFUL = 15


@dataclass(frozen=True)
class Record:
    """A file's columns on every day from its first to its last, with NaN where they are missing."""

    source: str
    dates: Dates
    columns: Columns
    absent: list[str]
    unused: list[str]
    doubts: tuple[str, ...] = ()


def read_record(path: Path, system: System, coefficients: Coefficients) -> Record:
    return record_of(
        Table(path, system, ["date", "month"] if system.wetlands else ["date"]), system, coefficients
    )


def record_of(table: Table, system: System, coefficients: Coefficients) -> Record:
    listed, lengths = _rows(table, system)
    dates = _every_day(table, listed, lengths, len(system.series))
    days = np.arange(lengths.sum()) + np.repeat(
        (listed - dates[0]).astype(int) - np.cumsum(lengths) + lengths, lengths
    )
    columns, doubts = {}, []
    for name, series in system.series.items():
        columns[name] = np.full(len(dates), np.nan)
        if name in table or not series.optional:
            unit = series.unit_in(system.units)
            is_total = series.is_depth or (unit and table.unit(name, unit) in get_args(VolumeUnit))
            values = _in_range(table, listed, name, system, coefficients, lengths if is_total else 1)
            columns[name][days] = np.repeat(values * scale_of(system, series), lengths)
            if ratio := _doubtful_ratio(columns[name], coefficients, name):
                doubts.append(
                    f"{table.path}: column {name}: is {ratio:.2g} times its fitted mean; if it is not in "
                    f"{table.unit(name, series.unit or system.units.flow)}, --set reading.units.{name}=UNIT"
                )
    absent = [name for name in system.series if name not in table]
    return Record(
        str(table.path),
        dates,
        columns,
        absent,
        table.others(["date", *["year", "month"] * bool(lengths[0] > 1), *columns]),
        tuple(doubts),
    )


def _rows(table: Table, system: System) -> tuple[Dates, NDArray[np.int64]]:
    """The first day of each, and its number of days. A system with wetlands may have a row a month."""
    if not (system.wetlands and table.has_months()):
        days = table.days()
        return days, np.ones(len(days), np.int64)
    months = table.months("date" if "date" in table else "month").astype("datetime64[M]")
    starts = months.astype("datetime64[D]")
    return starts, ((months + 1).astype("datetime64[D]") - starts).astype(np.int64)


def _every_day(table: Table, listed: Dates, lengths: NDArray[np.int64], width: int) -> Dates:
    order = np.argsort(listed)
    for at in np.flatnonzero(np.diff(listed[order]).astype(int) > GAP_YEARS * DAYS)[:1]:
        stray, nearest = order[[at, at + 1] if 2 * (at + 1) < len(listed) else [at + 1, at]]
        cause = f"{listed[stray]} is more than {GAP_YEARS} years from {listed[nearest]}; correct the year"
        raise table.error(stray, cause, "date" if "date" in table else "month")
    if np.ptp(listed).astype(int) * width > VALUES:
        raise InputError(f"{table.path}: its days would have more than the {VALUES:,} values allowed")
    return np.arange(listed.min(), (listed + lengths).max())


def _in_range(
    table: Table, days: Dates, name: str, system: System, coefficients: Coefficients, spread: Any
) -> Floats:
    """A column in its series' unit, `spread` over each row's days, with outliers as `reading` says."""
    series, choice = system.series[name], system.reading.outliers
    unit = series.unit_in(system.units)
    values = table.numbers(name, unit) / spread
    sizes, fit = np.nan_to_num(np.abs(values)), coefficients.get(f"range.{name}", [])
    if fit and fit["largest"]:
        largest = float(fit["largest"]) / scale_of(system, series)
        most, scale = _BEYOND_RECORD * largest, "the largest of the record that the system was fitted to"
    else:
        largest = np.quantile(sizes[sizes > 0], 0.95, method="lower") if sizes.any() else 0.0
        most, scale = _BEYOND_COLUMN * largest, "the column's 95th percentile"
    is_far = (sizes > most) | ((sizes > 2 * largest) & np.isin(np.abs(table.numbers(name)), _NINES))
    is_negative = (values < 0) & (not series.signed)
    if choice == "missing":
        return np.where(is_far | is_negative, np.nan, values)
    for row in np.flatnonzero(is_negative | (is_far & (choice == "refuse")))[:1]:
        found = f"found {(values * spread)[row]:g}{f' {unit}' if unit else ''} on {days[row]}"
        cause = f"{found}, but this series cannot be negative; correct it, or --set reading.outliers=missing"
        if not is_negative[row]:
            cause = (
                f"{found}, far outside the range: {sizes[row] / largest:,.0f} times {scale}; correct it "
                "or its unit, or --set reading.outliers=keep or missing"
            )
        raise table.error(row, cause, name)
    return values


def _doubtful_ratio(values: Floats, coefficients: Coefficients, name: str) -> float | None:
    fit, known = coefficients.fits.get(f"forecast.{name}"), values[~np.isnan(values)]
    if not fit or len(known) < DAYS or (normal := fit.arrays.get("normal", np.zeros(1))).min() <= 0:
        return None
    ratio = known.mean() / normal.mean()
    return ratio if ratio > _DOUBTFUL or 0 < ratio < 1 / _DOUBTFUL else None
