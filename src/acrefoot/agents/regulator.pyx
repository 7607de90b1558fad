"""Pumping allowances.

Sustainable yield is the pumping for crops at which storage would not have changed: its mean
plus the change in storage. It is revised each year, since less irrigation means less recharge. It is
shared in proportion to what each user would pump with no limit.
"""

from libc.math cimport isnan

from ..hydrology.tables cimport DAYS
from ..numerics cimport NONE, Int


cdef void open_land_year(LandTables w) noexcept nogil:
    if w.land_state[0].days >= DAYS:
        remember_year(w)
    w.land_state[0].days = 0
    for a in range(w.ground.aquifers.shape[0]):
        cell = &w.ground.aquifer_state[a]
        cell.year_yield = 0
        cell.years_limited = cell.years_limited + 1 if is_limited(w, a) else 0
    for u in range(w.farms.shape[0]):
        w.farm_state[u].year_claim = w.farm_state[u].water_cost = 0
        allow(w, u)
    for p in range(w.plots.shape[0]):
        w.plot_state[p].used = w.plot_state[p].potential = 0


cdef inline bint is_limited(LandTables w, Int a) noexcept nogil:
    cdef bint has_begun = w.land_state[0].years >= w.land_rules[0].watch_years
    return a != NONE and w.ground.aquifers[a].is_limited and has_begun


cdef void remember_year(LandTables w) noexcept nogil:
    w.land_state[0].years += 1
    weight = 1 / min(w.land_state[0].years, w.land_rules[0].memory_years)
    for a in range(w.ground.aquifers.shape[0]):
        cell = &w.ground.aquifer_state[a]
        cell.mean_yield += weight * (cell.year_yield - cell.mean_yield)
        cell.claimed = 0
    for u in range(w.farms.shape[0]):
        farm = &w.farm_state[u]
        farm.mean_claim += weight * (max(farm.year_claim, 0.0) - farm.mean_claim)
        if w.farms[u].wells != NONE:
            w.ground.aquifer_state[w.farms[u].wells].claimed += farm.mean_claim


cdef void allow(LandTables w, Int u) noexcept nogil:
    """What is not pumped is kept for a drought, up to a few years' worth. A user starts with half of that."""
    rules, farm, a = &w.land_rules[0], &w.farm_state[u], w.farms[u].wells
    if not is_limited(w, a):
        farm.is_limited, farm.allowance = False, 0
        return
    cell, given = &w.ground.aquifer_state[a], w.ground.aquifers[a].sustainable_yield
    sustainable = max(cell.mean_yield if isnan(given) else given, 0.0)
    own_part = sustainable * farm.mean_claim / cell.claimed if cell.claimed > 0 else 0.0
    phase = min(cell.years_limited / rules.phase_in_years, 1.0)
    yearly = farm.mean_claim + phase * (own_part - farm.mean_claim)
    most_kept = rules.carryover_years * yearly
    farm.allowance = yearly + (min(farm.allowance, most_kept) if farm.is_limited else most_kept / 2)
    farm.is_limited = True
