"""Viterbi decoding of a frame whose decisions do not all fit in memory.

The frame is cut into stretches whose decisions do fit. A forward pass saves the path metrics at the
start of each. Then each is run again from those, from the last to the first, and traced back. If
even the saved metrics are too many, they are saved for groups of stretches, and each group is
treated as a frame. So any length can be decoded, and each such level costs one more pass.
"""


@cython.final
cdef class Checkpoints(Owner):
    """The decisions of `room` steps fit in memory, and so do `saved_bytes` of metrics."""

    cdef Lanes lanes
    cdef size_t body, count  # the steps in a stretch, and the stretches in a frame
    cdef size_t fan          # the groups into which each level is cut
    cdef uint32_t state      # how far back the survivor has been followed
    cdef uint32_t *metrics   # [slot][state]
    cdef uint64_t *offsets   # [slot]

    def __cinit__(self, Lanes lanes, size_t room, size_t saved_bytes):
        cdef size_t levels = 1
        self.lanes = lanes
        self.body = room - lanes.tail
        self.fan = self.count = (lanes.steps - lanes.tail) // self.body + 1
        while self.fan > 2 and levels * self.fan * lanes.states * 4 > saved_bytes:
            levels += 1
            self.fan = 2
            while self.fan ** levels < self.count:
                self.fan += 1
        cdef size_t slots = levels * (self.fan - 1) + 1
        self.metrics = <uint32_t *> self.allocate(slots * lanes.states * sizeof(uint32_t))
        self.offsets = <uint64_t *> self.allocate(slots * sizeof(uint64_t))
        lanes.make_room(room)

    cdef int retrace(self, size_t frame, size_t first, size_t count, size_t slot) except -1 nogil:
        """Follows the survivor back over so many stretches, which begin as saved in that slot."""
        cdef size_t i, group, span = ceil_div(count, self.fan), groups = ceil_div(count, span)
        if count == 1:
            self.run(frame, first, slot)
            if first + 1 == self.count:
                self.lanes.finish(0, frame)
            else:
                self.lanes.state[0] = self.state
            self.lanes.backward(
                0, self.length(first), self.lanes.tail if first + 1 == self.count else 0, True)
            self.state = self.lanes.state[0]
            return 0
        for i in range((groups - 1) * span):
            group = i // span + 1  # the one whose start is being sought
            self.run(frame, first + i, slot + group if i % span else slot + group - 1)
            self.lanes.save(0, self.metrics + (slot + group) * self.lanes.states)
            self.offsets[slot + group] = self.lanes.v.offset[0]
        for group in reversed(range(groups)):
            i = group * span
            self.retrace(frame, first + i, min(span, count - i), slot + group)
        return 0

    cdef int run(self, size_t frame, size_t stretch, size_t slot) except -1 nogil:
        """The forward pass over one stretch, in lane 0, from the metrics in that slot."""
        self.lanes.begin(1)
        self.lanes.assign(0, frame, stretch * self.body)
        if stretch:
            self.lanes.restore(0, self.metrics + slot * self.lanes.states)
            self.lanes.v.offset[0] = self.offsets[slot]
        return self.lanes.forward(
            0, self.length(stretch), self.lanes.tail if stretch + 1 == self.count else 0)

    cdef size_t length(self, size_t stretch) noexcept nogil:
        """The last stretch takes all the rest, with the tail."""
        return self.body if stretch + 1 < self.count else self.lanes.steps - stretch * self.body
