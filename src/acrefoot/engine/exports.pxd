# Turns operators' requests into releases, river flows and exports.

from ..agents.world cimport World


cdef void release_and_export(World w) noexcept nogil
