cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t

from .simd cimport cn_loops, cn_states
from .trellis cimport Tables
from .walker cimport Walker


cdef int lane_size(Tables trellis, size_t peak) noexcept


@cython.final
cdef class States(Walker):
    cdef const cn_loops *loops
    cdef cn_states v
    cdef list buffers
    cdef size_t memory, states, copies  # the trellis's own; and the vectors' states for each
    cdef size_t behind                  # the metric of a state that a path may not start in
    cdef double *bounds                 # for each state, on the cheapest cycle through it
    cdef uint32_t *alive                # two sets of states, a bit for each

    cdef lay_out(self, taps, size_t lanes)
    cdef void *keep(self, content) except NULL
    cdef void expect(self, int kind, int item, size_t peak) noexcept
    cdef uint32_t metric(self, size_t state) noexcept nogil
    cdef size_t survivor(self, size_t state) noexcept nogil
    cdef void read_totals(self, size_t tail, double *totals) noexcept nogil
    cdef size_t cheapest_after(self, size_t tail) noexcept nogil
    cdef int decode(self, const char *received, size_t steps, size_t tail, int64_t start,
                    int64_t end, size_t most, uint8_t *out, double *totals) except -1 nogil
    cdef int decode_cycle(self, const char *received, size_t steps, uint8_t *out) except -1 nogil
