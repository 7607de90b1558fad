# How much of its wetland a community farms.

from ..numerics cimport Int
from .community cimport Communities

cdef enum:
    FALLOW_YEARS = 30


cdef inline void decide_on_land(Communities v, Int c, Int month, double months) noexcept nogil:
    """Land is taken for the food that its own store could not give, and left after a year of plenty."""
    people, own, flows = &v.communities[c], &v.community_state[c], &v.community_flow_state[c]
    own.months += months
    own.needed += flows.need
    own.grown += flows.harvest
    own.lacked += flows.lacking
    if month != people.clearing_month:
        return
    # A run's first year may be short, but its harvest is for a whole one.
    cdef double spare = max(own.grown - people.plenty * own.needed * 12 / own.months, 0.0)
    take_land(v, c, own.lacked / people.expected_yield)
    leave_land(v, c, 0 if own.lacked > 0 else spare / people.expected_yield)
    own.months = own.needed = own.grown = own.lacked = 0


cdef inline void take_land(Communities v, Int c, double wanted) noexcept nogil:
    """From fallow, with the least overgrown first, and then by clearing what is not protected."""
    people, own = &v.communities[c], &v.community_state[c]
    land, produce = &v.wetland_state[people.wetland], &v.produce_state[people.wetland]
    cdef double taken
    cdef Int age
    for age in range(FALLOW_YEARS):
        taken = min(wanted, own.fallow[age])
        own.fallow[age] -= taken
        land.cultivated += taken
        wanted -= taken
    produce.cleared = min(wanted, max(land.natural - people.protected * v.wetlands[people.wetland].area, 0.0))
    land.natural -= produce.cleared
    land.cultivated += produce.cleared


cdef inline void leave_land(Communities v, Int c, double spare) noexcept nogil:
    """All fallow land is a year older, and the oldest is wild again."""
    people, own = &v.communities[c], &v.community_state[c]
    land, produce = &v.wetland_state[people.wetland], &v.produce_state[people.wetland]
    cdef Int age
    for age in range(FALLOW_YEARS - 1, -1, -1):
        if age + 1 >= people.regrowth:
            produce.regrown += own.fallow[age]
        else:
            own.fallow[age + 1] = own.fallow[age]
        own.fallow[age] = 0
    own.fallow[0] = min(spare, land.cultivated)
    land.cultivated -= own.fallow[0]
    land.natural += produce.regrown
    land.fallow = 0
    for age in range(FALLOW_YEARS):
        land.fallow += own.fallow[age]
    own.farmers = (land.cultivated + land.fallow) / people.plot
