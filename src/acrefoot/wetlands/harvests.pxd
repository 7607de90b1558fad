# What is taken from a wetland and its scheme: crops, and wild plants.

from ..hydrology.soil cimport relative_yield
from ..numerics cimport Int, fraction
from .community cimport Communities
from .strip cimport CULTIVATED


cdef inline void harvest_crop(Communities v, Int p, Int month, double months) noexcept nogil:
    """Pay for this month's work on it, and bring it in if it is ripe. Staples are kept, and the rest sold."""
    crop, own = &v.plantings[p], &v.planting_state[p]
    produce, area = &v.produce_state[crop.wetland], v.strip_state[crop.strip].area
    own.area = min(own.area, area)
    if month == crop.harvest_month and own.potential > 0:
        own.last_yield = crop.harvest * relative_yield(crop.response, own.used, own.potential)
        own.harvest, own.used, own.potential = own.area * own.last_yield, 0, 0

    cdef double cost = months * area * crop.costs[month], value = own.harvest * crop.price
    cdef double sales = 0 if crop.is_staple else value
    produce.staples += own.harvest * crop.is_staple
    produce.sales += sales
    produce.costs += cost
    if v.strips[crop.strip].cover == CULTIVATED:
        produce.cultivated_value += value - cost
        produce.cultivated_income += sales - cost


cdef inline void tend_crop(Communities v, Int p, Int month, double reference) noexcept nogil:
    """Note what it used in the month, and what it would have with no stress."""
    own, s = &v.planting_state[p], v.plantings[p].strip
    if v.strips[s].planting[month] == p:
        if own.potential == 0:
            own.area = v.strip_state[s].area
        own.used += v.strip_state[s].transpired
        own.potential += v.strips[s].coefficient[month] * reference


cdef inline void cut_plants(Communities v, Int c) noexcept nogil:
    """Plenty draws more households to next year's cut, and those who get less than a load give up."""
    people, own = &v.communities[c], &v.community_state[c]
    land, produce = &v.wetland_state[people.wetland], &v.produce_state[people.wetland]
    cdef double standing = land.biomass * land.natural * people.usable
    cdef double wanted = own.cutters * people.most_cut
    produce.cut = min(standing, wanted)
    produce.natural_value = produce.cut * people.plant_value
    produce.natural_income = produce.cut * people.plant_income
    if produce.cut > 0:
        land.biomass = max(land.biomass - produce.cut / land.natural, 0.0)
    own.cutters *= fraction(standing, wanted)
    own.cutters += people.attraction * (standing - produce.cut) / people.most_cut
    own.cutters = min(own.cutters, own.population / people.household)
