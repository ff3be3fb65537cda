"""The Viterbi algorithm on one frame of a binary rate-1/n code, with its states across the lanes.

The loops are in vector/state_loops.h and vector/survivor_loops.h. They need two vectors of states
at least, so a shorter register is lengthened with places that have no taps. That changes no result.
Of the cheapest paths into a state, the survivor is the one whose inputs, read from the latest back,
first have a 0; and that does not depend on how many of them the state holds.

A path is kept from starting in a state by a metric that it can never make up, as any state leads to
any other in `memory` steps. A zero tail just limits the states in which it may end.
"""

cdef enum:
    LEAST_PERIOD = 12

ctypedef fused metric_type:
    uint8_t
    uint16_t
    uint32_t


cdef inline void fill(metric_type *metrics, size_t count, size_t value, size_t first,
                      size_t stride) noexcept nogil:
    """Sets the metrics to that value, but for zeros at first, first + stride and so on."""
    cdef size_t i
    for i in range(count):
        metrics[i] = value
    while first < count:
        metrics[first] = 0
        first += stride


cdef size_t length_of(size_t memory, int size, size_t vector_bytes) noexcept:
    """The length of a register whose states fill two vectors or more."""
    while (<size_t> size << memory) < 2 * vector_bytes:
        memory += 1
    return memory


cdef int64_t period_of(size_t memory, size_t length, size_t step_cost, int size) noexcept:
    """Metrics differ by `length` steps' cost at most, and at first by `memory` steps' and 1 more.
    The rest of a lane is room to grow.
    """
    return steps_that_fit(8 * size, step_cost) - memory - length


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


@cython.final
cdef class States(Walker):
    """The tables and the working memory for lanes of one size. `expect` readies it for a call."""

    cdef const cn_loops *loops
    cdef cn_states v
    cdef size_t memory, states          # of the trellis itself
    cdef size_t copies                  # the lengthened register's states for each of those
    cdef size_t behind                  # the metric of a state that a path may not start in
    cdef double *bounds                 # for each state, on the cheapest cycle through it
    cdef uint32_t *alive                # two sets of states, a bit for each

    def __cinit__(self, Tables trellis, int size):
        cdef cn_states *v = &self.v
        self.loops = loops()
        self.memory, self.states = trellis.memory, trellis.c.states
        v.n, v.size = trellis.c.n, size
        v.memory = length_of(self.memory, size, self.loops.vector_bytes)
        v.vectors = (<size_t> size << v.memory) // self.loops.vector_bytes
        v.step_bytes = self.step_bytes = (<size_t> 1 << v.memory) // (4 if size == 4 else 8)
        self.copies = 1 << v.memory - self.memory
        self.input_bytes = 1
        flips, sent, places, hard = tables.state_layout(
            trellis.taps, v.memory, size, self.loops.vector_bytes)
        v.labels = len(sent)
        v.flips = self.aligned_copy(flips)
        v.hard = self.aligned_copy(hard) if len(hard) else NULL
        v.sent = <uint8_t *> self.keep(sent, "u1")
        v.places = <uint32_t *> self.keep(places, "u4")
        v.metrics = self.allocate(<size_t> size << v.memory)
        v.spare = self.allocate(<size_t> size << v.memory)
        v.costs = self.allocate((v.labels + 2 * v.n) * CN_VECTOR)
        v.prices = <uint32_t *> self.allocate(2 * CN_TILE * v.n * sizeof(uint32_t))
        self.bounds = <double *> self.zeros(self.states * sizeof(double))
        self.alive = <uint32_t *> self.zeros(2 * max(self.states // 8, 8))

    cdef void *aligned_copy(self, array) except NULL:
        cdef bytes content = array.tobytes()
        return memcpy(self.allocate(len(content)), <const char *> content, len(content))

    cdef void expect(self, int kind, int item, size_t peak) noexcept:
        """Readies it for values of that kind and of `item` bytes, which cost `peak` at most."""
        cdef cn_states *v = &self.v
        v.kind, v.item = kind, item
        self.row_bytes = item * v.n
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
            steps -= some
            received += some * self.row_bytes
            poll(&self.work, 4 * some * self.v.vectors)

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

    cdef inline uint32_t metric(self, size_t state) noexcept nogil:
        return metric_at(self.v.metrics, self.v.size, state)

    cdef size_t survivor(self, size_t state) noexcept nogil:
        """The state of the lengthened register in which the survivor of `state` ends."""
        cdef size_t copy, rival, apart, best = state
        cdef bint wins_ties
        for copy in range(1, self.copies):
            rival = state + copy * self.states
            apart = rival ^ best
            wins_ties = best & apart & -apart != 0  # at the latest input that differs, it has the 0
            if self.metric(rival) < self.metric(best) + wins_ties:
                best = rival
        return best

    cdef size_t cheapest_after(self, size_t tail) noexcept nogil:
        """The cheapest of the states whose latest `tail` inputs are 0."""
        cdef size_t i, rival, best = self.survivor(0)
        for i in range(1, self.states >> tail):
            rival = self.survivor(i << tail)
            if self.metric(rival) < self.metric(best):
                best = rival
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
        """Decodes one frame for `Trellis.decode`. When the decisions fill their room, it writes out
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
        """Decodes one frame for `Trellis.decode_cycles`. There must be room for all its steps."""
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
            bounds[state] = INFINITY
            state = self.survivor(state)
            cost = self.metric(state) + self.v.offset
            if cost < best:
                best = cost
                self.trace(state, 0, steps, out)
