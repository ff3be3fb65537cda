"""Soft values as the small integers that the Viterbi decoder adds up.

Each frame is scaled by the power of two that brings its greatest magnitude just under 2^bits, and
rounded. If more values round to 0 than noise would explain, some part of the frame has a finer
scale of its own, and the caller asks for more bits. The loops are in vector/quantize_loops.h.
"""

import numpy as np

from libc.stdint cimport int16_t, uint8_t

from .simd cimport CN_DOUBLE, CN_FLOAT, CN_INT16, loops

ctypedef fused soft:
    int16_t
    float
    double


def quantize(const soft[:, ::1] values, int bits):
    """Rounds each row to integers of at most 2^bits, and says in which rows that lost little."""
    cdef Py_ssize_t row, count = values.shape[1]
    cdef double power = 1
    cdef int given = CN_DOUBLE if soft is double else CN_FLOAT if soft is float else CN_INT16
    cdef int16_t[:, ::1] levels = np.empty((values.shape[0], count), np.int16)
    cdef uint8_t[::1] faithful = np.zeros(values.shape[0], np.uint8)
    with nogil:
        for row in range(values.shape[0] if count else 0):
            faithful[row] = loops().quantize(
                &levels[row, 0], &values[row, 0], given, count, bits, &power)
    return levels.base, faithful.base.view(bool)
