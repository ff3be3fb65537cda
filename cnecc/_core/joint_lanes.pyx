"""`joint.explain` on a small trellis over GF(2), with a frame in each vector lane.

A step begins in only a few of the joint states, and each row adds more. So the sums and the
comparisons that a step needs are listed once, and vector/joint_loops.h runs through the list. They
are the same sums of doubles in the same order as in `joint`, so every tie falls the same way.
"""

import numpy as np

from libc.math cimport INFINITY

from .simd cimport CN_VECTOR, Buffer, loops, poll

cdef enum:
    MOST_LANES = 4
    STRIDE = 1024  # steps between looks for Ctrl-C


cdef class JointLanes:
    """Adding a row takes a state s to others[row, s], and that back to s."""

    def __cinit__(self, others, origin, size_t start):
        self.loops, self.kept = loops(), []
        self.lanes, self.start = self.loops.vector_bytes // 8, start
        first = np.union1d(np.flatnonzero((origin >= 0).any(axis=0)), [start])
        slot = np.zeros(others.shape[1], int)
        slot[first] = 1 + np.arange(len(first))
        # Word 0 holds 1. Outside a pair, a state that was extended to reads its bit 0, else bit 1.
        ways = np.zeros((*others.shape, 4), int)
        ways[:, :, 1], ways[:, :, 2] = 1, others ^ np.arange(len(slot))
        counts, reads, filled, words = [], [], 1 + len(first), 1
        for way, other in zip(ways, others):
            new = np.flatnonzero((slot == 0) & (slot[other] > 0))
            lower = np.flatnonzero((slot > 0) & (slot[other] > 0) & (other > np.arange(len(other))))
            paired = np.column_stack([lower, other[lower]]).ravel()
            counts += len(new), len(lower)
            reads += slot[other[new]], slot[paired]
            word, place = np.divmod(np.arange(len(paired)), 32)
            way[paired, 0] = words + word
            way[paired, 1] = np.minimum(len(paired) - 32 * word, 32) - 1 - place
            way[new, 1] = 0
            slot[np.concatenate([new, paired])] = filled + np.arange(len(new) + len(paired))
            filled, words = filled + len(new) + len(paired), words + (len(paired) + 31) // 32
        size = int(self.loops.vector_bytes)
        ways[:, :, 0] *= size // 4
        self.c.ways, self.c.origin = self.keep(ways), <const int32_t *> self.keep(origin)
        self.c.states, self.states = len(slot), np.array([0, *first], np.uint32)
        self.c.inputs, self.c.rows, self.c.words = 1 + len(first), len(others), words
        self.c.counts = self.keep(counts)
        self.c.reads = self.keep(size * np.concatenate([*reads, [0]]))
        self.c.next = self.keep(size * np.where(origin < 0, 0, slot[origin])[:, self.states.base])
        cdef Buffer slots = Buffer((self.c.inputs + filled) * CN_VECTOR)
        self.kept.append(slots)
        self.c.slots = slots.data

    cdef const uint32_t *keep(self, array) except NULL:
        cdef const uint32_t[::1] flat = np.ascontiguousarray(array, np.uint32).ravel()
        self.kept.append(flat)
        return &flat[0]

    cdef bint explain(self, const double[:, ::1] costs, const uint8_t[:, :, ::1] received,
                      Py_ssize_t end, size_t watched, uint16_t[:, :, ::1] coefficients,
                      double[::1] totals, int32_t[::1] passed) except -1:
        """Fills in the last three. False if it gives up, at a frame that nothing explains."""
        cdef size_t frames = received.shape[0], steps = received.shape[1], lanes = self.lanes
        cdef size_t first = 0, lane, frame, i, step, work = 0, kept = coefficients.shape[2]
        cdef size_t state[MOST_LANES]
        cdef const int32_t *segments[MOST_LANES]
        cdef uint16_t *found[MOST_LANES]
        cdef size_t n = received.shape[2]
        cdef int32_t[:, ::1] numbers = np.empty((lanes, steps), np.int32)
        cdef double metric
        cdef double *metrics = <double *> self.c.slots
        cdef Buffer decisions = Buffer(steps * self.c.words * self.loops.vector_bytes)
        with nogil:
            while first < frames:
                for lane in range(lanes):
                    number(&received[min(first + lane, frames - 1), 0, 0], steps, n, 2,
                           &numbers[lane, 0])
                    segments[lane] = &numbers[lane, 0]
                    for i in range(self.c.inputs):
                        metrics[i * lanes + lane] = (
                            0 if i and self.states[i] == self.start else INFINITY)
                step = 0
                while step < steps:
                    self.loops.relax(&self.c, &costs[0, 0], segments, step,
                                     min(step + STRIDE, steps), decisions.data)
                    poll(&work, STRIDE * self.c.words * 32)
                    step += STRIDE
                for lane in range(lanes):
                    frame = min(first + lane, frames - 1)  # idle lanes repeat the last
                    totals[frame] = INFINITY
                    for i in range(1, self.c.inputs):
                        metric = metrics[i * lanes + lane]
                        if metric < totals[frame] and (end < 0 or self.states[i] == end):
                            totals[frame], state[lane] = metric, self.states[i]
                    if totals[frame] == INFINITY:
                        return False
                    found[lane] = &coefficients[frame, 0, 0]
                self.loops.retrace(
                    &self.c, decisions.data, segments, watched, steps, state, found, kept)
                for lane in range(min(lanes, frames - first)):
                    passed[first + lane] = state[lane] if watched else 0
                self.loops.retrace(
                    &self.c, decisions.data, segments, 0, watched, state, found, kept)
                first += lanes
        return True
