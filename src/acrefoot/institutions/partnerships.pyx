"""Everyone shares a canal's old capacity. Only its partners go on to use what they added."""

from libc.math cimport INFINITY

from ..infrastructure.canals cimport close_enlargement, open_enlargement
from ..numerics cimport NONE, Int, fraction
from .sharing cimport share


cdef double convey(InstitutionTables w, Route* route, double supply) noexcept nogil:
    """Grant the queued claims from old capacity and then new, and return the total."""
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
    cdef Int first = 0
    while first < w.queued:
        end, user, wanted = first, w.calls[w.queue[first]].user, 0.0
        while end < w.queued and w.calls[w.queue[end]].user == user:
            wanted += w.claims[w.queue[end]].wanted
            end += 1
        stake = 0.0 if user == NONE else w.partner_shares[e, user]
        allowed = fraction(stake * owned, wanted) if stake > 0 else 0.0
        for i in range(first, end):
            claim = &w.claims[w.queue[i]]
            claim.set_aside = (1 - allowed) * claim.wanted
            claim.wanted *= allowed
        first = end

    granted = share(w, route, supply)
    for i in range(w.queued):
        w.claims[w.queue[i]].wanted += w.claims[w.queue[i]].set_aside
    return granted
