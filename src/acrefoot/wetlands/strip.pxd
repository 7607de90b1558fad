# A day in one strip of a wetland or its scheme: a pond, over moist soil, over a water table.
#
# Equation numbers are those of Morardet et al. (2012). Depths and heights are in the system's unit of length,
# and heights are above the bottom of the aquifer.
#
# The report mixes all soil above the water table, however deep. Here only the root zone wets and dries, and
# the soil under it stays at field capacity. So water is counted from field capacity, in both stores.

from libc.math cimport exp

from ..hydrology.soil cimport unstressed
from ..numerics cimport Int, clamp, fraction

cdef enum:  # covers
    NATURAL, CULTIVATED, FALLOW, SCHEME


cdef struct Strip:              # land of one kind under one rotation
    Int cover
    double share                # of that kind's area
    double saturation           # water contents
    double field_capacity
    double wilting_point
    double permeability         # downwards, a day
    double surface              # height of the ground
    double root_zone            # depth of its deepest roots
    double drainage             # depth that leaves sideways in a day, for each unit of fall (eqs. 19-21)
    Int ponds
    double metre                # in the unit of length
    double first_level
    double first_moisture
    # By month of the water year.
    Int planting[12]            # what grows, or NONE
    double coefficient[12]      # its use against the reference
    double roots[12]
    double depletion[12]        # share of available water that it takes without stress
    double waterlogging[12]     # share of saturation above which it lacks air
    Int is_watered[12]          # from the month before sowing

cdef struct StripState:
    double area
    double pond
    double unsaturated          # beyond field capacity, so negative in a dry soil
    double saturated            # that would drain
    double water_table          # height above the system's datum, as the month ended
    double moisture             # of the root zone
    double watering             # depth a day, this month
    double transpired           # this month


cdef inline double specific_yield(Strip* strip) noexcept nogil:
    return strip.saturation - strip.field_capacity


cdef inline double level(Strip* strip, StripState* own) noexcept nogil:
    return own.saturated / specific_yield(strip)


cdef inline double depth_to_water(Strip* strip, StripState* own) noexcept nogil:
    return max(strip.surface - level(strip, own), 0.0)


cdef inline double aired_zone(Strip* strip, StripState* own) noexcept nogil:
    """The part of the root zone that is above the water table."""
    return min(strip.root_zone, depth_to_water(strip, own))


cdef inline double moisture(Strip* strip, StripState* own) noexcept nogil:
    cdef double zone = aired_zone(strip, own)
    if zone <= 0:
        return strip.saturation
    return clamp(strip.field_capacity + own.unsaturated / zone, 0, strip.saturation)


cdef inline double room(Strip* strip, StripState* own) noexcept nogil:
    """Pores of the root zone that hold air (eq. 2)."""
    return max(specific_yield(strip) * aired_zone(strip, own) - own.unsaturated, 0.0)


cdef inline void raise_table(Strip* strip, StripState* own, double depth) noexcept nogil:
    """In the root zone it takes in the soil that it drowns, and it may rise to a pond (eqs. 5, 14 and 17)."""
    cdef double below = specific_yield(strip) * (depth_to_water(strip, own) - aired_zone(strip, own))
    own.saturated += min(depth, below)
    if depth < below:
        return
    depth -= below
    cdef double spare = room(strip, own)
    cdef double submerged = own.unsaturated * (fraction(depth, spare) if spare > 0 else 1.0)
    own.pond += max(depth - spare, 0.0)
    own.saturated += min(depth, spare) + submerged
    own.unsaturated -= submerged


cdef inline double lower_table(StripState* own, double depth) noexcept nogil:
    """It leaves soil at field capacity behind it (eq. 15). Return the depth that it had to give."""
    depth = clamp(own.saturated, 0, depth)
    own.saturated -= depth
    return depth


cdef inline void infiltrate(Strip* strip, StripState* own) noexcept nogil:
    """Eqs. 3-5 and 16."""
    cdef double sunk = min(own.pond, strip.permeability, room(strip, own))
    own.pond -= sunk
    own.unsaturated += sunk


cdef inline void percolate(Strip* strip, StripState* own) noexcept nogil:
    """Eqs. 12-13."""
    cdef double excess = moisture(strip, own) - strip.field_capacity, wet, sunk
    if excess > 0 and own.unsaturated > 0:
        wet = excess ** 0.4
        sunk = 2 * strip.permeability * strip.saturation * wet / (specific_yield(strip) ** 0.4 + wet)
        sunk = min(sunk, own.unsaturated)
        own.unsaturated -= sunk
        raise_table(strip, own, sunk)


cdef inline double dry_soil(Strip* strip, StripState* own, double depth) noexcept nogil:
    """Take from above the water table, but never to below half of the wilting point."""
    cdef double held = (strip.field_capacity - 0.5 * strip.wilting_point) * aired_zone(strip, own)
    depth = clamp(own.unsaturated + held, 0, depth)
    own.unsaturated -= depth
    return depth


cdef inline double evaporate_bare(Strip* strip, StripState* own, double reference) noexcept nogil:
    """Eq. 7, where a month takes at most what the top 10 cm hold."""
    cdef double wet = moisture(strip, own), driest = 0.5 * strip.wilting_point
    cdef double evaporation_reduction = fraction(wet - driest, strip.field_capacity - 0.01 - driest)
    return dry_soil(strip, own, min(1.15 * evaporation_reduction * reference, wet * 0.1 * strip.metre / 30))


cdef inline double transpire(Strip* strip, StripState* own, Int month, double reference) noexcept nogil:
    """Capillary rise relieves drought, but not waterlogging (eqs. 8-11, and table 2)."""
    cdef double roots = strip.roots[month], dry = depth_to_water(strip, own)
    cdef double submerged = fraction(roots - dry, roots)
    cdef double wet = submerged * strip.saturation + (1 - submerged) * moisture(strip, own)
    cdef double available = strip.field_capacity - strip.wilting_point
    cdef double readily = strip.depletion[month] * available
    cdef double water_stress = unstressed(wet - strip.wilting_point, available, readily)
    cdef double rise = exp(-10 * max(dry - roots, 0.0) / strip.metre)
    cdef double air_needed = (1 - strip.waterlogging[month]) * strip.saturation
    cdef double aeration_stress = fraction(strip.saturation - wet, air_needed)
    cdef double met = min(water_stress + rise, 1.0) * aeration_stress
    cdef double wanted = met * strip.coefficient[month] * reference
    cdef double above = 1
    if dry <= roots + 0.2 * strip.metre:
        above = fraction(met * dry, roots + rise * strip.metre)
    return dry_soil(strip, own, above * wanted) + lower_table(own, (1 - above) * wanted)


cdef inline double drain(Strip* strip, StripState* own, double outlet) noexcept nogil:
    """By Darcy's law, but never to below the level that it drains to (eqs. 19-21)."""
    cdef double fall = level(strip, own) - outlet
    return lower_table(own, min(strip.drainage, specific_yield(strip)) * fall) if fall > 0 else 0
