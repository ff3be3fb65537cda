"""The syndromes of errors, as the syndrome receiver must tell them apart.

A receiver does not know when an error struck, nor with what value. So it goes by the *shape* of a
syndrome: what is left once its leading zero segments are dropped, and it is divided by its first
non-zero symbol. `sort_shapes` sorts them, which puts each beside those that it is most like.
`level` first picks the basis of the parity checks in which they are told apart the soonest.

Both take rows [edge, power, column].
"""


cdef struct Entry:
    uint64_t head  # as many leading symbols as fit, which settle most comparisons
    const uint16_t *shape
    int32_t size, index


cdef inline Py_ssize_t common_symbols(const Entry *a, const Entry *b) noexcept nogil:
    cdef Py_ssize_t i = 0
    while i < a.size and a.shape[i] == b.shape[i]:
        i += 1
    return i


cdef int compare(const void *left, const void *right) noexcept nogil:
    cdef const Entry *a = <const Entry *> left
    cdef const Entry *b = <const Entry *> right
    if a.head != b.head:
        return -1 if a.head < b.head else 1
    cdef Py_ssize_t i = common_symbols(a, b)
    return a.shape[i] - b.shape[i] if i < a.size else a.index - b.index


@any_layout()
def sort_shapes(Field field, rows, const int32_t[:, ::1] edges, const uint16_t[:, ::1] values):
    """The shapes of the sums Σ_j values[i, j]·rows[edges[i, j]], and a table of them in order."""
    cdef const uint16_t[:, :, ::1] wide = dense(rows, "u2")
    cdef Py_ssize_t count = edges.shape[0], powers = wide.shape[1], width = wide.shape[2]
    cdef Py_ssize_t size = powers * width, i, j, at, first
    cdef int bits = cn_bit_length(field.order - 1)
    cdef uint32_t scale
    cdef size_t work = 0
    cdef uint16_t[:, :, ::1] shapes = np.zeros((count, powers, width), np.uint16)
    cdef int32_t[:, ::1] table = np.zeros((4, count), np.int32)
    cdef Buffer room = Buffer(count * (sizeof(Entry) + 2 * sizeof(int32_t)))
    cdef Entry *entries = <Entry *> room.data
    cdef int32_t *starts = <int32_t *> (entries + count)
    cdef int32_t *leading = starts + count
    cdef uint16_t *shape
    with nogil:
        for i in range(count):
            shape = &shapes[i, 0, 0]
            for j in range(edges.shape[1]):
                add_multiple(field, shape, &wide[edges[i, j], 0, 0], size, values[i, j])
            first = 0
            while first < size and not shape[first]:
                first += 1
            starts[i] = first // width
            leading[i] = shape[first] if first < size else 0
            first = starts[i] * width
            scale = inv(field, leading[i]) if leading[i] else 0
            entries[i] = Entry(0, shape, size, i)
            for at in range(size):
                shape[at] = mul(field, scale, shape[first + at]) if first + at < size else 0
            for at in range(min(size, 64 // bits)):
                entries[i].head = entries[i].head << bits | shape[at]
            poll(&work, size * edges.shape[1])
        qsort(entries, count, sizeof(Entry), compare)
        for at in range(count):
            i = entries[at].index
            table[0, at], table[1, at], table[2, at] = i, starts[i], leading[i]
            table[3, at] = common_symbols(entries + at - 1, entries + at) // width if at else 0
    return shapes.base, table.base


cdef Py_ssize_t degree(symbol[:, :, ::1] rows, Py_ssize_t count, Py_ssize_t j) noexcept nogil:
    """The degree of column j in the first `count` rows; -1 if it is zero there."""
    cdef Py_ssize_t power, edge
    for power in range(rows.shape[1] - 1, -1, -1):
        for edge in range(count):
            if rows[edge, power, j]:
                return power
    return -1


cdef Py_ssize_t pivot(symbol[:, :, ::1] rows, Py_ssize_t count, Py_ssize_t j) noexcept nogil:
    """Divides column j by z until one of the first `count` rows has a constant term. Returns the
    first such row, or -1 if the column is zero there.
    """
    cdef Py_ssize_t powers = rows.shape[1], lowest, found, edge, power
    for lowest in range(powers):
        for found in range(count):
            if rows[found, lowest, j]:
                if not lowest:
                    return found
                for edge in range(rows.shape[0]):
                    for power in range(lowest, lowest + powers):
                        rows[edge, power - lowest, j] = (
                            rows[edge, power, j] if power < powers else 0)
                return found
    return -1


@any_layout("rows")
def level(Field field, symbol[:, :, ::1] rows, Py_ssize_t count):
    """Combines the columns and divides them by z, in place, to raise the rank at z = 0."""
    cdef Py_ssize_t width = rows.shape[2], i, j, low, high, edge, power
    cdef Buffer room = Buffer(width * sizeof(Py_ssize_t))
    cdef Py_ssize_t *pivots = <Py_ssize_t *> room.data
    cdef uint32_t factor
    cdef size_t work = 0
    with nogil:
        for j in range(width):
            pivots[j] = pivot(rows, count, j)
        i, j = 0, 1
        while j < width:
            if pivots[i] < 0 or pivots[i] != pivots[j]:
                i += 1
                if i == j:
                    i, j = 0, j + 1
                continue
            # The column of higher degree gives way, so no degree rises, and this ends.
            low = i if degree(rows, count, i) <= degree(rows, count, j) else j
            high = i + j - low
            factor = mul(field, rows[pivots[i], 0, high], inv(field, rows[pivots[i], 0, low]))
            factor = neg(field, factor)
            for edge in range(rows.shape[0]):
                for power in range(rows.shape[1]):
                    rows[edge, power, high] = add(
                        field, rows[edge, power, high], mul(field, factor, rows[edge, power, low]))
            pivots[high] = pivot(rows, count, high)
            i, j = 0, 1
            poll(&work, rows.shape[0] * rows.shape[1])
