# Asks the processor for memory ahead of its use. It changes no value, and some compilers leave it out.

from ..numerics cimport Int

cdef extern from *:
    """
    #ifdef __GNUC__
    #define ACREFOOT_PREFETCH(address) ({ __builtin_prefetch(address, 0, 2); __asm__ volatile(""); })
    #else
    #define ACREFOOT_PREFETCH(address) ((void) 0)
    #endif
    """
    void prefetch_line "ACREFOOT_PREFETCH"(const double* address) noexcept nogil


cdef inline void prefetch(const double* values, Int count) noexcept nogil:
    cdef Int k
    for k in range(0, count, 8):  # which fill a line of the cache
        prefetch_line(values + k)
