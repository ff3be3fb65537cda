cimport cython
from libc.stdint cimport int64_t, uint32_t

from .lanes cimport Lanes


@cython.final
cdef class Pieces:
    cdef Lanes lanes
    cdef size_t count, body, margin
    # What each piece found at its two ends, and by how much the least metric grew between them:
    cdef uint32_t[:, :, ::1] metrics
    cdef int64_t[::1] entry_states, exit_states, gains

    cdef int decode(self, size_t frame, int64_t start, int64_t end,
                    double[:, ::1] totals) except -1 nogil
    cdef int guess(self, size_t frame, int64_t start) except -1 nogil
    cdef int rerun(self, size_t frame, size_t i, int64_t start) except -1 nogil
    cdef size_t first_step(self, size_t i) noexcept nogil
    cdef uint32_t *entry(self, size_t i) noexcept nogil
    cdef uint32_t *exit(self, size_t i) noexcept nogil


cdef Pieces cut_up(Lanes lanes, size_t room)
