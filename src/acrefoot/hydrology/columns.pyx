"""A column's calendar is written afresh each day, so that a rule that looks ahead sees no future forcing."""

from .tables cimport MONTHS


cdef void read_columns(HydrologyTables c) noexcept nogil:
    """This month stays as today is. The others are as forecast, or the same again if there is no forecast."""
    cdef bint is_forecast
    this_month = c.clock_state[0].month
    for k in range(c.columns.shape[0]):
        column = &c.columns[k]
        seen, calendar = &c.series_state[column.series], column.calendar
        for m in range(MONTHS):
            is_forecast = m != this_month and c.series[column.series].forecast > 0
            value = column.scale * (seen.expected[m] if is_forecast else seen.today)
            if value != c.calendar_months[calendar].means[m]:
                c.calendar_months[calendar].means[m] = c.calendar_months[calendar].ends[m] = value
                for day in range(c.year[0].starts[m], c.year[0].starts[m + 1]):
                    c.calendars[day, calendar] = value
