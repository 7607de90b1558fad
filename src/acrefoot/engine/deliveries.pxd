# Turns requests into water moved through the canals, one class of claims at a time.

from ..agents.world cimport World


cdef void deliver(World w) noexcept nogil
cdef void leave_to_wells(World w) noexcept nogil
