# The daily balance of every store and account.

from .books cimport Books


cdef void note_opening_stocks(Books w) noexcept nogil
cdef bint balances(Books w) noexcept nogil
