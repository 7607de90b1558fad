# Connected cells of groundwater: eqs. 14-17 of Kahil et al. (2015), and 2-8 of Daza and Peralta (1994).

from ..numerics cimport Int


cdef struct Aquifer:            # one cell of one layer
    double storativity          # volume for each unit of head
    double surface              # of the land
    double bottom               # head at which private wells run dry
    double drawdown             # at a well
    Int recharge                # schedule
    Int recharge_series
    double sustainable_yield    # a year; NaN to estimate it
    Int is_limited
    Int slot                    # its place in the equations

cdef struct AquiferState:
    double head
    double depth                # from the surface
    double recharge             # today, from above and across its edges
    double natural              # part of that which is given
    double pumping
    double private_pumping      # part of that which is for crops
    double exchange             # from streams and drains
    double underflow            # from other cells
    double change               # in storage
    double year_yield           # change in storage and private pumping, this year
    double mean_yield
    double claimed              # what its users would pump in a mean year
    double years_limited

cdef struct Contact:
    Int first                   # cells; the upper one, if they are layers
    Int second
    double conductance
    double floor                # top of the lower one, below which a head counts for nothing

cdef struct ContactState:
    double flow                 # from the first to the second
    Int are_above               # the floor: 1 for the first's head, and 2 for the second's

cdef struct Stream:             # a river, a drain or a boundary
    Int aquifer
    Int gauge
    double conductance
    double level                # with no flow
    double rise                 # for each unit of flow
    double bed

cdef struct StreamState:
    double stage
    double most                 # water that it has to lose
    double flow                 # into the aquifer
    Int is_connected


cdef class Aquifers:
    cdef public Aquifer[::1] aquifers
    cdef public Contact[::1] contacts
    cdef public Stream[::1] streams
    cdef public Int[::1] first_streams  # of each gauge, and then the end; those with no gauge come first

    cdef public AquiferState[::1] aquifer_state
    cdef public ContactState[::1] contact_state
    cdef public StreamState[::1] stream_state

    # Working space: the diagonals of the equations, what is out of balance in each, and the rise so far.
    cdef public double[:, ::1] diagonals
    cdef public double[::1] residuals
    cdef public double[::1] rises


cpdef void solve_heads(Aquifers g, double days) noexcept nogil
cdef void cut_stream(Aquifers g, Int s, double flow) noexcept nogil
