# The auditor's own books, kept apart from the code that moves water.

from ..agents.world cimport World
from ..hydrology.conditions cimport Int

cpdef enum Place:
    RESERVOIR, GAUGE, DELTA, POINT, POOL, CONTRACT, ACCOUNT, STAKE, BANK, BASIN, USER


cdef struct AuditState:
    double worst                # imbalance today, as a share of what it is measured against
    double gap                  # as a volume
    Int place                   # kind of thing
    Int row


cdef class Books(World):
    cdef public AuditState[::1] audit_state

    # Working space: each stock as the day opened, and sums by point, gauge, pool, contract and bank.
    cdef public double[::1] opening
    cdef public double[::1] sums
    cdef public double[::1] sizes
