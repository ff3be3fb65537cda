"""The syndrome receiver's inner loop: it names the errors in a syndrome, one after another.

At the first segment that is not yet accounted for, it divides the next few by their first non-zero
symbol, and looks that up among the sorted shapes by bisection. The whole syndrome of the error that
it finds then counts as accounted for.
"""

cdef enum:
    NEED, LENGTH, EARLIEST, LATEST  # the columns of `facts`

cdef enum:
    QUIET, LOST, ALLOWED, TROUBLES  # the columns of `state`
    LONG_AGO = -(1 << 30)


cdef inline Py_ssize_t look_up(const uint16_t[:, :, ::1] shapes, const int32_t[:, ::1] facts,
                               const uint16_t *seen) noexcept nogil:
    """The shape whose first `need` segments are those seen, or -1."""
    cdef Py_ssize_t low = 0, high = shapes.shape[0], middle, i, size
    cdef const uint16_t *shape
    while low < high:
        middle = (low + high) >> 1
        shape = &shapes[middle, 0, 0]
        size = facts[middle, NEED] * shapes.shape[2]
        i = 0
        while i < size and shape[i] == seen[i]:
            i += 1
        if i == size:
            return middle
        if shape[i] < seen[i]:
            low = middle + 1
        else:
            high = middle
    return -1


@any_layout("pending", "state")
def peel(Field field, const uint16_t[:, :, ::1] shapes, const int32_t[:, ::1] facts,
         Py_ssize_t reach, Py_ssize_t separation, Py_ssize_t calm,
         const symbol[:, :, ::1] syndrome, uint16_t[:, :, ::1] pending, int64_t[:, ::1] state):
    """Rows (frame, step, shape, value), such that adding each value·z^step·shape cancels the
    syndrome. Its last reach − 1 segments are only looked ahead to.
    """
    cdef Py_ssize_t frames = syndrome.shape[0], steps = syndrome.shape[1] - reach + 1
    cdef Py_ssize_t width = shapes.shape[2], size = shapes.shape[1] * width
    cdef Py_ssize_t frame, step, at, i, which, count = 0
    cdef int64_t quiet, lost, allowed, troubles
    cdef uint32_t leading, scale, arrived
    cdef size_t work = 0
    result = np.empty((frames * steps, 4), np.int64)
    if not steps:
        return result
    cdef int64_t[:, ::1] found = result
    cdef Buffer room = Buffer(2 * ((steps + reach) * width + size))
    cdef uint16_t *seen = <uint16_t *> room.data
    cdef uint16_t *added = seen + reach * width
    cdef const symbol *raw
    with nogil:
        for frame in range(frames):
            raw = &syndrome[frame, 0, 0]
            memcpy(added, &pending[frame, 0, 0], 2 * size)
            memset(added + size, 0, 2 * steps * width)
            quiet, lost = state[frame, QUIET], state[frame, LOST]
            allowed, troubles = state[frame, ALLOWED], state[frame, TROUBLES]
            for step in range(steps):
                at = step * width
                arrived = 0
                leading = 0
                for i in range(at + width - 1, at - 1, -1):
                    arrived |= raw[i]
                    scale = add(field, raw[i], added[i])
                    leading = scale if scale else leading
                quiet = 0 if arrived else quiet + 1
                if lost and quiet >= calm:
                    memset(added + at, 0, 2 * size)
                    lost = leading = 0
                if not leading:
                    continue
                scale = inv(field, leading)
                for i in range(reach * width):
                    seen[i] = mul(field, scale, add(field, raw[at + i], added[at + i]))
                which = look_up(shapes, facts, seen)
                if which < 0 or allowed > step - facts[which, EARLIEST]:
                    lost = 1
                    troubles += 1
                    allowed = LONG_AGO
                if which >= 0:
                    allowed = max(allowed, step - facts[which, LATEST]) + separation
                    scale = neg(field, leading)
                    add_multiple(field, added + at, &shapes[which, 0, 0],
                                 facts[which, LENGTH] * width, scale)
                    found[count, 0], found[count, 1] = frame, step
                    found[count, 2], found[count, 3] = which, scale
                    count += 1
                poll(&work, size)
            memcpy(&pending[frame, 0, 0], added + steps * width, 2 * size)
            state[frame, QUIET], state[frame, LOST] = quiet, lost
            state[frame, ALLOWED], state[frame, TROUBLES] = allowed - steps, troubles
    return result[:count]
