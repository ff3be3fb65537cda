"""The candidates of a search, cut into blocks.

A generator with given row degrees is n columns, and a column is a number: its coefficients are the
digits. Permuting and scaling columns changes no distance, so each column is 0 or has the top digit
1, and the columns fall from left to right. A column's index is its place among all such
numbers. Consecutive columns form a tile, and n tiles a block.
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

    @property
    def column_count(self) -> int:
        return self._columns[0]

    @cached_property
    def tile_size(self) -> int:
        return min(max(self._columns[0] // 8, 32), max(1 << _BLOCK_BITS // self.n, 4))

    def _choices(self, every: int, lacking: int) -> int:
        return math.comb(every + self.n - 1, self.n) - math.comb(lacking + self.n - 1, self.n)

    @cached_property
    def row_degrees(self) -> list[tuple[int, ...]]:
        return list(_splits(self.degree, self.k))

    @property
    def size(self) -> int:
        return len(self.row_degrees) * self._choices(*self._columns)

    @property
    def _tiles(self) -> tuple[int, int]:
        return -(-self._columns[0] // self.tile_size), self._columns[1] // self.tile_size

    @property
    def highest_tile(self) -> int:
        return self._tiles[0] - 1

    @property
    def block_count(self) -> int | None:
        return len(self.row_degrees) * self._choices(*self._tiles)

    def blocks(self) -> Iterator[Block]:
        for degrees in self.row_degrees:
            every = combinations_with_replacement(reversed(range(self._tiles[0])), self.n)
            yield from ((degrees, tiles) for tiles in islice(every, self._choices(*self._tiles)))

    def block_number(self, block: Block) -> int:
        """How many blocks come before it."""
        after = sum(math.comb(t + self.n - j - 1, self.n - j) for j, t in enumerate(block[1]))
        earlier_splits = self.row_degrees.index(block[0]) * self._choices(*self._tiles)
        return earlier_splits + self._choices(self._tiles[0], 0) - 1 - after

    @cached_property
    def _starts(self) -> Array:
        """The index of the first column whose top digit is in each place."""
        return np.array([self._below(place) for place in range(self.degree + self.k)])

    def columns(self, indices: Array) -> Array:
        """Each as a row of coefficients, in the order of the registers' places."""
        q, top = self.field.order, np.searchsorted(self._starts, indices, side="right") - 1
        numbers = np.where(indices, q ** top.clip(0) + indices - self._starts[top], 0)
        if q == 2:
            octets = numbers[..., None].astype("<u8").view(np.uint8)
            return np.unpackbits(octets, -1, len(self._starts), "little").astype(np.uint16)
        digits = np.empty((*indices.shape, len(self._starts)), np.uint16)
        for place in range(len(self._starts)):
            higher = numbers // q
            digits[..., place], numbers = numbers - q * higher, higher
        return digits

    def indices(self, columns: Array) -> Array:
        """The inverse of `columns`, once each is scaled to a top digit of 1."""
        field, places = self.field, columns.shape[-1]
        top = places - 1 - (columns[..., ::-1] != 0).argmax(axis=-1)
        leading = np.take_along_axis(columns, top[..., None], -1)
        monic = field.products(columns, field.inverses(np.maximum(leading, 1)))
        numbers = monic @ field.order ** np.arange(places)
        return np.where(numbers, self._starts[top] + numbers - field.order**top, 0)

    def random_candidates(self, rng: np.random.Generator, count: int) -> Array:
        """The indices of their columns, as [candidate, column]."""
        indices = rng.integers(self._columns[0], size=(count, self.n))
        indices[:, 0] = rng.integers(*self._columns[::-1], size=count)
        return indices

    def tile(self, number: int) -> Array:
        end = min((number + 1) * self.tile_size, self._columns[0])
        return self.columns(np.arange(number * self.tile_size, end))

    def tiles(self, block: Block) -> tuple[list[Array], list[bool]]:
        """Each tile's columns, and whether it repeats the tile before."""
        return list(map(self.tile, block[1])), [False, *(a == b for a, b in pairwise(block[1]))]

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
