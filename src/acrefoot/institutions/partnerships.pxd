# New canal capacity that belongs to the partners who paid for it.

from .ledger cimport Ledger, Route


cdef double convey(Ledger w, Route* route, double supply) noexcept nogil
