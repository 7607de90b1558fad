# A lake's level-area-volume curve, read along straight lines between its points and level beyond them.

from ..numerics cimport Int, fraction
from .tables cimport Curve


cdef inline double interpolate(double x, double* xs, double* ys, Int count) noexcept nogil:
    """`xs` rise. Any column of a curve can be read from its storages or from its elevations."""
    cdef Int i = 0
    while i + 1 < count and x >= xs[i + 1]:
        i += 1
    if i + 1 >= count:
        return ys[i]
    return ys[i] + fraction(x - xs[i], xs[i + 1] - xs[i]) * (ys[i + 1] - ys[i])


cdef inline double elevation_at(Curve* curve, double storage) noexcept nogil:
    return interpolate(storage, curve.storages, curve.elevations, curve.count)


cdef inline double storage_at(Curve* curve, double elevation) noexcept nogil:
    return interpolate(elevation, curve.elevations, curve.storages, curve.count)


cdef inline double area_at(Curve* curve, double storage) noexcept nogil:
    return interpolate(storage, curve.storages, curve.areas, curve.count)
