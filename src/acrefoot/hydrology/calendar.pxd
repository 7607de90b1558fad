# The clock, and the reading of schedules.

from libc.string cimport memcpy

from ..numerics cimport NONE, Int
from .tables cimport MONTHS, HydrologyTables, Schedule


cdef void advance(HydrologyTables c, Int day) noexcept nogil
cdef void read_schedules(HydrologyTables c) noexcept nogil


cdef struct Blend:
    Int low                     # two calendars
    Int high
    double weight               # of the second


cdef inline Blend chosen(HydrologyTables c, Int schedule) noexcept nogil:
    """The calendar of today's year type, or the two on either side of today's index."""
    cdef Schedule* s = &c.schedules[schedule]
    if s.index == NONE:
        return Blend(s.calendars[0], NONE, 0)
    if not s.level_count:
        return Blend(s.calendars[c.index_state[s.index].year_type], NONE, 0)
    return chosen_at(s, c.index_state[s.index].value)


cdef inline Blend chosen_at(Schedule* s, double level) noexcept nogil:
    cdef Int i = 0
    while i + 1 < s.level_count and level >= s.levels[i + 1]:
        i += 1
    if i + 1 == s.level_count or not level > s.levels[i]:
        return Blend(s.calendars[i], NONE, 0)
    return Blend(s.calendars[i], s.calendars[i + 1], (level - s.levels[i]) / (s.levels[i + 1] - s.levels[i]))


cdef inline double value_at(HydrologyTables c, Blend blend, Int day) noexcept nogil:
    cdef double low = c.calendars[day, blend.low]
    return low if blend.high == NONE else low + blend.weight * (c.calendars[day, blend.high] - low)


cdef inline double today(HydrologyTables c, Int schedule) noexcept nogil:
    """Once the day's indices are known, and `read_schedules` has run."""
    return c.schedule_values[schedule]


cdef inline void monthly(HydrologyTables c, Int schedule, double* means) noexcept nogil:
    """Write a schedule's twelve monthly means, for today's year type."""
    cdef Blend blend = chosen(c, schedule)
    memcpy(means, c.calendar_months[blend.low].means, MONTHS * sizeof(double))
    if blend.high != NONE:
        move_towards(c.calendar_months[blend.high].means, blend.weight, means)


cdef inline void month_ends(HydrologyTables c, Int schedule, double* ends) noexcept nogil:
    """The same for its values on the last day of each month."""
    cdef Blend blend = chosen(c, schedule)
    memcpy(ends, c.calendar_months[blend.low].ends, MONTHS * sizeof(double))
    if blend.high != NONE:
        move_towards(c.calendar_months[blend.high].ends, blend.weight, ends)


cdef inline void move_towards(double* others, double weight, double* values) noexcept nogil:
    cdef Int m
    for m in range(MONTHS):
        values[m] += weight * (others[m] - values[m])
