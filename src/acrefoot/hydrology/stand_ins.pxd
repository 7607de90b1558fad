from ..numerics cimport Int


cdef enum:
    MEMORY = 16  # numbers that a stand-in may carry from day to day


cdef class Stretch:
    cdef double[:, ::1] memory        # [series, MEMORY], NaN before the first day
    cdef const Int[::1] days          # of the water year
    cdef double[:, ::1] columns       # [series, day]
    cdef const double[:, ::1] runoff  # the same, as inflows read their runoff
    cdef const double[:, ::1] rain    # and with the melt at its usual time, which tells the rain
    cdef const double[:, ::1] noise   # [day, any], in standard errors


cdef class StandIn:
    cdef Int row                 # that it writes
    cdef const Int[::1] inputs   # rows that it reads
    cdef Int last_row            # of any of those
    cdef Int noise               # the column that it reads, or NONE

    cdef void model(self, Stretch on, double* out) noexcept nogil
