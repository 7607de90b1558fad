# What reservoir operators expect of the months ahead (eqs. 15, 18, 22 and 23 of Zeff et al. 2021).

from libc.math cimport exp, log1p, sqrt

from ..numerics cimport Int
from .tables cimport AgentTables


cdef void expect_at_dam(AgentTables w, Int r, double* arriving) noexcept nogil
cdef void plan_year(AgentTables w, Int r) noexcept nogil
cdef void look_for_spill(AgentTables w, Int r) noexcept nogil
cdef double inflow_within(AgentTables w, Int r, double days) noexcept nogil
cpdef double carryover_target(double base, double opening, double retained, double most) noexcept nogil
cpdef double available_water(
    double storage, double target, double last_target, double net_inflow, double trust
) noexcept nogil


cdef inline bint is_nearly_full(AgentTables w, Int r) noexcept nogil:
    """An operator whose lake could fill before the next revision looks again each day."""
    plan = &w.operator_state[r]
    return plan.days_to_fill <= w.year[0].revision_days or w.reservoir_state[r].storage >= plan.pool


cdef inline double quantile(double z, double spread) noexcept nogil:
    """Multiplier of a forecast mean at a normal score. Runoff is skewed, so its error is lognormal."""
    variance = log1p(spread * spread)
    return exp(z * sqrt(variance) - variance / 2)


cdef inline double opening_spread(AgentTables w, Int series) noexcept nogil:
    """Relative error of a forecast for a water year that has not begun. An absent series has none."""
    return w.series[series].spread[0] if series < w.series.shape[0] else 0
