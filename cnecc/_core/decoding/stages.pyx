"""The Viterbi algorithm a symbol at a time, on the trellis of a syndrome former.

A symbol moves the register within a coset, so a stage is many separate problems of q places. For
hard symbols a place is reached from the one that the received symbol leads from, or else from the
cheapest of the coset: that is 2q operations and not q². No decisions are kept. The way back runs
each segment again, from the metrics before it.
"""


cdef inline void by_symbol(Field f, double *after, const double *before, const uint32_t *source,
                           uint32_t symbol) noexcept nogil:
    cdef uint32_t c, q = f.order
    cdef double least = INFINITY
    for c in range(q):
        least = min(least, before[source[c]])
    if symbol == q:
        for c in range(q):
            after[c] = least
    elif f.characteristic == 2:
        for c in range(q):
            after[c ^ symbol] = min(before[source[c]], least + 1)
    else:
        for c in range(q):
            after[add(f, c, symbol)] = min(before[source[c]], least + 1)


cdef inline void by_costs(Field f, double *after, const double *before, const uint32_t *source,
                          const double *costs) noexcept nogil:
    cdef uint32_t c, v, to, q = f.order
    cdef double metric
    for c in range(q):
        after[c] = INFINITY
    for c in range(q):
        metric = before[source[c]]
        if metric < INFINITY:
            for v in range(q):
                to = add(f, c, v)
                after[to] = min(after[to], metric + costs[v])


@cython.final
cdef class Stages(Owner):
    cdef Field field
    cdef size_t n, places, states
    cdef const uint32_t *sources  # [stage][place]
    cdef const uint32_t *entries  # [state]
    cdef const uint32_t *exits    # [state]

    def __cinit__(self, Field field, sources, entries, exits):
        self.field = field
        self.n, self.places = sources.shape
        self.states = len(entries)
        self.sources = <uint32_t *> self.keep(sources, "u4")
        self.entries = <uint32_t *> self.keep(entries, "u4")
        self.exits = <uint32_t *> self.keep(exits, "u4")

    @any_layout("metrics")
    def advance(self, const double[:, :, ::1] received, double[:, ::1] metrics, bint departs):
        """Fills in the metrics after the first."""
        cdef Buffer room = Buffer(2 * self.places * sizeof(double))
        cdef double *now = <double *> room.data
        cdef double *next = now + self.places
        cdef size_t t, j, i, steps = received.shape[0], work = 0
        with nogil:
            for t in range(steps):
                self.enter(now, &metrics[t, 0])
                for j in range(self.n):
                    self.step(next, now, j, &received[t, j, 0], received.shape[2] > 1, &work)
                    now, next = next, now
                    if departs and t == 0:
                        for i in range(1, self.field.order):
                            now[i] = min(now[i], 1)
                for i in range(self.states):
                    metrics[t + 1, i] = now[self.exits[i]]

    @any_layout()
    def trace(self, const double[:, :, ::1] received, const double[:, ::1] metrics, size_t state):
        """The symbols of a cheapest path into that last state, and its state at each segment."""
        cdef size_t t, j, steps = received.shape[0], n = self.n, work = 0
        cdef double[:, ::1] stages = empty((n + 1, self.places))
        cdef uint16_t[:, ::1] word = empty((steps, n), "u2")
        cdef Py_ssize_t[::1] states = empty(steps, np.intp)
        cdef uint32_t place, before = 0, v = 0, c, q = self.field.order
        cdef bint soft = received.shape[2] > 1
        cdef const uint32_t *coset
        cdef double cost
        with nogil:
            for t in reversed(range(steps)):
                self.enter(&stages[0, 0], &metrics[t, 0])
                for j in range(n):
                    self.step(&stages[j + 1, 0], &stages[j, 0], j, &received[t, j, 0], soft, &work)
                place = self.exits[state]
                for j in reversed(range(n)):
                    c = place % q
                    coset = self.sources + j * self.places + place - c
                    for v in range(q):
                        before = coset[add(self.field, c, neg(self.field, v))]
                        cost = received[t, j, v] if soft else received[t, j, 0] not in (v, q)
                        if stages[j, before] + cost == stages[j + 1, place]:
                            break
                    word[t, j] = v
                    place = before
                for state in range(self.states):
                    if self.entries[state] == place and metrics[t, state] == stages[0, place]:
                        break
                states[t] = state
        return word.base, states.base

    cdef void enter(self, double *stage, const double *metrics) noexcept nogil:
        cdef size_t i
        for i in range(self.places):
            stage[i] = INFINITY
        for i in range(self.states):
            stage[self.entries[i]] = min(stage[self.entries[i]], metrics[i])

    cdef int step(self, double *after, const double *before, size_t j, const double *received,
                  bint soft, size_t *work) except -1 nogil:
        cdef size_t first = 0, q = self.field.order
        cdef const uint32_t *sources = self.sources + j * self.places
        while first < self.places:
            if soft:
                by_costs(self.field, after + first, before, sources + first, received)
            else:
                by_symbol(self.field, after + first, before, sources + first,
                          <uint32_t> received[0])
            poll(work, q * (q if soft else 4))
            first += q
