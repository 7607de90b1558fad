"""Each morning: the area of each plot, the rain on it, and the water that it needs."""

from libc.math cimport isnan

from ..hydrology.soil cimport Fluxes, SoilState, irrigation_need, receive_rain
from ..hydrology.tables cimport MONTHS, ClockState
from ..institutions.contract_year cimport rest_of
from ..numerics cimport NONE, Int
from .demand cimport expect_draws, on_this_day
from .land_tables cimport land_year_type


cdef void lay_out_plots(LandTables w) noexcept nogil:
    """Before the first day."""
    for p in range(w.plots.shape[0]):
        w.plot_state[p].area, w.plot_state[p].chosen = w.plots[p].base, 1
        w.soil_state[p].water = w.land_rules[0].initial_moisture * w.soils[p].available


cdef void expect_crop_demands(LandTables w) noexcept nogil:
    """Add them to the demands of towns, which are all that the users' own tables then hold."""
    now, first = &w.clock_state[0], land_year_type(w) * MONTHS
    read_weather(w, first)
    for c in range(w.crops.shape[0]):
        crop, state = &w.crops[c], &w.crop_state[c]
        state.use = w.land_state[0].weather * on_this_day(now, &crop.use[first])
        state.ndvi, state.net = between_months(now, &crop.ndvi[first]), on_this_day(now, &crop.net[first])
    for u in range(w.farms.shape[0]):
        replot(w, u)
        find_needs(w, u)
        add_to_demand(w, u, first)


cdef inline void read_weather(LandTables w, Int first) noexcept nogil:
    """Rain from a table comes in storms, since the leaves would catch all of a steady drizzle."""
    now, rules, sky = &w.clock_state[0], &w.land_rules[0], &w.land_state[0]
    sky.rain = 0
    if rules.rain_series != NONE:
        sky.rain = max(rules.rain_scale * w.series_state[rules.rain_series].today, 0.0)
    elif not now.repeated:
        sky.rain = days_of_rain(w, rules.storm_days) * rules.rain[first + now.month]
    sky.reference = usual = on_this_day(now, &rules.reference[first])
    if rules.reference_series != NONE:
        sky.reference = max(rules.reference_scale * w.series_state[rules.reference_series].today, 0.0)
    sky.weather = sky.reference / usual if usual > 0 else 1


cdef inline double days_of_rain(LandTables w, Int apart) noexcept nogil:
    """How many days' worth falls today. A month's storms share its total, and it has at least one."""
    now = &w.clock_state[0]
    cdef Int start = w.year[0].starts[now.month], end = w.year[0].starts[now.month + 1]
    cdef Int first = min(start + (apart + apart // 2 - start % apart) % apart, end - 1)
    cdef Int storms = 1 + (end - 1 - first) // apart
    return (end - start) / <double> storms if now.day >= first and (now.day - first) % apart == 0 else 0


cdef inline double between_months(ClockState* now, double* by_month) noexcept nogil:
    """A level, unlike a total, moves in a straight line from the middle of one month to that of the next."""
    return by_month[now.before] + now.between * (by_month[now.after] - by_month[now.before])


cdef inline double intended_area(LandTables w, Int p) noexcept nogil:
    if w.land_rules[0].planting_day == NONE:
        return w.plots[p].areas[land_year_type(w)]
    return w.plot_state[p].chosen * w.plots[p].base


cdef inline void replot(LandTables w, Int u) noexcept nogil:
    """Land goes through the fallow plot, with its water. Any more that is needed arrives dry."""
    cdef Int p, fallow = w.farms[u].end_plot - 1
    for p in range(w.farms[u].first_plot, fallow):
        if intended_area(w, p) < w.plot_state[p].area:
            add_land(w, fallow, w.plot_state[p].area - intended_area(w, p), &w.soil_state[p], 1)
            w.plot_state[p].area = intended_area(w, p)
    for p in range(w.farms[u].first_plot, fallow):
        more = intended_area(w, p) - w.plot_state[p].area
        if more > 0:
            taken = min(more, w.plot_state[fallow].area)
            add_land(w, p, more, &w.soil_state[fallow], taken / more)
            w.plot_state[p].area = intended_area(w, p)
            w.plot_state[fallow].area -= taken


cdef inline void add_land(
    LandTables w, Int p, double area, SoilState* source, double wet_share
) noexcept nogil:
    own = &w.soil_state[p]
    w.plot_state[p].area += area
    new = area / w.plot_state[p].area
    own.water += new * (wet_share * source.water - own.water)
    own.canopy += new * (wet_share * source.canopy - own.canopy)
    own.lagged += new * (wet_share * source.lagged - own.lagged)


cdef inline void find_needs(LandTables w, Int u) noexcept nogil:
    cdef Fluxes flux
    rules, sky, farm = &w.land_rules[0], &w.land_state[0], &w.farm_state[u]
    farm.crops = farm.forgone = farm.rain = farm.evapotranspiration = farm.drainage = 0
    for p in range(w.farms[u].first_plot, w.farms[u].end_plot):
        plot, state = &w.plots[p], &w.plot_state[p]
        crop, volume = &w.crop_state[plot.crop], state.area * rules.per_depth
        if not rules.has_root_zone:
            state.need = plot.applied * state.area * crop.net
        elif state.area > 0:
            soil, moisture = &w.soils[p], &w.soil_state[p]
            state.soaking = receive_rain(soil, moisture, &flux, sky.rain, sky.reference, crop.ndvi)
            net = irrigation_need(soil, moisture, w.clock_state[0].day, state.soaking, crop.use)
            state.need = plot.applied * volume * net
            farm.rain += volume * sky.rain
            farm.evapotranspiration += volume * flux.interception
            farm.drainage += volume * flux.runoff
        else:
            state.need = 0
        farm.crops += state.need
        farm.forgone += (1 - state.chosen) * plot.base * plot.applied * crop.net


cdef inline void add_to_demand(LandTables w, Int u, Int first) noexcept nogil:
    """Demand is at the turnout, so it allows for the canals' losses, and for drainage that is reused."""
    cdef double[MONTHS] expected
    now, user, state = &w.clock_state[0], &w.users[u], &w.user_state[u]
    farm, own = &w.farms[u], &w.farm_state[u]
    kept = 1 - farm.seepage - farm.spill
    own.towns, own.reused = kept * state.demand, min(own.sump, own.crops)
    if farm.first_plot == farm.end_plot:
        return

    for m in range(MONTHS):
        expected[m] = 0
    for p in range(farm.first_plot, farm.end_plot):
        net = &w.crops[w.plots[p].crop].net[first]
        scale = user.surface_share * w.plots[p].applied * w.plot_state[p].area / kept
        for m in range(MONTHS):
            expected[m] += scale * net[m]
    for m in range(MONTHS if user.plans_months else 0):
        state.expected[m] += expected[m]
    state.remaining += rest_of(w, user.first_month, expected) - state.reachable
    if isnan(w.given_demands[u]):
        state.demand += (own.crops - own.reused) / kept
    else:
        own.towns = min(own.towns, kept * on_this_day(now, &user.demand[first]))
    state.reachable = w.link_state[user.fields].room = user.surface_share * state.demand
    state.remaining += state.reachable

    if not user.varies:  # or else its towns' draw has been counted
        for m in range(MONTHS):
            expected[m] += user.surface_share * user.demand[first + m]
    expect_draws(w, u, expected)
