"""Projections of storage, from the monthly pieces of an operator's outlook."""

from ..hydrology.calendar cimport chosen, monthly, value_at
from ..hydrology.forecast cimport hedge
from ..hydrology.tables cimport DAYS, MONTHS
from ..numerics cimport clamp
from .operator cimport customary_share


cdef double projected_storage(
    AgentTables w, Int r, double storage, Int days, double z, bint counts_balancing
) noexcept nogil:
    """From a storage at dawn, through some days. Inflow is moved from its forecast by `z` standard errors."""
    cdef double[MONTHS] habit
    cdef Int* starts = w.year[0].starts
    now, dam, operator, plan = &w.clock_state[0], &w.reservoirs[r], &w.operators[r], &w.operator_state[r]
    curve, margin = chosen(w, operator.flood_curve), chosen(w, operator.flood_margin)
    caution, allocated = hedge(z, w.series_state[dam.inflow].spread), allocated_share(w, r)
    monthly(w, operator.customary_flow, habit)
    by_habit = customary_share(w, r)

    cdef Int day = now.day, m = now.month, length
    while days > 0:
        length = min(starts[m + 1] - day, days)
        outflow = max(plan.committed[m] + allocated * plan.draw[m], by_habit * habit[m])
        gain = caution * plan.inflow[m] + plan.filling[m] - plan.losses[m] - outflow
        if not counts_balancing:
            gain -= plan.balancing[m]
        day, days = day + length, days - length
        pool = min(value_at(w, curve, day - 1), operator.pool_limit, dam.capacity)
        pool -= value_at(w, margin, day - 1)
        lowest = min(dam.dead_pool, storage)
        storage = clamp(storage + length * gain / (1 + w.lakes[r].bank_share), lowest, max(pool, lowest))
        day, m = day % DAYS, (m + 1) % MONTHS
    return storage


cdef inline double allocated_share(AgentTables w, Int r) noexcept nogil:
    """Of the draw that its contractors would make with a full supply, as allocations last stood."""
    size = allocated = 0.0
    for c in range(w.contracts.shape[0]):
        if w.contracts[c].reservoir == r:
            size += w.contracts[c].size
            allocated += w.contracts[c].size * min(w.contract_state[c].allocation, 1.0)
    return allocated / size if size > 0 and w.clock_state[0].steps else 1
