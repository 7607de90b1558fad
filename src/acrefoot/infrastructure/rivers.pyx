"""Rivers, with no storage or travel time."""

from ..numerics cimport NONE


cdef void find_gains(InfrastructureTables w) noexcept nogil:
    """A loss beyond what can be diverted is flow round the gauge, and offsets the next reach's gain."""
    for g in range(w.gauges.shape[0]):
        w.gauge_state[g].gain = w.series_state[w.gauges[g].gains].today
    for g in range(w.gauges.shape[0]):
        gauge, reach = &w.gauges[g], &w.gauge_state[g]
        if reach.gain < -gauge.diversion_capacity:
            w.gauge_state[gauge.river].gain += reach.gain + gauge.diversion_capacity
            reach.gain = -gauge.diversion_capacity


cdef void route_rivers(InfrastructureTables w) noexcept nogil:
    """Carry the water actually released downstream. Diverters cannot take what is not there."""
    for g in range(w.gauges.shape[0]):
        w.gauge_state[g].flow = w.gauge_state[g].gain + w.gauge_state[g].exchange
    for r in range(w.reservoirs.shape[0]):
        w.gauge_state[w.reservoirs[r].river].flow += w.reservoir_state[r].to_river
    for g in range(w.gauges.shape[0]):
        reach = &w.gauge_state[g]
        reach.shortfall = max(-reach.flow, 0.0)
        reach.flow += reach.shortfall
        if w.gauges[g].river != NONE:
            w.gauge_state[w.gauges[g].river].flow += reach.flow
