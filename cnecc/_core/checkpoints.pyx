"""Viterbi decoding of a frame whose decisions do not all fit in memory.

The frame is cut into stretches whose decisions do fit. A forward pass saves the path metrics at the
start of each. Then each is run again from those, from the last to the first, and traced back. If
even the saved metrics are too many, they are saved for groups of stretches, and each group is
treated as a frame. So any length can be decoded, and each such level costs one more pass.
"""

import numpy as np


cdef class Checkpoints:
    """The decisions of `room` steps fit in memory, and so do `saved_bytes` of metrics."""

    def __cinit__(self, Lanes lanes, size_t room, size_t saved_bytes):
        self.lanes, self.body = lanes, room - lanes.tail
        self.count = (lanes.steps - lanes.tail) // self.body + 1
        levels, self.fan = 1, self.count
        while self.fan > 2 and levels * self.fan * lanes.states * 4 > saved_bytes:
            levels, self.fan = levels + 1, 2
            while int(self.fan) ** int(levels) < self.count:
                self.fan += 1
        slots = levels * (self.fan - 1) + 1
        self.metrics = np.empty((slots, lanes.states), np.uint32)
        self.offsets = np.empty(slots, np.uint64)
        lanes.make_room(room)

    cdef int decode(self, size_t frame, int64_t start, int64_t end,
                    double[:, ::1] totals) except -1 nogil:
        self.frame, self.start, self.end = frame, start, end
        return self.retrace(0, self.count, 0, totals)

    cdef int retrace(self, size_t first, size_t count, size_t slot,
                     double[:, ::1] totals) except -1 nogil:
        """Follows the survivor back over so many stretches, which begin as saved in that slot."""
        cdef size_t i, group, span = (count + self.fan - 1) // self.fan
        cdef size_t groups = (count + span - 1) // span
        if count == 1:
            self.run(first, slot)
            if first + 1 == self.count:
                self.lanes.finish(0, self.frame, self.end, totals)
            else:
                self.lanes.state[0] = self.state
            self.lanes.backward(
                0, self.length(first), self.lanes.tail if first + 1 == self.count else 0, True)
            self.state = self.lanes.state[0]
            return 0
        for i in range((groups - 1) * span):
            group = i // span + 1  # the one whose start is being sought
            self.run(first + i, slot + group - (i % span == 0))
            self.lanes.save(0, &self.metrics[slot + group, 0])
            self.offsets[slot + group] = self.lanes.v.offset[0]
        for group in reversed(range(groups)):
            i = group * span
            self.retrace(first + i, min(span, count - i), slot + group, totals)
        return 0

    cdef int run(self, size_t stretch, size_t slot) except -1 nogil:
        """The forward pass over one stretch, in lane 0, from the metrics in that slot."""
        self.lanes.begin(1)
        self.lanes.assign(0, self.frame, stretch * self.body, self.start)
        if stretch:
            self.lanes.restore(0, &self.metrics[slot, 0])
            self.lanes.v.offset[0] = self.offsets[slot]
        return self.lanes.forward(
            0, self.length(stretch), self.lanes.tail if stretch + 1 == self.count else 0)

    cdef size_t length(self, size_t stretch) noexcept nogil:
        """The last stretch takes all the rest, with the tail."""
        return self.body if stretch + 1 < self.count else self.lanes.steps - stretch * self.body
