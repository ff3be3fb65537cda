"""The candidates of a search, cut into blocks.

A generator with given row degrees is n columns, and a column is a number: its coefficients are the
digits. Permuting and scaling columns changes no distance, so each column is 0 or has the top digit
1, and the columns fall from left to right. Consecutive columns form a tile, and n tiles a block.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement, count, islice, pairwise
from typing import TypeAlias

import numpy as np

from .._typing import Array
from ..algebra.field import Field
from ..algebra.matrix import PolynomialMatrix, from_rows
from ..algebra.polynomial import trusted

_BLOCK_BITS = 24  # a block has about 2^24 candidates: long beside its set-up, short beside a run

Block: TypeAlias = tuple[tuple[int, ...], tuple[int, ...]]  # the row degrees, and which tiles


def _splits(total: int, parts: int, least: int = 0) -> Iterator[tuple[int, ...]]:
    """The ways to write a total as rising parts, the most even first."""
    if parts == 1:
        yield (total,)
        return
    for first in range(total // parts, least - 1, -1):
        yield from ((first, *rest) for rest in _splits(total - first, parts - 1, first))


@dataclass(frozen=True)
class Space:
    """Every (n, k, δ) code over a field, under one generator or more."""

    field: Field
    k: int
    n: int
    degree: int

    def _below(self, place: int) -> int:
        """The number of columns whose digits from that place up are zero."""
        return 1 + (int(self.field.order**place) - 1) // (self.field.order - 1)

    @cached_property
    def _columns(self) -> tuple[int, int]:
        """How many there are, and how many lack the highest coefficient, which one must have."""
        return self._below(self.degree + self.k), self._below(self.degree + self.k - 1)

    @cached_property
    def _tile(self) -> int:
        return min(max(self._columns[0] // 8, 32), max(1 << _BLOCK_BITS // self.n, 4))

    def _choices(self, every: int, lacking: int) -> int:
        return math.comb(every + self.n - 1, self.n) - math.comb(lacking + self.n - 1, self.n)

    @cached_property
    def _row_degrees(self) -> list[tuple[int, ...]]:
        return list(_splits(self.degree, self.k))

    @property
    def size(self) -> int:
        return len(self._row_degrees) * self._choices(*self._columns)

    @property
    def _tiles(self) -> tuple[int, int]:
        return -(-self._columns[0] // self._tile), self._columns[1] // self._tile

    @property
    def block_count(self) -> int | None:
        return len(self._row_degrees) * self._choices(*self._tiles)

    def blocks(self) -> Iterator[Block]:
        for degrees in self._row_degrees:
            every = combinations_with_replacement(reversed(range(self._tiles[0])), self.n)
            yield from ((degrees, tiles) for tiles in islice(every, self._choices(*self._tiles)))

    def tiles(self, block: Block) -> tuple[list[Array], list[bool]]:
        """Each tile's columns as rows of coefficients, and whether it repeats the tile before."""
        q, places = self.field.order, np.arange(self.degree + self.k)
        starts = np.array([self._below(int(place)) for place in places])
        tiles = []
        for tile in block[1]:
            index = np.arange(tile * self._tile, min((tile + 1) * self._tile, self._columns[0]))
            top = np.searchsorted(starts, index, side="right") - 1
            numbers = np.where(index, q ** top.clip(0) + index - starts[top], 0)
            digits = np.empty((len(index), len(places)), np.uint16)
            for place in places:
                higher = numbers // q
                digits[:, place], numbers = numbers - q * higher, higher
            tiles.append(digits)
        return tiles, [False, *(a == b for a, b in pairwise(block[1]))]

    def generator(self, degrees: list[int], columns: list[list[int]]) -> PolynomialMatrix:
        ends = np.cumsum([0, *(degree + 1 for degree in degrees)]).tolist()
        return from_rows(
            [trusted(self.field, column[a:b]) for column in reversed(columns)]
            for a, b in pairwise(ends)
        )


@dataclass(frozen=True)
class Sample(Space):
    """Blocks of random columns with even row degrees: so many, or without end."""

    seed: int
    length: int | None

    @property
    def block_count(self) -> int | None:
        return self.length

    def blocks(self) -> Iterator[Block]:
        degrees = next(_splits(self.degree, self.k))
        return ((degrees, (self.seed, i)) for i in islice(count(), self.length))

    def tiles(self, block: Block) -> tuple[list[Array], list[bool]]:
        shape = self.n, max(1 << 20 // self.n, 2), self.degree + self.k
        columns = np.random.default_rng(block[1]).integers(0, self.field.order, shape, np.uint16)
        return list(columns), [False] * self.n
