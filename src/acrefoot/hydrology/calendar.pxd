# The clock, and the reading of schedules.

from ..numerics cimport NONE, Int
from .tables cimport MEANS, MONTHS, HydrologyTables, Schedule


cdef void advance(HydrologyTables c, Int day) noexcept nogil


cdef struct Blend:
    double* low                 # two calendars
    double* high
    double weight               # of the second


cdef inline Blend chosen(HydrologyTables c, Int schedule) noexcept nogil:
    """The calendar of today's year type, or the two on either side of today's index."""
    cdef Schedule* s = &c.schedules[schedule]
    cdef Blend blend
    cdef Int i = 0
    cdef double level
    blend.weight = 0
    if s.level_count:
        level = c.index_state[s.index].value
        while i + 1 < s.level_count and level >= s.levels[i + 1]:
            i += 1
        if i + 1 < s.level_count and level > s.levels[i]:
            blend.weight = (level - s.levels[i]) / (s.levels[i + 1] - s.levels[i])
    elif s.index != NONE:
        i = c.index_state[s.index].year_type
    blend.low = &c.calendars[s.calendars[i], 0]
    blend.high = &c.calendars[s.calendars[i + 1], 0] if blend.weight else blend.low
    return blend


cdef inline double value_at(Blend blend, Int slot) noexcept nogil:
    return blend.low[slot] + blend.weight * (blend.high[slot] - blend.low[slot])


cdef inline double today(HydrologyTables c, Int schedule) noexcept nogil:
    cdef Schedule* s = &c.schedules[schedule]
    if s.index == NONE:
        return c.calendars[s.calendars[0], c.clock_state[0].day]
    return value_at(chosen(c, schedule), c.clock_state[0].day)


cdef inline void monthly(HydrologyTables c, Int schedule, double* means) noexcept nogil:
    """Write a schedule's twelve monthly means, for today's year type."""
    cdef Blend blend = chosen(c, schedule)
    cdef Int m
    for m in range(MONTHS):
        means[m] = value_at(blend, MEANS + m)
