"""The tables of nature. Each layer of the kernel adds its own to those of the layer below."""

import numpy as np

cdef double row[1024]  # as large as any row

#: The NumPy type of each table's rows.
ROWS = {
    "year": np.asarray(<Year[:1]> <void*> row).dtype,
    "series": np.asarray(<Series[:1]> <void*> row).dtype,
    "indices": np.asarray(<Index[:1]> <void*> row).dtype,
    "schedules": np.asarray(<Schedule[:1]> <void*> row).dtype,
    "calendar_months": np.asarray(<CalendarMonths[:1]> <void*> row).dtype,
    "columns": np.asarray(<Column[:1]> <void*> row).dtype,
    "clock_state": np.asarray(<ClockState[:1]> <void*> row).dtype,
    "series_state": np.asarray(<SeriesState[:1]> <void*> row).dtype,
    "index_state": np.asarray(<IndexState[:1]> <void*> row).dtype,
    "flow_index_state": np.asarray(<FlowIndexState[:1]> <void*> row).dtype,
}


def pair(fields):
    """The type of a row of just two doubles, which Cython would otherwise call a complex number."""
    return np.dtype([(name, float) for name in fields])


cdef class HydrologyTables:
    pass
