"""The exact Viterbi decoder. Vector lanes hold frames, or the pieces of one long frame."""

from collections import deque

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int16_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcmp, memset

from .simd cimport (
    CN_COSTS, CN_STRIDE, CN_TAGGED_MEMORY, CN_VECTOR, Buffer, cn_lanes, cn_loops, cn_trellis,
    loops, poll,
)

cdef enum:
    ANY = -1                # as a start or end state
    PIECE = 2048            # steps that a lane takes from a long frame, for a small trellis
    SPARE_BYTES = 1 << 23   # the largest buffer that outlives its call
    MARGIN_PER_DELAY = 20   # survivors nearly always merge within this many steps a delay element


# Touching fresh pages takes a third as long as decoding into them, so a few buffers are used again.
cdef object spare_buffers = deque(maxlen=4)


@cython.final
cdef class Trellis:
    """A trellis, laid out for the vector loops.

    Branch r into state s leaves source[s, r], takes the input segment whose digits in base q make
    up inputs[s, r], and sends outputs[label[s, r]]. Any state leads to any other in `memory` steps.
    """

    cdef cn_trellis tables
    cdef list arrays
    cdef size_t k, memory
    cdef const uint32_t *digits

    def __cinit__(self, q, k, memory, source, inputs, label, outputs):
        states, radix = source.shape
        shared = states % radix == 0 and (
            source.reshape(-1, radix, radix) == source[::radix, None]).all()
        self.arrays, self.k, self.memory = [], k, memory
        self.tables.q, self.tables.states, self.tables.radix = q, states, radix
        self.tables.labels, self.tables.n = outputs.shape
        self.tables.fan = radix if shared else 1
        self.tables.input_bits = bits = (radix - 1).bit_length()
        self.tables.source = self.keep(source)
        self.tables.label = self.keep(label)
        self.tables.tail_label = self.keep(np.where(inputs == 0, label, len(outputs)))
        self.tables.terms = self.keep(outputs + q * np.arange(outputs.shape[1]))
        self.tables.back = self.keep(source.astype(np.uint32) << bits | inputs)
        self.digits = self.keep(np.arange(radix)[:, None] // q ** np.arange(k) % q)
        if radix == 2 and 2 <= memory <= CN_TAGGED_MEMORY and outputs.shape[1] <= 4:
            self.prepare_tags((outputs << np.arange(outputs.shape[1])).sum(axis=1)[label])

    cdef prepare_tags(self, sent):
        memory, steps = int(self.memory), min(int(self.memory), 3)
        bits = np.arange(len(sent))[:, None] >> np.arange(memory) & 1
        backwards = bits[:, ::-1] @ (1 << np.arange(memory))
        group, step, butterfly = np.ogrid[:len(sent) >> steps, 1:steps + 1, :1 << steps - 1]
        # A member of a group holds the round's inputs so far, above what is left of its old bits.
        new, old = np.divmod(butterfly, 1 << steps - step)
        states = new << memory - step | group << steps - step | old
        self.tables.round, self.tables.newest, self.tables.oldest = steps, sent[1, 0], sent[0, 1]
        self.tables.reversed = self.keep(backwards)
        self.tables.schedule = self.keep(sent[backwards[states], 0])

    cdef const uint32_t *keep(self, array) except NULL:
        cdef const uint32_t[::1] flat = np.ascontiguousarray(array, np.uint32).ravel()
        self.arrays.append(flat)
        return &flat[0]

    def decode(self, received, int kind, peak, size_t tail, start, end, size_t memory_limit,
               bint with_totals=False, out=None):
        """The inputs along a cheapest path, for each row of `received`, without the tail's.

        No symbol costs more than `peak`. Paths run from the states `start` to the states `end`,
        where -1 leaves the choice free, and take zero inputs in the last `tail` steps. Also
        returns, if asked, what the cheapest path into each final state costs. The inputs go into
        `out` if it is given.
        """
        # Finite metrics differ by at most `memory` steps' worth of cost, and twice that in the
        # tail. The rest of a lane is room to grow, for 16 steps or more between normalisations.
        step_cost = self.tables.n * peak
        for size in (1, 2, 4):
            period = (256 ** int(size) - 2) // step_cost - 2 * int(self.memory)
            if period >= 16 and size >= received.itemsize:
                break
        else:
            raise OverflowError("the costs are too large for 32-bit metrics")
        received = np.ascontiguousarray(received, f"{received.dtype.kind}{size}")
        rounds = 0
        if self.tables.round and size < 4 and not with_totals:
            room = (256 ** int(size) // 8 - 1) // step_cost - int(self.memory)
            rounds = max(room, 0) // self.tables.round
        lanes = Lanes(self, received, kind, min(period // 16 * 16, CN_STRIDE), tail, rounds)
        ends = np.empty((2, len(received)), np.int64)
        ends[0], ends[1] = start, end
        result = lanes.decode(ends[0], ends[1], memory_limit, with_totals, out)
        if lanes.decisions.size <= SPARE_BYTES:
            spare_buffers.append(lanes.decisions)
        return result


@cython.final
cdef class Lanes:
    """The working memory of one call."""

    cdef Trellis trellis
    cdef const cn_loops *loops
    cdef cn_lanes v
    cdef list buffers
    cdef Buffer decisions
    cdef const uint8_t[:, ::1] received
    cdef uint8_t[:, ::1] message
    cdef size_t count, states, steps, tail, period, row_bytes, symbol_bytes, work
    cdef uint32_t infinity
    cdef uint32_t *path
    cdef uint32_t state[CN_VECTOR]
    cdef uint8_t *targets[CN_VECTOR]  # where each lane's step 0 belongs in the message

    def __cinit__(self, Trellis trellis, received, int kind, size_t period, size_t tail,
                  size_t rounds):
        cdef const cn_trellis *t = &trellis.tables
        cdef size_t width = t.n * t.q if kind == CN_COSTS else t.n
        self.trellis, self.loops, self.buffers = trellis, loops(), []
        self.received = received.view(np.uint8)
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
        cdef size_t size = steps * self.v.step_bytes
        self.decisions = spare_buffers.pop() if spare_buffers else None
        if self.decisions is None or self.decisions.size != size:
            self.decisions = Buffer(size)
        self.v.decisions = self.decisions.data

    def decode(self, const int64_t[::1] start, const int64_t[::1] end, size_t memory_limit,
               bint with_totals, message):
        cdef size_t frame, frames = self.received.shape[0], length = self.steps - self.tail
        cdef size_t per_step = self.v.step_bytes
        cdef size_t room = max(memory_limit // 4 // per_step, self.tail + 16)
        if message is None:
            message = np.empty((frames, length * self.trellis.k), f"u{self.symbol_bytes}")
        totals = np.empty((frames, self.states if with_totals else 0))
        cdef double[:, ::1] sums = totals
        self.message = message.view(np.uint8)

        # Cut long frames into pieces where that fills more lanes, or saves memory.
        cdef size_t margin = MARGIN_PER_DELAY * self.trellis.memory, pieces, groups, body
        body = max(PIECE, 8 * margin)
        groups = (length + body * self.count - 1) // (body * self.count)
        pieces = groups * self.count
        body = (length - 2 * margin) // pieces if length >= 2 * margin + pieces > 0 else 0
        if body + 2 * margin + pieces + self.tail > room:
            groups = 0
        cdef bint speculate = groups and body and (
            self.steps > room or self.steps * per_step > 1 << 26
            or frames * (groups * (body + 2 * margin) + margin + pieces)
            < (frames + self.count - 1) // self.count * self.steps)
        if not speculate and self.steps <= room:
            self.make_room(self.steps)
            with nogil:
                self.decode_batch(start, end, sums)
            return message, totals

        if not speculate:
            margin, body = 0, room - self.tail
            pieces = length // body
        self.make_room(max(body + 2 * margin, length - pieces * body) + self.tail)
        cdef Seams seams = Seams(pieces, body, margin, self.states)
        with nogil:
            for frame in range(frames):
                self.decode_pieces(seams, frame, start[frame], end[frame], speculate, sums)
        return message, totals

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
            self.backward(0, self.steps, self.tail)
            first += self.count
        return 0

    cdef int decode_pieces(self, Seams seams, size_t frame, int64_t start, int64_t end,
                           bint speculate, double[:, ::1] totals) except -1 nogil:
        """Decodes a frame piece by piece, to the very path that one pass over it would give.

        A piece decoded on its own is right if it began with the metrics that its predecessor ended
        with, and ended in the state that its successor began in. Any other is done again.
        """
        cdef size_t i, last = seams.pieces, size = self.states * 4
        cdef uint64_t total = 0
        cdef uint32_t state
        for i in range(last):
            seams.exit_states[i] = ANY
        if speculate:
            self.guess(seams, frame, start)
        for i in range(last):
            if not speculate or i and memcmp(seams.entry(i), seams.exit(i - 1), size):
                self.rerun(seams, frame, i, start)
                self.save(0, seams.exit(i))
                seams.gains[i], seams.exit_states[i] = self.v.offset[0], ANY
            total += seams.gains[i]
        self.rerun(seams, frame, last, start)
        self.v.offset[0] += total
        self.finish(0, frame, end, totals)
        self.backward(0, self.steps - seams.start(last), self.tail)
        state = self.state[0]
        for i in reversed(range(last)):
            if seams.exit_states[i] == state:
                state = seams.entry_states[i]
            else:
                self.rerun(seams, frame, i, start)
                self.state[0], size = state, seams.start(i + 1) - seams.start(i)
                self.backward(0, size, 0)
                state = self.state[0]
        return 0

    cdef int guess(self, Seams seams, size_t frame, int64_t start) except -1 nogil:
        """Decodes every piece with a margin on each side, from and to no state in particular."""
        cdef size_t first = 0, lane, piece, a = seams.margin, b = a + seams.body
        while first < seams.pieces:
            self.begin(self.count)
            for lane in range(self.count):
                piece = first + lane
                self.assign(lane, frame, piece * seams.body, ANY if piece else start)
            self.forward(0, a, 0)
            for lane in range(first == 0, self.count):
                self.save(lane, seams.entry(first + lane))
                self.v.offset[lane] = 0
            self.forward(a, b, 0)
            for lane in range(self.count):
                self.save(lane, seams.exit(first + lane))
                seams.gains[first + lane] = self.v.offset[lane]
            self.forward(b, b + a, 0)
            for lane in range(self.count):
                self.state[lane] = self.cheapest(lane)
            self.backward(b, b + a, 0, False)
            for lane in range(self.count):
                seams.exit_states[first + lane] = self.state[lane]
            self.backward(a, b, 0)
            for lane in range(self.count):
                seams.entry_states[first + lane] = self.state[lane]
            if first == 0:  # the frame's first piece owns its margin
                self.v.used = 1
                self.backward(0, a, 0)
            first += self.count
        return 0

    cdef int rerun(self, Seams seams, size_t frame, size_t i, int64_t start) except -1 nogil:
        """Runs piece i forward in lane 0, from its true metrics. The last takes all the rest."""
        cdef size_t s, first = seams.start(i)
        self.begin(1)
        self.assign(0, frame, first, start)
        for s in range(self.states if i else 0):
            self.set_metric(0, s, seams.exit(i - 1)[s])
        if i == seams.pieces:
            return self.forward(0, self.steps - first, self.tail)
        return self.forward(0, seams.start(i + 1) - first, 0)

    cdef void begin(self, size_t used) noexcept nogil:
        self.v.used = used
        memset(self.v.metrics, 255, self.states * self.loops.vector_bytes)
        memset(self.v.offset, 0, sizeof(self.v.offset))
        memset(self.state, 0, sizeof(self.state))

    cdef void assign(self, size_t lane, size_t frame, size_t step, int64_t start) noexcept nogil:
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

    cdef void backward(self, size_t first, size_t last, size_t tail,
                       bint keep=True) noexcept nogil:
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

    cdef inline uint32_t metric(self, size_t lane, size_t state) noexcept nogil:
        cdef size_t i = state * self.count + lane
        if self.v.size == 1:
            return (<uint8_t *> self.v.metrics)[i]
        if self.v.size == 2:
            return (<uint16_t *> self.v.metrics)[i]
        return (<uint32_t *> self.v.metrics)[i]

    cdef inline void set_metric(self, size_t lane, size_t state, uint32_t value) noexcept nogil:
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

    cdef uint32_t cheapest(self, size_t lane) noexcept nogil:
        cdef size_t s, best = 0
        for s in range(1, self.states):
            if self.metric(lane, s) < self.metric(lane, best):
                best = s
        return best


@cython.final
cdef class Seams:
    """What each piece of a long frame found at its two ends."""

    cdef size_t pieces, body, margin
    cdef uint32_t[:, :, ::1] metrics
    cdef int64_t[::1] entry_states, exit_states, gains

    def __cinit__(self, size_t pieces, size_t body, size_t margin, size_t states):
        self.pieces, self.body, self.margin = pieces, body, margin
        self.metrics = np.empty((2, pieces, states), np.uint32)
        self.entry_states, self.exit_states, self.gains = np.empty((3, pieces), np.int64)

    cdef inline size_t start(self, size_t i) noexcept nogil:
        return i * self.body + self.margin if i else 0

    cdef inline uint32_t *entry(self, size_t i) noexcept nogil:
        return &self.metrics[0, i, 0]

    cdef inline uint32_t *exit(self, size_t i) noexcept nogil:
        return &self.metrics[1, i, 0]


def quantize(const double[:, ::1] values, int bits):
    """Rounds each row to integers of at most 2^bits, and says in which rows that lost little."""
    cdef Py_ssize_t row, count = values.shape[1]
    cdef double power = 1
    cdef int16_t[:, ::1] levels = np.empty((values.shape[0], count), np.int16)
    cdef uint8_t[::1] faithful = np.zeros(values.shape[0], np.uint8)
    with nogil:
        for row in range(values.shape[0] if count else 0):
            faithful[row] = loops().quantize(&levels[row, 0], &values[row, 0], count, bits, &power)
    return levels.base, faithful.base.view(bool)
