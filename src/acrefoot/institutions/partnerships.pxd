# New canal capacity that belongs to the partners who paid for it.

from .tables cimport InstitutionTables, Route


cdef double convey(InstitutionTables w, Route* route, double supply) noexcept nogil
