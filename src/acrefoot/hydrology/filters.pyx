"""Loops over days that NumPy cannot vectorise, or would spend longer starting than running."""

import numpy as np

from libc.math cimport sqrt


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


def wetness(const double[:] runoff, const double[::1] rates, double[::1] means):
    """For each day: one, its runoff, a fast running mean and the root of a slow one. Moves `means` on."""
    known = np.empty((runoff.shape[0], 4))
    cdef double[:, ::1] out = known
    cdef double today, fast = means[0], slow = means[1]
    cdef Py_ssize_t day
    for day in range(runoff.shape[0]):
        today = max(runoff[day], 0.0)
        fast += rates[0] * (today - fast)
        slow += rates[1] * (today - slow)
        out[day, 0], out[day, 1], out[day, 2], out[day, 3] = 1, today, fast, sqrt(slow)
    means[0], means[1] = fast, slow
    return known


def respond(const double[:, ::1] terms, const double[:, ::1] predictors, const double[:] noise):
    """Each day's `terms` are its floor, its ceiling, and the weights of the noise and the predictors."""
    values = np.empty(terms.shape[0])
    cdef double[::1] out = values
    cdef Py_ssize_t day, k
    cdef double value
    for day in range(terms.shape[0]):
        value = 0
        for k in range(predictors.shape[1]):
            value += terms[day, 3 + k] * predictors[day, k]
        out[day] = min(max(value + terms[day, 2] * noise[day], terms[day, 0]), terms[day, 1])
    return values
