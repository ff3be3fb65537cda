cimport cython
from libc.stdint cimport uint16_t

from .field cimport Field
from .simd cimport Buffer


@cython.final
cdef class Supports:
    cdef Field field
    cdef size_t n, checks, degree, width, frame, deepest, horizon, lasted, steps, work
    cdef bint merged  # whether the last search met a codeword
    cdef uint16_t[:, ::1] symbols, carry
    cdef Buffer stack

    cdef void load_row(self, const uint16_t *taps) noexcept nogil
    cdef Py_ssize_t longest(self, size_t cap, size_t horizon) except -1 nogil
    cdef Py_ssize_t distances(self, size_t *found, size_t cap, size_t count) except -1 nogil
    cdef int extend(self, uint16_t *basis, size_t dimension, uint16_t *point, size_t first,
                    size_t spare, size_t segments) except -1 nogil
    cdef int end_segment(self, uint16_t *basis, size_t dimension, const uint16_t *point,
                         size_t spare, size_t segments) except -1 nogil
    cdef bint adjoin(self, uint16_t *basis, size_t dimension, uint16_t *point) noexcept nogil
    cdef void carry_over(self, uint16_t *to, const uint16_t *vector) noexcept nogil
