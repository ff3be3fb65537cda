"""The fewest edge errors that explain what a sink received, by the Viterbi algorithm.

The received stream is a sum of shifted rows: those of G_O for the message, at no cost, and those of
F_T for the errors, each at its price. A state of the trellis is the part of that sum still to
arrive, so it stands for the encoder and the network together.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint16_t

from .simd cimport poll


def explain(const int32_t[:, :, ::1] before, const int32_t[:, ::1] origin,
            const double[:, ::1] costs, const int64_t[:, ::1] received, Py_ssize_t start,
            Py_ssize_t end):
    """The cheapest coefficients [frame, time, row] that produce each frame, what they cost, and
    the state after each step.

    A state is what is still on its way to the sink. In one step each row in turn is added to it
    some c times, which takes state before[row, c, s] to s and costs costs[time, row] unless c = 0.
    Then segment y leaves, which takes state origin[y, s] to s; that is -1 where none does. Frames
    run from the state `start` to the state `end`, or to the cheapest if that is -1. Of equal
    choices the least c, and the least last state, wins.
    """
    cdef Py_ssize_t rows = before.shape[0], q = before.shape[1], states = before.shape[2]
    cdef Py_ssize_t steps = received.shape[1], frame, t, row, c, s
    cdef double[:, ::1] metrics = np.empty((2, states))
    cdef uint16_t[:, :, ::1] chosen = np.empty((steps, rows, states), np.uint16)
    cdef uint16_t[:, :, ::1] coefficients = np.zeros((received.shape[0], steps, rows), np.uint16)
    cdef int32_t[:, ::1] path = np.zeros((received.shape[0], steps), np.int32)
    cdef double[::1] totals = np.empty(received.shape[0])
    cdef double *now = &metrics[0, 0]
    cdef double *next = &metrics[1, 0]
    cdef const int32_t *source
    cdef uint16_t *choice
    cdef double cost, rival, held
    cdef size_t work = 0
    with nogil:
        for frame in range(received.shape[0]):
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
                source = &origin[received[frame, t], 0]
                for s in range(states):
                    next[s] = now[source[s]] if source[s] >= 0 else INFINITY
                now, next = next, now
                poll(&work, rows * q * states)
            s = max(end, 0)
            for c in range(states if end < 0 else 0):
                s = c if now[c] < now[s] else s
            totals[frame] = now[s]
            for t in range(steps - 1 if now[s] < INFINITY else -1, -1, -1):
                path[frame, t] = s
                s = origin[received[frame, t], s]
                for row in range(rows - 1, -1, -1):
                    coefficients[frame, t, row] = chosen[t, row, s]
                    s = before[row, chosen[t, row, s], s]
    return coefficients.base, totals.base, path.base
