"""Regressions on snowpack and trailing flow."""

from libc.math cimport sqrt

from ..numerics cimport Int
from .tables cimport DAYS, MONTHS, PREDICTORS, WINDOW, Series, is_day, rest_of_year

cdef double SMOOTHING = 0.1  # as in the fit


cdef void observe_series(HydrologyTables c, const double* values) noexcept nogil:
    """Take in today's forcing, one value for each series."""
    now = &c.clock_state[0]
    slot = now.steps % WINDOW
    for i in range(c.series.shape[0]):
        seen = &c.series_state[i]
        seen.today = values[i]
        if not c.series[i].forecast:
            continue
        if is_day(now, 0):
            seen.year_total = 0
            for m in range(MONTHS):
                seen.totals[m] = 0
        elif now.steps == 0:
            assume_normal_so_far(c, i)
        seen.year_total += seen.today
        seen.totals[now.month] += seen.today
        seen.window_total += seen.today - seen.window[slot]
        seen.window[slot] = seen.today
        seen.smoothed += (SMOOTHING if now.steps else 1.0) * (seen.today - seen.smoothed)


cdef void assume_normal_so_far(HydrologyTables c, Int i) noexcept nogil:
    """A run that starts within a water year has not seen its earlier days."""
    now, seen = &c.clock_state[0], &c.series_state[i]
    cdef Int* starts = c.year[0].starts
    for m in range(now.month + 1):
        seen.totals[m] = c.series[i].normal[m] * (min(starts[m + 1], now.day) - starts[m])
        seen.year_total += seen.totals[m]


cdef void forecast_series(HydrologyTables c) noexcept nogil:
    """Expect a daily mean for each month to come."""
    now = &c.clock_state[0]
    u = now.elapsed
    cdef double x[PREDICTORS]
    for i in range(c.series.shape[0]):
        series, seen = &c.series[i], &c.series_state[i]
        if not series.forecast:
            continue
        predictors(c, i, x)
        if now.steps == 0 or is_day(now, c.year[0].starts[now.month]):
            for m in range(now.month):
                seen.expected[m] = series.normal[m]
        early = &series.weights[now.month * PREDICTORS * MONTHS]
        late, floor = early + PREDICTORS * MONTHS, series.floor
        for m in range(now.month, MONTHS):
            at_start, at_end = early[m], late[m]
            for p in range(1, PREDICTORS):
                at_start += x[p] * early[p * MONTHS + m]
                at_end += x[p] * late[p * MONTHS + m]
            seen.expected[m] = max(at_start + u * (at_end - at_start), floor)
        seen.spread = (1 - u) * series.spread[now.month] + u * series.spread[now.month + 1]
        if series.persists:
            expect_next_year(c, i)


cdef inline void expect_next_year(HydrologyTables c, Int i) noexcept nogil:
    """A dry year leaves dry soils and low lakes upstream, so the months after it are drier than normal."""
    now, series, seen = &c.clock_state[0], &c.series[i], &c.series_state[i]
    cdef Int* starts = c.year[0].starts
    departure = seen.year_total + rest_of_year(now, seen.expected)
    for m in range(MONTHS):
        departure -= (starts[m + 1] - starts[m]) * series.normal[m]
    for m in range(now.month):
        seen.expected[m] = max(series.normal[m] + series.persistence[m] * departure / DAYS, series.floor)


cdef inline void predictors(HydrologyTables c, Int i, double* x) noexcept nogil:
    """After the constant: the root of trailing runoff, snow, runoff to date, and its own recent level."""
    cdef Series* series = &c.series[i]
    trailing = to_date = snow = 0.0
    for k in range(series.runoff_count):
        trailing += c.series_state[series.runoff[k]].window_total
        to_date += c.series_state[series.runoff[k]].year_total
    for k in range(series.snow_count):
        snow += c.series_state[series.snow[k]].today
    x[1] = sqrt(max(trailing, 0.0) / min(c.clock_state[0].steps + 1, <Int> WINDOW))
    x[2] = snow
    x[3] = to_date
    x[4] = c.series_state[i].smoothed


cpdef double hedge(double z, double spread) noexcept nogil:
    """Multiplier that moves a forecast by z standard errors; a negative z is cautious."""
    return max(1 + z * spread, 0.0)
