"""The two passes of the Viterbi algorithm, on as many frames at once as a vector has lanes.

A state's path metrics are one vector, with a lane for each frame. The forward pass adds, compares
and selects, and stores its decisions. The backward pass follows them from the final state, and
writes out the survivor's inputs. The loops themselves are in vector/viterbi_loops.h, and for small
binary trellises in vector/tagged_loops.h; this file holds their memory and calls them in turn.
"""

from collections import deque

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport uint16_t
from libc.string cimport memset

from .simd cimport CN_COSTS, CN_STRIDE, cn_trellis, loops, poll

# Touching fresh pages takes a third as long as decoding into them, so a few buffers are used again.
cdef object spare_buffers = deque(maxlen=4)


cdef class Lanes:
    """The working memory of one call. A lane is as wide as an item of `received`.

    The metrics are normalised every `period` steps, or every `rounds` in the tagged loops, which
    are not used if that is 0.
    """

    def __cinit__(self, Tables trellis, received, message, int kind, size_t period, size_t tail,
                  size_t rounds):
        cdef const cn_trellis *t = &trellis.c
        cdef size_t width = t.n * t.q if kind == CN_COSTS else t.n
        self.trellis, self.loops, self.buffers = trellis, loops(), []
        self.received, self.message = received.view(np.uint8), message.view(np.uint8)
        self.v.trellis, self.v.kind, self.v.size = t, kind, received.itemsize
        self.count = self.loops.vector_bytes // self.v.size
        self.states, self.steps, self.tail = t.states, received.shape[1] // width, tail
        self.period, self.v.rounds, self.row_bytes = period, rounds, width * self.v.size
        per_state = (t.radix - 1) * self.loops.mask_bytes
        if rounds:
            per_state = max(per_state, self.loops.vector_bytes // t.round + 1)
        self.v.step_bytes = (t.states * per_state + CN_VECTOR - 1) // CN_VECTOR * CN_VECTOR
        self.symbol_bytes = 1 if t.q <= 256 else 2
        self.infinity = <uint32_t> -1 >> 32 - 8 * self.v.size
        self.v.metrics = self.allocate(t.states * CN_VECTOR)
        self.v.spare = self.allocate(t.states * CN_VECTOR)
        self.v.tile = self.allocate(CN_STRIDE * width * CN_VECTOR)
        self.v.costs = self.allocate((t.labels + 1 + t.n * t.q) * CN_VECTOR)
        self.path = <uint32_t *> self.allocate(CN_VECTOR * CN_STRIDE * 4)

    cdef char *allocate(self, size_t size) except NULL:
        cdef Buffer buffer = Buffer(size)
        self.buffers.append(buffer)
        return buffer.data

    cdef make_room(self, size_t steps):
        """For the decisions of so many steps."""
        cdef size_t size = steps * self.v.step_bytes
        self.decisions = spare_buffers.pop() if spare_buffers else None
        if self.decisions is None or self.decisions.size < size:
            self.decisions = Buffer(size)
        self.v.decisions = self.decisions.data

    cdef release(self):
        if self.decisions.size <= SPARE_BYTES:
            spare_buffers.append(self.decisions)

    cdef int decode_batch(self, const int64_t[::1] start, const int64_t[::1] end,
                          double[:, ::1] totals) except -1 nogil:
        cdef size_t first = 0, lane, frames = self.received.shape[0]
        while first < frames:
            self.begin(min(self.count, frames - first))
            for lane in range(self.v.used):
                self.assign(lane, first + lane, 0, start[first + lane])
            self.forward(0, self.steps, self.tail)
            for lane in range(self.v.used):
                self.finish(lane, first + lane, end[first + lane], totals)
            self.backward(0, self.steps, self.tail, True)
            first += self.count
        return 0

    cdef void begin(self, size_t used) noexcept nogil:
        self.v.used = used
        memset(self.v.metrics, 255, self.states * self.loops.vector_bytes)
        memset(self.v.offset, 0, sizeof(self.v.offset))
        memset(self.state, 0, sizeof(self.state))

    cdef void assign(self, size_t lane, size_t frame, size_t step, int64_t start) noexcept nogil:
        """Sets a lane to decode that frame from that step on, in the state `start`."""
        cdef size_t i
        if self.steps:
            for i in range(lane, self.count if lane == 0 else lane + 1):  # idle lanes copy lane 0
                self.v.rows[i] = <const char *> &self.received[frame, 0] + step * self.row_bytes
        if self.steps > self.tail:
            self.targets[lane] = (
                &self.message[frame, 0] + step * self.trellis.k * self.symbol_bytes)
        if start == ANY:
            for i in range(self.states):
                self.set_metric(lane, i, 0)
        else:
            self.set_metric(lane, start, 0)

    cdef void finish(self, size_t lane, size_t frame, int64_t end,
                     double[:, ::1] totals) noexcept nogil:
        """Picks the state to trace back from, and notes the final metrics if they are wanted."""
        cdef Py_ssize_t s
        cdef uint32_t metric
        self.state[lane] = self.cheapest(lane) if end == ANY else end
        for s in range(totals.shape[1]):
            metric = self.metric(lane, s)
            totals[frame, s] = metric + self.v.offset[lane]
            if metric == self.infinity:
                totals[frame, s] = INFINITY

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
        return 0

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
            for lane in range(self.v.used if keep else 0):
                self.emit(self.targets[lane] + start * self.trellis.k * self.symbol_bytes,
                          self.path + lane * CN_STRIDE, last - start)
            last = start

    cdef void emit(self, uint8_t *out, const uint32_t *path, size_t count) noexcept nogil:
        cdef size_t t, i, k = self.trellis.k
        cdef uint32_t mask = (1 << self.v.trellis.input_bits) - 1
        cdef const uint32_t *digits = self.trellis.digits
        if k == 1 and self.symbol_bytes == 1:
            self.loops.narrow(out, path, count, mask)
        elif self.symbol_bytes == 1:
            for i in range(k):
                for t in range(count):
                    out[t * k + i] = digits[(path[t] & mask) * k + i]
        else:
            for t in range(count * k):
                (<uint16_t *> out)[t] = digits[(path[t // k] & mask) * k + t % k]

    cdef uint32_t metric(self, size_t lane, size_t state) noexcept nogil:
        cdef size_t i = state * self.count + lane
        if self.v.size == 1:
            return (<uint8_t *> self.v.metrics)[i]
        if self.v.size == 2:
            return (<uint16_t *> self.v.metrics)[i]
        return (<uint32_t *> self.v.metrics)[i]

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
