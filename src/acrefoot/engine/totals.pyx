"""Adds up a year's recorded days, without the GIL."""

import numpy as np


def column_sums(const double[:, ::1] rows):
    sums = np.zeros(rows.shape[1])
    cdef double[::1] out = sums
    cdef Py_ssize_t day, column
    with nogil:
        for day in range(rows.shape[0]):
            for column in range(rows.shape[1]):
                out[column] += rows[day, column]
    return sums
