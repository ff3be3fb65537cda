"""Linear filters on batches of streams, held as [frame, time, symbol]."""

import numpy as np

from .._typing import Array
from .field import Field, add_into, dot


def convolve(field: Field, x: Array, taps: Array) -> Array:
    """x(z)·G(z), where taps[d] is the matrix of the coefficients of z^d."""
    frames, length, _ = x.shape
    y = np.zeros((frames, length + len(taps) - 1, taps.shape[2]), x.dtype)
    for frame in range(frames):
        for d, i, j in np.argwhere(taps).tolist():
            add_into(field, y[frame, d : d + length, j], taps[d, i, j], x[frame, :, i])
    return y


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
        struck = x[frame, time : time + images.shape[1]]
        add_into(field, struck, value, images[edge, : len(struck)])
