"""Scheduled, flood and banking deliveries from the reservoirs, and transfers between them."""

from libc.math cimport INFINITY

from ..agents.operator cimport unallocated_water
from ..infrastructure.canals cimport is_running
from ..infrastructure.reservoirs cimport active_storage, take_in
from ..institutions.accounts cimport charge
from ..institutions.banks cimport deposit, deposit_space
from ..institutions.partnerships cimport convey
from ..institutions.sharing cimport clear_queue, lodge, queue_again, share_links
from ..institutions.tables cimport (
    BANKING, EXCHANGE, FIELDS, FLOOD, IN_LIEU, IRRIGATION_RUN, RECOVERY, SCHEDULED, TRANSFER, AccountState,
    Call, Limit, Route,
)
from ..institutions.ways cimport bottleneck
from ..numerics cimport NONE, Int, at_least, clamp, fraction
from .recovery cimport recover

cdef double NEGLIGIBLE = 1e-12  # as a share: what rounding leaves of something used up


cdef void deliver(AgentTables w) noexcept nogil:
    cdef Int i = 0
    while i < w.routes.shape[0]:
        i = i + 1 if make_pass(w, &w.routes[i]) else w.routes[i].end_of_group


cdef inline bint make_pass(AgentTables w, Route* route) noexcept nogil:
    """Return whether the next route of its group may have anything to deliver."""
    if route.purpose == RECOVERY or route.purpose == EXCHANGE:
        return w.bank_state[route.source].requested > 0 and recover(w, route)
    if route.purpose == FLOOD or route.purpose == IRRIGATION_RUN:
        return deliver_unscheduled(w, route)
    if route.purpose == BANKING:
        if not w.operator_state[route.source].to_bank:
            return False
        deliver_to_banks(w, route)
        return True
    if route.purpose == SCHEDULED:
        if route.peers:
            deliver_together(w, route)
        deliver_scheduled(w, route)
    elif route.purpose == TRANSFER:
        transfer(w, route)
    return False


cdef inline double draw(AgentTables w, Route* route, double most) noexcept nogil:
    """Send water down a route, leaving in the reservoir what the river is owed."""
    r = route.source
    lake, plan = &w.reservoir_state[r], &w.operator_state[r]
    spare = min(active_storage(w, r) - plan.release, plan.most_drawn - lake.delivered)
    volume = convey(w, route, min(most, spare))
    lake.storage -= volume
    lake.delivered += volume
    return volume


cdef void deliver_together(AgentTables w, Route* routes) noexcept nogil:
    """Reservoirs with no order among them first share their canals pro rata. Each then takes what is left."""
    for i in range(routes.peers):
        for k in range(routes[i].first_call, routes[i].end_call):
            w.claims[k].wanted = scheduled_claim(&w.account_state[w.calls[k].account])
    share_links(w, routes, routes.peers)
    for i in range(routes.peers):
        queue_again(w, &routes[i])
        draw(w, &routes[i], INFINITY)
        book_scheduled(w, &routes[i], False)
        for k in range(routes[i].first_call, routes[i].end_call):
            w.account_state[w.calls[k].account].scheduled -= w.claims[k].granted
            w.user_state[w.calls[k].user].pending -= w.claims[k].granted


cdef void deliver_scheduled(AgentTables w, Route* route) noexcept nogil:
    wanted = 0.0
    clear_queue(w)
    for k in range(route.first_call, route.end_call):
        account = &w.account_state[w.calls[k].account]
        wanted += lodge(w, k, scheduled_claim(account))
        w.user_state[w.calls[k].user].pending -= account.scheduled
        account.scheduled = 0
    w.operator_state[route.source].wanted = 0
    if wanted > 0:
        draw(w, route, wanted)
        book_scheduled(w, route, True)


cdef inline double scheduled_claim(AccountState* account) noexcept nogil:
    return clamp(account.scheduled, 0, account.deliverable)


cdef inline void book_scheduled(AgentTables w, Route* route, bint is_final) noexcept nogil:
    for i in range(w.queued):
        k = w.queue[i]
        account, user = &w.account_state[w.calls[k].account], &w.user_state[w.calls[k].user]
        volume = w.claims[k].granted
        recovered = min(volume, account.recovered)
        charge(account, volume)
        account.recovered -= recovered
        user.recovery += recovered
        user.delivery += volume - recovered
        if is_final and not at_least(volume, volume + w.claims[k].wanted):
            note_refusal(w, route, &w.calls[k])


cdef inline void note_refusal(AgentTables w, Route* route, Call* call) noexcept nogil:
    """A request that was cut says more about the delivery than whatever sized the request."""
    user, link = &w.user_state[call.user], bottleneck(w, route, call.point)
    if link == w.users[call.user].fields:
        return
    user.limit, user.limit_at = Limit.NOT_IN_STORAGE, link
    if link != NONE:
        user.limit = Limit.CANAL_REVERSED if is_running(w, w.links[link].opposite) else Limit.CANAL_CAPACITY


cdef void transfer(AgentTables w, Route* route) noexcept nogil:
    """Fill other reservoirs with water that must leave, or that is above the target and not allocated."""
    r = route.source
    lake, plan = &w.reservoir_state[r], &w.operator_state[r]
    spare = min(lake.storage - plan.target - plan.release, unallocated_water(w, r) - plan.transferred)
    leaving = max(plan.outflow - lake.delivered, lake.storage - w.reservoirs[r].capacity) - plan.release
    clear_queue(w)
    for k in range(route.first_call, route.end_call):
        lodge(w, k, w.link_state[w.reservoirs[w.calls[k].reservoir].inlet].room)
    plan.transferred += draw(w, route, max(spare, leaving) - plan.wanted)
    for k in range(route.first_call, route.end_call):
        w.reservoir_state[w.calls[k].reservoir].filled += w.claims[k].granted
        take_in(w, w.calls[k].reservoir, w.claims[k].granted)


cdef inline bint deliver_unscheduled(AgentTables w, Route* route) noexcept nogil:
    """Water that must leave is free to anyone; water offered ahead of a spill, to contractors.

    Return whether there was any.
    """
    lake, plan = &w.reservoir_state[route.source], &w.operator_state[route.source]
    if route.purpose == IRRIGATION_RUN and plan.flooding:
        return True
    leaving = plan.outflow - (plan.release - plan.spilling) - plan.wanted - lake.delivered
    offer = leaving if route.outsiders else max(leaving, plan.offer)
    if offer <= NEGLIGIBLE * w.reservoirs[route.source].capacity:
        return False
    give_away(w, route, offer)
    return True


cdef void give_away(AgentTables w, Route* route, double offer) noexcept nogil:
    plan, wanted = &w.operator_state[route.source], 0.0
    clear_queue(w)
    for k in range(route.first_call, route.end_call):
        wanted += lodge(w, k, flood_request(w, &w.calls[k], route.owned_only))
    if wanted <= NEGLIGIBLE * offer:
        return

    plan.offer -= draw(w, route, offer)
    for i in range(w.queued):
        call, volume = &w.calls[w.queue[i]], w.claims[w.queue[i]].granted
        if volume > 0:
            receive(w, call, volume)
            plan.given_away += volume
            if call.account != NONE:
                w.account_state[call.account].taken += volume


cdef inline double flood_request(AgentTables w, Call* call, bint owned_only) noexcept nogil:
    """Demand that contract water will not meet, or free space underground (eq. 19)."""
    user = &w.users[call.user]
    if call.sink == FIELDS:
        state = &w.user_state[call.user]
        room = w.link_state[user.fields].room
        unmet = max(room + state.unscheduled - state.pending, 0.0)
        wanted = user.flood_uptake * unmet + user.substitution * state.pending
        return clamp(wanted - state.unscheduled, 0, room)
    space = deposit_space(w, call, owned_only)
    if w.stakes[call.stake].bank == NONE:
        return max(space - (1 - user.flood_uptake) * (space + w.stake_state[call.stake].spread), 0.0)
    return space


cdef void deliver_to_banks(AgentTables w, Route* route) noexcept nogil:
    """Each user spreads what it offers over the space open to it."""
    wanted = 0.0
    cdef Int first = route.first_call
    clear_queue(w)
    while first < route.end_call:
        end, offer, space = w.calls[first].end_of_user, banking_offer(w, &w.calls[first]), 0.0
        if offer > 0:
            for k in range(first, end):
                space += lodge(w, k, deposit_space(w, &w.calls[k], route.owned_only))
            for k in range(first, end if offer < space else first):
                w.claims[k].wanted *= offer / space
            wanted += min(offer, space)
        first = end
    if wanted <= 0:
        return

    draw(w, route, wanted)
    for i in range(w.queued):
        call, volume = &w.calls[w.queue[i]], w.claims[w.queue[i]].granted
        if volume > 0:
            receive(w, call, volume)
            charge_banking(w, call, volume)


cdef inline double banking_offer(AgentTables w, Call* call) noexcept nogil:
    """Requests are held to what the account can still deliver, after any that is scheduled."""
    offer = 0.0
    for a in range(call.account, call.account + call.accounts):
        account = &w.account_state[a]
        if account.banking != 0:
            account.banking = max(min(account.banking, account.deliverable - account.scheduled), 0.0)
            offer += account.banking
    return offer


cdef inline void charge_banking(AgentTables w, Call* call, double volume) noexcept nogil:
    offer = banking_offer(w, call)
    for a in range(call.account, call.account + call.accounts):
        account = &w.account_state[a]
        part = volume * fraction(account.banking, offer)
        charge(account, part)
        account.banking -= part


cdef inline void receive(AgentTables w, Call* call, double volume) noexcept nogil:
    if call.sink == FIELDS:
        w.user_state[call.user].delivery += volume
        w.user_state[call.user].unscheduled += volume
        return
    deposit(w, call, volume)
    w.user_state[call.user].recharge += volume
    if call.sink == IN_LIEU:
        w.user_state[w.banks[w.stakes[call.stake].bank].host].delivery += volume


cdef void leave_to_wells(AgentTables w) noexcept nogil:
    """Demand that is still unmet is for private wells, where there are any."""
    for u in range(w.users.shape[0]):
        state = &w.user_state[u]
        state.shortage = w.link_state[w.users[u].fields].room
        state.pumping = state.demand - state.reachable + state.shortage
        state.unmet = 0
        if w.users[u].lacks_wells:
            state.unmet, state.pumping = max(state.pumping, 0.0), 0
            state.demand = state.delivery + state.recovery
        state.captured = state.delivery + state.recharge
        if state.shortage <= 1e-9 * state.reachable:
            state.limit = Limit.NO_CANAL if state.reachable == 0 < state.demand else Limit.DEMAND
            state.limit_at = NONE
        if state.curtailed > 0:
            state.limit = Limit.CURTAILMENT if state.limit in (Limit.DEMAND, Limit.NO_CANAL) else state.limit
            state.shortage += state.curtailed
    for b in range(w.banks.shape[0]):
        if w.banks[b].host != NONE:  # water that serves its fields in lieu is its partners'
            w.user_state[w.banks[b].host].captured -= w.link_state[w.banks[b].in_lieu].flow
