"""Diverters."""

from libc.math cimport INFINITY

from ..hydrology.calendar cimport monthly
from ..hydrology.tables cimport DAYS, MONTHS
from ..institutions.partnerships cimport convey
from ..institutions.rights cimport right_left, take_from_river
from ..institutions.sharing cimport conveyable, drop_unreachable
from ..institutions.tables cimport FIELDS, ORDER, Call
from ..institutions.ways cimport capacity_to
from ..numerics cimport NONE, clamp, fraction
from .day_plan cimport STEADY, plan_of


cdef inline Int end_of_right(AgentTables w, Route* route, Int first) noexcept nogil:
    cdef Int end = first + 1
    while end < route.end_call and w.calls[end].right == w.calls[first].right:
        end += 1
    return end


cdef inline double need(AgentTables w, Route* route, Call* call) noexcept nogil:
    """Demand that is not yet met, or room in a reservoir. An order is for contract water alone."""
    if call.sink != FIELDS:
        return max(w.link_state[w.reservoirs[call.reservoir].inlet].room, 0.0)
    room = max(w.link_state[w.users[call.user].fields].room, 0.0)
    if route.purpose != ORDER:
        return room
    account = &w.account_state[call.account]
    return clamp(min(account.scheduled, account.deliverable), 0, room)


cdef inline double claimed_by(AgentTables w, Int first, Int end) noexcept nogil:
    wanted = 0.0
    for k in range(first, end):
        wanted += w.claims[k].wanted
    return wanted


cdef double claim(AgentTables w, Int d, bint as_planned) noexcept nogil:
    """Write a diversion's claims, each within its right. Return as much as its canal could carry."""
    route = &w.routes[w.diversions[d].route]
    cdef Int first = route.first_call
    while first < route.end_call:
        end, left = end_of_right(w, route, first), right_left(w, w.calls[first].right)
        for k in range(first, end):
            w.claims[k].wanted, w.claims[k].granted = need(w, route, &w.calls[k]), 0
            if as_planned:
                w.claims[k].wanted = min(w.claims[k].wanted, w.claims[k].planned)
        if left < claimed_by(w, first, end):
            drop_unreachable(w, route, first, end)
        allowed = fraction(left, claimed_by(w, first, end))
        for k in range(first, end):
            w.claims[k].wanted *= allowed
        first = end
    return conveyable(w, route)


cdef double carry_off(AgentTables w, Flows flows, Int column, Int d, bint as_planned) noexcept nogil:
    """Send what a diversion was granted down its canal, and leave in the river what will not go."""
    route, granted = &w.routes[w.diversions[d].route], w.draws[d].granted
    claim(w, d, as_planned)  # again, since an equal may have met some of the same need
    volume = convey(w, route, granted) if granted > 0 else 0.0
    if volume < granted:
        take_from_river(w, flows, column, d, volume - granted)
    for k in range(route.first_call, route.end_call):
        if w.calls[k].right != NONE:
            w.right_state[w.calls[k].right].diverted += w.claims[k].granted
    return volume


cdef double try_canal(AgentTables w, Int d) noexcept nogil:
    """Note who would get what a diversion was granted, and return how much that is."""
    route, volume = &w.routes[w.diversions[d].route], carry_off(w, plan_of(w), STEADY, d, False)
    for k in range(route.first_call, route.end_call):
        w.claims[k].planned += w.claims[k].granted
    return volume


cdef double order_ahead(AgentTables w, Int d, double today) noexcept nogil:
    """What to order from storage: today's lack, with any change in demand by the time that it arrives."""
    diversion, now = &w.diversions[d], &w.clock_state[0]
    route = &w.routes[diversion.route]
    cdef Int month = 0, day = (now.day + diversion.days_away) % DAYS
    while w.year[0].starts[month + 1] <= day:
        month += 1
    if month == now.month:
        return today
    change = most = claimed = 0.0
    for k in range(route.first_call, route.end_call):
        call = &w.calls[k]
        if call.sink == FIELDS:
            user, part = &w.user_state[call.user], 1.0
            if route.purpose == ORDER:
                part = fraction(w.account_state[call.account].supply, user.supply)
            change += part * (user.expected[month] - user.expected[now.month])
            most += w.account_state[call.account].deliverable if route.purpose == ORDER else INFINITY
        claimed += w.claims[k].wanted
    if change > 0 and claimed > today * (1 + 1e-9):  # the canal is already full
        return today
    most = min(most, right_left(w, w.calls[route.first_call].right), diversion.capacity)
    return clamp(today + change, 0, most)


cdef void expect_claims(AgentTables w, Route* route, double capacity, double* wanted) noexcept nogil:
    """Write what a diversion should want in each month. A reservoir is taken to have room."""
    cdef double[MONTHS] own, allowed
    for m in range(MONTHS):
        wanted[m] = 0
    cdef Int first = route.first_call
    while first < route.end_call:
        end, right = end_of_right(w, route, first), w.calls[first].right
        for m in range(MONTHS):
            own[m], allowed[m] = 0, INFINITY
        for k in range(first, end):
            call, most = &w.calls[k], capacity_to(w, route, w.calls[k].point)
            if call.sink != FIELDS:
                most = min(most, w.reservoirs[call.reservoir].capacity)
            for m in range(MONTHS):
                own[m] += min(w.user_state[call.user].expected[m], most) if call.sink == FIELDS else most
        if right != NONE and w.rights[right].flow != NONE:
            monthly(w, w.rights[right].flow, allowed)
        if right != NONE and w.rights[right].needs_excess:  # which no one counts on, or misses
            first = end
            continue
        for m in range(MONTHS):
            own[m] = min(own[m], allowed[m], capacity)
        if right != NONE and w.rights[right].volume < INFINITY:
            within_volume(w, own, w.rights[right].volume, w.right_state[right].this_year)
        for m in range(MONTHS):
            wanted[m] = min(wanted[m] + own[m], capacity)
        first = end


cdef void within_volume(AgentTables w, double* wanted, double volume, double used) noexcept nogil:
    """A right is drawn on until its year's volume is gone. Months gone by stand for next year's."""
    now = &w.clock_state[0]
    cdef Int* starts = w.year[0].starts
    left = max(volume - used, 0.0)
    for step in range(now.month, now.month + MONTHS):
        m = step % MONTHS
        if step == MONTHS:
            left = volume
        days = max(now.span[m], 1.0) if step < MONTHS else <double> (starts[m + 1] - starts[m])
        wanted[m] = min(wanted[m], left / days)
        left -= days * wanted[m]
