"""Spreading basins."""

from ..hydrology.tables cimport MONTHS, is_day
from .tables cimport Basin, BasinState

cdef double BUSY = 0.75  # ponding, against a day's infiltration, that makes a month one of use
cdef Int MONTHS_TO_REST = 3


cdef void open_basins(InfrastructureTables w) noexcept nogil:
    """A day's intake is limited to the free volume, which is never less than a day's infiltration."""
    now = &w.clock_state[0]
    cdef bint new_month = is_day(now, w.year[0].starts[now.month])
    for b in range(w.basins.shape[0]):
        basin, state = &w.basins[b], &w.basin_state[b]
        if new_month:
            age(basin, state)
        state.space = max(max(basin.volume, infiltration_rate(w, b)) - state.ponded, 0.0)
        state.received = 0
        w.link_state[basin.intake].room = state.space


cdef inline void age(Basin* basin, BasinState* state) noexcept nogil:
    """A month of use clogs the bed; idle months dry and restore it."""
    if state.busy:
        if state.months_used < MONTHS:
            state.clogging = 1 - (1 - state.clogging) * basin.decline[state.months_used]
        state.months_used += 1
        state.months_idle = 0
    else:
        state.clogging *= 1 - basin.rebound
        state.months_idle += 1
        if state.months_idle >= MONTHS_TO_REST:
            state.clogging = 0
            state.months_used = 0
    state.busy = False


cdef void infiltrate(InfrastructureTables w) noexcept nogil:
    for b in range(w.basins.shape[0]):
        state = &w.basin_state[b]
        rate = infiltration_rate(w, b)
        state.ponded += state.received
        if state.ponded > BUSY * rate:
            state.busy = True
        state.infiltrated = min(state.ponded, rate)
        state.ponded -= state.infiltrated
