cimport cython
from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t

from .field cimport symbol
from .simd cimport cn_joint, cn_loops


cdef inline void number(const symbol *symbols, size_t steps, size_t n, size_t q,
                        int32_t *out) noexcept nogil:
    """Each segment as a number in base q."""
    cdef size_t t, j, y
    for t in range(steps):
        y = 0
        for j in range(n):
            y = y * q + symbols[(t + 1) * n - 1 - j]
        out[t] = y


@cython.final
cdef class JointLanes:
    cdef const cn_loops *loops
    cdef cn_joint c
    cdef uint32_t[::1] states  # of each slot that a step starts with
    cdef list kept
    cdef size_t lanes, start

    cdef const uint32_t *keep(self, array) except NULL
    cdef bint explain(self, const double[:, ::1] costs, const uint8_t[:, :, ::1] received,
                      Py_ssize_t end, size_t watched, uint16_t[:, :, ::1] coefficients,
                      double[::1] totals, int32_t[::1] passed) except -1
