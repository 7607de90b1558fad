"""Everyone shares a canal's old capacity. Only its partners go on to use what they added."""

from libc.math cimport INFINITY

from ..infrastructure.canals cimport close_enlargement, open_enlargement
from ..numerics cimport NONE, Int, fraction
from .sharing cimport end_of_user, share


cdef double convey(InstitutionTables w, Route* route, double supply) noexcept nogil:
    """Grant the route's claims from old capacity and then new, and return the total."""
    granted = share(w, route, supply)
    if route.is_enlarged:
        for e in range(w.enlargements.shape[0]):
            if granted < supply * (1 - 1e-12):
                granted = min(granted + share_enlargement(w, route, e, supply - granted), supply)
    return granted


cdef double share_enlargement(InstitutionTables w, Route* route, Int e, double supply) noexcept nogil:
    """Each partner has its share of the spare capacity at the head, and then all share what is left."""
    open_enlargement(w, e)
    granted = share_among_partners(w, route, e, w.link_state[w.enlargements[e].head].room, supply)
    granted += share_among_partners(w, route, e, INFINITY, supply - granted)
    close_enlargement(w, e)
    return granted


cdef double share_among_partners(
    InstitutionTables w, Route* route, Int e, double owned, double supply
) noexcept nogil:
    """Set aside what each user claims beyond its share of `owned`, while the rest is granted."""
    cdef Int first = route.first_call
    while first < route.end_call:
        end, user = end_of_user(w, route, first), w.calls[first].user
        stake = 0.0 if user == NONE else w.partner_shares[e, user]
        wanted = 0.0
        for k in range(first, end):
            wanted += w.claims[k].wanted
        allowed = fraction(stake * owned, wanted) if stake > 0 else 0.0
        for k in range(first, end):
            w.claims[k].set_aside = (1 - allowed) * w.claims[k].wanted
            w.claims[k].wanted *= allowed
        first = end

    granted = share(w, route, supply)
    for k in range(route.first_call, route.end_call):
        w.claims[k].wanted += w.claims[k].set_aside
    return granted
