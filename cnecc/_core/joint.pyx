"""The fewest edge errors that explain what a sink received, by the Viterbi algorithm.

The received stream is a sum of shifted rows: those of G_O for the message, at no cost, and those of
F_T for the errors, each at its price. A state of the trellis is the part of that sum still to
arrive, so it stands for the encoder and the network together. Small binary trellises go to
`joint_lanes`, which takes several frames at once.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint8_t, uint16_t

from .field cimport symbol
from .joint_lanes cimport JointLanes, number
from .simd cimport poll

cdef enum:
    MOST_IN_LANES = 1 << 15  # rows times states, while a vector for each fits in the cache
    LEAST_WORK = 1 << 15     # the same times the steps, to repay setting the lanes up


def explain(const int32_t[:, :, ::1] before, const int32_t[:, ::1] origin,
            const double[:, ::1] costs, const symbol[:, :, ::1] received, Py_ssize_t start,
            Py_ssize_t end, Py_ssize_t kept, Py_ssize_t watched):
    """The cheapest coefficients [frame, time, row] that produce each frame, for the first `kept`
    rows; what they all cost; and the state after `watched` steps, or 0 for none.

    A state is what is still on its way to the sink. The twin explains the other arguments.
    """
    cdef Py_ssize_t rows = before.shape[0], q = before.shape[1], states = before.shape[2]
    cdef Py_ssize_t steps = received.shape[1], frame, t, row, c, s
    cdef double[:, ::1] metrics = np.empty((2, states))
    cdef uint16_t[:, :, ::1] coefficients = np.zeros((received.shape[0], steps, kept), np.uint16)
    cdef int32_t[::1] passed = np.zeros(received.shape[0], np.int32)
    cdef double[::1] totals = np.empty(received.shape[0])
    if symbol is uint8_t and q == 2 and rows * states <= MOST_IN_LANES and (
            received.shape[0] * steps * rows * states >= LEAST_WORK):
        if JointLanes(np.asarray(before)[:, 1], np.asarray(origin), start).explain(
                costs, received.base, end, watched, coefficients, totals, passed):
            return coefficients.base, totals.base, passed.base

    cdef uint16_t[:, :, ::1] chosen = np.empty((steps, rows, states), np.uint16)
    cdef int32_t[::1] segments = np.empty(steps, np.int32)
    cdef double *now = &metrics[0, 0]
    cdef double *next = &metrics[1, 0]
    cdef const int32_t *source
    cdef uint16_t *choice
    cdef double cost, rival, held
    cdef size_t work = 0
    with nogil:
        for frame in range(received.shape[0]):
            if steps:
                number(&received[frame, 0, 0], steps, received.shape[2], q, &segments[0])
            for s in range(states):
                now[s] = 0 if s == start else INFINITY
            for t in range(steps):
                for row in range(rows):
                    cost, choice = costs[t, row], &chosen[t, row, 0]
                    for c in range(1, q):
                        source = &before[row, c, 0]
                        for s in range(states):
                            rival, held = now[source[s]] + cost, next[s] if c > 1 else now[s]
                            choice[s] = c if rival < held else choice[s] if c > 1 else 0
                            next[s] = rival if rival < held else held
                    now, next = next, now
                source = &origin[segments[t], 0]
                for s in range(states):
                    next[s] = now[source[s]] if source[s] >= 0 else INFINITY
                now, next = next, now
                poll(&work, rows * q * states)
            s = max(end, 0)
            for c in range(states if end < 0 else 0):
                s = c if now[c] < now[s] else s
            totals[frame] = now[s]
            for t in range(steps - 1 if now[s] < INFINITY else -1, -1, -1):
                if t + 1 == watched:
                    passed[frame] = s
                s = origin[segments[t], s]
                for row in range(rows - 1, -1, -1):
                    if row < kept:
                        coefficients[frame, t, row] = chosen[t, row, s]
                    s = before[row, chosen[t, row, s], s]
    return coefficients.base, totals.base, passed.base
