"""Viterbi decoding of a long frame in pieces, which fill the vector lanes and save memory.

Each piece is first decoded on its own, in a lane, with a margin on either side in which the
survivors nearly always merge. It is right if it began with the metrics that its predecessor ended
with, and ended in the state that its successor began in. Any other piece is decoded again, from the
true metrics. So the result is exact, whether or not the survivors merged.
"""

import numpy as np

from libc.stdint cimport uint64_t
from libc.string cimport memcmp

from .lanes cimport ANY, SPARE_BYTES

cdef enum:
    PIECE = 2048           # steps that a lane takes from a long frame, for a small trellis
    MARGIN_PER_DELAY = 20  # survivors nearly always merge within this many steps a delay element


cdef Pieces cut_up(Lanes lanes, size_t room):
    """The pieces of each frame, or None if they cannot help. `room` steps' decisions fit."""
    cdef size_t frames = lanes.received.shape[0], length = lanes.steps - lanes.tail
    cdef size_t margin = MARGIN_PER_DELAY * lanes.trellis.memory, body = max(PIECE, 8 * margin)
    cdef size_t groups = (length + body * lanes.count - 1) // (body * lanes.count)
    cdef size_t count = groups * lanes.count
    body = (length - 2 * margin) // count if length >= 2 * margin + count > 0 else 0
    if groups and body and body + 2 * margin + count + lanes.tail <= room and (
            lanes.steps > room or lanes.steps * lanes.v.step_bytes > SPARE_BYTES
            or frames * (groups * (body + 2 * margin) + margin + count)
            < (frames + lanes.count - 1) // lanes.count * lanes.steps):
        return Pieces(lanes, count, body, margin)
    return None


cdef class Pieces:
    """`count` pieces of `body` steps, the first a `margin` longer, and one more for the rest."""

    def __cinit__(self, Lanes lanes, size_t count, size_t body, size_t margin):
        self.lanes, self.count, self.body, self.margin = lanes, count, body, margin
        self.metrics = np.empty((2, count, lanes.states), np.uint32)
        self.entry_states, self.exit_states, self.gains = np.empty((3, count), np.int64)
        rest = lanes.steps - lanes.tail - count * body
        lanes.make_room(max(body + 2 * margin, rest) + lanes.tail)

    cdef int decode(self, size_t frame, int64_t start, int64_t end,
                    double[:, ::1] totals) except -1 nogil:
        """Finds the very path that one pass over the frame would give."""
        cdef size_t i, last = self.count, size = self.lanes.states * 4
        cdef uint64_t total = 0
        cdef uint32_t state
        self.guess(frame, start)
        for i in range(last):
            if i and memcmp(self.entry(i), self.exit(i - 1), size):
                self.rerun(frame, i, start)
                self.lanes.save(0, self.exit(i))
                self.gains[i], self.exit_states[i] = self.lanes.v.offset[0], ANY
            total += self.gains[i]
        self.rerun(frame, last, start)
        self.lanes.v.offset[0] = self.lanes.v.offset[0] + total
        self.lanes.finish(0, frame, end, totals)
        self.lanes.backward(0, self.lanes.steps - self.first_step(last), self.lanes.tail, True)
        state = self.lanes.state[0]
        for i in reversed(range(last)):
            if self.exit_states[i] == state:
                state = self.entry_states[i]
            else:
                self.rerun(frame, i, start)
                self.lanes.state[0], size = state, self.first_step(i + 1) - self.first_step(i)
                self.lanes.backward(0, size, 0, True)
                state = self.lanes.state[0]
        return 0

    cdef int guess(self, size_t frame, int64_t start) except -1 nogil:
        """Decodes every piece with a margin on each side, from and to no state in particular."""
        cdef size_t first = 0, lane, piece, a = self.margin, b = a + self.body
        while first < self.count:
            self.lanes.begin(self.lanes.count)
            for lane in range(self.lanes.count):
                piece = first + lane
                self.lanes.assign(lane, frame, piece * self.body, ANY if piece else start)
            self.lanes.forward(0, a, 0)
            for lane in range(first == 0, self.lanes.count):
                self.lanes.save(lane, self.entry(first + lane))
                self.lanes.v.offset[lane] = 0
            self.lanes.forward(a, b, 0)
            for lane in range(self.lanes.count):
                self.lanes.save(lane, self.exit(first + lane))
                self.gains[first + lane] = self.lanes.v.offset[lane]
            self.lanes.forward(b, b + a, 0)
            for lane in range(self.lanes.count):
                self.lanes.state[lane] = self.lanes.cheapest(lane)
            self.lanes.backward(b, b + a, 0, False)
            for lane in range(self.lanes.count):
                self.exit_states[first + lane] = self.lanes.state[lane]
            self.lanes.backward(a, b, 0, True)
            for lane in range(self.lanes.count):
                self.entry_states[first + lane] = self.lanes.state[lane]
            if first == 0:  # the frame's first piece owns its margin
                self.lanes.v.used = 1
                self.lanes.backward(0, a, 0, True)
            first += self.lanes.count
        return 0

    cdef int rerun(self, size_t frame, size_t i, int64_t start) except -1 nogil:
        """Runs piece i forward in lane 0, from its true metrics. The last takes all the rest."""
        cdef size_t first = self.first_step(i)
        self.lanes.begin(1)
        self.lanes.assign(0, frame, first, start)
        if i:
            self.lanes.restore(0, self.exit(i - 1))
        if i == self.count:
            return self.lanes.forward(0, self.lanes.steps - first, self.lanes.tail)
        return self.lanes.forward(0, self.first_step(i + 1) - first, 0)

    cdef size_t first_step(self, size_t i) noexcept nogil:
        return i * self.body + self.margin if i else 0

    cdef uint32_t *entry(self, size_t i) noexcept nogil:
        return &self.metrics[0, i, 0]

    cdef uint32_t *exit(self, size_t i) noexcept nogil:
        return &self.metrics[1, i, 0]
