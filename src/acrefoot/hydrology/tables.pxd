# What nature is doing today: the date, the forcing, its forecasts and the year types.

from ..numerics cimport Int

cdef enum:
    DAYS = 365
    MONTHS = 12
    WINDOW = 30         # days in a trailing mean
    PREDICTORS = 5
    MOST_TYPES = 16     # of an index
    LONGEST_MEAN = 366  # days, of an index of flow

cpdef enum IndexKind:
    RUNOFF, ANTECEDENT, SERIES, TWO_YEAR, COMBINED, SEASONAL, LAST_MONTH, EVENT
    STORAGE, FULLNESS, ELEVATION, FLOW, ALLOCATION  # which are read from the system at dawn


cdef struct Year:
    Int starts[13]              # first day of each month, then 365
    Int revision_days           # between revisions of forecasts and outlooks

cdef struct ClockState:
    Int steps                   # days simulated before today
    Int day                     # from 0; 29 February repeats the 28th
    Int month
    Int repeated                # whether today is that repeat
    Int is_revising             # whether forecasts and outlooks are revised today
    double elapsed              # share of the month gone by tonight
    double days_left            # in the water year, today included
    double span[12]             # days of each month still to come after today
    Int before                  # months whose midpoints today lies between
    Int after
    double between              # weight of the later one
    double leap_share           # 28/29 through a leap February, whose totals last a day more; else 1

cdef struct Series:
    Int forecast                # whether it has one
    Int runoff_count
    Int runoff[8]               # series of natural flow that predict it
    Int snow_count
    Int snow[8]                 # series of snow that predict it
    double floor                # least forecast
    double normal[12]           # mean of each month
    Int persists                # whether the next is fitted
    double persistence[12]      # share of this year's mean departure from normal that lasts into next year
    double spread[13]           # relative error of the remaining total, at the start of each month
    double weights[780]         # [start of month of issue][predictor][month forecast]

cdef struct SeriesState:
    double today
    double smoothed             # exponential mean
    double year_total
    double window_total
    double spread               # today's
    double expected[12]         # daily mean to come; months gone by stand for next year's
    double totals[12]           # observed in each month of this water year
    double window[30]

cdef struct Index:
    Int kind
    Int type_count
    Int bounds[16]              # calendars: the value below which each type gives way to the next
    Int exits[16]               # and the value at which it is regained
    Int source                  # series, or first index, that it reads; for a flow, its row of recent days
    Int second                  # second index, or the type of the first that sets off an event
    double constant
    double carry                # weight of last year's value, or of yesterday's
    double carry_cap
    double scale                # from the series' unit to the index's
    double initial              # NaN to work it out on the first day
    Int first_day               # revised from this day
    Int last_day                # to this one
    Int reservoir               # whose storage is added
    Int storage_day
    Int effect_day              # until which a revision waits, if any
    Int projected_for           # day, if any
    double caution              # of that projection, in standard errors
    Int counts_balancing
    Int gauge
    Int days                    # in the mean of its flow, or that an event lasts
    Int revision_count          # zero if it is revised daily
    Int revisions[53]           # days
    Int count                   # terms, seasons or reservoirs
    Int sources[32]             # their series, indices or reservoirs
    Int firsts[32]              # their first month, or day
    Int lasts[32]
    double weights[32]
    Int table[256]              # [type of source][type of second]

cdef struct IndexState:
    double value
    double last_value           # at the end of last water year
    Int year_type
    Int last_type
    double storage              # as read on the storage day, or what was read from the system at dawn
    double revised              # latest value, which may be waiting to take effect
    double position             # its type again, to be recorded
    Int days_to_run             # of an event
    Int has_happened            # in this season

cdef struct FlowIndexState:
    double flows[366]           # of recent days, round a ring

cdef struct Schedule:
    Int index                   # that chooses among the calendars
    Int level_count             # zero if it chooses by year type
    Int calendars[16]
    double levels[16]

cdef struct CalendarMonths:     # one for each calendar
    double means[12]
    double ends[12]             # its value on the last day of each month

cdef struct Column:             # a calendar that is written each day from the forcing
    Int calendar
    Int series
    double scale


cdef class HydrologyTables:
    cdef public Year[::1] year
    cdef public Series[::1] series
    cdef public Index[::1] indices
    cdef public Schedule[::1] schedules
    cdef public double[:, ::1] calendars        # [day, calendar]; a run's own copy, if it has columns
    cdef public CalendarMonths[::1] calendar_months  # and of these
    cdef public Column[::1] columns
    cdef public double[::1] schedule_values     # working space: each one's for today

    cdef public ClockState[::1] clock_state
    cdef public SeriesState[::1] series_state   # with a last row of zeros, for an absent series
    cdef public IndexState[::1] index_state
    cdef public FlowIndexState[::1] flow_index_state


cdef inline double rest_of_year(ClockState* now, double* by_month) noexcept nogil:
    """Total of a monthly rate from tomorrow to the end of the water year."""
    cdef double total = 0
    cdef Int m
    for m in range(now.month, MONTHS):
        total += now.span[m] * by_month[m]
    return total


cdef inline bint is_day(ClockState* now, Int day) noexcept nogil:
    return now.day == day and not now.repeated
