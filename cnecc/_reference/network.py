"""Signals through an acyclic network, forwards and backwards.

Edges are numbered in ancestral order. Edge e carries the sum of coefficients[i] times what edge
feeders[i] carried `delay` steps before, for starts[e] <= i < starts[e + 1].
"""

from itertools import pairwise

import numpy as np

from .._typing import Array
from .field import Field, add_into


def _kernels(starts: Array, feeders: Array, coefficients: Array) -> list[list[tuple[int, int]]]:
    """For each edge, its (feeder, coefficient) pairs."""
    pairs = list(zip(feeders.tolist(), coefficients.tolist(), strict=True))
    return [pairs[a:b] for a, b in pairwise(starts.tolist())]


def transmit(
    field: Field,
    starts: Array,
    feeders: Array,
    coefficients: Array,
    delay: int,
    entries: Array,
    sent: Array,
    errors: Array,
    watched: Array,
    steps: int,
) -> Array:
    """What the watched edges carry at each step, as [frame, time, edge].

    The source puts sent[frame, time, j] on edge entries[j]. Each error (time, edge, value), in
    order of time, strikes every frame.
    """
    kernels = _kernels(starts, feeders, coefficients)
    seen = np.zeros((len(sent), steps, len(watched)), sent.dtype)
    for frame, symbols in enumerate(sent):
        injected = np.zeros((steps, len(kernels)), int)
        injected[: len(symbols), entries] = symbols
        carried = injected.tolist()
        for t, edge, value in errors.tolist():
            carried[t][edge] = field.add(carried[t][edge], value)
        for t in range(delay, steps):
            for edge, kernel in enumerate(kernels):
                for feeder, coefficient in kernel:
                    term = field.mul(coefficient, carried[t - delay][feeder])
                    carried[t][edge] = field.add(carried[t][edge], term)
        seen[frame] = np.array(carried).reshape(injected.shape)[:, watched]
    return seen


def propagate_back(
    field: Field, starts: Array, feeders: Array, coefficients: Array, delay: int, rows: Array
) -> None:
    """Turns B(z), given as [edge, power, column], into (I − z^delay·K)⁻¹·B(z), in place."""
    for edge, kernel in reversed(list(enumerate(_kernels(starts, feeders, coefficients)))):
        for power in np.flatnonzero(rows[edge, : rows.shape[1] - delay].any(axis=1)):
            for feeder, coefficient in kernel:
                add_into(field, rows[feeder, power + delay], coefficient, rows[edge, power])
