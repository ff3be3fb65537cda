cimport cython
from libc.stdint cimport uint32_t

from .simd cimport cn_trellis


@cython.final
cdef class Tables:
    cdef cn_trellis c
    cdef list arrays             # they own what `c` points into
    cdef size_t k, memory
    cdef object taps             # [age][output] of a binary rate-1/n shift register, or else None
    cdef const uint32_t *digits  # [input][row] the symbol that an input segment has in that row

    cdef prepare_tags(self, sent)
    cdef const uint32_t *keep(self, array) except NULL
