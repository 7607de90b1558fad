"""Lakes' surfaces and banks. Rain and bank storage are booked with evaporation, which is therefore net."""

from libc.math cimport NAN, sqrt

from ..hydrology.calendar cimport monthly, today
from ..hydrology.tables cimport MONTHS
from .curves cimport area_at, elevation_at

cdef enum:  # positions in a lake's depths
    EVAPORATION, RAIN


cdef double net_evaporation(InfrastructureTables w, Int r) noexcept nogil:
    """Today's, from the surface as it is at dawn, if the lake has that much to lose. It notes the rain."""
    dam, state = &w.reservoirs[r], &w.reservoir_state[r]
    lost, when_full = w.series_state[dam.evaporation].today, today(w, dam.evaporation_when_full)
    if when_full > 0:
        lost += when_full * surface_share(w, r)
    state.rain = 0
    if w.curves[r].count:
        area = surface_area(w, r)
        state.rain = area * depth_today(w, r, RAIN)
        lost += area * depth_today(w, r, EVAPORATION) - state.rain
    return lost + soak_banks(w, r)


cdef inline double soak_banks(InfrastructureTables w, Int r) noexcept nogil:
    """They catch up with yesterday's rise or fall, and that takes back a part of it."""
    share, state = w.lakes[r].bank_share, &w.reservoir_state[r]
    state.into_banks = 0
    if share > 0 and state.settled > 0:
        state.into_banks = share / (1 + share) * (state.storage - state.settled)
    state.settled = state.storage - state.into_banks
    return state.into_banks


cdef void expect_net_evaporation(InfrastructureTables w, Int r, double* by_month) noexcept nogil:
    """Write its daily mean in each month, for a surface that stays as it is."""
    dam = &w.reservoirs[r]
    monthly(w, dam.evaporation_when_full, by_month)
    share, expected = surface_share(w, r), w.series_state[dam.evaporation].expected
    for m in range(MONTHS):
        by_month[m] = expected[m] + share * by_month[m]
    if w.curves[r].count:
        area = surface_area(w, r)
        add_expected_depth(w, r, EVAPORATION, area, by_month)
        add_expected_depth(w, r, RAIN, -area, by_month)


cdef void read_levels(InfrastructureTables w) noexcept nogil:
    for r in range(w.lakes.shape[0]):
        curve, state = &w.curves[r], &w.reservoir_state[r]
        state.elevation = elevation_at(curve, state.storage) if curve.count else NAN
        state.area = surface_area(w, r) if curve.count else NAN


cdef inline double surface_area(InfrastructureTables w, Int r) noexcept nogil:
    """With no dam there is no lake."""
    return area_at(&w.curves[r], w.reservoir_state[r].storage) if w.reservoirs[r].capacity > 0 else 0


cdef inline double surface_share(InfrastructureTables w, Int r) noexcept nogil:
    """Of the surface at full pool. With no curve, that of a V-shaped valley grows as the root of storage."""
    lake = &w.lakes[r]
    if w.reservoirs[r].capacity <= 0:
        return 0
    if w.curves[r].count:
        full = area_at(&w.curves[r], lake.full_pool)
        return surface_area(w, r) / full if full > 0 else 0
    return sqrt(max(w.reservoir_state[r].storage, 0.0) / lake.full_pool)


cdef inline double depth_today(InfrastructureTables w, Int r, Int kind) noexcept nogil:
    lake = &w.lakes[r]
    return today(w, lake.depths[kind]) + lake.scales[kind] * w.series_state[lake.series[kind]].today


cdef inline void add_expected_depth(
    InfrastructureTables w, Int r, Int kind, double area, double* by_month
) noexcept nogil:
    cdef double[MONTHS] scheduled
    lake = &w.lakes[r]
    expected = w.series_state[lake.series[kind]].expected
    monthly(w, lake.depths[kind], scheduled)
    for m in range(MONTHS):
        by_month[m] += area * (scheduled[m] + lake.scales[kind] * expected[m])
