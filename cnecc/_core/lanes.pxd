cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t

from .simd cimport CN_VECTOR, Buffer, cn_lanes, cn_loops
from .trellis cimport Tables

cdef enum:
    ANY = -1               # as a start or end state
    SPARE_BYTES = 1 << 23  # the largest buffer that outlives its call


@cython.final
cdef class Lanes:
    cdef Tables trellis
    cdef const cn_loops *loops
    cdef cn_lanes v
    cdef list buffers
    cdef Buffer decisions
    cdef const uint8_t[:, ::1] received
    cdef uint8_t[:, ::1] message
    cdef size_t count, states, steps, tail, period, row_bytes, symbol_bytes, work
    cdef uint32_t infinity
    cdef uint32_t *path
    cdef uint32_t state[CN_VECTOR]    # how far back each lane's survivor has been followed
    cdef uint8_t *targets[CN_VECTOR]  # where each lane's step 0 belongs in the message

    cdef char *allocate(self, size_t size) except NULL
    cdef make_room(self, size_t steps)
    cdef release(self)
    cdef int decode_batch(self, const int64_t[::1] start, const int64_t[::1] end,
                          double[:, ::1] totals) except -1 nogil
    cdef void begin(self, size_t used) noexcept nogil
    cdef void assign(self, size_t lane, size_t frame, size_t step, int64_t start) noexcept nogil
    cdef void finish(self, size_t lane, size_t frame, int64_t end,
                     double[:, ::1] totals) noexcept nogil
    cdef (size_t, size_t) rounds(self, size_t first, size_t last) noexcept nogil
    cdef int forward(self, size_t first, size_t last, size_t tail) except -1 nogil
    cdef int advance(self, size_t first, size_t last, bint in_tail) except -1 nogil
    cdef void backward(self, size_t first, size_t last, size_t tail, bint keep) noexcept nogil
    cdef void trace(self, size_t first, size_t last, bint keep) noexcept nogil
    cdef void emit(self, uint8_t *out, const uint32_t *path, size_t count) noexcept nogil
    cdef uint32_t metric(self, size_t lane, size_t state) noexcept nogil
    cdef void set_metric(self, size_t lane, size_t state, uint32_t value) noexcept nogil
    cdef void save(self, size_t lane, uint32_t *metrics) noexcept nogil
    cdef void restore(self, size_t lane, const uint32_t *metrics) noexcept nogil
    cdef uint32_t cheapest(self, size_t lane) noexcept nogil
