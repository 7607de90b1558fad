"""Pro rata sharing of canals, and of any one limited thing."""

from ..infrastructure.canals cimport carry, carry_in_both, close_opposite
from ..numerics cimport NONE, fraction
from .tables cimport Edge
from .ways cimport find_ways, is_open_to, is_reached, preferred_way, room_in


cdef struct Gathered:
    double asked                # of the source
    Int count                   # of loaded edges
    bint is_crowded             # whether an edge that has a bypass had to refuse any


cdef double share(InstitutionTables w, Route* route, double supply) noexcept nogil:
    """Grant the queued claims, and return the total.

    Every link passes the same fraction of all that can use it downstream, so water that a narrow
    reach cannot carry is left for those above it. What is still wanted then tries the other ways.
    """
    granted = 0.0
    while granted < supply:
        claims = gather(w, route)
        if claims.asked <= 0:
            break
        met = fraction(supply - granted, claims.asked)
        hand_out(w, claims.count, met)
        granted += met * claims.asked
        if met < 1 or not claims.is_crowded:
            break
    return min(granted, max(supply, 0.0))  # so that rounding cannot overdraw the source


cdef double conveyable(InstitutionTables w, Route* route) noexcept nogil:
    """Queue a route's claims. Return what its links could carry, or with several ways all within reach."""
    wanted = queue_again(w, route)
    if wanted <= 0 or route.is_enlarged:
        return wanted
    if route.end_edge - route.first_edge < route.points:
        return gather(w, route).asked
    find_ways(w, route, route.points)
    wanted = 0
    for k in range(route.first_call, route.end_call):
        wanted += w.claims[k].wanted if is_reached(w, w.calls[k].point) else 0
    return wanted


cdef void drop_unreachable(InstitutionTables w, Route* route, Int first, Int end) noexcept nogil:
    """Withdraw those of some claims to which every way is full."""
    if route.is_enlarged:
        return
    find_ways(w, route, route.points)
    for k in range(first, end):
        if not is_reached(w, w.calls[k].point):
            w.claims[k].wanted = 0


cdef void share_links(InstitutionTables w, Route* routes, Int count) noexcept nogil:
    """Cut the claims on several sources to their pro rata part of each link that they have in common."""
    cdef Int i, point
    for k in range(w.links.shape[0]):
        w.link_loads[k] = 0
    for i in range(2 * count):  # first to add up the loads, and then to cut
        route = &routes[i % count]
        find_ways(w, route, route.points)
        for k in range(route.first_call, route.end_call):
            point, kept = w.calls[k].point, 1.0
            while point > 0 and is_reached(w, point):
                edge = &w.edges[w.junctions[point].way]
                for j in range(edge.first_link, edge.end_link):
                    link = w.edge_links[j]
                    if i < count:
                        w.link_loads[link] += w.claims[k].wanted
                    else:
                        kept = min(kept, fraction(w.link_state[link].room, w.link_loads[link]))
                point = edge.start
            w.claims[k].wanted *= kept


cdef inline Gathered gather(InstitutionTables w, Route* route) noexcept nogil:
    """Pass claims up to the source, each edge taking what it can. Only those that are asked are looked at."""
    junctions, loaded = &w.junctions[0], &w.loaded[0]
    cdef Gathered found = Gathered(0, 0, False)
    cdef bint has_ways = False
    cdef Int before_first = preferred_way(route, 0)
    for i in range(w.queued):
        junctions[w.calls[w.queue[i]].point].load += w.claims[w.queue[i]].wanted
    for p in range(route.points - 1, 0, -1):
        here = &junctions[p]
        load = here.load
        if load == 0:
            continue
        e = before_first + p
        if w.edges[e].next_way != NONE and not is_open_to(w, route, p):
            if not has_ways:
                find_ways(w, route, p + 1)
            has_ways, e = True, max(here.way, e)  # with no open way, any will refuse
        edge = &w.edges[e]
        room = room_in(w, edge)
        here.load, here.kept = 0, 1
        if load > room:
            if room <= 0:
                here.kept = 0
                continue
            here.kept, load = room / load, room
            found.is_crowded |= edge.has_bypass
        here.passed = load
        junctions[edge.start].load += load
        loaded[found.count] = e
        found.count += 1
    found.asked, junctions[0].load = junctions[0].load, 0
    return found


cdef inline void hand_out(InstitutionTables w, Int count, double met) noexcept nogil:
    """Send down from the source a fraction `met` of what reached it, through the loaded edges."""
    junctions, loaded = &w.junctions[0], &w.loaded[0]
    junctions[0].kept = met
    for i in range(count - 1, -1, -1):
        edge = &w.edges[loaded[i]]
        here, above = &junctions[edge.end], junctions[edge.start].kept
        here.kept *= above
        carry_along(w, edge, here.passed * above)
    for i in range(w.queued):
        claim = &w.claims[w.queue[i]]
        volume = claim.wanted * junctions[w.calls[w.queue[i]].point].kept
        claim.granted += volume
        claim.wanted -= volume


cdef inline void carry_along(InstitutionTables w, Edge* edge, double volume) noexcept nogil:
    carry_in_both(w, edge.top, edge.bottom, volume)
    if edge.is_simple or not volume > 0:
        return
    for i in range(edge.first_link + 1, edge.end_link - 1):
        carry(w, w.edge_links[i], volume)
    if edge.is_two_way:
        for i in range(edge.first_link, edge.end_link):
            close_opposite(w, w.edge_links[i])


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
