"""Canals, with no storage, travel time or loss."""


cdef void open_canals(InfrastructureTables w) noexcept nogil:
    for k in range(w.links.shape[0]):
        w.link_state[k].room = w.links[k].capacity
        w.link_state[k].flow = 0
    for e in range(w.enlargements.shape[0]):
        for k in range(w.enlargements[e].first_reach, w.enlargements[e].end_reach):
            w.reach_state[k].added = w.reaches[k].added


cdef void open_enlargement(InfrastructureTables w, Int e) noexcept nogil:
    """Put what is left of the partners' capacity with everyone's."""
    for k in range(w.enlargements[e].first_reach, w.enlargements[e].end_reach):
        link, state = &w.link_state[w.reaches[k].forward], &w.reach_state[k]
        state.common = link.room
        if not is_running(w, w.reaches[k].reverse):
            link.room += state.added


cdef void close_enlargement(InfrastructureTables w, Int e) noexcept nogil:
    """Part them again. The partners' water fills their own capacity first."""
    for k in range(w.enlargements[e].first_reach, w.enlargements[e].end_reach):
        link, state = &w.link_state[w.reaches[k].forward], &w.reach_state[k]
        state.added = max(link.room - state.common, 0.0)
        link.room = min(link.room, state.common)


cdef void read_reaches(InfrastructureTables w) noexcept nogil:
    """Give each reach one signed flow, and the capacity of the direction in which it ran."""
    for k in range(w.reaches.shape[0]):
        reach, state = &w.reaches[k], &w.reach_state[k]
        if is_running(w, reach.reverse):
            state.flow = -w.link_state[reach.reverse].flow
            state.capacity = w.links[reach.reverse].capacity
        else:
            state.flow = w.link_state[reach.forward].flow
            state.capacity = w.links[reach.forward].capacity + reach.added
