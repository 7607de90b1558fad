# Calendars that are columns of the forcing.

from .tables cimport HydrologyTables


cdef void read_columns(HydrologyTables c) noexcept nogil
