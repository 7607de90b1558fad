"""River reaches. Water is delayed first by a reach's lag, and then by its Muskingum storage."""

from ..hydrology.calendar cimport monthly, today
from ..hydrology.tables cimport MONTHS
from ..numerics cimport NONE
from .network cimport exchange_at
from .reservoirs cimport take_in
from .tables cimport LAG_SLOTS, RESERVOIR_NODE


cdef void open_rivers(InfrastructureTables w) noexcept nogil:
    """Find each reach's gain, and let in the water that has waited since yesterday."""
    for g in range(w.gauges.shape[0]):
        reach = &w.gauge_state[g]
        reach.gain, reach.diverted, reach.initial = w.series_state[w.gauges[g].gains].today, 0, 0
    for n in range(w.nodes.shape[0]):
        if w.nodes[n].is_drawn_on:
            exchange_at(w, n)[0], w.node_state[n].waiting = w.node_state[n].waiting, 0
        if w.nodes[n].kind == RESERVOIR_NODE:
            take_in(w, w.nodes[n].row, exchange_at(w, n)[0])
        else:
            settle_gain(w, w.nodes[n].row)


cdef inline void settle_gain(InfrastructureTables w, Int g) noexcept nogil:
    """A loss beyond what can be diverted is flow round the gauge, and offsets the next reach's gain."""
    gauge, reach = &w.gauges[g], &w.gauge_state[g]
    if reach.gain < -gauge.diversion_capacity and gauge.next_gauge != NONE:
        w.gauge_state[gauge.next_gauge].gain += reach.gain + gauge.diversion_capacity
        reach.gain = -gauge.diversion_capacity
    reach.added_back, reach.local = real_diversions(w, g) if gauge.diversions != NONE else 0, 0
    reach.gain += reach.added_back


cdef inline double real_diversions(InfrastructureTables w, Int g) noexcept nogil:
    """The series is negative where the gains are a record, and it is not known what they are net of."""
    gauge = &w.gauges[g]
    known = w.series_state[gauge.diversions].today
    return known if known >= 0 else today(w, gauge.usual_share) * gauge.usual[w.clock_state[0].month]


cdef void expect_diversions(InfrastructureTables w, Int g, double* gains) noexcept nogil:
    """Add to each month's expected gain the diversions that it is net of."""
    cdef double share[MONTHS]
    gauge = &w.gauges[g]
    if gauge.diversions == NONE:
        return
    monthly(w, gauge.usual_share, share)
    cdef bint is_estimated = w.series_state[gauge.diversions].today < 0
    for m in range(MONTHS):
        gains[m] += gauge.usual[m] * (share[m] if is_estimated else 1)


cdef void clear_exchanges(InfrastructureTables w) noexcept nogil:
    """Operators planned on yesterday's, where today's is yet to come."""
    for g in range(w.gauges.shape[0]):
        if not w.nodes[w.gauges[g].node].is_drawn_on:
            w.gauge_state[g].exchange = 0


cpdef double muskingum(double stored, double inflow, double travel_days, double inflow_weight) noexcept nogil:
    """A day's outflow, C0 I + C1 I' + C2 O', with the last two terms kept as the water that is `stored`.

    K X is held where no coefficient is negative, so a reach shorter than half a day is a plain lag.
    """
    wedge = min(travel_days * inflow_weight, travel_days - 0.5, 0.5)
    return (stored + (0.5 - wedge) * inflow) / (travel_days - wedge + 0.5)


cdef inline double lagged(InfrastructureTables w, Int g, double inflow) noexcept nogil:
    due = w.gauge_state[g].lagged[w.clock_state[0].steps % LAG_SLOTS]
    return due + max(1 - w.gauges[g].lag, 0.0) * inflow


cdef double routed(InfrastructureTables w, Int g, double inflow) noexcept nogil:
    """What would leave a reach today. A run starts with each reach steady."""
    if not w.clock_state[0].steps:
        return inflow
    gauge = &w.gauges[g]
    return muskingum(w.gauge_state[g].stored, lagged(w, g, inflow), gauge.travel_days, gauge.inflow_weight)


cdef void route_ahead(InfrastructureTables w, Int g, double* flows, Int count) noexcept nogil:
    """Turn what would enter a reach on each of some days from today into what would leave it."""
    cdef double entered[DAYS_AHEAD]
    gauge, reach = &w.gauges[g], &w.gauge_state[g]
    cdef Int day, days = <Int> gauge.lag
    late, stored = gauge.lag - days, reach.stored
    for day in range(count):
        entered[day] = flows[day]
        due = reach.lagged[(w.clock_state[0].steps + day) % LAG_SLOTS] if day < LAG_SLOTS else 0.0
        due += (1 - late) * entered[day - days] if day >= days else 0
        due += late * entered[day - days - 1] if day > days else 0
        flows[day] = muskingum(stored, due, gauge.travel_days, gauge.inflow_weight)
        stored += due - flows[day]


cdef double passing_share(InfrastructureTables w, Int g) noexcept nogil:
    """Of the water that enters a reach, the share that leaves it on the same day."""
    gauge = &w.gauges[g]
    if not w.clock_state[0].steps:
        return 1
    return muskingum(0, max(1 - gauge.lag, 0.0), gauge.travel_days, gauge.inflow_weight)


cdef void route(InfrastructureTables w, Int g, double inflow, double outflow) noexcept nogil:
    """Book a day's flows. A lag of part of a day is shared between the days on either side."""
    gauge, reach, step = &w.gauges[g], &w.gauge_state[g], w.clock_state[0].steps
    cdef Int k, days = <Int> gauge.lag
    late = gauge.lag - days
    if not step:
        for k in range(days + 1):
            reach.lagged[k] = inflow if k < days else late * inflow
        reach.stored = gauge.travel_days * inflow
        reach.initial = (gauge.lag + gauge.travel_days) * inflow
    reach.lagged[(step + days) % LAG_SLOTS] += (1 - late) * inflow
    reach.lagged[(step + days + 1) % LAG_SLOTS] += late * inflow
    reach.stored = max(reach.stored + reach.lagged[step % LAG_SLOTS] - outflow, 0.0)
    reach.lagged[step % LAG_SLOTS] = 0
    reach.in_transit = reach.stored
    for k in range(LAG_SLOTS):
        reach.in_transit += reach.lagged[k]
