"""The Viterbi algorithm: the path through a trellis that costs least, given a received frame.

A vector's lanes can hold many frames at one state, or many states of one frame. This file chooses
between those layouts by the shape of the work, and both give the same path.

- `lanes` has a frame in each lane, on any trellis. `pieces` cuts up long frames to fill the lanes,
  and `checkpoints` takes those that are still too large for memory.
- `states` has the states across the lanes, for a binary rate-1/n code.

Each takes the narrowest path metrics that cannot overflow. `trellis` lays out the tables.
"""

import numpy as np

cimport cython

from .checkpoints cimport Checkpoints
from .lanes cimport SPARE_BYTES
from .pieces cimport Pieces, cut_up
from .simd cimport CN_COSTS, CN_STRIDE, CN_SYMBOLS, CN_VECTOR, cn_trellis, loops
from .states cimport lane_size

cdef enum:
    CYCLE = -1              # as a tail: the path must end where it began
    PIECE_BYTES = 1 << 18   # a long frame's decisions are traced back when they fill so much
    PIECE_STEPS = 4096      # or so many steps, which outweigh the search for where survivors merge

    # Times by which a layout is chosen. The unit is a vector of butterflies, about a nanosecond.
    LEAST_STEP = 4          # a step of `states` waits so long for the one before, however small
    SET_UP = 16000          # of `lanes`, for a call
    SEAMS = 20000           # of `pieces`, for a frame


cdef str forced = None


def use_layout(name):
    """For tests: "frames" or "states" wherever that can serve, or None for the faster."""
    global forced
    forced = name


cdef as_read(received, int kind):
    """The values as `states` takes them."""
    own = np.int32 if received.itemsize > 4 else received.dtype
    return np.ascontiguousarray(received, np.uint8 if kind == CN_SYMBOLS else own)


@cython.final
cdef class Trellis:
    """Branch r into state s leaves source[s, r], takes the input segment whose digits in base q
    make up inputs[s, r], and sends outputs[label[s, r]]. Any state leads to any other in `memory`
    steps.
    """

    def __cinit__(self, q, k, memory, source, inputs, label, outputs):
        self.tables = Tables(q, k, memory, source, inputs, label, outputs)
        self.idle = [[] for _ in range(5)]

    def decode(self, received, int kind, peak, size_t tail, start, end, size_t memory_limit,
               bint with_totals=False, out=None):
        """The inputs along a cheapest path, for each row of `received`, without the tail's.

        No symbol costs more than `peak`. Paths run from the states `start` to the states `end`,
        where -1 leaves the choice free, and take zero inputs in the last `tail` steps. Also
        returns, if asked, what the cheapest path into each final state costs. The inputs go into
        `out` if it is given.
        """
        cdef size_t frames = len(received), steps = received.shape[1] // self.tables.c.n, first
        cdef const uint8_t[:, ::1] rows
        cdef uint8_t[:, ::1] message
        steps //= self.tables.c.q if kind == CN_COSTS else 1
        if out is None:
            symbol = np.min_scalar_type(self.tables.c.q - 1)
            out = np.empty((frames, (steps - tail) * self.tables.k), symbol)
        totals = np.empty((frames, self.tables.c.states if with_totals else 0))
        states = np.empty((2, frames), np.int64)
        states[0], states[1] = start, end
        cdef double[:, ::1] sums = totals
        cdef int64_t[:, ::1] ends = states

        first = frames
        if steps > tail and tail <= self.tables.memory:
            first = self.frames_for_lanes(frames, steps, kind, peak)
        if first < frames:
            rest = as_read(received[first:], kind)
            rows, message = rest.view(np.uint8), out
            if not self.by_states(
                    <const char *> &rows[0, 0], frames - first, steps, kind, rest.itemsize, peak,
                    tail, memory_limit, &message[first, 0], &ends[0, first], &ends[1, first],
                    &sums[first, 0] if with_totals else NULL):
                first = frames
        if first:
            self.by_lanes(received[:first], kind, peak, tail, ends, memory_limit, out[:first], sums)
        return out, totals

    def decode_cycles(self, received, int kind, peak, size_t memory_limit):
        """The inputs along a cheapest path that ends where it began, for each row of `received`.

        The cheapest path into a state from anywhere bounds the cheapest cycle through it from
        below. So states are tried in order of that bound, until it reaches the best cycle found.
        """
        cdef size_t frames = len(received), steps = received.shape[1] // self.tables.c.n
        cdef const uint8_t[:, ::1] rows
        cdef uint8_t[:, ::1] message
        if frames and not self.frames_for_lanes(1, steps, kind, peak):
            values = as_read(received, kind)
            rows, message = values.view(np.uint8), np.empty((frames, steps), np.uint8)
            if self.by_states(<const char *> &rows[0, 0], frames, steps, kind, values.itemsize,
                              peak, CYCLE, memory_limit, &message[0, 0], NULL, NULL, NULL):
                return message.base
        inputs, bounds = self.decode(received, kind, peak, 0, -1, -1, memory_limit, True)
        best = np.full(frames, np.inf)
        while (unsettled := np.flatnonzero(bounds.min(axis=1) < best)).size:
            states = bounds[unsettled].argmin(axis=1)
            found, totals = self.decode(
                received[unsettled], kind, peak, 0, states, states, memory_limit, True)
            costs = totals[np.arange(len(states)), states]
            better = costs < best[unsettled]
            inputs[unsettled[better]], best[unsettled[better]] = found[better], costs[better]
            bounds[unsettled, states] = np.inf
        return inputs

    cdef size_t frames_for_lanes(self, size_t frames, size_t steps, int kind, size_t peak) noexcept:
        """How many of the frames go faster one to a lane than one after another."""
        cdef const cn_trellis *t = &self.tables.c
        cdef size_t memory = self.tables.memory, vector = loops().vector_bytes
        if self.tables.taps is None or kind == CN_COSTS or steps < memory:
            return frames
        cdef int size = lane_size(self.tables, peak)
        if not size or forced is not None:
            return 0 if size and forced == "states" else frames
        cdef size_t lanes = vector // max(size, 1 + (kind != CN_SYMBOLS)), rest = frames % lanes
        # One step of a frame alone, and of a whole group. Narrow vectors are slow to zip, and
        # symbols quick to price. A group slows down as it outgrows the cache or the tagged loops.
        cdef double alone = t.states * size // vector * CN_VECTOR // vector
        alone = max(alone * (0.75 if kind == CN_SYMBOLS else 1), LEAST_STEP) + 1.5
        cdef double group = lanes + t.states * (
            3 if not t.round or size == 4 else 1.25 if memory > 8 else 0.7)
        cdef double in_pieces = SEAMS + group * (1.3 * steps / lanes + 80 * memory)
        cdef bint is_long = steps * t.states * vector // 3 > SPARE_BYTES
        cdef double whole = lanes * in_pieces if is_long else group * steps
        cdef double saved = rest * alone * steps - min(whole, rest * in_pieces)
        if (frames - rest) * (alone * steps - whole / lanes) + max(saved, 0) <= SET_UP:
            return 0
        return frames if saved > 0 else frames - rest

    # The states of a frame across the lanes

    cdef States lend(self, int kind, int item, size_t peak):
        cdef int size = lane_size(self.tables, peak)
        cdef list idle = self.idle[size]
        cdef States states = idle.pop() if idle else None
        if states is None or states.loops != loops():
            states = States(self.tables, size)
        states.expect(kind, item, peak)
        return states

    cdef take_back(self, States states):
        if states.room * states.step_bytes > SPARE_BYTES:
            states.buffer, states.decisions, states.room = None, NULL, 0
        states.steps = 0
        (<list> self.idle[states.v.size]).append(states)

    cdef bint by_states(self, const char *rows, size_t frames, size_t steps, int kind, int item,
                        size_t peak, int64_t tail, size_t memory_limit, uint8_t *out,
                        const int64_t *start, const int64_t *end, double *totals) except -1:
        """False if the memory will not do. With no `start` and `end`, paths run from the zero state
        to the cheapest.
        """
        cdef States states = self.lend(kind, item, peak)
        cdef size_t frame, most = memory_limit // 4 // states.step_bytes, room = steps
        cdef bint fits = True
        if tail != CYCLE:
            room = min(steps, most, max(PIECE_BYTES // states.step_bytes, PIECE_STEPS))
        if room > most or room < min(steps, 4 * self.tables.memory):
            return False
        states.make_room(room)
        with nogil:
            for frame in range(frames):
                if tail == CYCLE:
                    states.decode_cycle(rows, steps, out)
                elif not states.decode(
                        rows, steps, tail, start[frame] if start else 0, end[frame] if end else -1,
                        most, out, totals + frame * states.states if totals else NULL):
                    fits = False
                    break
                rows, out = rows + steps * states.row_bytes, out + steps - max(tail, 0)
        self.take_back(states)
        return fits

    # A frame in each lane

    cdef by_lanes(self, received, int kind, peak, size_t tail, int64_t[:, ::1] ends,
                  size_t memory_limit, out, double[:, ::1] totals):
        cdef Lanes lanes = self.lanes(received, out, kind, peak, tail, totals.shape[1] > 0)
        cdef size_t frame, frames = len(received)
        cdef size_t room = max(memory_limit // 4 // lanes.v.step_bytes, tail + 16)  # in steps
        cdef Pieces pieces = cut_up(lanes, room)
        cdef Checkpoints checkpoints
        if pieces is not None:
            with nogil:
                for frame in range(frames):
                    pieces.decode(frame, ends[0, frame], ends[1, frame], totals)
        elif lanes.steps > room:
            checkpoints = Checkpoints(lanes, room, memory_limit // 2)
            with nogil:
                for frame in range(frames):
                    checkpoints.decode(frame, ends[0, frame], ends[1, frame], totals)
        else:
            lanes.make_room(lanes.steps)
            with nogil:
                lanes.decode_batch(ends[0], ends[1], totals)
        lanes.release()

    cdef Lanes lanes(self, received, message, int kind, peak, size_t tail, bint with_totals):
        # Finite metrics differ by at most `memory` steps' worth of cost, and twice that in the
        # tail. The rest of a lane is room to grow, for 16 steps or more between normalisations.
        step_cost, memory = self.tables.c.n * peak, int(self.tables.memory)
        for size in [1, 2, 4] if kind == CN_SYMBOLS else [2, 4]:
            period = (256 ** int(size) - 2) // step_cost - 2 * memory
            if period >= 16 and size >= received.itemsize:
                break
        else:
            raise OverflowError("the costs are too large for 32-bit metrics")
        received = np.ascontiguousarray(received, f"{received.dtype.kind}{size}")
        rounds = 0
        if self.tables.c.round and size < 4 and not with_totals:  # the tags take three bits
            room = (256 ** int(size) // 8 - 1) // step_cost - memory
            rounds = max(room, 0) // self.tables.c.round
        period = min(period // 16 * 16, CN_STRIDE)
        return Lanes(self.tables, received, message, kind, period, tail, rounds)
