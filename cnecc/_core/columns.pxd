cimport cython
from libc.stdint cimport uint8_t, uint16_t

from .simd cimport Buffer
from .statespace cimport Arena, LinearMap, Registers


@cython.final
cdef class Walk:
    cdef Registers registers
    cdef LinearMap outputs
    cdef Arena arena
    cdef size_t steps
    cdef unsigned column  # the least weight of any path so far
    cdef unsigned merged  # the least weight of one that is back in the zero state, or the cap
    cdef Buffer memory    # for the dense walk, else None
    cdef uint8_t *now
    cdef uint8_t *next
    cdef uint8_t *high
    cdef uint8_t *weights

    cdef int start(self, const uint16_t *rows, unsigned cap) except -1 nogil
    cdef int step(self) except -1 nogil
    cdef int sparse_step(self) except -1 nogil
