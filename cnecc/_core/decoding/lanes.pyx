"""The two passes of the Viterbi algorithm, on as many frames at once as a vector has lanes.

A state's path metrics are one vector, with a lane for each frame. The forward pass adds, compares
and selects, and stores its decisions. The backward pass follows them from the final state, and
writes out the survivor's inputs. The loops themselves are in vector/viterbi_loops.h, and for small
binary trellises in vector/tagged_loops.h; this file holds their memory and calls them in turn.
"""

cdef enum:
    ANY = -1               # as a start or end state
    SPARE_BYTES = 1 << 23  # the largest buffer that outlives its call

# Touching fresh pages takes a third as long as decoding into them, so a few buffers are used again.
cdef object spare_buffers = deque(maxlen=4)


cdef struct Batch:  # where the frames' ends are read from, and their results go
    const int64_t *starts  # NULL for the zero state
    const int64_t *ends    # NULL for the cheapest
    uint8_t *message
    double *totals         # [frame][state], or NULL


cdef inline uint32_t metric_at(const void *metrics, int size, size_t i) noexcept nogil:
    if size == 1:
        return (<uint8_t *> metrics)[i]
    if size == 2:
        return (<uint16_t *> metrics)[i]
    return (<uint32_t *> metrics)[i]


cdef inline int64_t steps_that_fit(int bits, size_t step_cost) noexcept:
    """The steps whose costs add up to less than the greatest number of so many bits."""
    return ((<uint64_t> 1 << bits) - 2) // step_cost


@cython.final
cdef class Lanes(Owner):
    """The working memory of one call of `Trellis.decode`."""

    cdef Tables trellis
    cdef const cn_loops *loops
    cdef cn_lanes v
    cdef Batch batch
    cdef Buffer decisions
    cdef const char *received
    cdef size_t count, period         # of the lanes, and of the steps between normalisations
    cdef size_t frames, states, steps, tail, row_bytes, frame_bytes, work
    cdef uint32_t *path
    cdef uint32_t state[CN_VECTOR]    # how far back each lane's survivor has been followed
    cdef uint8_t *targets[CN_VECTOR]  # where each lane's step 0 belongs in the message

    cdef prepare(self, Tables trellis, received, int kind, size_t peak, size_t tail, Batch batch):
        cdef const cn_trellis *t = &trellis.c
        cdef size_t per_state, width = trellis.width(kind)
        self.trellis, self.batch, self.tail = trellis, batch, tail
        self.loops = loops()
        self.v.trellis, self.v.kind = t, kind
        self.choose_metrics(t.n * peak, min(<int> received.itemsize, 4))
        self.received = <char *> self.keep(received, f"{received.dtype.kind}{self.v.size}")
        self.count = self.loops.vector_bytes // self.v.size
        self.frames = len(received)
        self.states = t.states
        self.steps = <size_t> received.shape[1] // width
        self.row_bytes = width * self.v.size
        self.frame_bytes = <size_t> received.shape[1] * self.v.size
        per_state = (t.radix - 1) * self.loops.mask_bytes
        if self.v.rounds:
            per_state = max(per_state, self.loops.vector_bytes // t.round + 1)
        self.v.step_bytes = ceil_div(t.states * per_state, CN_VECTOR) * CN_VECTOR
        self.v.metrics = self.allocate(t.states * CN_VECTOR)
        self.v.spare = self.allocate(t.states * CN_VECTOR)
        self.v.tile = self.allocate(CN_STRIDE * width * CN_VECTOR)
        self.v.costs = self.allocate((t.labels + 1 + t.n * t.q) * CN_VECTOR)
        self.path = <uint32_t *> self.allocate(CN_VECTOR * CN_STRIDE * 4)

    cdef choose_metrics(self, size_t step_cost, int item_bytes):
        """Takes the narrowest lanes that will do, and says how often they must be normalised.

        Finite metrics differ by at most `memory` steps' worth of cost, and twice that in the tail.
        The rest of a lane is room to grow, for 16 steps or more between normalisations.
        """
        cdef int64_t room, memory = self.trellis.memory
        cdef int size = max(item_bytes, 1 if self.v.kind == CN_SYMBOLS else 2)
        while steps_that_fit(8 * size, step_cost) - 2 * memory < 16:
            if size == 4:
                raise LimitError(f"the costs of {self.trellis.c.n:,} symbols a segment are too "
                                 "large for the decoder's 32-bit metrics")
            size *= 2
        room = steps_that_fit(8 * size, step_cost) - 2 * memory
        self.v.size = size
        self.period = min(room // 16 * 16, CN_STRIDE)
        if self.v.trellis.round and size < 4 and not self.batch.totals:  # the tags take three bits
            room = <int64_t> (((1 << 8 * size - 3) - 1) // step_cost) - memory
            self.v.rounds = max(room, 0) // self.v.trellis.round

    cdef make_room(self, size_t steps):
        """Makes room for the decisions of so many steps."""
        cdef size_t size = steps * self.v.step_bytes
        self.decisions = spare_buffers.pop() if spare_buffers else None
        if self.decisions is None or self.decisions.size < size:
            self.decisions = Buffer(size)
        self.v.decisions = self.decisions.data

    cdef release(self):
        if self.decisions.size <= SPARE_BYTES:
            spare_buffers.append(self.decisions)

    cdef int decode_batch(self) except -1 nogil:
        cdef size_t first = 0, lane
        while first < self.frames:
            self.begin(min(self.count, self.frames - first))
            for lane in range(self.v.used):
                self.assign(lane, first + lane, 0)
            self.forward(0, self.steps, self.tail)
            for lane in range(self.v.used):
                self.finish(lane, first + lane)
            self.backward(0, self.steps, self.tail, True)
            first += self.count

    cdef void begin(self, size_t used) noexcept nogil:
        self.v.used = used
        memset(self.v.metrics, 255, self.states * self.loops.vector_bytes)
        memset(self.v.offset, 0, sizeof(self.v.offset))
        memset(self.state, 0, sizeof(self.state))

    cdef void assign(self, size_t lane, size_t frame, size_t step) noexcept nogil:
        """Sets a lane to decode that frame from that step on. After step 0 any state may begin."""
        cdef size_t i
        cdef int64_t start = ANY if step else self.batch.starts[frame]
        for i in range(lane, self.count if lane == 0 else lane + 1):  # idle lanes copy lane 0
            self.v.rows[i] = self.received + frame * self.frame_bytes + step * self.row_bytes
        self.targets[lane] = self.batch.message + self.trellis.input_bytes * (
            frame * (self.steps - self.tail) + step)
        if start == ANY:
            for i in range(self.states):
                self.set_metric(lane, i, 0)
        else:
            self.set_metric(lane, start, 0)

    cdef void finish(self, size_t lane, size_t frame) noexcept nogil:
        """Picks the state to trace back from, and notes the final metrics if they are wanted."""
        cdef size_t s
        cdef int64_t end = self.batch.ends[frame]
        cdef uint32_t metric, infinity = <uint32_t> -1 >> 32 - 8 * self.v.size
        self.state[lane] = self.cheapest(lane) if end == ANY else end
        if self.batch.totals:
            for s in range(self.states):
                metric = self.metric(lane, s)
                self.batch.totals[frame * self.states + s] = (
                    INFINITY if metric == infinity else <double> (metric + self.v.offset[lane]))

    cdef (size_t, size_t) rounds(self, size_t first, size_t last) noexcept nogil:
        """The part of these steps that the tagged loops take: whole rounds, on finite metrics."""
        first = max(first, self.trellis.memory)
        if not self.v.rounds or first + self.v.trellis.round > last:
            return last, last
        return first, last - (last - first) % self.v.trellis.round

    cdef int forward(self, size_t first, size_t last, size_t tail) except -1 nogil:
        cdef size_t a, b
        a, b = self.rounds(first, last - tail)
        self.advance(first, a, False)
        if a < b:
            self.loops.advance_tagged(&self.v, a, b)
            poll(&self.work, (b - a) * self.states)
        self.advance(b, last - tail, False)
        return self.advance(last - tail, last, True)

    cdef int advance(self, size_t first, size_t last, bint in_tail) except -1 nogil:
        cdef size_t stop
        while first < last:
            stop = min(first + self.period, last)
            self.loops.advance(&self.v, first, stop, in_tail)
            poll(&self.work, (stop - first) * self.states * self.v.trellis.radix)
            first = stop

    cdef void backward(self, size_t first, size_t last, size_t tail, bint keep) noexcept nogil:
        """Retraces one call of `forward`, and with `keep` writes out its inputs but the tail's."""
        cdef size_t a, b
        a, b = self.rounds(first, last - tail)
        self.trace(last - tail, last, False)
        self.trace(b, last - tail, keep)
        if a < b:
            self.loops.trace_tagged(&self.v, a, b, self.state, &self.targets[0] if keep else NULL)
        self.trace(first, a, keep)

    cdef void trace(self, size_t first, size_t last, bint keep) noexcept nogil:
        cdef size_t start, lane
        while last > first:
            start = last - min(last - first, CN_STRIDE)
            self.loops.trace(&self.v, start, last, self.state, self.path)
            if keep:
                for lane in range(self.v.used):
                    self.emit(self.targets[lane] + start * self.trellis.input_bytes,
                              self.path + lane * CN_STRIDE, last - start)
            last = start

    cdef void emit(self, uint8_t *out, const uint32_t *path, size_t count) noexcept nogil:
        cdef size_t t, i, k = self.trellis.k
        cdef uint32_t mask = (1 << self.v.trellis.input_bits) - 1
        cdef const uint32_t *digits = self.trellis.digits
        if self.trellis.input_bytes == 1:
            self.loops.narrow(out, path, count, mask)
        elif self.trellis.symbol_bytes == 1:
            for i in range(k):
                for t in range(count):
                    out[t * k + i] = digits[(path[t] & mask) * k + i]
        else:
            for t in range(count * k):
                (<uint16_t *> out)[t] = digits[(path[t // k] & mask) * k + t % k]

    cdef inline uint32_t metric(self, size_t lane, size_t state) noexcept nogil:
        return metric_at(self.v.metrics, self.v.size, state * self.count + lane)

    cdef void set_metric(self, size_t lane, size_t state, uint32_t value) noexcept nogil:
        cdef size_t i = state * self.count + lane
        if self.v.size == 1:
            (<uint8_t *> self.v.metrics)[i] = value
        elif self.v.size == 2:
            (<uint16_t *> self.v.metrics)[i] = value
        else:
            (<uint32_t *> self.v.metrics)[i] = value

    cdef void save(self, size_t lane, uint32_t *metrics) noexcept nogil:
        cdef size_t s
        for s in range(self.states):
            metrics[s] = self.metric(lane, s)

    cdef void restore(self, size_t lane, const uint32_t *metrics) noexcept nogil:
        cdef size_t s
        for s in range(self.states):
            self.set_metric(lane, s, metrics[s])

    cdef uint32_t cheapest(self, size_t lane) noexcept nogil:
        cdef size_t s, best = 0
        for s in range(1, self.states):
            if self.metric(lane, s) < self.metric(lane, best):
                best = s
        return best
