from libc.stdint cimport uint16_t

from .columns cimport Walk
from .field cimport Field


cdef bint is_minimal_row(Field field, const uint16_t *taps, size_t degree, size_t n) noexcept nogil
cdef bint has_silent_state(Walk walk) except -1 nogil
