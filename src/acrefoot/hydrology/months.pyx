"""The steps of the generator that go from month to month, or from months to days. None holds the GIL."""

import numpy as np

from libc.math cimport sqrt

from ..numerics cimport Int

from .filters import shaped


def persisting(fresh, before, memory):
    """Standardised errors, [..., month, basin], of which each leans towards the last by its `memory`.

    `before` is the last month's of the year before, [..., basin].
    """
    cdef Py_ssize_t year, month, basin, basins = fresh.shape[fresh.ndim - 1]
    errors = np.array(fresh, float, order="C")
    cdef double[:, :, ::1] out = errors.reshape(-1, 12, basins)
    start = np.empty_like(errors[..., 0, :], order="C")
    start[...] = before
    cdef const double[:, ::1] first = start.reshape(-1, basins)
    cdef const double[::1] weights = shaped(memory, 12)
    cdef double last, weight
    with nogil:
        for year in range(out.shape[0]):
            for month in range(12):
                weight = weights[month]
                for basin in range(basins):
                    last = out[year, month - 1, basin] if month else first[year, basin]
                    out[year, month, basin] = weight * last + sqrt(1 - weight**2) * out[year, month, basin]
    return errors


def snowfall(const double[:, ::1] expected, by_snow, luck):
    """Each [month, basin]'s: what is `expected`, with a weight of the snow so far, times its `luck`."""
    cdef Py_ssize_t month, basin, months = expected.shape[0], basins = expected.shape[1]
    cdef const double[:, ::1] weights = shaped(by_snow, months, basins)
    cdef const double[:, ::1] factors = shaped(luck, months, basins)
    falls = np.empty((months, basins))
    cdef double[:, ::1] out = falls
    cdef double fallen, usual
    with nogil:
        for basin in range(basins):
            fallen = 0
            for month in range(months):
                usual = expected[month, basin] + weights[month, basin] * fallen
                out[month, basin] = max(usual, 0.0) * factors[month, basin]
                fallen += out[month, basin]
    return falls


def spread_over_days(const double[:, ::1] totals, pattern, const Int[::1] months):
    """Each [month, basin]'s total, in proportion to a `pattern`: [day, basin], or [day, 1] for them all."""
    cdef Py_ssize_t day, basin, first = 0, end, days = months.shape[0], basins = totals.shape[1]
    cdef Py_ssize_t step = pattern.shape[1] > 1
    cdef const double[:, ::1] shares = shaped(pattern, days, basins if step else 1)
    if days and not 0 <= months[0] <= months[days - 1] < totals.shape[0]:
        raise ValueError("a day is in a month that has no total")
    daily = np.empty((days, basins))
    cdef double[:, ::1] out = daily
    cdef double whole, scale
    with nogil:
        while first < days:
            end = first
            while end < days and months[end] == months[first]:
                end += 1
            for basin in range(basins):
                whole = 0
                for day in range(first, end):
                    whole += shares[day, basin * step]
                scale = totals[months[first], basin] / whole
                for day in range(first, end):
                    out[day, basin] = shares[day, basin * step] * scale
            first = end
    return daily
