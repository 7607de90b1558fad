# Joins the aquifers to all that reaches them, and to the rivers.

from .books cimport Books


cdef void flow_underground(Books w) noexcept nogil
