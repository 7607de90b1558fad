"""The delta, which stores nothing."""

from libc.math cimport log10


cdef double delta_use(InfrastructureTables w) noexcept nogil:
    """Today's net use inside the delta, with the small diversions."""
    use = -w.series_state[w.delta[0].gains].today
    for p in range(w.pumps.shape[0]):
        use += w.series_state[w.pumps[p].diversion].today
    return use


cdef void enter_delta(InfrastructureTables w) noexcept nogil:
    state = &w.delta_state[0]
    state.inflow = w.gauge_state[w.delta[0].mouth].flow
    state.use = min(delta_use(w), state.inflow)
    state.outflow = state.inflow - state.use


cdef void pump(InfrastructureTables w, Int p, double volume) noexcept nogil:
    """Lift water from the delta into a project's reservoir."""
    w.pump_state[p].pumped, w.pump_state[p].stored, w.pump_state[p].tunnelled = volume, 0, 0
    take_for(w, p, volume)


cdef void pump_by_tunnel(InfrastructureTables w, Int p, double volume) noexcept nogil:
    w.pump_state[p].pumped += volume
    w.pump_state[p].tunnelled = volume
    take_for(w, p, volume)


cdef void take_for(InfrastructureTables w, Int p, double volume) noexcept nogil:
    """Move water from the delta to a project's reservoir, by whichever pumps."""
    lake = &w.reservoir_state[w.pumps[p].storage]
    w.pump_state[p].stored += volume
    w.delta_state[0].outflow -= volume
    lake.inflow += volume
    lake.storage += volume


cdef void leave_delta(InfrastructureTables w) noexcept nogil:
    """What is not pumped flows to the sea and pushes the salt back."""
    delta, state = &w.delta[0], &w.delta_state[0]
    if delta.has_salinity:
        outflow = max(state.outflow, delta.least_outflow)
        state.x2 = salt_line(state.x2, outflow, delta.salt_constant, delta.salt_persistence, delta.salt_slope)
    if delta.band_count:
        river = w.gauge_state[delta.gauge].flow
        exports = state.inflow - state.use - state.outflow
        for p in range(w.pumps.shape[0]):
            exports -= w.pump_state[p].tunnelled
        band = band_of(delta, river)
        state.reverse_flow = (
            delta.band_river[band] * river + delta.band_constant[band] - delta.band_exports[band] * exports
        )


cpdef double salt_line(
    double yesterday, double outflow, double constant, double persistence, double slope
) noexcept nogil:
    """X2 in km from the sea (eq. 3, with the same day's outflow)."""
    return constant + persistence * yesterday - slope * log10(outflow)
