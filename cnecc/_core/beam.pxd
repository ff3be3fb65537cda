cimport cython
from libc.stdint cimport int64_t, uint16_t, uint64_t

from .field cimport Field
from .simd cimport cn_beam


@cython.final
cdef class Beam:
    cdef Field field
    cdef cn_beam beam
    cdef size_t n, widest, work
    cdef const int64_t[::1] degrees
    cdef uint64_t[::1] inputs, paths
    cdef size_t[::1] longest

    cdef bint refutes(self, const uint16_t *rows, const int64_t *limits, size_t floor,
                      size_t most, size_t widest) noexcept nogil
    cdef void pack_inputs(self, const uint16_t *rows) noexcept nogil
