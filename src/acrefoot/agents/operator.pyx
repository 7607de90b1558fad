"""Reservoir operators."""

from libc.math cimport INFINITY

from ..hydrology.calendar cimport today
from ..infrastructure.reservoirs cimport river_release
from ..institutions.tables cimport Limit
from ..numerics cimport NONE, at_least
from .outlook cimport inflow_within
from .releases cimport power_release
from .reserves cimport daily_ration, habit_allowed
from .tables cimport OperatorState


cdef void set_pools(AgentTables w) noexcept nogil:
    """Today's top of conservation: the flood curve, any restriction, and the operator's margin."""
    for r in range(w.reservoirs.shape[0]):
        dam, operator = &w.reservoirs[r], &w.operators[r]
        allowed = min(today(w, operator.flood_curve), operator.pool_limit, dam.capacity)
        w.operator_state[r].pool = max(allowed - today(w, operator.flood_margin), dam.dead_pool)
        if dam.inlet != NONE:
            w.link_state[dam.inlet].room = max(w.operator_state[r].pool - w.reservoir_state[r].storage, 0.0)


cdef void decide_at_dam(AgentTables w, Int r, double arriving) noexcept nogil:
    """`arriving` is today's water from upstream, which is not yet in the lake."""
    dam, lake = &w.reservoirs[r], &w.reservoir_state[r]
    operator, plan = &w.operators[r], &w.operator_state[r]
    least, water = least_release(w, r, lake.inflow + arriving), lake.storage + arriving
    flood = flood_release(water, plan.pool, operator.flood_drawdown)
    if operator.passes_floods and flood > 0:
        encroached = water - plan.pool - today(w, operator.flood_margin)
        flood = max(flood, min(lake.inflow + arriving, encroached))
    supply = water + inflow_within(w, r, operator.customary_days) - operator.customary_reserve
    flow = today(w, operator.customary_flow)
    habit = customary_release(flow, operator.customary_firm, supply, dam.capacity)
    plan.asked, plan.ration = 0, INFINITY
    if plan.is_guarding:
        habit, plan.ration = min(habit, habit_allowed(w, r)), daily_ration(w, r)
    cdef Int habit_limit = Limit.CUSTOMARY_RELEASE
    if operator.has_plans:
        least = raised_to(plan, least, plan.yearly, Limit.YEARLY_RELEASE)
        least = raised_to(plan, least, power_release(w, r, water, False), Limit.POWER_TARGET)
        least = raised_to(plan, least, plan.balanced, Limit.BALANCING)
        for_power = power_release(w, r, water, True)
        if for_power > habit:
            habit, habit_limit = for_power, Limit.POWER_TARGET
    early = operator.early_release * plan.spill_rate
    if early > 0:
        early += plan.committed[w.clock_state[0].month] + plan.wanted
        early *= today(w, operator.early_season)

    plan.outflow = max(flood, early, habit)
    plan.outflow_limit = <Int> Limit.EARLY_RELEASE if early > habit else habit_limit
    if flood == plan.outflow:
        plan.outflow_limit = Limit.FLOOD_CURVE
    plan.offer, plan.given_away, plan.ordered, plan.transferred = flood_offer(w, r), 0, 0, 0
    plan.flooding = plan.offer > 0 or max(flood, early) > habit
    # Where there are canals, districts may take the rest of the outflow before it reaches the river.
    plan.most_drawn = most_drawn(w, r, max(plan.outflow, water - dam.capacity) - least)
    sure = plan.outflow - plan.most_drawn
    request = max(least, sure)
    brim = dam.capacity + plan.most_drawn
    plan.release = river_release(request, water, dam.dead_pool, brim, dam.max_release)
    plan.spilling = max(plan.release - least, 0.0)
    if not at_least(request, plan.release):
        plan.limit = Limit.SPILLWAY
    elif sure > least:
        plan.limit = plan.outflow_limit


cdef inline double raised_to(OperatorState* plan, double least, double release, Int limit) noexcept nogil:
    if not at_least(least, release):
        plan.limit = limit
    return max(least, release)


cdef inline double most_drawn(AgentTables w, Int r, double leaving) noexcept nogil:
    """What its canals could take today at most, where that is less than what is `leaving` anyway."""
    operator, heads, sinks = &w.operators[r], 0.0, 0.0
    if not operator.has_canals or leaving <= 0:
        return INFINITY if operator.has_canals else 0
    for k in range(operator.first_outlet, operator.first_sink):
        heads += w.links[w.reaches[w.outlets[k]].forward].capacity + w.reaches[w.outlets[k]].added
    for k in range(operator.first_sink, operator.end_sink):
        sinks += w.link_state[w.outlets[k]].room
        if sinks > leaving:
            break
    return min(heads, sinks) if min(heads, sinks) < leaving else INFINITY


cdef inline double least_release(AgentTables w, Int r, double inflow) noexcept nogil:
    """The largest of the minimums at the dam."""
    operator, plan = &w.operators[r], &w.operator_state[r]
    minimum, restoration = today(w, operator.minimum_release), today(w, operator.restoration_release)
    least = max(minimum, restoration, today(w, operator.pass_inflow) * inflow)
    plan.limit_at = NONE
    if least == minimum:
        plan.limit = Limit.MINIMUM_RELEASE if least > 0 else Limit.NOTHING_ASKED
    else:
        plan.limit = Limit.RESTORATION_RELEASE if least == restoration else Limit.PASS_INFLOW
    return least


cpdef double flood_release(double storage, double top_of_conservation, double drawdown) noexcept nogil:
    """Clear a share of the encroached flood space each day (eq. 14)."""
    return drawdown * max(storage - top_of_conservation, 0.0)


cpdef double customary_release(double flow, double firm, double supply, double capacity) noexcept nogil:
    """A seasonal release for power, cold water or a river's diverters, larger when there is more."""
    return flow * (firm + (1 - firm) * max(supply, 0.0) / capacity) if capacity > 0 else 0


cdef double customary_share(AgentTables w, Int r) noexcept nogil:
    """Of the customary flow, which today's supply would support."""
    operator = &w.operators[r]
    supply = inflow_within(w, r, operator.customary_days) - operator.customary_reserve
    supply += w.reservoir_state[r].storage
    return customary_release(1, operator.customary_firm, supply, w.reservoirs[r].capacity)


cdef inline double flood_offer(AgentTables w, Int r) noexcept nogil:
    """Water offered to contractors before it must go. A small offer is not worth opening basins for."""
    operator, plan = &w.operators[r], &w.operator_state[r]
    if operator.surplus_above < INFINITY:
        return max(w.reservoir_state[r].storage - operator.surplus_above, 0.0)
    return plan.spill_rate if plan.spill_rate >= operator.least_flood_offer else 0


cdef double unallocated_water(AgentTables w, Int r) noexcept nogil:
    """The year's available water that its contracts will not need, and that could go to another reservoir."""
    water = w.operator_state[r].available
    for a in range(w.accounts.shape[0]):
        if w.accounts[a].reservoir == r:
            water -= max(w.account_state[a].supply, 0.0)
    return max(water, 0.0)
