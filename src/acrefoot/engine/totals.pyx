"""Adds up a year's recorded days, without the GIL."""

import numpy as np


def column_sums(const double[:, ::1] rows):
    sums = np.zeros(rows.shape[1])
    cdef double[::1] out = sums
    cdef Py_ssize_t day, column, k, days = rows.shape[0]
    cdef double total
    with nogil:
        for day in range(0, days - 3, 4):  # so that each sum is read and written a quarter as often
            for column in range(rows.shape[1]):
                total = out[column]
                for k in range(4):
                    total += rows[day + k, column]
                out[column] = total
        for day in range(days - days % 4, days):
            for column in range(rows.shape[1]):
                out[column] += rows[day, column]
    return sums
