"""A Viterbi pass over one frame that can be stopped, looked at and taken up again.

A walker holds the path metrics after its latest step, and the decisions of the steps that are not
yet dropped. Once the survivors of all states have *merged*, the path up to there is settled,
whatever comes later. `states` walks a binary shift register in vectors, and `branches` any trellis.
"""


cdef class Walker(Owner):
    cdef Buffer buffer
    cdef uint8_t *decisions
    cdef size_t steps, room, step_bytes  # the steps held, the steps that fit, and the bytes of each
    cdef size_t row_bytes, input_bytes   # of a step, as it is received and as it is decided
    cdef size_t work

    cdef int make_room(self, size_t steps) except -1:
        """Makes room for the decisions of so many steps, with those that it holds."""
        cdef Buffer larger
        if steps > self.room:
            larger = Buffer(steps * self.step_bytes + 16)  # some loops read whole words
            if self.steps:
                memcpy(larger.data, self.decisions, self.steps * self.step_bytes)
            self.buffer, self.decisions, self.room = larger, <uint8_t *> larger.data, steps

    cdef void drop(self, size_t steps) noexcept nogil:
        """Forgets the earliest steps, and counts the rest from 0."""
        self.steps -= steps
        if self.steps:
            memmove(self.decisions, self.decisions + steps * self.step_bytes,
                    self.steps * self.step_bytes)

    cdef void restart(self, int64_t state) noexcept nogil:
        """Drops every step, and begins in that state of the trellis; in any, if it is -1."""

    cdef int advance(self, const char *received, size_t steps) except -1 nogil:
        """Runs so many more steps, for which there must be room."""

    cdef size_t cheapest(self) noexcept nogil:
        """The first of the states that have the least metric."""

    cdef size_t merge(self, size_t *state) noexcept nogil:
        """The latest step at which all survivors are in one state, and that state; or else 0."""

    cdef size_t trace(self, size_t state, size_t first, size_t last, uint8_t *out) noexcept nogil:
        """Follows a survivor back from `last` to `first`, and returns its state there. Its inputs
        go to `out`, from that of step `first` on, unless that is NULL.
        """

    cdef size_t named(self, size_t state) noexcept nogil:
        """The trellis's own number for a state that one of the three above has given."""
        return state
