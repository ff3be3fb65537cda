"""Multiplying streams by matrices of polynomials and dividing them by polynomials.

Inside the package a batch of streams is an array [frame, time, symbol].
"""

import math

import numpy as np

from .._backend import kernels
from .._errors import InputError
from .._typing import Array
from .matrix import PolynomialMatrix
from .polynomial import Polynomial


def to_segments(symbols: Array, width: int, name: str) -> Array:
    """A user's array, with a stream on its last axis, as [frame, time, symbol]."""
    if symbols.shape[-1] % width:
        raise InputError(
            f"{name} has {symbols.shape[-1]} symbols, which is not whole segments of {width}"
        )
    return symbols.reshape(math.prod(symbols.shape[:-1]), symbols.shape[-1] // width, width)


def from_segments(segments: Array, batch: tuple[int, ...]) -> Array:
    return segments.reshape(*batch, segments.shape[1] * segments.shape[2])


def multiply(streams: Array, matrix: PolynomialMatrix) -> Array:
    """x(z)·G(z), which is longer than x by the degree of G."""
    return kernels.convolve(matrix.field, np.ascontiguousarray(streams), matrix.coefficients)


def fitted(streams: Array, length: int) -> Array:
    """The streams cut, or padded with zeros, to that many segments."""
    missing = length - streams.shape[1]
    return streams[:, :length] if missing <= 0 else np.pad(streams, ((0, 0), (0, missing), (0, 0)))


class Filter:
    """x(z)·matrix/divisor as a power series, a piece at a time.

    Each call gives as many segments as it takes, but for a factor z^a of the divisor: that drops
    the first a. A remainder is no error, as the series simply goes on.
    """

    def __init__(self, matrix: PolynomialMatrix, divisor: Polynomial | None = None) -> None:
        self._matrix = matrix
        self._skip = divisor.delay if divisor else 0  # the segments still to be dropped
        self._divisor = np.array(divisor.coefficients[self._skip :] if divisor else [1], np.uint16)
        self._inputs: Array | None = None  # the last few, on which the next piece depends
        self._outputs: Array | None = None

    @property
    def operations(self) -> int:
        """The multiplications that each segment takes."""
        feedback = np.count_nonzero(self._divisor[1:]) * self._matrix.shape[1]
        return int(np.count_nonzero(self._matrix.coefficients) + feedback)

    def __call__(self, piece: Array) -> Array:
        count = piece.shape[1]
        x = piece if self._inputs is None else np.concatenate([self._inputs, piece], axis=1)
        self._inputs = x[:, max(x.shape[1] - self._matrix.degree, 0) :].copy()
        y = multiply(x, self._matrix)[:, x.shape[1] - count : x.shape[1]]
        if self._divisor.tolist() != [1]:
            y = np.concatenate([y] if self._outputs is None else [self._outputs, y], axis=1)
            known = y.shape[1] - count
            kernels.deconvolve(self._matrix.field, y, self._divisor, known)
            self._outputs = y[:, max(y.shape[1] - len(self._divisor), 0) :].copy()
            y = y[:, known:]
        dropped = min(self._skip, count)
        self._skip -= dropped
        return y[:, dropped:]
