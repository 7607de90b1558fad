"""The delta's pumps, which see only the water that was really released."""

from libc.math cimport fmin

from ..agents.transfers cimport credit_transfers
from ..hydrology.calendar cimport today
from ..infrastructure.delta cimport pump, pump_by_tunnel, take_for
from ..institutions.cooperation cimport share_exports
from ..institutions.sharing cimport split
from ..institutions.standards cimport tunnel_limit
from ..institutions.tables cimport Limit
from ..institutions.tunnels cimport tunnel_allowance
from ..numerics cimport MOST, Int, at_least, fraction


cdef void run_pumps(AgentTables w) noexcept nogil:
    """A project pumps no more than its reservoir has room for, after today's deliveries."""
    cdef double[MOST] asked, storable, unhindered, allowed
    cdef bint any_full = False
    for p in range(w.pumps.shape[0]):
        r = w.pumps[p].storage
        asked[p] = max(w.exporter_state[p].request, 0.0)
        storable[p] = max(min(asked[p], w.operator_state[r].pool - w.reservoir_state[r].storage), 0.0)
        any_full |= storable[p] < asked[p]

    cdef Int standard = share_exports(w, storable, allowed)
    if any_full:
        share_exports(w, asked, unhindered)
    for p in range(w.pumps.shape[0]):
        w.pump_state[p].forgone = max(unhindered[p] - allowed[p], 0.0) if any_full else 0
        pump(w, p, allowed[p])
        plan = &w.exporter_state[p]
        if at_least(allowed[p], w.delta_rules_state[0].own_limits[p]):
            plan.limit = Limit.SPRING_LIMIT
        elif at_least(allowed[p], storable[p]):
            plan.limit = Limit.STORAGE_FULL if storable[p] < asked[p] else Limit.PUMP_CAPACITY
        elif standard != w.delta_rules_state[0].outflow_limit or not 0 < plan.target * 0.999 <= allowed[p]:
            plan.limit = standard  # and otherwise it pumped what it released for
    if any_full:
        wheel(w, asked, storable)
    cdef bint any_tunnel = False
    for p in range(w.pumps.shape[0]):
        credit_transfers(w, p)
        any_tunnel |= w.parties[p].tunnel_capacity != 0
    if any_tunnel:
        run_tunnels(w)


cdef void run_tunnels(AgentTables w) noexcept nogil:
    """They take outflow that no standard needs, and that the pumps could not."""
    cdef double[MOST] asked, shares, allowed
    count = w.pumps.shape[0]
    for p in range(count):
        r, party, pumped = w.pumps[p].storage, &w.parties[p], w.pump_state[p].pumped
        asked[p] = tunnel_allowance(w, p, w.gauge_state[party.tunnel_gauge].flow, pumped)
        asked[p] = fmin(asked[p], w.given_exports[p] - pumped)
        asked[p] = max(min(asked[p], w.operator_state[r].pool - w.reservoir_state[r].storage), 0.0)
        shares[p] = party.surplus_share
    split(tunnel_limit(w), count, shares, asked, allowed)
    for p in range(count):
        pump_by_tunnel(w, p, allowed[p])


cdef void wheel(AgentTables w, double* asked, double* storable) noexcept nogil:
    """Projects whose reservoirs are full pump for those that have room, unless fish rules limit exports."""
    cdef double[MOST] idle, wanted, allowed
    count, lent, rooms = w.pumps.shape[0], 0.0, 0.0
    for p in range(count):
        r = w.pumps[p].storage
        idle[p] = today(w, w.exporters[p].wheeling) * (asked[p] - storable[p])
        wanted[p] = 0 if idle[p] else max(w.operator_state[r].pool - w.reservoir_state[r].storage, 0.0)
        lent += idle[p]
        rooms += wanted[p]
    if lent <= 0 or rooms <= 0:
        return
    for p in range(count):
        wanted[p] = w.pump_state[p].stored + wanted[p] * fraction(lent, rooms)
    if share_exports(w, wanted, allowed) == w.delta_rules_state[0].export_limit:
        if not all_met(count, allowed, wanted):
            return
    wheeled = 0.0
    for p in range(count):
        wheeled += allowed[p] - w.pump_state[p].stored
    for p in range(count if wheeled > 0 else 0):
        take_for(w, p, (wanted[p] - w.pump_state[p].stored) * wheeled / min(lent, rooms))
        w.pump_state[p].pumped += wheeled * idle[p] / lent


cdef inline bint all_met(Int count, double* allowed, double* wanted) noexcept nogil:
    for p in range(count):
        if not at_least(allowed[p], wanted[p]):
            return False
    return True
