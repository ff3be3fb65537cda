"""The fewest edge errors that explain what a sink received, by the Viterbi algorithm.

The received stream is a sum of shifted rows: those of G_O for the message, at no cost, and those of
F_T for the errors, each at its price. A state of the trellis is the part of that sum still to
arrive, so it stands for the encoder and the network together. Small binary trellises go to
`joint_lanes`, which takes several frames at once.
"""

cdef enum:
    MOST_IN_LANES = 1 << 15  # rows times states, while a vector for each fits in the cache
    LEAST_WORK = 1 << 15     # rows times states times steps, to repay setting the lanes up


cdef struct Frames:  # the arguments of `explain`, and where its results go
    const void *symbols
    const double *costs
    Py_ssize_t count, steps, n, symbol_bytes, start, end, kept, watched
    uint16_t *coefficients
    double *totals
    int32_t *passed


cdef inline void number(const Frames *f, size_t frame, size_t q, int32_t *out) noexcept nogil:
    """Writes each segment of the frame as a number in base q."""
    cdef size_t t, j, i, y, steps = f.steps, n = f.n
    cdef const uint8_t *narrow = <const uint8_t *> f.symbols if f.symbol_bytes == 1 else NULL
    if narrow and n == 2:  # the usual case
        narrow += 2 * frame * steps
        for t in range(steps):
            out[t] = narrow[2 * t] + q * narrow[2 * t + 1]
        return
    for t in range(steps):
        y = 0
        for j in range(n):
            i = (frame * steps + t + 1) * n - 1 - j
            y = y * q + (narrow[i] if narrow else (<const uint16_t *> f.symbols)[i])
        out[t] = y


@any_layout()
def explain(before, origin, costs, received, Py_ssize_t start, Py_ssize_t end, Py_ssize_t kept,
            Py_ssize_t watched):
    """The cheapest coefficients that produce each frame, their cost, and a state on their way."""
    cdef Py_ssize_t rows, q, states, count, steps, n
    rows, q, states = before.shape
    count, steps, n = received.shape
    costs = dense(costs, "f8")
    received = dense(received, "u1" if received.itemsize == 1 else "u2")
    coefficients = np.zeros((count, steps, kept), "u2")
    totals, passed = np.empty(count), np.zeros(count, "i4")
    cdef Frames frames = Frames(
        symbols=bytes_of(received), costs=<double *> bytes_of(costs), count=count, steps=steps,
        n=n, symbol_bytes=received.itemsize, start=start, end=end, kept=kept, watched=watched,
        coefficients=<uint16_t *> bytes_of(coefficients), totals=<double *> bytes_of(totals),
        passed=<int32_t *> bytes_of(passed))
    cdef bint in_lanes = (
        q == 2 and rows * states <= MOST_IN_LANES and count * steps * rows * states >= LEAST_WORK)
    if not (in_lanes and JointLanes(before[:, 1], origin, start).explain(&frames)):
        explain_in_turn(before, origin, &frames)
    return coefficients, totals, passed


cdef explain_in_turn(const int32_t[:, :, ::1] before, const int32_t[:, ::1] origin, Frames *f):
    cdef Py_ssize_t rows = before.shape[0], q = before.shape[1], states = before.shape[2]
    cdef Py_ssize_t frame, t, row, c, s
    cdef double[:, ::1] metrics = np.empty((2, states))
    cdef uint16_t[:, :, ::1] chosen = np.empty((f.steps, rows, states), "u2")
    cdef int32_t[::1] segments = np.empty(f.steps + 1, "i4")
    cdef double *now = &metrics[0, 0]
    cdef double *next = &metrics[1, 0]
    cdef const int32_t *source
    cdef uint16_t *choice
    cdef double cost, rival, held
    cdef size_t work = 0
    with nogil:
        for frame in range(f.count):
            number(f, frame, q, &segments[0])
            for s in range(states):
                now[s] = 0 if s == f.start else INFINITY
            for t in range(f.steps):
                for row in range(rows):
                    cost = f.costs[t * rows + row]
                    choice = &chosen[t, row, 0]
                    for c in range(1, q):
                        source = &before[row, c, 0]
                        for s in range(states):  # in selections, as branches would be mispredicted
                            rival, held = now[source[s]] + cost, next[s] if c > 1 else now[s]
                            choice[s] = c if rival < held else choice[s] if c > 1 else 0
                            next[s] = rival if rival < held else held
                    now, next = next, now
                source = &origin[segments[t], 0]
                for s in range(states):
                    next[s] = now[source[s]] if source[s] >= 0 else INFINITY
                now, next = next, now
                poll(&work, rows * q * states)
            s = max(f.end, 0)
            if f.end < 0:
                for c in range(states):
                    s = c if now[c] < now[s] else s
            f.totals[frame] = now[s]
            if now[s] == INFINITY:
                continue
            for t in reversed(range(f.steps)):
                if t + 1 == f.watched:
                    f.passed[frame] = s
                s = origin[segments[t], s]
                for row in reversed(range(rows)):
                    if row < f.kept:
                        f.coefficients[(frame * f.steps + t) * f.kept + row] = chosen[t, row, s]
                    s = before[row, chosen[t, row, s], s]
