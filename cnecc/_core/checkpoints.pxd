cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t

from .lanes cimport Lanes


@cython.final
cdef class Checkpoints:
    cdef Lanes lanes
    cdef size_t body, count, fan, frame
    cdef int64_t start, end
    cdef uint32_t state  # how far back the survivor has been followed
    cdef uint32_t[:, ::1] metrics
    cdef uint64_t[::1] offsets

    cdef int decode(self, size_t frame, int64_t start, int64_t end,
                    double[:, ::1] totals) except -1 nogil
    cdef int retrace(self, size_t first, size_t count, size_t slot,
                     double[:, ::1] totals) except -1 nogil
    cdef int run(self, size_t stretch, size_t slot) except -1 nogil
    cdef size_t length(self, size_t stretch) noexcept nogil
