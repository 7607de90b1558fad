"""A part that is added on a date opens with its initial values, as all others do on a run's first day.

They are stocks at dawn, so the audit starts from them, and they are booked as no flow.
"""

import numpy as np

from .packing.layout import Layout
from .packing.periods import Period
from .packing.rows import Tables


def admit_arrivals(state: Tables, layout: Layout, period: Period) -> None:
    """Before a day of the period. Doing it again changes nothing."""
    _reservoirs(state, period)
    _members(state, layout, period)
    if state["clock_state"]["steps"][0]:  # before which the kernel lays them out
        _plots(state, period)
    delta = period.system.delta
    if delta and delta.salinity and not state["delta_state"]["x2"][0]:
        state["delta_state"]["x2"] = delta.salinity.initial


def _reservoirs(state: Tables, period: Period) -> None:
    """One that is only taken out of service for a time comes back empty."""
    lakes, written = state["reservoir_state"], period.timeline.written.get("reservoirs", {})
    for row, (name, dam) in enumerate(period.system.reservoirs.items()):
        if dam.capacity and lakes["is_awaited"][row]:
            lakes["storage"][row] = state["operator_state"]["opening_storage"][row] = dam.initial_storage
        lakes["is_awaited"][row] = not dam.capacity and not written.get(name, {}).get("capacity")


def _members(state: Tables, layout: Layout, period: Period) -> None:
    """One that leaves and comes back still has its balance."""
    balances, awaited = state["stake_state"]["balance"], state["stake_state"]["is_awaited"]
    for stake, row in layout.stakes.items():
        if not stake.bank:
            continue
        member = period.system.banks[stake.bank].members.get(stake.user)
        if member and awaited[row] and not balances[row]:
            balances[row] = member.initial_balance
            state["bank_state"]["balance"][layout.banks[stake.bank]] += member.initial_balance
        awaited[row] = member is None


def _plots(state: Tables, period: Period) -> None:
    """Those of a user that has had no land."""
    tables, plots = period.tables, state["plot_state"]
    for first, end in tables["farms"][["first_plot", "end_plot"]].tolist():
        if not np.any(plots["area"][own := slice(first, end)]):
            plots["area"][own], plots["chosen"][own] = tables["plots"]["base"][own], 1
            moisture = tables["land_rules"]["initial_moisture"][0]
            state["soil_state"]["water"][own] = moisture * tables["soils"]["available"][own]
