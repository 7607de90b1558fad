# What all of the kernel shares: its whole numbers, and small arithmetic.
#
# Throughout the kernel, a plain struct is a read-only row packed from the system's files, and a
# `...State` struct is a row of the one state block. Every field is eight bytes wide. Volumes are
# in the system's unit, flows in that unit a day, and months count from the first of the water year.

from libc.stdint cimport int64_t

ctypedef int64_t Int

cdef enum:
    NONE = -1           # an absent row
    MOST = 8            # longest list inside a row


cdef inline double clamp(double value, double low, double high) noexcept nogil:
    return min(max(value, low), high)


cdef inline double fraction(double part, double whole) noexcept nogil:
    """part / whole, held between 0 and 1, and safe when the whole is zero."""
    if part <= 0:
        return 0
    return 1 if part >= whole else part / whole


cdef inline double along_curve(Int count, double* xs, double* ys, double x) noexcept nogil:
    """On straight lines between some points, and level beyond them."""
    cdef double y = ys[0]
    cdef Int k
    for k in range(1, count):
        y += fraction(x - xs[k - 1], xs[k] - xs[k - 1]) * (ys[k] - ys[k - 1])
    return y


cdef inline double beyond_rounding(double left, double whole) noexcept nogil:
    """What is left of a whole, or nothing if that is only rounding."""
    return left if left > 1e-12 * whole else 0


cdef inline bint at_least(double value, double limit) noexcept nogil:
    """Whether a value is at a limit or above it, but for rounding."""
    return value >= limit * (1 - 1e-9)
