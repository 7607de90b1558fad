"""A wetland gathers each day's weather, and is stepped through the whole month on its last day."""

from libc.string cimport memset

from ..numerics cimport NONE, Int
from ..wetlands.clearing cimport decide_on_land
from ..wetlands.community cimport (
    Communities, CommunityFlows, Produce, YearState, provide, start_community, take_stock,
)
from ..wetlands.harvests cimport cut_plants, harvest_crop, tend_crop
from ..wetlands.scheme cimport irrigate
from ..wetlands.strip cimport CULTIVATED
from ..wetlands.wetland cimport (
    Weather, WetlandFlows, flow_through, grow_plants, lay_out_strips, start_wetland,
)
from .wetland_rivers cimport settle_with_river


cdef void open_wetlands(AuditTables w) noexcept nogil:
    """Nothing has flowed yet today."""
    for i in range(w.valleys.wetlands.shape[0]):
        if not w.clock_state[0].steps:
            start_wetland(w.valleys, i)
        memset(&w.valleys.wetland_flow_state[i], 0, sizeof(WetlandFlows))
        memset(&w.valleys.produce_state[i], 0, sizeof(Produce))
    for p in range(w.valleys.plantings.shape[0]):
        w.valleys.planting_state[p].harvest = 0
    for c in range(w.valleys.communities.shape[0]):
        if not w.clock_state[0].steps:
            start_community(w.valleys, c)
        memset(&w.valleys.community_flow_state[c], 0, sizeof(CommunityFlows))


cdef void step_wetlands(AuditTables w, double month_length) noexcept nogil:
    """`month_length` is zero on all but its last day."""
    cdef Int k
    for i in range(w.valleys.wetlands.shape[0]):
        wetland, state = &w.valleys.wetlands[i], &w.valleys.wetland_state[i]
        state.days += 1
        for k in range(4):
            state.totals[k] += wetland.factors[k] * w.series_state[wetland.series[k]].today
        if wetland.gauge != NONE:
            state.totals[3] += settle_with_river(w, i)
        if month_length:
            pass_month(w.valleys, i, w.clock_state[0].month, state.days / month_length)
            if wetland.gauge != NONE:
                flows = &w.valleys.wetland_flow_state[i]
                state.in_transit += flows.river_outflow - flows.river_inflow
            state.days = 0
            memset(state.totals, 0, sizeof(state.totals))


cdef void pass_month(Communities v, Int i, Int month, double months) noexcept nogil:
    """`months` is less than 1 if the run began within it."""
    totals, days = v.wetland_state[i].totals, v.wetland_state[i].days
    cdef Weather weather = Weather(totals[0] / days, totals[1] / days, totals[2] / days, totals[3] / days)
    lay_out_strips(v, i)  # a scenario may have changed the rotations
    irrigate(v, i, month, &weather)
    flow_through(v, i, month, &weather)
    grow_plants(v, i, months)
    for p in range(v.plantings.shape[0]):
        if v.plantings[p].wetland == i:
            harvest_crop(v, p, month, months)
            tend_crop(v, p, month, days * weather.reference)
    for c in range(v.communities.shape[0]):
        if v.communities[c].wetland == i:
            live(v, c, month, months)
    value_land(v, i, month)
    lay_out_strips(v, i)


cdef void live(Communities v, Int c, Int month, double months) noexcept nogil:
    if month == 0:
        memset(&v.community_year_state[c], 0, sizeof(YearState))
    if month == v.communities[c].cutting_month:
        cut_plants(v, c)
    provide(v, c, months)
    take_stock(v, c, months)
    decide_on_land(v, c, month, months)


cdef void value_land(Communities v, Int i, Int month) noexcept nogil:
    """On the strips that gave it, which today's clearing has yet to change."""
    cdef double natural = v.strip_state[v.wetlands[i].first_strip].area, cultivated = 0
    for s in range(v.wetlands[i].first_strip, v.wetlands[i].end_strip):
        cultivated += v.strip_state[s].area * (v.strips[s].cover == CULTIVATED)
    produce, land = &v.produce_state[i], &v.wetland_state[i]
    if month == 0:
        land.natural_worth = land.cultivated_worth = 0
    land.natural_worth += produce.natural_value / natural if natural > 0 else 0
    land.cultivated_worth += produce.cultivated_value / cultivated if cultivated > 0 else 0
