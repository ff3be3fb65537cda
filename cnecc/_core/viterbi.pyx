"""The Viterbi algorithm: the path through a trellis that costs least, given a received frame.

This file picks the narrowest path metrics that cannot overflow, as narrower ones put more frames in
a vector. `trellis` lays out the tables, `lanes` makes the forward and the backward pass.
`pieces` cuts up long frames to fill the lanes, and `checkpoints` takes those that are still too
large for memory.
"""

import numpy as np

cimport cython
from libc.stdint cimport int64_t

from .checkpoints cimport Checkpoints
from .lanes cimport Lanes
from .pieces cimport Pieces, cut_up
from .simd cimport CN_COSTS, CN_STRIDE
from .trellis cimport Tables


@cython.final
cdef class Trellis:
    """Branch r into state s leaves source[s, r], takes the input segment whose digits in base q
    make up inputs[s, r], and sends outputs[label[s, r]]. Any state leads to any other in `memory`
    steps.
    """

    cdef Tables tables

    def __cinit__(self, q, k, memory, source, inputs, label, outputs):
        self.tables = Tables(q, k, memory, source, inputs, label, outputs)

    def decode(self, received, int kind, peak, size_t tail, start, end, size_t memory_limit,
               bint with_totals=False, out=None):
        """The inputs along a cheapest path, for each row of `received`, without the tail's.

        No symbol costs more than `peak`. Paths run from the states `start` to the states `end`,
        where -1 leaves the choice free, and take zero inputs in the last `tail` steps. Also
        returns, if asked, what the cheapest path into each final state costs. The inputs go into
        `out` if it is given.
        """
        cdef Lanes lanes
        cdef Pieces pieces
        cdef Checkpoints checkpoints
        cdef size_t frame, room, frames = len(received)
        cdef int64_t[:, ::1] ends
        cdef double[:, ::1] sums
        if out is None:
            steps = received.shape[1] // self.tables.c.n
            steps //= self.tables.c.q if kind == CN_COSTS else 1
            symbol = np.min_scalar_type(self.tables.c.q - 1)
            out = np.empty((frames, (steps - tail) * self.tables.k), symbol)
        sums = totals = np.empty((frames, self.tables.c.states if with_totals else 0))
        ends = states = np.empty((2, frames), np.int64)
        states[0], states[1] = start, end

        lanes = self.lanes(received, out, kind, peak, tail, with_totals)
        room = max(memory_limit // 4 // lanes.v.step_bytes, tail + 16)  # in steps of decisions
        pieces = cut_up(lanes, room)
        if pieces is not None:
            with nogil:
                for frame in range(frames):
                    pieces.decode(frame, ends[0, frame], ends[1, frame], sums)
        elif lanes.steps > room:
            checkpoints = Checkpoints(lanes, room, memory_limit // 2)
            with nogil:
                for frame in range(frames):
                    checkpoints.decode(frame, ends[0, frame], ends[1, frame], sums)
        else:
            lanes.make_room(lanes.steps)
            with nogil:
                lanes.decode_batch(ends[0], ends[1], sums)
        lanes.release()
        return out, totals

    cdef Lanes lanes(self, received, message, int kind, peak, size_t tail, bint with_totals):
        # Finite metrics differ by at most `memory` steps' worth of cost, and twice that in the
        # tail. The rest of a lane is room to grow, for 16 steps or more between normalisations.
        step_cost, memory = self.tables.c.n * peak, int(self.tables.memory)
        for size in (1, 2, 4):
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
