cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t

from .trellis cimport Tables
from .walker cimport Walker


@cython.final
cdef class Branches(Walker):
    cdef Tables trellis
    cdef int kind
    cdef int64_t[::1] metrics, spare, symbols, costs
    cdef uint32_t[::1] alive
    cdef uint8_t[::1] seen

    cdef void price(self, const int *values) noexcept nogil
