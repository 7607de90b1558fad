"""Loops over days that NumPy cannot vectorise, or would spend longer starting than running.

Each lets go of the GIL, and checks the shapes that it relies on, since coefficients come from a file.
"""

import numpy as np


def shaped(values, *shape):
    """As contiguous floats."""
    if np.shape(values) != shape:
        raise ValueError(f"found an array of shape {np.shape(values)}, and not {shape}")
    return np.ascontiguousarray(values, float)


def exponential_mean(values, const double[::1] rates, before):
    """Each column's running mean, which moves towards each day's value by its rate."""
    cdef Py_ssize_t day, k, width = rates.shape[0]
    cdef const double[:, ::1] given = shaped(values, len(values), width)
    cdef const double[::1] start = shaped(before, width)
    means = np.empty((given.shape[0], width))
    cdef double[:, ::1] out = means
    cdef const double* last
    with nogil:
        for day in range(given.shape[0] if width else 0):
            last = <const double*> &out[day - 1, 0] if day else &start[0]
            for k in range(width):
                out[day, k] = last[k] + rates[k] * (given[day, k] - last[k])
    return means


def mixed(draws, mixing):
    """Sums of [..., draw] with the weights [result, draw].

    Not a matrix product, whose rounding could depend on the library's threads and on how many days follow.
    """
    cdef Py_ssize_t row, k, result, width = len(mixing), count = draws.shape[draws.ndim - 1]
    cdef const double[:, ::1] weights = shaped(mixing.T, count, width)
    sums = np.zeros((*draws.shape[: draws.ndim - 1], width))
    if not (sums.size and count):
        return sums
    cdef const double[:, ::1] given = np.ascontiguousarray(draws, float).reshape(-1, count)
    cdef double[:, ::1] out = sums.reshape(-1, width)
    cdef Py_ssize_t[::1] first = np.zeros(count, np.intp)  # the first weight of each draw that is not zero
    cdef const double* weight
    cdef double* total
    cdef double draw
    with nogil:
        for k in range(count):
            while first[k] < width and weights[k, first[k]] == 0:
                first[k] += 1
        for row in range(given.shape[0]):
            for k in range(count):
                draw, weight, total = given[row, k], &weights[k, 0], &out[row, 0]
                if draw != 0:  # as the weights of ten months are on any day
                    for result in range(first[k], width):
                        total[result] += draw * weight[result]
    return sums
