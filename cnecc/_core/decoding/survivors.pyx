"""Viterbi decoding of a stream, which carries its path metrics on from one call to the next.

To decide some inputs is to throw away every path that does not begin with them. As a rule all the
survivors do begin with them, so the metrics stand as they are, and no step is run twice. Only where
they do not is the rest run again, from the state that was decided on.
"""


@cython.final
@cython.no_gc
cdef class Survivors:
    cdef Trellis trellis
    cdef Walker walker
    cdef object value_type
    cdef size_t block, lookahead, tail, reserve
    cdef Buffer rows                     # the values of the steps that wait
    cdef readonly size_t state, waiting  # after the last step that is decided

    def __cinit__(self, Trellis trellis, int kind, size_t peak, size_t start, size_t block,
                  size_t lookahead, size_t tail):
        self.trellis = trellis
        if trellis.tables.taps is None or kind == CN_COSTS or not lane_size(trellis.tables, peak):
            self.walker = Branches(trellis.tables, kind)
            self.value_type = np.dtype(np.int32)
        else:
            narrow = np.uint8 if kind == CN_SYMBOLS else np.int16
            self.value_type = np.dtype(narrow if peak < 1 << 15 else np.int32)
            self.walker = trellis.lend(kind, self.value_type.itemsize, peak)
        self.block, self.lookahead, self.tail = block, lookahead, tail
        self.reserve = max(lookahead, tail)
        self.rows = Buffer(0)
        self.state = start
        self.walker.restart(start)

    def __dealloc__(self):
        if isinstance(self.walker, States):
            self.trellis.take_back(self.walker)

    def values(self):
        """The values of the steps that wait."""
        return np.frombuffer(self.rows.data[:self.waiting * self.walker.row_bytes], self.value_type)

    def push(self, values):
        """Takes the values of whole steps, and gives the inputs [1, step, row] that it decides."""
        cdef size_t count = 0, merged = 0, state = 0, width = self.walker.row_bytes
        self.take_in(contiguous(values, self.value_type))
        if self.block and self.waiting >= self.reserve:
            count = (self.waiting - self.reserve) // self.block * self.block
        elif not self.block and self.waiting > self.tail:
            with nogil:
                self.run_to(self.rows.data, self.waiting - self.tail)
                merged = self.walker.merge(&state)
            count = max(merged, self.waiting - min(self.waiting, self.reserve))
        inputs = empty((1, count, self.trellis.tables.k), self.trellis.tables.symbol_type)
        cdef uint8_t *out = <uint8_t *> bytes_of(inputs)
        if count:
            with nogil:
                if self.block:
                    self.decide_blocks(count, out)
                else:
                    self.decide(count, merged, state, out)
                self.waiting -= count
                memmove(self.rows.data, self.rows.data + count * width, self.waiting * width)
        return inputs

    cdef take_in(self, values):
        cdef size_t width = self.walker.row_bytes, held = self.waiting * width, size = values.nbytes
        cdef Buffer larger
        if held + size > self.rows.size:
            larger = Buffer(2 * held + size)
            memcpy(larger.data, self.rows.data, held)
            self.walker.make_room(larger.size // width)
            self.rows = larger
        memcpy(self.rows.data + held, bytes_of(values), size)
        self.waiting += size // width

    cdef int run_to(self, const char *rows, size_t steps) except -1 nogil:
        cdef size_t done = self.walker.steps
        if steps > done:
            self.walker.advance(rows + done * self.walker.row_bytes, steps - done)

    cdef int decide_blocks(self, size_t count, uint8_t *out) except -1 nogil:
        """Blocks by whose ends the survivors have merged are written out together."""
        cdef size_t done = 0, due = 0, merged = 0, state = 0
        while done < count:
            due += self.block
            if merged < due:
                self.run_to(self.rows.data + done * self.walker.row_bytes, due + self.lookahead)
                merged = self.walker.merge(&state)
            if merged < due or done + due == count:
                self.decide(due, merged, state, out + done * self.walker.input_bytes)
                done += due
                due = 0
                merged = 0

    cdef void decide(self, size_t count, size_t merged, size_t state, uint8_t *out) noexcept nogil:
        """Writes out and drops so many steps. The survivors were in `state` at step `merged`."""
        if merged < count:
            state = self.walker.trace(self.walker.cheapest(), count, self.walker.steps, NULL)
        else:
            state = self.walker.trace(state, count, merged, NULL)
        self.walker.trace(state, 0, count, out)
        self.state = self.walker.named(state)
        if merged < count:
            self.walker.restart(self.state)
        else:
            self.walker.drop(count)
