"""Reads a table of forcing, and leaves its holes."""

import numpy as np

from ..errors import InputError
from ..hydrology.water_year import DAYS, ONE_DAY, Dates, Floats, days_of, years_of
from .coefficients import Coefficients
from .column_ranges import check_table
from .forcing import Record
from .given import TableLike, TableSource, table_source
from .limits import VALUES
from .memo import Memo, Same
from .schedule_keys import columns_used
from .schema.system import System
from .stand_ins import scale_of
from .tables import Table, TimeSeries
from .tables.cells import setting
from .tables.formats import table_bytes
from .tables.headings import plain
from .tables.steps import Kind
from .units import VOLUME, unit_of

#: A year or more of a flow whose mean is this far from the fitted one may be in another unit.
_DOUBTFUL = 15
#: Days into the water year for which a record that begins then may still show last year's peak of snow.
_LATE_RESET = 7


_records = Memo[Record](most_entries=4, most_bytes=32 * 10**6)


def read_record(forcing: "TableLike | TableSource", system: System, coefficients: Coefficients) -> Record:
    """The file is read on every call, and parsed again unless it and the system are the same."""
    path = table_source(forcing, "forcing")
    data = table_bytes(path)
    return _records.get(
        (str(path), data, Same(system), Same(coefficients)),
        lambda: record_of(Table(path, system, data=data), system, coefficients),
        lambda record: len(data) + sum(own.nbytes for own in record.columns.values()),
    )


def record_of(table: Table, system: System, coefficients: Coefficients) -> Record:
    chosen = {*map(plain, system.reading.columns), *map(plain, system.reading.sites)}
    found = {
        name: read_series(table, name, system, coefficients)
        for name, series in system.series.items()
        if name in table or not series.optional or plain(name) in chosen
    }
    dates = _every_day(table, list(found.values()), len(system.series))
    columns, conversions, doubts = {name: np.full(len(dates), np.nan) for name in system.series}, {}, []
    for name, own in found.items():
        series, (days, values) = system.series[name], own.daily()
        columns[name][(days - dates[0]).astype(int)] = values * scale_of(system, series)
        unit = series.unit_in(system.units)
        done = [f"from {own.stated}"] * bool(unit and own.stated and own.stated != unit)
        done += ["from readings within a day"] * own.is_subdaily + ["from months"] * (own.step == "month")
        if series.kind == "snow":
            peaks = running_peaks(columns[name], dates, system.first_month)
            done += ["to its running peak"] * (not np.array_equal(peaks, columns[name], equal_nan=True))
            columns[name] = peaks
        conversions[name] = done
        if cause := doubt_about(name, own, columns[name], system, coefficients):
            doubts.append(f"{table.path}: column {name}: {cause}")
    check_table(str(table.path), system, columns_used(system), dates, columns)
    absent = [name for name in system.series if name not in found]
    return Record(
        str(table.path), dates, columns, absent, table.others(found), (*table.doubts, *doubts), conversions
    )


def read_series(table: Table, name: str, system: System, coefficients: Coefficients) -> TimeSeries:
    series, fit = system.series[name], coefficients.get(f"range.{name}", [])
    found = table.series(
        name,
        series.unit_in(system.units) or "",
        _kind(system, name),
        signed=series.signed or series.kind == "snow",  # since a pillow with no snow drifts below zero
        largest=float(fit["largest"]) / scale_of(system, series) if fit else None,
    )
    if found.step == "year":
        raise InputError(
            f"{table.path}: has a row a year, and forcing needs one a day or a month; `acrefoot expand` "
            "makes it from yearly natural flow"
        )
    return found


def _kind(system: System, name: str) -> Kind:
    """A depth is that of rain or evaporation, unless an index reads it as it stands."""
    series = system.series[name]
    unit = unit_of(series.unit or "")
    is_level = any(index.kind == "series" and index.series == name for index in system.indices.values())
    is_rate = unit and unit.dimensions == VOLUME and unit.per
    return "flow" if series.is_flow or is_rate or (series.is_depth and not is_level) else "reading"


def _every_day(table: Table, found: list[TimeSeries], width: int) -> Dates:
    spans = [(own.starts[0], own.starts[-1] + own.lengths[-1] * ONE_DAY) for own in found] or [table.span()]
    first, after = min(span[0] for span in spans), max(span[1] for span in spans)
    if (after - first).astype(int) * width > VALUES:
        raise InputError(f"{table.path}: its days would have more than the {VALUES:,} values allowed")
    return np.arange(first, after)


def running_peaks(snow: Floats, dates: Dates, first_month: int) -> Floats:
    """The highest value since the water year began. A series of such peaks is left as it is."""
    peaks, last = np.maximum(snow, 0), np.inf if days_of(dates[:1], first_month)[0] else np.nan
    for year in np.split(peaks, np.flatnonzero(np.diff(years_of(dates, first_month))) + 1):
        if not (known := np.flatnonzero(~np.isnan(year))).size:
            continue
        # Some records of peaks are reset a day or two late. Last year's must not stand for this one's.
        changed = known[year[known] != year[known[0]]]
        is_carried = year[known[0]] == last or (np.isnan(last) and changed[:1].sum() <= _LATE_RESET)
        if changed.size and is_carried and year[changed[0]] < year[known[0]] / 2:
            known = known[known >= changed[0]]
        last, year[known] = year[known[-1]], np.maximum.accumulate(year[known])
    return peaks


def doubt_about(
    name: str, read: TimeSeries, values: Floats, system: System, coefficients: Coefficients
) -> str:
    series, fit = system.series[name], coefficients.fits.get(f"forecast.{name}")
    known, advice = values[~np.isnan(values)], setting(f"units.{name}", "UNIT")
    if not series.is_flow:
        return ""
    if len(known) >= DAYS:
        normal = fit.arrays.get("normal", np.zeros(1)) if fit else np.zeros(1)
        is_expected = normal.min() > 0 or (series.kind == "runoff" and any(series.normal or ()))
        # All but a stray day or two.
        if is_expected and np.count_nonzero(known) < len(known) / DAYS / 2:
            return f"is zero on {np.sum(known == 0):,} of {len(known):,} days; leave a gap empty, and not 0"
        size = np.abs(known).mean()  # since a reach's gains and losses may cancel in a dry year
        if normal.min() > 0 and not 1 / _DOUBTFUL <= (ratio := size / normal.mean()) <= _DOUBTFUL:
            unit = read.stated or series.unit_in(system.units)
            return f"is {ratio:.2g} times its fitted mean; if it is not in {unit}, {advice}"
    if read.step == "month" and not read.stated:
        unit = series.unit_in(system.units)
        return f"has a row a month and no unit, so was read as mean flows in {unit}; to say which, {advice}"
    return ""
