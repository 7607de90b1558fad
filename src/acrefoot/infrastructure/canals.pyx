"""Canals, with no storage, travel time or loss."""


cdef void open_canals(Works w) noexcept nogil:
    for k in range(w.links.shape[0]):
        w.link_state[k].room = w.links[k].capacity
        w.link_state[k].flow = 0


cdef void read_reaches(Works w) noexcept nogil:
    """Give each reach one signed flow, and the capacity of the direction in which it ran."""
    for k in range(w.reaches.shape[0]):
        reach, state = &w.reaches[k], &w.reach_state[k]
        if reach.reverse != NONE and w.link_state[reach.reverse].flow > 0:
            state.flow = -w.link_state[reach.reverse].flow
            state.capacity = w.links[reach.reverse].capacity
        else:
            state.flow = w.link_state[reach.forward].flow
            state.capacity = w.links[reach.forward].capacity
