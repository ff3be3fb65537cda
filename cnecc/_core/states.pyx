"""The Viterbi algorithm on one frame of a binary rate-1/n code, with its states across the lanes.

The loops are in vector/state_loops.h and vector/survivor_loops.h. They need two vectors of states
at least, so a shorter register is lengthened with places that have no taps. That changes no result.
Of the cheapest paths into a state, the survivor is the one whose inputs, read from the latest back,
first have a 0; and that does not depend on how many of them the state holds.

A path is kept from starting in a state by a metric that it can never make up, as any state leads to
any other in `memory` steps. A zero tail just limits the states in which it may end.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport uint16_t, uint64_t
from libc.string cimport memcpy, memset

from .simd cimport CN_TILE, CN_VECTOR, Buffer, loops, poll

cdef enum:
    LEAST_PERIOD = 12

ctypedef fused lane:
    uint8_t
    uint16_t
    uint32_t


cdef inline void fill(lane *metrics, size_t count, size_t value, size_t first,
                      size_t stride) noexcept nogil:
    """With that value, but for zeros at first, first + stride and so on."""
    cdef size_t i
    for i in range(count):
        metrics[i] = value
    while first < count:
        metrics[first], first = 0, first + stride


cdef size_t length_of(size_t memory, int size, size_t vector_bytes) noexcept:
    while (<size_t> size << memory) < 2 * vector_bytes:
        memory += 1
    return memory


cdef int64_t period_of(size_t memory, size_t length, size_t step_cost, int size) noexcept:
    """Metrics differ by `length` steps' cost at most, and at first by `memory` steps' and 1 more.
    The rest of a lane is room to grow.
    """
    return (((<uint64_t> 1) << 8 * size) - 2) // step_cost - memory - length


cdef int lane_size(Tables trellis, size_t peak) noexcept:
    """The fewest bytes that hold a metric, if no symbol costs more than `peak`; 0 if none do."""
    cdef int size = 1
    cdef size_t length
    while size <= 4:
        length = length_of(trellis.memory, size, loops().vector_bytes)
        if period_of(trellis.memory, length, trellis.c.n * peak, size) >= LEAST_PERIOD:
            return size
        size *= 2
    return 0


cdef class States(Walker):
    """The tables and the working memory for lanes of one size. `expect` readies it for a call."""

    def __cinit__(self, Tables trellis, int size):
        cdef cn_states *v = &self.v
        self.loops, self.buffers = loops(), []
        self.memory, self.states = trellis.memory, trellis.c.states
        v.n, v.size = trellis.c.n, size
        v.memory = length_of(self.memory, size, self.loops.vector_bytes)
        v.vectors = (<size_t> size << v.memory) // self.loops.vector_bytes
        v.step_bytes = self.step_bytes = (<size_t> 1 << v.memory) // (4 if size == 4 else 8)
        self.copies, self.input_bytes = 1 << v.memory - self.memory, 1
        self.lay_out(np.pad(trellis.taps, ((0, v.memory - self.memory), (0, 0))),
                     self.loops.vector_bytes // size)
        v.metrics = self.keep(bytes(<size_t> size << v.memory))
        v.spare = self.keep(bytes(<size_t> size << v.memory))
        v.costs = self.keep(bytes((v.labels + 2 * v.n) * CN_VECTOR))
        v.prices = <uint32_t *> self.keep(bytes(8 * CN_TILE * v.n))
        self.bounds = <double *> self.keep(bytes(8 * self.states))
        self.alive = <uint32_t *> self.keep(bytes(2 * max(self.states // 8, 8)))

    cdef lay_out(self, taps, size_t lanes):
        """taps[i] is the segment due to the input of i steps ago. Of an old state's bits, the
        lowest number its lane, the highest is the one that leaves, and the rest number its vector.
        """
        def sums(rows):
            """Every sum of the rows; the ith has the bits of i as its coefficients."""
            found = np.zeros((1, *rows.shape[1:]), rows.dtype)
            for row in rows:
                found = np.concatenate([found, found ^ row])
            return found

        lane_bits, n = int(lanes).bit_length() - 1, int(self.v.n)
        flips = -sums(taps[1:1 + lane_bits]).T.astype(f"i{self.v.size}")
        outer = [taps[0], *taps[1 + lane_bits:]]
        sent = sums(np.eye(n, dtype=np.uint8) if n <= 3 else taps[:0])
        for row in outer:
            if not (sent == row).all(axis=1).any():
                sent = np.concatenate([sent, sent ^ row])
        # `sent` lists a linear space in order, so the xor of two labels is that of their sum.
        newest, *between, oldest = [int((sent == row).all(axis=1).argmax()) for row in outer]
        labels = sums(np.array([oldest, newest, *between], np.uint32))
        self.v.labels, self.v.sent = len(sent), <uint8_t *> self.keep(sent.tobytes())
        self.v.flips = self.keep(flips.tobytes())
        if n <= 3 and self.v.size == 1:
            received = np.indices([3] * n).reshape(n, -1)[::-1].T  # 2 is an erasure
            wrong = received[:, None, :, None] == (sent[:, :, None] ^ ~flips & 1)
            branches = np.arange(len(sent))[:, None] ^ labels[:4]
            self.v.hard = self.keep(wrong.sum(axis=2, dtype=np.uint8)[:, branches].tobytes())
        self.v.places = <uint32_t *> self.keep((labels * int(self.loops.vector_bytes)).tobytes())

    cdef void *keep(self, content) except NULL:
        cdef Buffer buffer = Buffer(len(content))
        memcpy(buffer.data, <const char *> content, buffer.size)
        self.buffers.append(buffer)
        return buffer.data

    cdef void expect(self, int kind, int item, size_t peak) noexcept:
        """Values of that kind, of `item` bytes each, none of which costs more than `peak`."""
        cdef cn_states *v = &self.v
        v.kind, v.item, self.row_bytes = kind, item, item * v.n
        v.period = min(period_of(self.memory, v.memory, v.n * peak, v.size), CN_TILE)
        self.behind = self.memory * v.n * peak + 1

    # The steps of a walker. Its states are those of the lengthened register.

    cdef void restart(self, int64_t state) noexcept nogil:
        cdef size_t count = self.states * self.copies, others = 0 if state < 0 else self.behind
        cdef void *metrics = self.v.metrics
        self.steps = self.v.offset = 0
        if self.v.size == 1:
            fill(<uint8_t *> metrics, count, others, max(state, 0), self.states)
        elif self.v.size == 2:
            fill(<uint16_t *> metrics, count, others, max(state, 0), self.states)
        else:
            fill(<uint32_t *> metrics, count, others, max(state, 0), self.states)

    cdef int advance(self, const char *received, size_t steps) except -1 nogil:
        cdef size_t some
        while steps:
            some = min(steps, max((1 << 22) // self.v.vectors, 1))
            self.loops.advance_states(
                &self.v, received, some, self.decisions + self.steps * self.step_bytes)
            self.steps += some
            steps, received = steps - some, received + some * self.row_bytes
            poll(&self.work, 4 * some * self.v.vectors)
        return 0

    cdef size_t cheapest(self) noexcept nogil:
        return self.cheapest_after(0)

    cdef size_t merge(self, size_t *state) noexcept nogil:
        cdef size_t s, own
        if self.copies == 1 and self.states >= 64:
            memset(self.alive, 255, self.states // 8)
        else:  # there are 64 at most
            memset(self.alive, 0, 8)
            for s in range(self.states):
                own = self.survivor(s)
                self.alive[own // 32] |= (<uint32_t> 1) << own % 32
        return self.loops.merge_states(
            &self.v, self.decisions, self.steps, self.states, self.alive, state)

    cdef size_t trace(self, size_t state, size_t first, size_t last, uint8_t *out) noexcept nogil:
        cdef uint8_t unwanted[CN_TILE]
        cdef size_t some
        while last > first:
            some = last - first if out else min(last - first, CN_TILE)
            last -= some
            state = self.loops.trace_states(&self.v, self.decisions + last * self.step_bytes, some,
                                            state, out if out else unwanted)
        return state

    cdef size_t named(self, size_t state) noexcept nogil:
        return state & self.states - 1

    # From the lengthened register to the trellis's own states

    cdef uint32_t metric(self, size_t state) noexcept nogil:
        if self.v.size == 1:
            return (<uint8_t *> self.v.metrics)[state]
        if self.v.size == 2:
            return (<uint16_t *> self.v.metrics)[state]
        return (<uint32_t *> self.v.metrics)[state]

    cdef size_t survivor(self, size_t state) noexcept nogil:
        """The state of the lengthened register in which that one's survivor ends."""
        cdef size_t copy, rival, apart, best = state
        for copy in range(1, self.copies):
            rival = state + copy * self.states
            apart = rival ^ best
            if self.metric(rival) < self.metric(best) + ((best & apart & -apart) != 0):
                best = rival
        return best

    cdef size_t cheapest_after(self, size_t tail) noexcept nogil:
        """Of the states whose latest `tail` inputs are 0."""
        cdef size_t i, rival, best = self.survivor(0)
        for i in range(1, self.states >> tail):
            rival = self.survivor(i << tail)
            best = rival if self.metric(rival) < self.metric(best) else best
        return best

    cdef void read_totals(self, size_t tail, double *totals) noexcept nogil:
        cdef size_t s
        cdef double offset = self.v.offset
        for s in range(self.states):
            totals[s] = (
                INFINITY if s & (1 << tail) - 1 else self.metric(self.survivor(s)) + offset)

    # Whole frames, which have `memory` steps or more

    cdef int decode(self, const char *received, size_t steps, size_t tail, int64_t start,
                    int64_t end, size_t most, uint8_t *out, double *totals) except -1 nogil:
        """One frame, as `Trellis.decode` has it. When the decisions fill their room, it writes out
        what is settled and drops it. Returns 0 if that would need room for over `most` steps.
        """
        cdef size_t state, merged, done = 0
        self.restart(start)
        while steps - done > self.room:
            self.advance(received + (done + self.steps) * self.row_bytes, self.room - self.steps)
            merged = self.merge(&state)
            if merged:
                self.trace(state, 0, merged, out + done)
                self.drop(merged)
                done += merged
            if 2 * self.steps > self.room:
                if 2 * self.room > most:
                    return 0
                with gil:
                    self.make_room(2 * self.room)
        self.advance(received + (done + self.steps) * self.row_bytes, steps - done - self.steps)
        state = self.cheapest_after(tail) if end < 0 else self.survivor(end)
        state = self.trace(state, self.steps - tail, self.steps, NULL)
        self.trace(state, 0, self.steps - tail, out + done)
        if totals:
            self.read_totals(tail, totals)
        return 1

    cdef int decode_cycle(self, const char *received, size_t steps, uint8_t *out) except -1 nogil:
        """One frame, as `Trellis.decode_cycles` has it. There must be room for all its steps."""
        cdef size_t s, state
        cdef double cost, best = INFINITY
        cdef double *bounds = self.bounds
        self.restart(-1)
        self.advance(received, steps)
        self.read_totals(0, bounds)
        while True:
            state = 0
            for s in range(1, self.states):
                state = s if bounds[s] < bounds[state] else state
            if bounds[state] >= best:
                return 0
            self.restart(state)
            self.advance(received, steps)
            bounds[state], state = INFINITY, self.survivor(state)
            cost = self.metric(state) + self.v.offset
            if cost < best:
                best = cost
                self.trace(state, 0, steps, out)
