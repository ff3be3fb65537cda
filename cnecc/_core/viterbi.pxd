cimport cython
from libc.stdint cimport int64_t, uint8_t

from .lanes cimport Lanes
from .states cimport States
from .trellis cimport Tables


@cython.final
cdef class Trellis:
    cdef Tables tables
    cdef list idle  # for each lane size, the States that no thread is using

    cdef size_t frames_for_lanes(self, size_t frames, size_t steps, int kind, size_t peak) noexcept
    cdef States lend(self, int kind, int item, size_t peak)
    cdef take_back(self, States states)
    cdef bint by_states(self, const char *rows, size_t frames, size_t steps, int kind, int item,
                        size_t peak, int64_t tail, size_t memory_limit, uint8_t *out,
                        const int64_t *start, const int64_t *end, double *totals) except -1
    cdef by_lanes(self, received, int kind, peak, size_t tail, int64_t[:, ::1] ends,
                  size_t memory_limit, out, double[:, ::1] totals)
    cdef Lanes lanes(self, received, message, int kind, peak, size_t tail, bint with_totals)
