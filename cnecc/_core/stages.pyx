"""The Viterbi algorithm a symbol at a time, on the trellis of a syndrome former.

A symbol moves the register within a coset, so a stage is many separate problems of q places. For
hard symbols a place is reached from the one that the received symbol leads from, or else from the
cheapest of the coset: that is 2q operations and not q². No decisions are kept. The way back runs
each segment again, from the metrics before it.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint16_t, uint32_t

from .field cimport Field, add, neg
from .simd cimport poll


cdef inline void by_symbol(Field f, double *after, const double *before, const uint32_t *source,
                           uint32_t symbol) noexcept nogil:
    cdef uint32_t c, q = f.order
    cdef double least = INFINITY
    for c in range(q):
        least = min(least, before[source[c]])
    if symbol == q:
        for c in range(q):
            after[c] = least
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
        for v in range(q if metric < INFINITY else 0):
            to = add(f, c, v)
            after[to] = min(after[to], metric + costs[v])


@cython.final
cdef class Stages:
    """The stages of one segment. In each, the q places from a multiple of q on are the registers
    x + c·h, for c = 0, 1, ..., where h is what a 1 adds; and place 0 is the zero register.

    sources[j, i] is the place in the stage before of the register at place i of stage j. State s
    begins a segment at place entries[s] of the first stage, and ends one at exits[s] of the last.

    `received` is [segment, stage, 1] for symbols, with q for an erasure, or else the cost of each
    value, as [segment, stage, value]. `metrics` is [time, state].
    """

    cdef Field field
    cdef const uint32_t[:, ::1] sources
    cdef const uint32_t[::1] entries, exits

    def __cinit__(self, Field field, sources, entries, exits):
        self.field, self.sources, self.entries, self.exits = field, sources, entries, exits

    def advance(self, const double[:, :, ::1] received, double[:, ::1] metrics, bint departs):
        """Fills in the metrics after the first. With `departs`, a path may also begin at rest,
        with any non-zero symbol of the first segment, at a cost of 1.
        """
        cdef double[:, ::1] stages = np.empty((2, self.sources.shape[1]))
        cdef Py_ssize_t t, j, i, n = self.sources.shape[0]
        cdef size_t work = 0
        with nogil:
            for t in range(received.shape[0]):
                self.enter(&stages[0, 0], &metrics[t, 0])
                for j in range(n):
                    self.step(&stages[~j & 1, 0], &stages[j & 1, 0], j, &received[t, j, 0],
                              received.shape[2] > 1, &work)
                    for i in range(1, self.field.order if departs and t == 0 else 0):
                        stages[~j & 1, i] = min(stages[~j & 1, i], 1)
                for i in range(self.exits.shape[0]):
                    metrics[t + 1, i] = stages[n & 1, self.exits[i]]

    def trace(self, const double[:, :, ::1] received, const double[:, ::1] metrics,
              Py_ssize_t state):
        """The symbols of a cheapest path into that last state, and its state before each segment.

        Of equal ones it takes, from the end back, the least symbols and states.
        """
        cdef Py_ssize_t t, j, steps = received.shape[0], n = self.sources.shape[0]
        cdef double[:, ::1] stages = np.empty((n + 1, self.sources.shape[1]))
        cdef uint16_t[:, ::1] word = np.empty((steps, n), np.uint16)
        cdef Py_ssize_t[::1] states = np.empty(steps, np.intp)
        cdef uint32_t place, before = 0, v = 0, c, q = self.field.order
        cdef bint soft = received.shape[2] > 1
        cdef size_t work = 0
        cdef double cost
        with nogil:
            for t in reversed(range(steps)):
                self.enter(&stages[0, 0], &metrics[t, 0])
                for j in range(n):
                    self.step(&stages[j + 1, 0], &stages[j, 0], j, &received[t, j, 0], soft, &work)
                place = self.exits[state]
                for j in reversed(range(n)):
                    c = place % q
                    for v in range(q):
                        before = self.sources[j, place - c + add(self.field, c, neg(self.field, v))]
                        cost = received[t, j, v] if soft else v != received[t, j, 0] != q
                        if stages[j, before] + cost == stages[j + 1, place]:
                            break
                    word[t, j], place = v, before
                for state in range(self.entries.shape[0]):
                    if self.entries[state] == place and metrics[t, state] == stages[0, place]:
                        break
                states[t] = state
        return np.asarray(word), np.asarray(states)

    cdef void enter(self, double *stage, const double *metrics) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.sources.shape[1]):
            stage[i] = INFINITY
        for i in range(self.entries.shape[0]):
            stage[self.entries[i]] = min(stage[self.entries[i]], metrics[i])

    cdef int step(self, double *after, const double *before, size_t j, const double *received,
                  bint soft, size_t *work) except -1 nogil:
        cdef size_t first = 0, places = self.sources.shape[1], q = self.field.order
        while first < places:
            if soft:
                by_costs(self.field, after + first, before, &self.sources[j, first], received)
            else:
                by_symbol(self.field, after + first, before, &self.sources[j, first],
                          <uint32_t> received[0])
            poll(work, q * (q if soft else 4))
            first += q
        return 0
