"""Water, land, food and cash each follow what was booked as coming and going."""

from libc.math cimport fabs

from ..numerics cimport NONE, Int
from ..wetlands.strip cimport SCHEME
from .audit_tables cimport (
    CASH, FOOD, WETLAND, WETLAND_AREA, WETLAND_RIVER, check, check_alone, note_volume, rounding,
)

cdef enum:  # columns of what a wetland and its community had at dawn
    WATER, NATURAL_AREA, STORE, PURSE, IN_TRANSIT


cdef void note_opening_wetlands(AuditTables w) noexcept nogil:
    for i in range(w.valleys.wetlands.shape[0]):
        w.opening_wetlands[i, <Int> WATER] = water_in(w, i)
        w.opening_wetlands[i, <Int> NATURAL_AREA] = w.valleys.wetland_state[i].natural
        w.opening_wetlands[i, <Int> IN_TRANSIT] = w.valleys.wetland_state[i].in_transit
    for c in range(w.valleys.communities.shape[0]):
        w.opening_wetlands[c, <Int> STORE] = w.valleys.community_state[c].food
        w.opening_wetlands[c, <Int> PURSE] = w.valleys.community_state[c].cash


cdef double water_in(AuditTables w, Int i) noexcept nogil:
    cdef double depths = 0
    for s in range(w.valleys.wetlands[i].first_strip, w.valleys.wetlands[i].end_strip):
        own = &w.valleys.strip_state[s]
        depths += own.area * (own.pond + own.unsaturated + own.saturated)
    return w.valleys.wetlands[i].per_depth * depths


cdef inline void check_stock(
    AuditTables w, Int place, Int row, double before, double came, double went, double after
) noexcept nogil:
    size = fabs(came) + fabs(went) + rounding(before) + rounding(after)
    check_alone(w, place, row, before + came - went - after, size)


cdef void check_wetlands(AuditTables w) noexcept nogil:
    for i in range(w.valleys.wetlands.shape[0]):
        check_water(w, i)
        check_area(w, i)
    for c in range(w.valleys.communities.shape[0]):
        check_community(w, c)


cdef void check_water(AuditTables w, Int i) noexcept nogil:
    flows = &w.valleys.wetland_flow_state[i]
    from_river = flows.irrigation + flows.leakage
    to_river = flows.runoff + flows.seepage + flows.scheme_seepage
    came, went = flows.rain + flows.upland_inflow + from_river, flows.evapotranspiration + to_river
    opening = w.opening_wetlands[i, <Int> WATER]
    note_volume(w, opening + flows.river_inflow)
    check(w, WETLAND, i, opening + came - went - water_in(w, i), came + went + rounding(opening))
    came, went = flows.river_inflow + to_river, flows.river_outflow + from_river
    check(w, WETLAND_RIVER, i, came - went, came + went)
    if w.valleys.wetlands[i].gauge != NONE:
        before, after = w.opening_wetlands[i, <Int> IN_TRANSIT], w.valleys.wetland_state[i].in_transit
        size = flows.river_inflow + to_river + fabs(before)
        check(w, WETLAND_RIVER, i, before + to_river - from_river - flows.exchange - after, size)


cdef void check_area(AuditTables w, Int i) noexcept nogil:
    cdef double in_strips = 0
    wetland, land, produce = &w.valleys.wetlands[i], &w.valleys.wetland_state[i], &w.valleys.produce_state[i]
    for s in range(wetland.first_strip, wetland.end_strip):
        in_strips += w.valleys.strip_state[s].area * (w.valleys.strips[s].cover != SCHEME)
    natural = w.opening_wetlands[i, <Int> NATURAL_AREA] + produce.regrown - produce.cleared
    check_alone(w, WETLAND_AREA, i, natural - land.natural, wetland.area)
    check_alone(w, WETLAND_AREA, i, land.natural + land.cultivated + land.fallow - wetland.area, wetland.area)
    check_alone(w, WETLAND_AREA, i, in_strips - wetland.area, wetland.area)


cdef void check_community(AuditTables w, Int c) noexcept nogil:
    """Its food is counted from the fields."""
    cdef double grown = 0
    own, flows = &w.valleys.community_state[c], &w.valleys.community_flow_state[c]
    for p in range(w.valleys.plantings.shape[0]):
        crop = &w.valleys.plantings[p]
        if crop.wetland == w.valleys.communities[c].wetland and crop.is_staple:
            grown += w.valleys.planting_state[p].harvest
    check_stock(w, FOOD, c, w.opening_wetlands[c, <Int> STORE], grown + flows.bought, flows.eaten, own.food)
    check_stock(w, CASH, c, w.opening_wetlands[c, <Int> PURSE], flows.receipts, flows.spending, own.cash)
