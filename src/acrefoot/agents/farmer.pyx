"""Positive mathematical programming.

A crop's mean yield falls in a straight line as it spreads to poorer land. The slope is set so that the
last unit of its base area just pays at the base year's cost of water. So that year repeats itself.
"""

from libc.math cimport INFINITY

from ..hydrology.soil cimport relative_yield
from ..hydrology.tables cimport MONTHS, is_day, rest_of_year
from ..numerics cimport NONE, Int, clamp
from .district cimport recovery_capacity, usable
from .land_tables cimport land_year_type, pumping_cost
from .prospects cimport expect_river_supplies, river_supply

cdef Int HALVINGS = 50


cdef struct Water:              # for the rest of the water year, past the canals' losses
    double fixed                # needed by towns, and by crops that nobody chooses
    double cheap                # can be had with its full share of surface water
    double most
    double cheap_cost           # of a unit more
    double well_cost
    double base_cost            # what that was in the base year


cdef void choose_crops(LandTables w) noexcept nogil:
    if not is_day(&w.clock_state[0], w.land_rules[0].planting_day):
        return
    expect_river_supplies(w)
    for u in range(w.farms.shape[0]):
        if w.farms[u].first_plot < w.farms[u].end_plot:
            plant(w, u)


cdef void plant(LandTables w, Int u) noexcept nogil:
    """Find the value of water at which the crops that pay need no more than is worth fetching."""
    cdef Water water = water_in_sight(w, u)
    low, high = water.cheap_cost, water.well_cost
    for p in range(w.farms[u].first_plot, w.farms[u].end_plot):
        if is_chosen(w, p):
            w.plot_state[p].gain = margin(w, p, water.base_cost) / w.crops[w.plots[p].crop].base_revenue
            high = max(high, water.base_cost + (2 * rent(w, p) - worse_off(w, p, 0)) / thirst(w, p))
    for _ in range(HALVINGS):
        value = (low + high) / 2
        offered = water.most if value >= water.well_cost else min(water.cheap, water.most)
        if water.fixed + use_at(w, u, value - water.base_cost, False) > offered:
            low = value
        else:
            high = value
    use_at(w, u, high - water.base_cost, True)
    w.farm_state[u].water_value = high / w.land_rules[0].per_price


cdef Water water_in_sight(LandTables w, Int u) noexcept nogil:
    """Contract water is taken first whatever its price, so counts as no dearer than the wells'."""
    cdef Water water
    now, user, farm, own = &w.clock_state[0], &w.users[u], &w.farms[u], &w.farm_state[u]
    share, kept = user.surface_share, 1 - farm.seepage - farm.spill
    water.fixed = towns = kept * rest_of_year(now, &user.demand[land_year_type(w) * MONTHS])
    base_use = 0.0
    for p in range(farm.first_plot, farm.end_plot):
        if is_chosen(w, p):
            base_use += thirst(w, p) * w.plots[p].base
        else:
            water.fixed += thirst(w, p) * w.plot_state[p].area

    surface = kept * (recovery_capacity(w, u) + river_supply(w, u) + w.user_state[u].awaited)
    for a in range(user.first_account, user.end_account):
        surface += kept * usable(w, a)
    wells = farm.well_capacity * now.days_left
    if own.is_limited:
        wells = min(wells, own.allowance + max(towns - surface, 0.0))
    if farm.wells != NONE:
        cell = &w.ground.aquifers[farm.wells]
        wells = min(wells, cell.storativity * max(w.ground.aquifer_state[farm.wells].head - cell.bottom, 0.0))
    water.cheap = surface / share if share > 0 else 0
    water.most = min(surface + wells, wells / (1 - share) if share < 1 else INFINITY)

    water.well_cost, water.base_cost = pumping_cost(w, u), farm.base_well_cost
    if farm.well_capacity == 0:
        water.well_cost, water.base_cost = farm.water_price / kept, farm.base_water_price / kept
    water.cheap_cost = blend(share, farm.water_price / kept, water.well_cost)
    if share * (water.fixed + base_use) <= kept * farm.base_supply:
        water.base_cost = blend(share, farm.base_water_price / kept, water.base_cost)
    return water


cdef inline double blend(double surface_share, double price, double well_cost) noexcept nogil:
    return well_cost + surface_share * min(price - well_cost, 0.0)


cdef inline double thirst(LandTables w, Int p) noexcept nogil:
    """Water to apply to a unit of area, to the end of the water year."""
    net = &w.crops[w.plots[p].crop].net[land_year_type(w) * MONTHS]
    return w.plots[p].applied * rest_of_year(&w.clock_state[0], net)


cdef inline bint is_chosen(LandTables w, Int p) noexcept nogil:
    crop = &w.crops[w.plots[p].crop]
    return crop.revenue > 0 and crop.base_revenue > 0 and w.plots[p].base > 0 and thirst(w, p) > 0


cdef inline double margin(LandTables w, Int p, double water_cost) noexcept nogil:
    """On a unit of area in the base year. A crop that was grown must have paid something."""
    crop = &w.crops[w.plots[p].crop]
    least = w.land_rules[0].least_margin * crop.base_revenue
    return max(crop.base_revenue - crop.base_cost - water_cost * thirst(w, p), least)


cdef inline double worse_off(LandTables w, Int p, double dearer) noexcept nogil:
    """What the last unit of the base area has lost since the base year, if water is that much dearer."""
    crop = &w.crops[w.plots[p].crop]
    earned = (crop.revenue - crop.base_revenue) * (1 - w.plot_state[p].gain)
    return dearer * thirst(w, p) + (crop.cost - crop.base_cost) - earned


cdef inline double rent(LandTables w, Int p) noexcept nogil:
    return w.plot_state[p].gain * w.crops[w.plots[p].crop].revenue


cdef inline double share_that_pays(LandTables w, Int p, double extra_cost) noexcept nogil:
    """Of the base area. An orchard that was pulled comes back slowly (eq. 19)."""
    most = INFINITY
    if w.crops[w.plots[p].crop].is_perennial:
        most = w.plot_state[p].area / w.plots[p].base + w.land_rules[0].replanting
    return clamp(1 - extra_cost / (2 * rent(w, p)), 0, most)


cdef double use_at(LandTables w, Int u, double dearer, bint is_final) noexcept nogil:
    """Water used when it is dearer than in the base year. Land then earns a rent if it runs out (eq. 18)."""
    low = high = use = 0.0
    if extra_land(w, u, dearer, 0) > 0:
        for p in range(w.farms[u].first_plot, w.farms[u].end_plot):
            high = max(high, -worse_off(w, p, dearer))
        for _ in range(HALVINGS):
            if extra_land(w, u, dearer, (low + high) / 2) > 0:
                low = (low + high) / 2
            else:
                high = (low + high) / 2
    for p in range(w.farms[u].first_plot, w.farms[u].end_plot):
        if is_chosen(w, p):
            share = share_that_pays(w, p, worse_off(w, p, dearer) + high)
            use += share * w.plots[p].base * thirst(w, p)
            if is_final:
                w.plot_state[p].chosen = share
                w.plot_state[p].used = w.plot_state[p].potential = 0
    return use


cdef inline double extra_land(LandTables w, Int u, double dearer, double land_rent) noexcept nogil:
    extra = 0.0
    for p in range(w.farms[u].first_plot, w.farms[u].end_plot):
        if is_chosen(w, p):
            extra += w.plots[p].base * (share_that_pays(w, p, worse_off(w, p, dearer) + land_rent) - 1)
    return extra


cdef void value_crops(LandTables w) noexcept nogil:
    """The year's harvest, if the rest of the season goes as it has so far."""
    for u in range(w.farms.shape[0]):
        farm = &w.farm_state[u]
        farm.area = farm.fallow = farm.revenue = farm.lost_revenue = unstressed = costs = by_area = 0.0
        for p in range(w.farms[u].first_plot, w.farms[u].end_plot - 1):
            plot, state = &w.plots[p], &w.plot_state[p]
            crop = &w.crops[plot.crop]
            on_best_land = 1 + state.gain * (1 - state.area / plot.base) if plot.base > 0 else 1.0
            unharmed = relative_yield(crop.response, state.used, state.potential)
            share = on_best_land * unharmed
            state.harvest = share * crop.harvest if state.area > 0 else 0
            if plot.applied > 0 or crop.revenue > 0:
                farm.area += state.area
                by_area += unharmed * state.area
            farm.fallow += (1 - state.chosen) * plot.base
            farm.revenue += share * crop.revenue * state.area
            farm.lost_revenue += crop.revenue * (plot.base - share * state.area)
            unstressed += on_best_land * crop.revenue * state.area
            costs += crop.cost * state.area
        farm.fallow = max(farm.fallow, 0.0)
        farm.relative_yield = by_area / farm.area if farm.area > 0 else 1
        if unstressed > 0:
            farm.relative_yield = farm.revenue / unstressed
        farm.profit = farm.revenue - costs - farm.water_cost
