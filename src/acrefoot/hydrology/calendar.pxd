# The clock, and the reading of schedules.

from ..numerics cimport NONE, Int
from .tables cimport MEANS, MONTHS, HydrologyTables, Schedule


cdef void advance(HydrologyTables c, Int day) noexcept nogil


cdef struct Blend:
    double* low                 # two calendars
    double* high
    Int stride                  # from one of their values to the next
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
    blend.low, blend.stride = &c.calendars[0, s.calendars[i]], c.calendars.shape[1]
    blend.high = &c.calendars[0, s.calendars[i + 1]] if blend.weight else blend.low
    return blend


cdef inline double value_at(Blend blend, Int slot) noexcept nogil:
    low, high = blend.low[slot * blend.stride], blend.high[slot * blend.stride]
    return low + blend.weight * (high - low)


cdef inline double today(HydrologyTables c, Int schedule) noexcept nogil:
    cdef Schedule* s = &c.schedules[schedule]
    if s.index == NONE:
        return c.calendars[c.clock_state[0].day, s.calendars[0]]
    return value_at(chosen(c, schedule), c.clock_state[0].day)


cdef inline void monthly(HydrologyTables c, Int schedule, double* means) noexcept nogil:
    """Write a schedule's twelve monthly means, for today's year type."""
    cdef Blend blend = chosen(c, schedule)
    cdef Int m
    for m in range(MONTHS):
        means[m] = value_at(blend, MEANS + m)
