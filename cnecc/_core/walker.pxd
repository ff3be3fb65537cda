from libc.stdint cimport int64_t, uint8_t

from .simd cimport Buffer


cdef class Walker:
    cdef Buffer buffer
    cdef uint8_t *decisions
    cdef size_t steps, room, step_bytes  # those held, those that fit, and the bytes of each
    cdef size_t row_bytes, input_bytes   # of a step, as it is received and as it is decided
    cdef size_t work

    cdef int make_room(self, size_t steps) except -1
    cdef void drop(self, size_t steps) noexcept nogil
    cdef void restart(self, int64_t state) noexcept nogil
    cdef int advance(self, const char *received, size_t steps) except -1 nogil
    cdef size_t cheapest(self) noexcept nogil
    cdef size_t merge(self, size_t *state) noexcept nogil
    cdef size_t trace(self, size_t state, size_t first, size_t last, uint8_t *out) noexcept nogil
    cdef size_t named(self, size_t state) noexcept nogil
