# The root zone of one cell, after SPHY as Contreras et al. (2023) give it. Equation numbers are theirs.
#
# Depths are in mm. Soil water is counted from the wilting point, below which nothing can take it.

from libc.math cimport log

from ..numerics cimport Int, clamp, fraction


cdef struct Soil:               # one crop on one soil
    double available            # between the wilting point and field capacity (eq. 19)
    double drainable            # between field capacity and saturation
    double saturated            # all that it can hold, with what is below the wilting point
    double conductivity         # when saturated, mm a day
    double release              # share of drainable water that leaves in a day (eq. 14)
    double slope
    double peak_share           # of a day's rain, in its wettest hour
    double infiltration_power
    double depletion            # share of available water that is used without stress
    double leaf_area            # at full cover
    double least_ndvi
    double most_ndvi
    double allowed              # depletion at which it is irrigated, as a multiple of that share
    double refill               # share of that depletion which an irrigation makes good
    double catch_up             # largest irrigation, as a multiple of the day's potential use
    Int first_day               # of the irrigation season
    Int last_day
    double capillary_rise       # a day, with the water table at the roots
    double root_depth           # in the unit of heads
    double extinction_depth     # below the roots, in the same unit

cdef struct SoilState:
    double water
    double canopy
    double lagged               # throughflow on its way

cdef struct Fluxes:             # of a day
    double interception
    double runoff
    double transpiration        # with evaporation from the soil
    double throughflow
    double percolation
    double rise


cdef inline double canopy_capacity(Soil* soil, double ndvi) noexcept nogil:
    """From NDVI, by way of absorbed light and leaf area (eqs. 5-8)."""
    cdef double least = (1 + soil.least_ndvi) / (1 - soil.least_ndvi)
    cdef double most = (1 + soil.most_ndvi) / (1 - soil.most_ndvi)
    cdef double green = clamp(ndvi, soil.least_ndvi, soil.most_ndvi)
    cdef double absorbed = 0.001 + 0.949 * ((1 + green) / (1 - green) - least) / (most - least)
    cdef double leaves = soil.leaf_area * log(1 - absorbed) / log(0.05)
    return 0.935 + 0.498 * leaves - 0.00575 * leaves * leaves if soil.leaf_area > 0 else 0


cdef inline double infiltration_excess(Soil* soil, SoilState* state, double rain) noexcept nogil:
    """The part of a storm, falling off in a straight line, that comes too fast to sink (eqs. 10-12)."""
    cdef double dryness = fraction(soil.available + soil.drainable - state.water, soil.saturated)
    cdef double hourly = 0.5 * soil.conductivity / 24
    cdef double excess = soil.peak_share * rain - hourly
    if excess > 0:  # a dry soil takes more still
        excess = soil.peak_share * rain - hourly * (1 + dryness) ** soil.infiltration_power
    return min(excess * excess / (soil.peak_share * soil.peak_share * rain), rain) if excess > 0 else 0


cdef inline double receive_rain(
    Soil* soil, SoilState* state, Fluxes* day, double rain, double reference, double ndvi
) noexcept nogil:
    """Wet the canopy, and let it dry (eqs. 2-4). Return the rain that sinks in."""
    cdef double through = 0
    day.runoff = 0
    if rain > 0:
        through = max(state.canopy + rain - canopy_capacity(soil, ndvi), 0.0)
        state.canopy += rain - through
        day.runoff = infiltration_excess(soil, state, through)
    day.interception = min(1.5 * reference, state.canopy)
    state.canopy -= day.interception
    return through - day.runoff


cdef inline double readily_available(Soil* soil, double potential) noexcept nogil:
    """Stress comes sooner on a drying day (eqs. 21-22)."""
    return clamp(soil.depletion + 0.04 * (5 - potential), 0.3, 0.7) * soil.available


cdef inline double irrigation_need(
    Soil* soil, SoilState* state, Int day, double soaking, double potential
) noexcept nogil:
    """Net water that keeps tonight's depletion within what is allowed (eq. 23)."""
    cdef bint in_season = soil.first_day <= day <= soil.last_day
    if soil.first_day > soil.last_day:
        in_season = day >= soil.first_day or day <= soil.last_day
    if not (in_season and soil.catch_up > 0 and potential > 0):
        return 0
    cdef double allowed = min(soil.allowed * readily_available(soil, potential), soil.available)
    cdef double used = potential * stress(soil, state, potential)
    cdef double beyond = soil.available - state.water - soaking + used - allowed
    return min(beyond + soil.refill * allowed, soil.catch_up * potential) if beyond > 0 else 0


cdef inline double stress(Soil* soil, SoilState* state, double potential) noexcept nogil:
    return unstressed(state.water, soil.available, readily_available(soil, potential))


cdef inline double unstressed(double water, double available, double readily) noexcept nogil:
    """Share of potential use that the water above the wilting point allows (eq. 18)."""
    return fraction(water, available - readily)


cdef inline double relative_yield(double response, double used, double potential) noexcept nogil:
    """Of Doorenbos and Kassam: eq. 15 of Daza and Peralta (1994), and 22 of Morardet et al. (2012)."""
    return max(1 - response * (1 - fraction(used, potential)), 0.0) if potential > 0 else 1


cdef inline double capillary_rise(Soil* soil, double water_table) noexcept nogil:
    """It falls in a straight line with the depth to water (eq. 30 of Daza and Peralta 1994)."""
    return soil.capillary_rise * fraction(
        soil.root_depth + soil.extinction_depth - water_table, soil.extinction_depth
    )


cdef inline void soak(
    Soil* soil, SoilState* state, Fluxes* day, double soaking, double potential, double rise
) noexcept nogil:
    """The day's balance (eq. 1), given the rain and net irrigation that sink in."""
    day.transpiration = min(potential * stress(soil, state, potential), state.water + soaking)
    state.water = state.water + soaking - day.transpiration
    day.rise = clamp(soil.available - state.water, 0, rise)
    state.water += day.rise

    cdef double excess = state.water - soil.available, sideways
    day.percolation = 0
    if excess > 0:
        day.runoff += max(excess - soil.drainable, 0.0)  # eq. 9
        excess = min(excess, soil.drainable)
        # Eqs. 13-15.
        sideways = min(fraction(excess, soil.drainable) * soil.conductivity * soil.slope, excess)
        state.lagged += sideways
        day.percolation = soil.release * (excess - sideways)
        state.water = soil.available + (excess - sideways - day.percolation)
    # The last trace leaves at once, since ever smaller numbers are slow to work with.
    day.throughflow = soil.release * state.lagged if state.lagged > 1e-12 else state.lagged
    state.lagged -= day.throughflow
