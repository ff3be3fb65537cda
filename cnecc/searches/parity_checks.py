"""Codes by their parity checks: all those of one degree, or random ones from a linear space.

A candidate is Hᵀ, as an array [power, n, n − k]. Unlike a search for distances, one on a network
has no symmetry: permuting or scaling the columns gives the sinks another code.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, pairwise, product

import numpy as np

from .._backend import kernels
from .._typing import Array
from ..algebra.field import Field
from ..algebra.matrix import from_coefficients
from ..codes.code import ConvolutionalCode


def code_of(field: Field, checks: Array) -> ConvolutionalCode | None:
    """The code, with a minimal basic generator. None if the checks depend on each other."""
    matrix = from_coefficients(field, checks).transpose()
    rows, n = matrix.shape
    generator = matrix.null_space()
    return ConvolutionalCode(generator) if generator.shape[0] == n - rows else None


@dataclass(frozen=True)
class AllChecks:
    """The parity checks in Popov form whose row degrees add up to `degree`.

    Every code of that degree has just one. The others, which are not basic, repeat a lesser code.
    """

    field: Field
    k: int
    n: int
    degree: int

    @property
    def size(self) -> int:
        """The Gaussian binomial (n, k) times the coefficient of x^degree in Π 1/(1 − q^(n−i)·x)."""
        q = self.field.order
        subspaces = 1
        series = [1] + [0] * self.degree
        for i in range(self.n - self.k):
            subspaces = subspaces * (q ** (self.n - i) - 1) // (q ** (i + 1) - 1)
            for d in range(1, self.degree + 1):
                series[d] += q ** (self.n - i) * series[d - 1]
        return int(subspaces * series[-1])

    def _forms(self) -> Iterator[list[tuple[int, int]]]:
        """Each row's pivot, which is its last entry of highest degree, as (degree, column)."""
        rows = self.n - self.k
        for bars in combinations(range(self.degree + rows - 1), rows - 1):
            degrees = [b - a - 1 for a, b in pairwise([-1, *bars, self.degree + rows - 1])]
            for columns in combinations(range(self.n), rows):
                yield list(zip(degrees, columns, strict=True))

    def __iter__(self) -> Iterator[Array]:
        for pivots in self._forms():
            heights = {column: degree for degree, column in pivots}
            fixed = np.zeros((max(pivots)[0] + 1, self.n, len(pivots)), np.uint16)
            is_free = np.zeros(fixed.shape, bool)
            for power, column, row in np.ndindex(fixed.shape):
                fixed[power, column, row] = (power, column) == pivots[row]
                below = power < heights.get(column, power + 1)
                is_free[power, column, row] = below and (power, column) < pivots[row]
            for values in product(range(self.field.order), repeat=int(is_free.sum())):
                fixed[is_free] = values
                yield fixed.copy()


class CheckSpace:
    """For each row of H, a linear space of rows to draw it from, as a basis [power, n, member]."""

    def __init__(self, field: Field, bases: list[Array]) -> None:
        self._field = field
        self._bases = bases

    @classmethod
    def of_degree(cls, field: Field, k: int, n: int, degree: int) -> "CheckSpace":
        """All rows, with degrees as even as they can be."""
        sizes = [((degree + i) // (n - k) + 1) * n for i in range(n - k)]
        units = np.eye(max(sizes), dtype=np.uint16)
        return cls(field, [units[:, :size].reshape(-1, n, size).copy() for size in sizes])

    def _combined(self, basis: Array, factors: Array) -> Array:
        taps = np.ascontiguousarray(factors[None], np.uint16)
        return kernels.convolve(self._field, basis.astype(self._field.dtype, "C"), taps)

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        rows = [
            self._combined(basis, rng.integers(self._field.order, size=(basis.shape[2], count)))
            for basis in self._bases
        ]
        return np.ascontiguousarray(np.stack(rows, axis=3).transpose(2, 0, 1, 3), np.uint16)

    def delaying(self, images: Array) -> "CheckSpace | None":
        """The part in which the first syndromes of these errors, [edge, power, n], come later.

        Those terms are linear in the check, so they vanish on a subspace. In a large field a
        random draw seldom hits it. None if it has only multiples of z, which are nothing new.
        """
        bases = []
        for basis in self._bases:
            syndromes = kernels.convolve(self._field, images, basis)
            first = syndromes[:, syndromes.any(axis=(0, 2)).argmax()]
            if not first.any() or not len(kept := self._field.null_space(first)):
                return None
            bases.append(self._combined(basis, kept.T).astype(np.uint16))
        return CheckSpace(self._field, bases) if any(basis[0].any() for basis in bases) else None
