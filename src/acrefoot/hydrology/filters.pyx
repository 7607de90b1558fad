"""Recursions that NumPy cannot vectorise."""

import numpy as np


def exponential_mean(const double[:, :] values, const double[:] rates, const double[:] before):
    """Each column's running mean, which moves towards each day's value by its rate."""
    means = np.empty((values.shape[0], values.shape[1]))
    cdef double[:, ::1] out = means
    cdef Py_ssize_t day, k
    cdef double last
    for day in range(values.shape[0]):
        for k in range(values.shape[1]):
            last = out[day - 1, k] if day else before[k]
            out[day, k] = last + rates[k] * (values[day, k] - last)
    return means
