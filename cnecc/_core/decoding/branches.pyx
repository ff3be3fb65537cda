"""A `Walker` on any trellis, a branch at a time. It takes received values as 32-bit integers.

The hard symbols of a shift register over a small field go to vector/plane_loops.h instead, once
every state has been reached.
"""

cdef int64_t UNREACHED = (<int64_t> 1) << 61

cdef enum:
    CHOICE_BITS = 16  # the lowest of a sum, so that taking the least also chooses the branch


@cython.final
cdef class Branches(Walker):
    """A decision is the number of the surviving branch into a state, in 16 bits."""

    cdef Tables trellis
    cdef int kind
    cdef int64_t *metrics  # [state], and then as many spare
    cdef int64_t *symbols  # [output][value] what it costs at this step
    cdef int64_t *costs    # [label]
    cdef uint32_t *alive   # the states of the survivors that `merge` follows
    cdef uint8_t *seen     # [state]
    cdef cn_planes planes  # its `sent` is NULL where it does not serve
    cdef size_t since_restart

    def __cinit__(self, Tables trellis, int kind):
        cdef const cn_trellis *t = &trellis.c
        self.trellis, self.kind = trellis, kind
        self.step_bytes = t.states * sizeof(uint16_t)
        self.row_bytes = trellis.width(kind) * sizeof(int)
        self.input_bytes = trellis.input_bytes
        self.metrics = <int64_t *> self.zeros(2 * t.states * sizeof(int64_t))
        self.symbols = <int64_t *> self.zeros(t.n * t.q * sizeof(int64_t))
        self.costs = <int64_t *> self.zeros(t.labels * sizeof(int64_t))
        self.alive = <uint32_t *> self.zeros(t.states * sizeof(uint32_t))
        self.seen = <uint8_t *> self.zeros(t.states)
        if kind == CN_SYMBOLS and trellis.planes is not None:
            self.lay_out_planes(trellis.planes)

    cdef lay_out_planes(self, sent):
        cdef cn_planes *v = &self.planes
        v.q, _, v.n, v.pitch = sent.shape
        v.groups = self.trellis.c.states // v.q
        v.unit = 1 << cn_bit_length(v.q - 1)
        # Metrics differ by `memory` steps' cost at most, and grow until they are normalised.
        cdef size_t greatest = (self.trellis.memory + CN_PLANES_PERIOD) * v.n
        if v.n <= CN_PLANES_WIDTH and greatest < 256 // v.unit:
            v.sent = <const uint8_t *> self.keep(sent, "u1")
            v.metrics = <uint8_t *> self.zeros(v.q * v.pitch)
            v.planes = <uint8_t *> self.zeros(v.q * v.pitch)

    cdef void restart(self, int64_t state) noexcept nogil:
        cdef int64_t s
        self.steps = self.since_restart = 0
        for s in range(<int64_t> self.trellis.c.states):
            self.metrics[s] = 0 if state < 0 or s == state else UNREACHED

    cdef void price(self, const int *values) noexcept nogil:
        cdef const cn_trellis *t = &self.trellis.c
        cdef size_t j, a, label
        cdef int64_t total
        for j in range(t.n):
            for a in range(t.q):
                if self.kind == CN_COSTS:
                    total = values[j * t.q + a]
                elif self.kind == CN_LLRS:
                    total = max(values[j] if a else -values[j], 0)
                else:
                    total = values[j] != <int> a and values[j] != <int> t.q
                self.symbols[j * t.q + a] = total
        for label in range(t.labels):
            total = 0
            for j in range(t.n):
                total += self.symbols[t.terms[label * t.n + j]]
            self.costs[label] = total << CHOICE_BITS

    cdef int advance(self, const char *received, size_t steps) except -1 nogil:
        cdef size_t some
        while steps:
            some = 1
            if self.planes.sent and self.since_restart >= self.trellis.memory:
                some = min(steps, max((1 << 24) // self.trellis.c.states, 1))
                self.in_planes(received, some)
            else:
                self.by_branches(received)
            self.steps += some
            self.since_restart += some
            steps -= some
            received += some * self.row_bytes
            poll(&self.work, some * self.trellis.c.states * self.trellis.c.radix)

    cdef void in_planes(self, const char *received, size_t steps) noexcept nogil:
        cdef size_t s, states = self.trellis.c.states
        for s in range(states):
            self.planes.metrics[s] = (self.metrics[s] >> CHOICE_BITS) * self.planes.unit
        loops().advance_planes(&self.planes, <const int32_t *> received, steps,
                               <uint16_t *> self.decisions + self.steps * states)
        for s in range(states):
            self.metrics[s] = <int64_t> (self.planes.metrics[s] // self.planes.unit) << CHOICE_BITS

    cdef void by_branches(self, const char *received) noexcept nogil:
        """One step."""
        cdef cn_trellis t = self.trellis.c
        cdef int64_t *now = self.metrics
        cdef int64_t *next = now + t.states
        cdef const int64_t *costs = self.costs
        cdef uint16_t *chosen = <uint16_t *> self.decisions + self.steps * t.states
        cdef int64_t best, r, floor = UNREACHED
        cdef size_t s
        self.price(<const int *> received)
        for s in range(t.states):
            best = UNREACHED
            for r in range(<int64_t> t.radix):
                best = min(now[t.source[r]] + costs[t.label[r]] + r, best)
            t.source += t.radix
            t.label += t.radix
            chosen[s] = <uint16_t> best
            next[s] = best >> CHOICE_BITS << CHOICE_BITS
            floor = min(next[s], floor)
        for s in range(t.states):
            now[s] = next[s] - (floor if next[s] < UNREACHED else 0)

    cdef size_t cheapest(self) noexcept nogil:
        cdef size_t s = 0
        while self.metrics[s]:
            s += 1
        return s

    cdef size_t merge(self, size_t *state) noexcept nogil:
        cdef size_t s, i, kept, count = 0, step = self.steps
        for s in range(self.trellis.c.states):
            self.alive[count] = s
            count += self.metrics[s] < UNREACHED
        while step and count > 1:
            step -= 1
            kept = 0
            for i in range(count):
                self.alive[kept] = s = self.trace(self.alive[i], step, step + 1, NULL)
                kept += not self.seen[s]
                self.seen[s] = True
            for i in range(kept):
                self.seen[self.alive[i]] = False
            count = kept
        state[0] = self.alive[0]
        return step

    cdef size_t trace(self, size_t state, size_t first, size_t last, uint8_t *out) noexcept nogil:
        cdef const cn_trellis *t = &self.trellis.c
        cdef size_t i, back, digit, k = self.trellis.k
        while last > first:
            last -= 1
            back = t.back[state * t.radix + (<uint16_t *> self.decisions)[last * t.states + state]]
            state = back >> t.input_bits
            if not out:
                continue
            for i in range(k):
                digit = self.trellis.digits[(back - (state << t.input_bits)) * k + i]
                if t.q <= 256:
                    out[(last - first) * k + i] = digit
                else:
                    (<uint16_t *> out)[(last - first) * k + i] = digit
        return state
