cimport cython
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint64_t

from .field cimport Field
from .simd cimport cn_dive


@cython.final
cdef class Dive:
    cdef Field field
    cdef cn_dive dive
    cdef const uint16_t[:, :, ::1] tiles
    cdef uint64_t[:, :, ::1] multiples
    cdef uint8_t[:, ::1] delays

    cdef size_t least_open(self, const int64_t *choice, const int64_t *limits, size_t floor,
                           size_t most, int64_t probed) noexcept nogil
    cdef void tabulate(self, size_t tile, size_t column) noexcept nogil
