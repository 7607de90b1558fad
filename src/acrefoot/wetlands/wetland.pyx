"""Water on its way from the hills and the scheme, through a wetland, to the river."""

import numpy as np

from libc.math cimport exp

from ..numerics cimport MOST, clamp
from .strip cimport (
    CULTIVATED, NATURAL, SCHEME, aired_zone, drain, evaporate_bare, infiltrate, level, moisture, percolate,
    raise_table, specific_yield, transpire,
)

cdef double row[256]  # as large as any row

#: The NumPy type of each table's rows.
ROWS = {
    "wetlands": np.asarray(<Wetland[:1]> <void*> row).dtype,
    "strips": np.asarray(<Strip[:1]> <void*> row).dtype,
    "wetland_state": np.asarray(<WetlandState[:1]> <void*> row).dtype,
    "wetland_flow_state": np.asarray(<WetlandFlows[:1]> <void*> row).dtype,
    "strip_state": np.asarray(<StripState[:1]> <void*> row).dtype,
}


cdef class Wetlands:
    pass


cdef void start_wetland(Wetlands v, Int w) noexcept nogil:
    wetland, state = &v.wetlands[w], &v.wetland_state[w]
    state.cultivated, state.biomass = wetland.first_cultivated, wetland.first_biomass
    state.natural = wetland.area - state.cultivated
    for s in range(wetland.first_strip, wetland.end_strip):
        strip, own = &v.strips[s], &v.strip_state[s]
        own.area = area_due(v, w, s)
        own.saturated = strip.first_level * specific_yield(strip)
        own.unsaturated = (strip.first_moisture - strip.field_capacity) * aired_zone(strip, own)
    read_strips(v, w)


cdef inline double area_due(Wetlands v, Int w, Int s) noexcept nogil:
    strip, state = &v.strips[s], &v.wetland_state[w]
    if strip.cover == SCHEME:
        return strip.share * v.wetlands[w].scheme_area
    if strip.cover == CULTIVATED:
        return strip.share * state.cultivated
    return state.natural if strip.cover == NATURAL else state.fallow


cdef void lay_out_strips(Wetlands v, Int w) noexcept nogil:
    """Give each strip the area that is now due to it."""
    move_land(v, w, False)
    move_land(v, w, True)
    read_strips(v, w)


cdef void move_land(Wetlands v, Int w, bint in_scheme) noexcept nogil:
    """Land that changes its use takes its water along."""
    cdef double pond = 0, unsaturated = 0, saturated = 0, gained = 0
    for s in range(v.wetlands[w].first_strip, v.wetlands[w].end_strip):
        own, change = &v.strip_state[s], area_due(v, w, s) - v.strip_state[s].area
        if (v.strips[s].cover == SCHEME) == in_scheme:
            gained += max(change, 0.0)
            pond += max(-change, 0.0) * own.pond
            unsaturated += max(-change, 0.0) * own.unsaturated
            saturated += max(-change, 0.0) * own.saturated
    for s in range(v.wetlands[w].first_strip, v.wetlands[w].end_strip):
        own, due = &v.strip_state[s], area_due(v, w, s)
        if (v.strips[s].cover == SCHEME) != in_scheme:
            continue
        if due > own.area:
            part = (due - own.area) / gained
            own.pond = (own.area * own.pond + part * pond) / due
            own.unsaturated = (own.area * own.unsaturated + part * unsaturated) / due
            own.saturated = (own.area * own.saturated + part * saturated) / due
        own.area = due
        overflow(&v.strips[s], own)


cdef inline void overflow(Strip* strip, StripState* own) noexcept nogil:
    """What the soil cannot hold stands on it."""
    pores = specific_yield(strip) * strip.surface
    if own.saturated + max(own.unsaturated, 0.0) > pores:
        held = own.saturated + own.unsaturated
        own.pond += max(held - pores, 0.0)
        own.saturated, own.unsaturated = clamp(held, 0, pores), min(held, 0.0)


cdef void read_strips(Wetlands v, Int w) noexcept nogil:
    wetland, state = &v.wetlands[w], &v.wetland_state[w]
    state.storage = 0
    for s in range(wetland.first_strip, wetland.end_strip):
        strip, own = &v.strips[s], &v.strip_state[s]
        own.water_table = wetland.base + level(strip, own)
        own.moisture = moisture(strip, own)
        state.storage += wetland.per_depth * own.area * (own.pond + own.unsaturated + own.saturated)


cdef void flow_through(Wetlands v, Int w, Int month, Weather* weather) noexcept nogil:
    """The month is taken in even days, since a water table can answer in less than one step."""
    wetland, flows, days = &v.wetlands[w], &v.wetland_flow_state[w], v.wetland_state[w].days
    stage, from_hills = river_stage(wetland, weather.river), wetland.upland_share * weather.upland_rain
    leaking = flows.leakage / (days * wetland.per_depth * wetland.scheme_area) if flows.leakage else 0
    for s in range(wetland.first_strip, wetland.end_strip):
        v.strip_state[s].transpired = 0
    for _ in range(<Int> days):
        arriving = from_hills + drain_scheme(v, w)
        for s in range(wetland.first_strip, wetland.end_strip):
            strip, own = &v.strips[s], &v.strip_state[s]
            volume = wetland.per_depth * own.area
            flows.upland_inflow += volume * from_hills
            if strip.cover == SCHEME:
                raise_table(strip, own, from_hills + leaking)
            else:
                raise_table(strip, own, arriving)
                flows.hillslope_inflow += volume * arriving
                flows.seepage += volume * drain(strip, own, stage)
            weather_strip(v, w, s, month, weather)

    flows.river_inflow = days * weather.river
    gained = flows.returned + flows.runoff + flows.seepage + flows.scheme_seepage
    flows.river_outflow = max(flows.river_inflow - flows.diversion, 0.0) + gained
    flows.dry_season_flow = flows.river_outflow * wetland.is_dry[month]
    read_strips(v, w)


cdef inline double river_stage(Wetland* wetland, double flow) noexcept nogil:
    cdef double height = 0
    cdef Int power
    for power in range(MOST - 1, -1, -1):
        height = height * min(flow, wetland.highest_flow) + wetland.stage[power]
    return height


cdef double drain_scheme(Wetlands v, Int w) noexcept nogil:
    """A day's groundwater leaves it. Return the depth that the wetland gets."""
    cdef double outlet = 0, drained = 0
    wetland = &v.wetlands[w]
    for s in range(wetland.first_strip, wetland.end_strip):
        strip, own = &v.strips[s], &v.strip_state[s]
        if strip.cover == SCHEME:
            drained += own.area * drain(strip, own, outlet)
        else:
            outlet += level(strip, own) * own.area / wetland.area
    v.wetland_flow_state[w].scheme_seepage += wetland.per_depth * drained * (1 - wetland.upslope)
    return drained * wetland.upslope / wetland.area


cdef void weather_strip(Wetlands v, Int w, Int s, Int month, Weather* weather) noexcept nogil:
    """Rain and irrigation come to it, and the air takes from it."""
    strip, own, flows = &v.strips[s], &v.strip_state[s], &v.wetland_flow_state[w]
    runoff = 0 if strip.cover == NATURAL else v.wetlands[w].runoff[month] * weather.rain  # eq. 1
    own.pond += weather.rain - runoff + own.watering
    infiltrate(strip, own)
    evaporated = min(own.pond, weather.reference)
    own.pond -= evaporated
    if not strip.ponds:
        runoff, own.pond = runoff + own.pond, 0

    transpired = 0.0
    if strip.roots[month] > 0:
        transpired = transpire(strip, own, month, weather.reference)
    else:
        evaporated += evaporate_bare(strip, own, weather.reference - evaporated)
    percolate(strip, own)

    volume = v.wetlands[w].per_depth * own.area
    own.transpired += transpired
    flows.rain += volume * weather.rain
    flows.runoff += volume * runoff
    flows.evapotranspiration += volume * (evaporated + transpired)


cdef void grow_plants(Wetlands v, Int w, double months) noexcept nogil:
    """Logistic growth, solved exactly. It does not depend on water."""
    wetland, state = &v.wetlands[w], &v.wetland_state[w]
    grown = state.biomass * exp(wetland.growth * months)
    state.biomass = grown / (1 + (grown - state.biomass) / wetland.most_biomass)
