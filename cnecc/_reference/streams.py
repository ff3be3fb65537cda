"""Linear filters on batches of streams, held as [frame, time, symbol]."""

import numpy as np

from .._typing import Array
from .field import Field, dot


def convolve(field: Field, x: Array, taps: Array) -> Array:
    """x(z)·G(z), where taps[d] is the matrix of the coefficients of z^d."""
    y = np.zeros((len(x), x.shape[1] + len(taps) - 1, taps.shape[2]), int).tolist()
    terms = [(d, i, j, int(taps[d, i, j])) for d, i, j in np.argwhere(taps).tolist()]
    for frame, out in zip(x.tolist(), y, strict=True):
        for t, segment in enumerate(frame):
            for d, i, j, tap in terms:
                out[t + d][j] = field.add(out[t + d][j], field.mul(segment[i], tap))
    return np.array(y, x.dtype).reshape(len(x), x.shape[1] + len(taps) - 1, taps.shape[2])


def deconvolve(field: Field, x: Array, divisor: Array, start: int) -> None:
    """Divides each stream by d(z), d(0) ≠ 0, in place. Steps before `start` are already done."""
    first, *others = divisor.tolist()
    for frame, j in np.ndindex(x.shape[0], x.shape[2]):
        stream = x[frame, :, j].tolist()
        for t in range(start, len(stream)):
            known = dot(field, others, reversed(stream[max(t - len(others), 0) : t]))
            stream[t] = field.mul(field.add(stream[t], field.neg(known)), field.inv(first))
        x[frame, :, j] = stream


def add_images(field: Field, x: Array, images: Array, errors: Array) -> None:
    """Adds value·z^time·images[edge] to x[frame] for each error (frame, time, edge, value)."""
    for frame, time, edge, value in errors.tolist():
        for d, j in np.argwhere(images[edge]).tolist():
            if time + d < x.shape[1]:
                term = field.mul(value, int(images[edge, d, j]))
                x[frame, time + d, j] = field.add(int(x[frame, time + d, j]), term)
