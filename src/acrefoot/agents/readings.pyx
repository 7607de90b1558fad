"""The state of the system as the day opens, before any of its forcing is seen."""

from ..hydrology.indices cimport is_revised
from ..hydrology.tables cimport (
    ALLOCATION, DAYS, ELEVATION, FLOW, FULLNESS, LONGEST_MEAN, STORAGE, Index, is_day,
)
from ..infrastructure.curves cimport elevation_at
from ..numerics cimport NONE, Int
from .projection cimport projected_storage


cdef void read_system(AgentTables w) noexcept nogil:
    now = &w.clock_state[0]
    for i in range(w.indices.shape[0]):
        index, state = &w.indices[i], &w.index_state[i]
        if index.kind == FLOW:
            state.storage = recent_flow(w, index)
        elif index.kind == ALLOCATION:  # a run starts as if it had been full
            state.storage = w.contract_state[index.source].allocation if now.steps else 1
        elif index.kind >= STORAGE and is_revised(index, now):
            state.storage = held(w, index)
        elif index.reservoir != NONE and (is_day(now, index.storage_day) or not now.steps):
            state.storage = w.reservoir_state[index.reservoir].storage


cdef double recent_flow(AgentTables w, Index* index) noexcept nogil:
    """Note yesterday's, and take the mean. With no day behind it, a run starts in the wettest type."""
    now, flows = &w.clock_state[0], w.flow_index_state[index.source].flows
    if not now.steps:
        return w.calendars[now.day, index.bounds[0]]
    flows[now.steps % LONGEST_MEAN] = w.gauge_state[index.gauge].flow
    days, total = min(index.days, now.steps), 0.0
    for back in range(days):
        total += flows[(now.steps - back) % LONGEST_MEAN]
    return index.scale * total / days


cdef double held(AgentTables w, Index* index) noexcept nogil:
    total = capacity = 0.0
    for k in range(index.count):
        r = index.sources[k]
        storage = storage_of(w, index, r)
        total += elevation_at(&w.curves[r], storage) if index.kind == ELEVATION else storage
        capacity += w.reservoirs[r].capacity
    if index.kind == FULLNESS:
        return total / capacity if capacity > 0 else 0
    return total / index.count if index.kind == ELEVATION else total


cdef inline double storage_of(AgentTables w, Index* index, Int r) noexcept nogil:
    """A projection rests on yesterday's outlook, so on a run's first day the storage stands for it."""
    now, storage = &w.clock_state[0], w.reservoir_state[r].storage
    if index.projected_for == NONE or not now.steps:
        return storage
    days = (index.projected_for - now.day + DAYS - 1) % DAYS + 1
    return projected_storage(w, r, storage, days, index.caution, index.counts_balancing)
