# A contract's year, which may begin in another month than the water year does.

from ..hydrology.tables cimport DAYS, MONTHS, HydrologyTables, rest_of_year
from ..numerics cimport Int


cdef inline Int days_into(HydrologyTables c, Int first_month) noexcept nogil:
    """Days of that year before today."""
    days = c.clock_state[0].day - c.year[0].starts[first_month]
    return days if days >= 0 else days + DAYS


cdef inline double days_left_in(HydrologyTables c, Int first_month) noexcept nogil:
    """Today is one of them."""
    return DAYS - days_into(c, first_month)


cdef inline Int months_left_in(HydrologyTables c, Int first_month) noexcept nogil:
    """This month is one of them."""
    months = first_month - c.clock_state[0].month
    return months if months > 0 else months + MONTHS


cdef inline double days_to_come(HydrologyTables c, Int month) noexcept nogil:
    """After today. A month that has gone by stands for next year's."""
    if month >= c.clock_state[0].month:
        return c.clock_state[0].span[month]
    return c.year[0].starts[month + 1] - c.year[0].starts[month]


cdef inline double rest_of(HydrologyTables c, Int first_month, double* by_month) noexcept nogil:
    """Total of a monthly rate from tomorrow to the end of that year."""
    if not first_month:
        return rest_of_year(&c.clock_state[0], by_month)
    cdef double total = 0
    cdef Int step, m
    for step in range(months_left_in(c, first_month)):
        m = (c.clock_state[0].month + step) % MONTHS
        total += days_to_come(c, m) * by_month[m]
    return total
