"""Sending only some of a code's symbols, in a pattern that repeats."""

from typing import Any

import numpy as np

from .._errors import InputError
from .._typing import Array
from ..algebra.field import as_field
from ..algebra.matrix import PolynomialMatrix, from_coefficients
from ..algebra.rational import RationalMatrix


class Puncturing:
    """A matrix of 0 and 1 with a row for each output and a column for each step of the period."""

    def __init__(self, pattern: Any, n: int) -> None:
        matrix = as_field(2).array(pattern, "the puncturing pattern")
        if matrix.ndim != 2 or len(matrix) != n or not matrix.size:
            raise InputError(
                f"the puncturing pattern needs a row for each of the {n} outputs and a column for "
                f"each step, not the shape {matrix.shape}"
            )
        if not matrix.any(axis=0).all():
            raise InputError("each column of the puncturing pattern must keep a symbol")
        self._kept = matrix.T.astype(bool)
        self.symbols_per_period = int(matrix.sum())

    def mask(self, steps: int, first: int = 0) -> Array:
        """Which symbols of that many segments are sent, from segment `first` on."""
        return self._kept[(first + np.arange(steps)) % len(self._kept)].ravel()

    def steps(self, symbols: int) -> int:
        """How many segments it takes to send that many symbols."""
        periods, rest = divmod(symbols, self.symbols_per_period)
        partial = [0, *np.cumsum(self._kept.sum(axis=1)).tolist()]
        if rest not in partial:
            raise InputError(f"{symbols} symbols are not whole punctured segments")
        return periods * len(self._kept) + partial.index(rest)

    def restore(self, symbols: Array, blank: float) -> Array:
        """[frame, symbol, ...] with `blank` put back in the places that were not sent."""
        mask = self.mask(self.steps(symbols.shape[1]))
        restored = np.full((len(symbols), len(mask), *symbols.shape[2:]), blank, symbols.dtype)
        restored[:, mask] = symbols
        return restored

    def generator(self, mother: RationalMatrix) -> RationalMatrix:
        """The generator that takes a whole period in one step."""
        kept = np.flatnonzero(self._kept).tolist()
        top = self._blocked(mother.numerator).columns(kept)
        return RationalMatrix.left_quotient(self._blocked(mother.denominator), top)

    def _blocked(self, matrix: PolynomialMatrix) -> PolynomialMatrix:
        period, (k, n) = len(self._kept), matrix.shape
        blocked = np.zeros((matrix.degree // period + 2, period, k, period, n), np.uint16)
        for phase in range(period):
            for power, taps in enumerate(matrix.coefficients):
                blocked[(phase + power) // period, phase, :, (phase + power) % period] = taps
        return from_coefficients(matrix.field, blocked.reshape(-1, period * k, period * n))
