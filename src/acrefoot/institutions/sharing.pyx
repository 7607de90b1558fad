"""Pro rata sharing of canals, and of any one limited thing."""

from libc.math cimport INFINITY

from ..infrastructure.canals cimport carry
from ..numerics cimport NONE, fraction


cdef double share(InstitutionTables w, Route* route, double supply) noexcept nogil:
    """Grant the route's claims, and return the total.

    Every link passes the same fraction of all that can use it downstream, so water that a narrow
    reach cannot carry is left for those above it. What is still wanted then tries the other ways.
    """
    cdef bint crowded, has_other_ways = route.end_edge - route.first_edge >= route.points
    granted = 0.0
    while granted < supply:
        find_ways(w, route)
        crowded = gather(w, route)
        asked = w.junctions[0].load
        if asked <= 0:
            break
        met = fraction(supply - granted, asked)
        hand_out(w, route, met)
        granted += met * asked
        if met < 1 or not (crowded and has_other_ways):
            break
    return min(granted, max(supply, 0.0))  # so that rounding cannot overdraw the source


cdef double conveyable(InstitutionTables w, Route* route) noexcept nogil:
    """As much of a route's claims as its links could carry, or with more than one way all within reach."""
    wanted = 0.0
    for k in range(route.first_call, route.end_call):
        wanted += w.claims[k].wanted
    if wanted <= 0 or route.is_enlarged:
        return wanted
    find_ways(w, route)
    if route.end_edge - route.first_edge < route.points:
        gather(w, route)
        return w.junctions[0].load
    wanted = 0
    for k in range(route.first_call, route.end_call):
        wanted += w.claims[k].wanted if w.junctions[w.calls[k].point].parent != NONE else 0
    return wanted


cdef void drop_unreachable(InstitutionTables w, Route* route, Int first, Int end) noexcept nogil:
    """Withdraw those of some claims to which every way is full."""
    if route.is_enlarged:
        return
    find_ways(w, route)
    for k in range(first, end):
        if w.junctions[w.calls[k].point].parent == NONE:
            w.claims[k].wanted = 0


cdef void share_links(InstitutionTables w, Route* routes, Int count) noexcept nogil:
    """Cut the claims on several sources to their pro rata part of each link that they have in common."""
    cdef Int i, point
    for k in range(w.links.shape[0]):
        w.link_loads[k] = 0
    for i in range(2 * count):  # first to add up the loads, and then to cut
        route = &routes[i % count]
        find_ways(w, route)
        for k in range(route.first_call, route.end_call):
            point, kept = w.calls[k].point, 1.0
            while point > 0:
                link = w.junctions[point].link
                if i < count:
                    w.link_loads[link] += w.claims[k].wanted
                else:
                    kept = min(kept, fraction(w.link_state[link].room, w.link_loads[link]))
                point = w.junctions[point].parent
            w.claims[k].wanted *= kept


cdef inline void find_ways(InstitutionTables w, Route* route) noexcept nogil:
    """Reach each point by the first of its links that still has room."""
    junctions, links = &w.junctions[0], &w.link_state[0]
    junctions[0].parent, junctions[0].load = 0, 0
    cdef Int point = 0
    for e in range(route.first_edge, route.end_edge):
        edge = &w.edges[e]
        end = &junctions[edge.end]
        if edge.end != point:
            point, end.load = edge.end, 0
        elif end.parent != NONE:
            continue
        end.link, end.parent = edge.link, NONE
        if junctions[edge.start].parent != NONE and links[edge.link].room > 0:
            end.parent = edge.start


cdef inline bint gather(InstitutionTables w, Route* route) noexcept nogil:
    """Pass claims up to the source, each link taking what it can. Return whether any had to refuse."""
    junctions, links = &w.junctions[0], &w.link_state[0]
    cdef bint crowded = False
    for k in range(route.first_call, route.end_call):
        junctions[w.calls[k].point].load += w.claims[k].wanted
    for p in range(route.points - 1, 0, -1):
        here = &junctions[p]
        if here.load <= 0 or here.parent == NONE:
            here.passed = here.kept = 0
            continue
        room = links[here.link].room
        if here.load > room:
            here.passed, here.kept, crowded = room, room / here.load, True
        else:
            here.passed, here.kept = here.load, 1
        junctions[here.parent].load += here.passed
    return crowded


cdef inline void hand_out(InstitutionTables w, Route* route, double met) noexcept nogil:
    """Send down from the source a fraction `met` of what reached it."""
    w.junctions[0].kept = met
    for p in range(1, route.points):
        here = &w.junctions[p]
        if here.passed > 0:
            above = w.junctions[here.parent].kept
            here.kept *= above
            carry(w, here.link, here.passed * above)
    for k in range(route.first_call, route.end_call):
        claim = &w.claims[k]
        volume = claim.wanted * w.junctions[w.calls[k].point].kept
        claim.granted += volume
        claim.wanted -= volume


cdef Int bottleneck(InstitutionTables w, Route* route, Int point) noexcept nogil:
    """The full link nearest to a point on the preferred way to it, if there is one."""
    for e in range(route.end_edge - 1, route.first_edge - 1, -1):
        edge = &w.edges[e]
        if edge.end == point and (e == route.first_edge or w.edges[e - 1].end != point):
            link = &w.link_state[edge.link]
            if link.room <= 1e-9 * link.flow:
                return edge.link
            point = edge.start
    return NONE


cdef double capacity_to(InstitutionTables w, Route* route, Int point) noexcept nogil:
    """Of the narrowest link on the preferred way to a point."""
    cdef double capacity = INFINITY
    for e in range(route.end_edge - 1, route.first_edge - 1, -1):
        edge = &w.edges[e]
        if edge.end == point and (e == route.first_edge or w.edges[e - 1].end != point):
            capacity, point = min(capacity, w.links[edge.link].capacity), edge.start
    return capacity


cdef void split(double total, Int count, double* weights, double* caps, double* parts) noexcept nogil:
    """Share a total by weight. What one cannot take goes to the others, those without weight last."""
    for i in range(count):
        parts[i] = 0
    for _ in range(count + 1):
        weight = spare = 0.0
        for i in range(count):
            if parts[i] < caps[i]:
                weight += weights[i]
                spare += caps[i] - parts[i]
        if total <= 0 or spare <= 0:
            return

        offered, total = total, 0
        for i in range(count):
            if parts[i] < caps[i]:
                parts[i] += offered * (weights[i] / weight if weight > 0 else (caps[i] - parts[i]) / spare)
                total += max(parts[i] - caps[i], 0.0)
                parts[i] = min(parts[i], caps[i])
