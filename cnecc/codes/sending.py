"""How a codeword is sent: only some of its symbols, and some of its outputs inverted."""

import math
from typing import Any

import numpy as np

from .._errors import InputError
from .._typing import Array
from ..algebra.field import Field, as_field
from ..algebra.matrix import PolynomialMatrix, from_coefficients
from ..algebra.rational import RationalMatrix


def _kept(pattern: Any, n: int) -> Array:
    """[step, output] of a period, from a flat list, or a matrix with a row for each output."""
    given = as_field(2).array(pattern, "the puncturing pattern").astype(bool)
    is_flat = given.ndim == 1 or (given.ndim == 2 and 1 in given.shape and len(given) != n)
    if given.size and is_flat:
        if not given.any():
            raise InputError("the puncturing pattern must keep a symbol")
        return np.resize(given, (math.lcm(given.size, n) // n, n))
    if given.ndim != 2 or len(given) != n or not given.size:
        raise InputError(
            f"the puncturing pattern is flat, or needs a row for each of the {n} outputs and a "
            f"column for each step; not the shape {given.shape}"
        )
    if not given.any(axis=0).all():
        raise InputError("each column of the puncturing pattern must keep a symbol")
    return given.T


def _inverted(invert: Any, field: Field, n: int) -> Array:
    if field.order != 2:
        raise InputError(
            f"only the outputs of a binary code can be inverted, not those over {field}"
        )
    flags = field.array(invert, "invert", "; give a 0 or a 1 for each output")
    if flags.shape != (n,):
        raise InputError(
            f"invert needs a 0 or a 1 for each of the {n} outputs, not {flags.tolist()}"
        )
    return flags


class Sending:
    """A puncturing pattern, which repeats, and a flag for each output that is inverted."""

    def __init__(self, field: Field, n: int, puncture: Any, invert: Any = None) -> None:
        self._kept = np.ones((1, n), bool) if puncture is None else _kept(puncture, n)
        self._inverted = np.zeros(n, np.uint8) if invert is None else _inverted(invert, field, n)
        self._sent_by = [0, *np.cumsum(self._kept.sum(axis=1)).tolist()]  # each step of a period
        self.symbols_per_period = self._sent_by[-1]

    def mask(self, steps: int, first: int = 0) -> Array:
        """Which symbols of that many segments are sent, from segment `first` on."""
        return self._kept[(first + np.arange(steps)) % len(self._kept)].ravel()

    def count(self, steps: int) -> int:
        """How many symbols of that many segments are sent."""
        periods, rest = divmod(steps, len(self._kept))
        return periods * self.symbols_per_period + self._sent_by[rest]

    def flips(self, steps: int) -> Array:
        """1 for each symbol of that many segments that is inverted."""
        return np.tile(self._inverted, steps)

    def send(self, segments: Array, first: int = 0) -> Array:
        """From codewords as [frame, time, symbol], from segment `first` on, to [frame, symbol]."""
        frames, steps, n = segments.shape
        word = (segments ^ self._inverted).reshape(frames, steps * n)
        return word[:, self.mask(steps, first)]

    def send_soft(self, values: Array) -> Array:
        """`send` for the soft values of whole codewords, as [frame, symbol, ...]."""
        steps = values.shape[1] // len(self._inverted)
        if self._inverted.any():
            values = np.where(self.flips(steps), -values, values)
        return values[:, self.mask(steps)]

    def _least_steps(self, symbols: int) -> int:
        periods, rest = divmod(symbols, self.symbols_per_period)
        if rest not in self._sent_by:
            n = len(self._inverted)
            whole = f"segments of {n}" if self._kept.all() else "punctured segments"
            raise InputError(f"{symbols} symbols are not whole {whole}")
        return periods * len(self._kept) + self._sent_by.index(rest)

    def steps(self, symbols: int) -> int:
        """How many segments a frame of that many symbols has."""
        steps = self._least_steps(symbols)
        sends = np.diff(self._sent_by)
        if symbols and not (sends[steps % len(sends)] and sends[(steps - 1) % len(sends)]):
            raise InputError(
                f"{symbols} symbols do not tell the frame's length, as it ends beside a segment of "
                "which the puncturing sends nothing; use another length, or decode the whole word "
                "with `erasures`"
            )
        return steps

    def spread(self, symbols: Array, blank: float) -> Array:
        """[frame, symbol, ...] with `blank` put back in the places that were not sent."""
        mask = self.mask(self._least_steps(symbols.shape[1]))
        restored = np.full((len(symbols), len(mask), *symbols.shape[2:]), blank, symbols.dtype)
        restored[:, mask] = symbols
        return restored

    def restore(self, values: Array, blank: int) -> Array:
        """`spread`, with the inversions undone. Bits have the blank 2, and LLRs the blank 0."""
        values = self.spread(values, blank)
        if not self._inverted.any():
            return values
        flips = self.flips(values.shape[1] // len(self._inverted))
        if blank:
            return np.asarray(values ^ (flips & (values != blank)))
        if values.dtype.kind == "i" and values.min(initial=0) == np.iinfo(values.dtype).min:
            values = values.astype(float)  # the least integer of a type has no negative in it
        return np.asarray(values * (1 - 2 * flips.astype(np.int8)))

    def generator(self, mother: RationalMatrix) -> RationalMatrix:
        """The generator that takes a whole period in one step."""
        kept = np.flatnonzero(self._kept).tolist()
        top = self._blocked(mother.numerator).columns(kept)
        return RationalMatrix.left_quotient(self._blocked(mother.denominator), top)

    def _blocked(self, matrix: PolynomialMatrix) -> PolynomialMatrix:
        period = len(self._kept)
        k, n = matrix.shape
        blocked = np.zeros((matrix.degree // period + 2, period, k, period, n), np.uint16)
        for phase in range(period):
            for power, taps in enumerate(matrix.coefficients):
                blocked[(phase + power) // period, phase, :, (phase + power) % period] = taps
        return from_coefficients(matrix.field, blocked.reshape(-1, period * k, period * n))
