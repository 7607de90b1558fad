"""Wells meet what canals did not, as far as they can and may. Towns are served before crops."""

from ..agents.land_tables cimport pumping_cost
from ..hydrology.soil cimport Fluxes, capillary_rise, soak
from ..infrastructure.network cimport send_to
from ..numerics cimport NONE, Int, clamp, fraction


cdef void pump_wells(AuditTables w) noexcept nogil:
    for a in range(w.ground.aquifers.shape[0]):
        w.sums[a] = 0
    for u in range(w.farms.shape[0]):
        farm, own, state = &w.farms[u], &w.farm_state[u], &w.user_state[u]
        kept = 1 - farm.seepage - farm.spill
        own.unmet = kept * max(state.pumping, 0.0)  # a well is past the canals' losses
        state.pumping = min(own.unmet, farm.well_capacity)
        own.town_pumping = clamp(own.towns - kept * (state.delivery + state.recovery), 0, own.unmet)
        if own.is_limited:
            state.pumping = min(state.pumping, own.town_pumping + own.allowance)
        if farm.wells != NONE:
            w.sums[farm.wells] += state.pumping

    for u in range(w.farms.shape[0]):
        own, state, a = &w.farm_state[u], &w.user_state[u], w.farms[u].wells
        if a != NONE:
            cell = &w.ground.aquifers[a]
            left = cell.storativity * (w.ground.aquifer_state[a].head - cell.bottom)
            state.pumping *= fraction(left, w.sums[a])
        own.year_claim += own.unmet - own.town_pumping + own.forgone
        own.town_pumping = min(own.town_pumping, state.pumping)
        own.unmet -= state.pumping
        state.unmet = own.unmet
        own.allowance = max(own.allowance - (state.pumping - own.town_pumping), 0.0)
        state.demand = state.delivery + state.recovery + state.pumping


cdef void water_fields(AuditTables w) noexcept nogil:
    for u in range(w.farms.shape[0]):
        farm, own, state = &w.farms[u], &w.farm_state[u], &w.user_state[u]
        surface = state.delivery + state.recovery
        arrived = (1 - farm.seepage - farm.spill) * surface + state.pumping
        to_towns = min(own.towns, arrived)
        to_crops = arrived - to_towns + own.reused
        own.consumed = (1 - farm.town_return - farm.wastewater) * to_towns
        own.percolation = farm.town_return * to_towns + farm.seepage * surface
        own.drainage += farm.spill * surface + farm.wastewater * to_towns + (0 if own.crops > 0 else to_crops)
        own.rise = own.soil_water = 0
        for p in range(farm.first_plot, farm.end_plot):
            if w.plot_state[p].area > 0:
                water_plot(w, u, p, to_crops / own.crops if own.crops > 0 else 0)

        # Drainage is kept for a day. What is not used by then leaves with the rest (eq. 32).
        unused, own.sump = own.sump - own.reused, farm.reuse * own.drainage
        own.drainage += unused - own.sump
        for k in range(farm.return_count):
            lost = own.drainage + (own.percolation if farm.returns_sinking else 0)
            send_to(w, farm.return_nodes[k], farm.return_shares[k] * lost)
        bill = farm.water_price * surface + pumping_cost(w, u) * state.pumping
        own.water_cost += bill * (1 - fraction(to_towns, arrived))
    w.land_state[0].days += 1


cdef inline void water_plot(AuditTables w, Int u, Int p, double met) noexcept nogil:
    """Every plot gets the same share of its need. The method's losses pass the root zone by (eqs. 26-29)."""
    cdef Fluxes flux
    own, plot, state, a = &w.farm_state[u], &w.plots[p], &w.plot_state[p], w.farms[u].aquifer
    applied, volume = met * state.need, state.area * w.land_rules[0].per_depth
    net = applied * (1 - plot.percolation - plot.tailwater)
    own.percolation += applied * plot.percolation
    own.drainage += applied * plot.tailwater
    potential = w.crop_state[plot.crop].use
    state.potential += potential
    if not w.land_rules[0].has_root_zone:
        own.evapotranspiration += net
        short = max(1 - met, 0.0) * state.need / (plot.applied * volume) if state.need else 0.0
        state.used += potential - short
        return

    soil, moisture = &w.soils[p], &w.soil_state[p]
    rise = capillary_rise(soil, w.ground.aquifer_state[a].depth) if a != NONE else 0.0
    flux.runoff = 0
    soak(soil, moisture, &flux, state.soaking + net / volume, potential, rise)
    state.used += flux.transpiration
    own.evapotranspiration += volume * flux.transpiration
    own.percolation += volume * flux.percolation
    own.drainage += volume * (flux.runoff + flux.throughflow)
    own.rise += volume * flux.rise
    own.soil_water += volume * (moisture.water + moisture.canopy + moisture.lagged)
