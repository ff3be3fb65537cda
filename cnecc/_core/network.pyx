"""Symbols through a network with linear local kernels, and the transfer functions of its edges.

`transmit` moves the symbols along every edge, a network use at a time. `propagate_back` finds
F(z)·B = (I − zK)⁻¹·B without inverting anything, in one pass from the last edge to the first.

Edges are numbered in ancestral order. Edge e carries the sum of coefficients[i] times what edge
feeders[i] carried `delay` steps before, for starts[e] <= i < starts[e + 1].
"""

import numpy as np

from libc.stdint cimport int64_t, uint16_t, uint32_t

from .field cimport Field, add, axpy, mul, symbol
from .simd cimport poll


def transmit(Field field, const int64_t[::1] starts, const int64_t[::1] feeders,
             const int64_t[::1] coefficients, Py_ssize_t delay, const int64_t[::1] entries,
             const symbol[:, :, ::1] sent, const int64_t[:, ::1] errors,
             const int64_t[::1] watched, Py_ssize_t steps):
    """What the watched edges carry at each step, as [frame, time, edge].

    The source puts sent[frame, time, j] on edge entries[j]. Each error (time, edge, value), in
    order of time, strikes every frame.
    """
    cdef Py_ssize_t edges = starts.shape[0] - 1, frame, t, e, i, error
    cdef uint16_t[:, ::1] carried = np.empty((2, edges), np.uint16)
    cdef uint16_t *now
    cdef const uint16_t *before
    cdef uint32_t value
    cdef size_t work = 0
    result = np.empty((sent.shape[0], steps, watched.shape[0]), f"u{sizeof(symbol)}")
    cdef symbol[:, :, ::1] seen = result
    with nogil:
        for frame in range(sent.shape[0]):
            carried[:, :] = 0
            error = 0
            for t in range(steps):
                now, before = &carried[t & 1, 0], &carried[t + delay & 1, 0]
                for e in range(edges):
                    now[e] = 0
                for i in range(entries.shape[0] if t < sent.shape[1] else 0):
                    now[entries[i]] = sent[frame, t, i]
                while error < errors.shape[0] and errors[error, 0] == t:
                    now[errors[error, 1]] = add(field, now[errors[error, 1]], errors[error, 2])
                    error += 1
                for e in range(edges):
                    value = now[e]
                    for i in range(starts[e], starts[e + 1]):
                        value = add(field, value, mul(field, coefficients[i], before[feeders[i]]))
                    now[e] = value
                for i in range(watched.shape[0]):
                    seen[frame, t, i] = now[watched[i]]
                poll(&work, edges + feeders.shape[0])
    return result


def propagate_back(Field field, const int64_t[::1] starts, const int64_t[::1] feeders,
                   const int64_t[::1] coefficients, Py_ssize_t delay, symbol[:, :, ::1] rows):
    """Turns B(z), given as [edge, power, column], into (I − z^delay·K)⁻¹·B(z), in place."""
    cdef Py_ssize_t e, i, shift = delay * rows.shape[2], count, size = rows.shape[1] * rows.shape[2]
    cdef symbol *row
    cdef size_t work = 0
    with nogil:
        for e in range(rows.shape[0] - 1, -1, -1):
            row, count = &rows[e, 0, 0], size - shift
            while count > 0 and not row[count - 1]:
                count -= 1
            for i in range(starts[e], starts[e + 1] if count > 0 else 0):
                axpy(field, &rows[feeders[i], 0, 0] + shift, row,
                     min(count + 31 & -32, size - shift), coefficients[i])
                poll(&work, size)
