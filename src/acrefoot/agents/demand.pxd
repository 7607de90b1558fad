# What crops and towns need (eqs. 9-10 of Zeff et al. 2021).

from ..hydrology.tables cimport ClockState
from ..numerics cimport Int
from .tables cimport AgentTables


cdef void expect_demands(AgentTables w, const double* recorded) noexcept nogil
cdef void curtail_demands(AgentTables w) noexcept nogil
cdef void expect_draws(AgentTables w, Int u, double* reachable) noexcept nogil


cdef inline double on_this_day(ClockState* now, double* by_month) noexcept nogil:
    """Each day has an even share of its month's total. `by_month` is that share in a common year."""
    return now.leap_share * by_month[now.month]
