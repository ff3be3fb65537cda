"""Viterbi decoding of a long frame in pieces, which fill the vector lanes and save memory.

Each piece is first decoded on its own, in a lane, with a margin on either side in which the
survivors nearly always merge. It is right if it began with the metrics that its predecessor ended
with, and ended in the state that its successor began in. Any other piece is decoded again, from the
true metrics. So the result is exact, whether or not the survivors merged.
"""

cdef enum:
    PIECE = 2048           # steps that a lane takes from a long frame, for a small trellis
    MARGIN_PER_DELAY = 20  # survivors nearly always merge within this many steps a delay element


cdef struct Seams:  # what a piece found at its two ends
    int64_t entry_state, exit_state
    uint64_t gain   # by how much the least metric grew between them


cdef Pieces cut_up(Lanes lanes, size_t room):
    """The pieces of each frame, or None if they cannot help. `room` steps' decisions fit."""
    cdef size_t length = lanes.steps - lanes.tail, margin = MARGIN_PER_DELAY * lanes.trellis.memory
    cdef size_t groups = ceil_div(length, max(PIECE, 8 * margin) * lanes.count)
    cdef size_t count = groups * lanes.count
    if not count or length < 2 * margin + count:
        return None
    cdef size_t body = (length - 2 * margin) // count
    if body + 2 * margin + count + lanes.tail > room:
        return None
    cdef size_t steps_in_pieces = lanes.frames * (groups * (body + 2 * margin) + margin + count)
    cdef size_t steps_whole = ceil_div(lanes.frames, lanes.count) * lanes.steps
    cdef bint is_large = lanes.steps > room or lanes.steps * lanes.v.step_bytes > SPARE_BYTES
    return Pieces(lanes, count, body, margin) if is_large or steps_in_pieces < steps_whole else None


@cython.final
cdef class Pieces(Owner):
    """`count` pieces of `body` steps, the first a `margin` longer, and one more for the rest."""

    cdef Lanes lanes
    cdef size_t count, body, margin
    cdef uint32_t *metrics  # [piece][at its entry or at its exit][state]
    cdef Seams *seams

    def __cinit__(self, Lanes lanes, size_t count, size_t body, size_t margin):
        self.lanes, self.count, self.body, self.margin = lanes, count, body, margin
        self.metrics = <uint32_t *> self.allocate(2 * count * lanes.states * sizeof(uint32_t))
        self.seams = <Seams *> self.allocate(count * sizeof(Seams))
        cdef size_t rest = lanes.steps - lanes.tail - count * body
        lanes.make_room(max(body + 2 * margin, rest) + lanes.tail)

    cdef int decode(self, size_t frame) except -1 nogil:
        """Finds the very path that one pass over the frame would give."""
        cdef size_t i, last = self.count, size = self.lanes.states * 4
        cdef uint64_t total = 0
        cdef uint32_t state
        self.guess(frame)
        for i in range(last):
            if i and memcmp(self.entry(i), self.exit(i - 1), size):
                self.rerun(frame, i)
                self.lanes.save(0, self.exit(i))
                self.seams[i].gain = self.lanes.v.offset[0]
                self.seams[i].exit_state = ANY
            total += self.seams[i].gain
        self.rerun(frame, last)
        self.lanes.v.offset[0] = self.lanes.v.offset[0] + total
        self.lanes.finish(0, frame)
        self.lanes.backward(0, self.lanes.steps - self.first_step(last), self.lanes.tail, True)
        state = self.lanes.state[0]
        for i in reversed(range(last)):
            if self.seams[i].exit_state == state:
                state = self.seams[i].entry_state
            else:
                self.rerun(frame, i)
                self.lanes.state[0] = state
                self.lanes.backward(0, self.first_step(i + 1) - self.first_step(i), 0, True)
                state = self.lanes.state[0]

    cdef int guess(self, size_t frame) except -1 nogil:
        """Decodes every piece with a margin on each side, from and to no state in particular."""
        cdef size_t first = 0, lane, a = self.margin, b = a + self.body
        while first < self.count:
            self.lanes.begin(self.lanes.count)
            for lane in range(self.lanes.count):
                self.lanes.assign(lane, frame, (first + lane) * self.body)
            self.lanes.forward(0, a, 0)
            for lane in range(0 if first else 1, self.lanes.count):
                self.lanes.save(lane, self.entry(first + lane))
                self.lanes.v.offset[lane] = 0
            self.lanes.forward(a, b, 0)
            for lane in range(self.lanes.count):
                self.lanes.save(lane, self.exit(first + lane))
                self.seams[first + lane].gain = self.lanes.v.offset[lane]
            self.lanes.forward(b, b + a, 0)
            for lane in range(self.lanes.count):
                self.lanes.state[lane] = self.lanes.cheapest(lane)
            self.lanes.backward(b, b + a, 0, False)
            for lane in range(self.lanes.count):
                self.seams[first + lane].exit_state = self.lanes.state[lane]
            self.lanes.backward(a, b, 0, True)
            for lane in range(self.lanes.count):
                self.seams[first + lane].entry_state = self.lanes.state[lane]
            if first == 0:  # the frame's first piece owns its margin
                self.lanes.v.used = 1
                self.lanes.backward(0, a, 0, True)
            first += self.lanes.count

    cdef int rerun(self, size_t frame, size_t i) except -1 nogil:
        """Runs piece i forward in lane 0, from its true metrics. The last takes all the rest."""
        cdef size_t first = self.first_step(i)
        self.lanes.begin(1)
        self.lanes.assign(0, frame, first)
        if i:
            self.lanes.restore(0, self.exit(i - 1))
        if i == self.count:
            return self.lanes.forward(0, self.lanes.steps - first, self.lanes.tail)
        return self.lanes.forward(0, self.first_step(i + 1) - first, 0)

    cdef size_t first_step(self, size_t i) noexcept nogil:
        return i * self.body + self.margin if i else 0

    cdef uint32_t *entry(self, size_t i) noexcept nogil:
        return self.metrics + 2 * i * self.lanes.states

    cdef uint32_t *exit(self, size_t i) noexcept nogil:
        return self.entry(i) + self.lanes.states
