"""Symbols through a network with linear local kernels, and the transfer functions of its edges.

`transmit` moves the symbols along every edge, a network use at a time. `propagate_back` finds
F(z)·B = (I − zK)⁻¹·B without inverting anything, in one pass from the last edge to the first.
"""


@any_layout()
def transmit(Field field, const int64_t[::1] starts, const int64_t[::1] feeders,
             const int64_t[::1] coefficients, Py_ssize_t delay, const int64_t[::1] entries,
             const symbol[:, :, ::1] sent, const int64_t[:, ::1] errors,
             const int64_t[::1] watched, Py_ssize_t steps):
    """What the watched edges carry at each step, as [frame, time, edge]."""
    cdef Py_ssize_t edges = starts.shape[0] - 1, frame, t, e, i, error
    cdef Buffer room = Buffer(2 * edges * sizeof(uint16_t))
    cdef uint16_t *carried = <uint16_t *> room.data  # at even steps, and then at odd ones
    cdef uint16_t *now
    cdef const uint16_t *before
    cdef uint32_t value
    cdef size_t work = 0
    dtype = "u1" if symbol is uint8_t else "u2"
    result = np.empty((sent.shape[0], steps, watched.shape[0]), dtype)
    cdef symbol[:, :, ::1] seen = result
    with nogil:
        for frame in range(sent.shape[0]):
            memset(carried, 0, room.size)
            error = 0
            for t in range(steps):
                now, before = carried + t % 2 * edges, carried + (t + delay) % 2 * edges
                memset(now, 0, edges * sizeof(uint16_t))
                if t < sent.shape[1]:
                    for i in range(entries.shape[0]):
                        now[entries[i]] = sent[frame, t, i]
                while error < errors.shape[0] and errors[error, 0] == t:
                    now[errors[error, 1]] = add(field, now[errors[error, 1]], errors[error, 2])
                    error += 1
                for e in range(edges):
                    value = now[e]
                    for i in range(starts[e], starts[e + 1]):
                        value = add(field, value, mul(field, coefficients[i], before[feeders[i]]))
                    now[e] = value
                for i in range(watched.shape[0]):
                    seen[frame, t, i] = now[watched[i]]
                poll(&work, edges + feeders.shape[0])
    return result


@any_layout("rows")
def propagate_back(Field field, const int64_t[::1] starts, const int64_t[::1] feeders,
                   const int64_t[::1] coefficients, Py_ssize_t delay, symbol[:, :, ::1] rows):
    """Turns B(z), given as [edge, power, column], into (I − z^delay·K)⁻¹·B(z), in place."""
    cdef Py_ssize_t e, i, shift = delay * rows.shape[2], count, size = rows.shape[1] * rows.shape[2]
    cdef symbol *row
    cdef size_t work = 0
    with nogil:
        for e in range(rows.shape[0] - 1, -1, -1):
            row = &rows[e, 0, 0]
            count = size - shift
            while count > 0 and not row[count - 1]:
                count -= 1
            if count <= 0:
                continue
            count = min(<Py_ssize_t> ceil_div(count, CN_VECTOR) * CN_VECTOR, size - shift)
            for i in range(starts[e], starts[e + 1]):
                axpy(field, &rows[feeders[i], 0, 0] + shift, row, count, coefficients[i])
                poll(&work, size)
