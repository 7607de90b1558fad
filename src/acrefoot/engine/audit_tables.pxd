# The auditor's own books, kept apart from the code that moves water.

from libc.math cimport fabs

from ..agents.land_tables cimport LandTables
from ..numerics cimport Int
from ..wetlands.community cimport Communities

cpdef enum Place:
    RESERVOIR, GAUGE, DELTA, POINT, POOL, CONTRACT, ACCOUNT, STAKE, BANK, BASIN, USER, LAND, AQUIFER,
    WETLAND, WETLAND_RIVER, WETLAND_AREA, FOOD, CASH, EXCHANGE, SYSTEM


cdef struct AuditState:
    double worst                # imbalance today, as a share of what it is measured against
    double gap                  # as a volume
    Int place                   # kind of thing
    Int row
    double least                # throughput that any place counts, from the run's largest stock or inflow


cdef class AuditTables(LandTables):
    cdef public Communities valleys  # wetlands and their people
    cdef public AuditState[::1] audit_state

    # Working space: each stock as the day opened, and sums by point, node, pool, contract, bank and aquifer.
    cdef public double[::1] opening
    cdef public double[:, ::1] opening_nodes
    cdef public double[::1] opening_land
    cdef public double[:, ::1] opening_wetlands
    cdef public double[::1] sums
    cdef public double[::1] sizes
    cdef double ignored  # a gap of water that cannot be today's worst, whatever its throughput


cdef inline double rounding(double stock) noexcept nogil:
    """A stock is known only to its rounding, so this much of it counts as throughput too."""
    return 1e-5 * fabs(stock)


cdef inline void note_volume(AuditTables w, double volume) noexcept nogil:
    if rounding(volume) > w.audit_state[0].least:
        w.audit_state[0].least = rounding(volume)


cdef inline void check(AuditTables w, Int place, Int row, double gap, double throughput) noexcept nogil:
    """Of water. The rounding of any volume can turn up later, where nothing else passes."""
    if not fabs(gap) <= w.ignored:
        compare(w, place, row, gap, fabs(throughput) + w.audit_state[0].least)


cdef inline void check_alone(AuditTables w, Int place, Int row, double gap, double throughput) noexcept nogil:
    """Of something that is measured against its own throughput only, such as food or cash."""
    compare(w, place, row, gap, fabs(throughput))


cdef inline void compare(AuditTables w, Int place, Int row, double gap, double size) noexcept nogil:
    """Written so that a NaN is the worst of all, and stays so."""
    cdef AuditState* audit = &w.audit_state[0]
    size += 1e-200  # the smallest numbers have too few digits to balance as a share
    if not fabs(gap) <= audit.worst * size and gap != 0 and audit.worst == audit.worst:
        audit.worst = fabs(gap) / size
        audit.gap, audit.place, audit.row = gap, place, row
        w.ignored = audit.worst * audit.least


cdef inline void clear(AuditTables w, Int count) noexcept nogil:
    cdef Int i
    for i in range(count):
        w.sums[i] = w.sizes[i] = 0


cdef inline void add(AuditTables w, Int i, double volume) noexcept nogil:
    w.sums[i] += volume
    w.sizes[i] += fabs(volume)
