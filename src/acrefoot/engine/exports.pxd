# Turns operators' requests into releases, river flows and exports.

from ..agents.world cimport World


cdef void release_from_dams(World w) noexcept nogil
cdef void route_and_export(World w) noexcept nogil
