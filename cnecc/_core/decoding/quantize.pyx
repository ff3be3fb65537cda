"""Soft values as the small integers that the Viterbi decoder adds up.

Each frame is scaled by the power of two that brings its greatest magnitude just under 2^bits, and
rounded. If more values round to 0 than noise would explain, some part of the frame has a finer
scale of its own, and the caller asks for more bits. The loops are in vector/quantize_loops.h.
"""


cdef inline int soft_type(size_t item_bytes) noexcept:
    return CN_INT16 if item_bytes == 2 else CN_FLOAT if item_bytes == 4 else CN_DOUBLE


def quantize(values, int bits):
    """Rounds each row to integers of at most 2^bits, and says in which rows that lost little."""
    values = dense(values, values.dtype.char if values.dtype.char in "hf" else "d")
    cdef size_t row, rows = len(values), count = values.shape[1], item = values.itemsize
    levels = empty((rows, count), "i2")
    faithful = np.zeros(rows, bool)
    cdef const char *given = bytes_of(values)
    cdef int16_t *out = <int16_t *> bytes_of(levels)
    cdef char *verdicts = bytes_of(faithful)
    cdef int kind = soft_type(item)
    cdef double power = 1
    if count:
        with nogil:
            for row in range(rows):
                verdicts[row] = loops().quantize(
                    out + row * count, given + row * count * item, kind, count, bits, &power)
    return levels, faithful
