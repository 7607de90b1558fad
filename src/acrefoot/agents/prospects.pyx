"""The expected flow is shared by priority, as if every district planted all of its base area.

A right with no storage behind it has what each month brings. One that is backed shares in the whole year's
flow, with all that the reservoirs which back rights hold above their dead pools and contracts.
"""

from libc.math cimport INFINITY

from ..hydrology.calendar cimport monthly
from ..hydrology.tables cimport MONTHS, rest_of_year
from ..infrastructure.network cimport Flows, Visit, sweep
from ..infrastructure.reservoirs cimport active_storage
from ..infrastructure.rivers cimport expect_diversions
from ..infrastructure.tables cimport GAUGE_NODE, RESERVOIR_NODE
from ..institutions.rights cimport end_of_class, share_river
from ..institutions.standards cimport expect_minimum
from ..institutions.tables cimport FIELDS, LocalRight, Route
from ..institutions.ways cimport capacity_to
from ..numerics cimport NONE, clamp, fraction
from .district cimport usable
from .land_tables cimport land_year_type


cdef void expect_river_supplies(LandTables w) noexcept nogil:
    """Each user's row holds what it still needs in each month, and then its supply."""
    for u in range(w.farms.shape[0]):
        w.river_supplies[u, <Int> WHOLE_YEAR] = 0
        for m in range(MONTHS):
            w.river_supplies[u, m] = days_in(w, m) * base_demand(w, u, m)
    if w.diversions.shape[0] or w.local_rights.shape[0]:
        sweep(w, volumes_of(w), <Visit> share_at)


cdef inline Flows volumes_of(LandTables w) noexcept nogil:
    return Flows(&w.prospects[0, 0], WHOLE_YEAR + 1)


cdef inline double days_in(LandTables w, Int month) noexcept nogil:
    return w.clock_state[0].span[month] if month >= w.clock_state[0].month else 0


cdef double base_demand(LandTables w, Int u, Int month) noexcept nogil:
    """At the turnout, in a day."""
    farm, at = &w.farms[u], land_year_type(w) * MONTHS + month
    use = 0.0
    for p in range(farm.first_plot, farm.end_plot):
        plot = &w.plots[p]
        use += plot.base * plot.applied * w.crops[plot.crop].net[at]
    return w.users[u].demand[at] + w.users[u].surface_share * use / (1 - farm.seepage - farm.spill)


cdef void share_at(LandTables w, Int n, double* volume) noexcept nogil:
    cdef double[MONTHS] gains
    node, stretch = &w.nodes[n], &w.stretches[n]
    if node.kind != RESERVOIR_NODE:
        gauge, reach = &w.gauges[node.row], &w.gauge_state[node.row]
        for m in range(MONTHS):
            gains[m] = w.series_state[gauge.gains].expected[m]
        expect_diversions(w, node.row, gains)
        volume[WHOLE_YEAR] *= node.kept
        for m in range(MONTHS):
            gained = days_in(w, m) * (gains[m] + reach.exchange)
            volume[m] = node.kept * volume[m] + gained
            volume[WHOLE_YEAR] += gained
        for m in range(WHOLE_YEAR + 1 if gauge.channel_capacity < INFINITY else 0):
            days = w.clock_state[0].days_left if m == WHOLE_YEAR else days_in(w, m)
            volume[m] = min(volume[m], days * gauge.channel_capacity)
    for i in range(stretch.first_local, stretch.end_local):
        share_locally(w, &w.local_rights[i], volume)
    if stretch.first_right < stretch.end:
        share_stretch(w, stretch.first_right, stretch.end)
    if node.kind == RESERVOIR_NODE:
        pass_dam(w, n, volume)


cdef void pass_dam(LandTables w, Int n, double* volume) noexcept nogil:
    """Each month has the release that its operator expects, and what would then overflow.

    What backed rights will ask for is left out: the lake may not have it, and no other right may take it.
    """
    r, released = w.nodes[n].row, 0.0
    dam = &w.reservoirs[r]
    cdef double room = dam.capacity - w.reservoir_state[r].storage + contracted(w, r)
    stored = volume[WHOLE_YEAR] + backing(w, r)
    for m in range(MONTHS):
        release = w.expected[n, m] - w.operator_state[r].backing[m]
        gain = w.series_state[dam.inflow].expected[m] - w.operator_state[r].losses[m] - release
        room -= volume[m] + days_in(w, m) * gain
        volume[m] = days_in(w, m) * release + (max(-room, 0.0) if days_in(w, m) else 0)
        room = max(room, 0.0) if days_in(w, m) else room
        released += volume[m]
    volume[WHOLE_YEAR] = max(released, stored)


cdef double contracted(LandTables w, Int r) noexcept nogil:
    total = 0.0
    for a in range(w.accounts.shape[0]):
        if w.accounts[a].reservoir == r:
            total += usable(w, a)
    return total


cdef double backing(LandTables w, Int r) noexcept nogil:
    """What a reservoir can add to the year's flow from upstream. One that backs no right passes none."""
    now = &w.clock_state[0]
    cdef bint backs = False
    for d in range(w.diversions.shape[0]):
        for i in range(w.diversions[d].supplier_count if w.diversions[d].backs != NONE else 0):
            backs = backs or w.diversions[d].suppliers[i] == r
    for k in range(w.local_rights.shape[0]):
        for i in range(w.local_rights[k].supplier_count):
            backs = backs or w.local_rights[k].suppliers[i] == r
    water = active_storage(w, r) + rest_of_year(now, w.series_state[w.reservoirs[r].inflow].expected)
    return water - contracted(w, r) - rest_of_year(now, w.operator_state[r].losses) if backs else -INFINITY


cdef void share_locally(LandTables w, LocalRight* own, double* volume) noexcept nogil:
    cdef double most, wanted, taken, asked = 0
    route = &w.routes[own.route]
    call, duty = &w.calls[route.first_call], &w.duties[own.node]
    for m in range(w.clock_state[0].month, MONTHS):
        set_duties(w, m)
        most = days_in(w, m) * capacity_to(w, route, call.point) if days_in(w, m) else 0.0
        wanted = min(w.river_supplies[call.user, m], most, right_allows(w, own.right, m))
        taken = clamp(volume[m] - duty.required, 0, wanted)
        volume[m] -= taken
        asked += wanted if own.supplier_count else taken
        w.river_supplies[call.user, m] -= wanted if own.supplier_count else taken
    set_duties(w, WHOLE_YEAR)
    cdef double allowed = right_allows(w, own.right, WHOLE_YEAR)
    taken = clamp(volume[WHOLE_YEAR] - duty.required, 0, min(asked, allowed))
    volume[WHOLE_YEAR] -= taken
    w.river_supplies[call.user, <Int> WHOLE_YEAR] += taken


cdef void share_stretch(LandTables w, Int first, Int end) noexcept nogil:
    """Each claim adds up, in `granted`, what it will ask of the whole year."""
    cdef Int start, after
    for d in range(first, end):
        route = &w.routes[w.diversions[d].route]
        for k in range(route.first_call, route.end_call):
            w.claims[k].granted = 0
    for column in range(w.clock_state[0].month, WHOLE_YEAR + 1):
        set_duties(w, column)
        start = first
        while start < end:
            after = end_of_class(w, start, end)
            for d in range(start, after):
                w.draws[d].wanted = ask(w, d, column)
            share_river(w, volumes_of(w), column, start, after)
            for d in range(start, after):
                hand_out(w, d, column)
            start = after


cdef void set_duties(LandTables w, Int column) noexcept nogil:
    cdef double[MONTHS] least, pulse
    for n in range(w.nodes.shape[0]):
        node, duty = &w.nodes[n], &w.duties[n]
        duty.required, duty.taken, duty.passed = 0, 0, node.kept
        if node.kind == GAUGE_NODE:
            expect_minimum(w, &w.standards[2 * node.row], least)
            expect_minimum(w, &w.standards[2 * node.row + 1], pulse)
            for m in range(MONTHS):
                if column == m or column == WHOLE_YEAR:
                    duty.required += days_in(w, m) * max(least[m], pulse[m])


cdef double ask(LandTables w, Int d, Int column) noexcept nogil:
    """Write the claims of a diversion's users, within their rights and its canal. Return their sum."""
    route = &w.routes[w.diversions[d].route]
    days = w.clock_state[0].days_left if column == WHOLE_YEAR else days_in(w, column)
    for k in range(route.first_call, route.end_call):
        call, claim = &w.calls[k], &w.claims[k]
        if column == WHOLE_YEAR or call.sink != FIELDS or days == 0:
            claim.wanted = claim.granted if column == WHOLE_YEAR else 0
        else:
            claim.wanted = min(w.river_supplies[call.user, column], days * capacity_to(w, route, call.point))
    for k in range(route.first_call, route.end_call):
        if w.calls[k].right != NONE:
            hold_to(w, route, w.calls[k].right, right_allows(w, w.calls[k].right, column))
    return hold_to(w, route, NONE, days * w.diversions[d].capacity if days > 0 else 0)


cdef double right_allows(LandTables w, Int right, Int column) noexcept nogil:
    cdef double flow[MONTHS]
    terms = &w.rights[right]
    if column == WHOLE_YEAR:
        return terms.volume - (w.right_state[right].this_year if w.clock_state[0].day else 0)
    if terms.flow == NONE:
        return INFINITY
    monthly(w, terms.flow, flow)
    return days_in(w, column) * flow[column]


cdef double hold_to(LandTables w, Route* route, Int right, double most) noexcept nogil:
    """Cut the claims under one right, or with none all of them, pro rata. Return their sum."""
    total = 0.0
    for k in range(route.first_call, route.end_call):
        if right == NONE or w.calls[k].right == right:
            total += w.claims[k].wanted
    share = fraction(most, total)
    for k in range(route.first_call, route.end_call):
        if right == NONE or w.calls[k].right == right:
            w.claims[k].wanted *= share
    return share * total


cdef void hand_out(LandTables w, Int d, Int column) noexcept nogil:
    route, total = &w.routes[w.diversions[d].route], 0.0
    for k in range(route.first_call, route.end_call):
        total += w.claims[k].wanted
    for k in range(route.first_call, route.end_call):
        call, claim = &w.calls[k], &w.claims[k]
        if call.sink != FIELDS:
            continue
        got = claim.wanted * fraction(w.draws[d].granted, total)
        if column == WHOLE_YEAR:
            w.river_supplies[call.user, column] += got
            continue
        got = claim.wanted if is_backed(w, d, call.right) else got
        claim.granted += got
        w.river_supplies[call.user, column] -= got


cdef bint is_backed(LandTables w, Int d, Int right) noexcept nogil:
    for other in range(w.diversions.shape[0]):
        route = &w.routes[w.diversions[other].route]
        if w.diversions[other].backs == d and route.first_call < route.end_call:
            if w.calls[route.first_call].right == right:
                return True
    return False
