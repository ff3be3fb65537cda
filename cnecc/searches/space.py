"""The candidates of a search, cut into blocks.

A generator with given row degrees is n columns, and a column is a number: its coefficients are the
digits. Permuting and scaling columns changes no distance, so each column is 0 or has the top digit
1, and the columns fall from left to right. A column's index is its place among all such
numbers. Consecutive columns form a *tile*. A *block* has a tile for each of the n columns.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement, count, islice, pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from .._arithmetic import ceil_div
from .._typing import Array
from ..algebra.field import Field
from ..algebra.matrix import PolynomialMatrix, from_rows
from ..algebra.polynomial import trusted

_BLOCK_BITS = 24  # a block has about 2^24 candidates: long beside its set-up, short beside a run

# Each tile's columns, and whether it repeats the tile before, so that their columns must fall.
Tiles: TypeAlias = tuple[list[Array], list[bool]]


class Block(NamedTuple):
    degrees: tuple[int, ...]
    tiles: tuple[int, ...]


def unordered(tiles: list[Array]) -> Tiles:
    return tiles, [False] * len(tiles)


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
    def column_count(self) -> int:
        return self._below(self.degree + self.k)

    @cached_property
    def _short_columns(self) -> int:
        """How many columns lack the highest coefficient, which one of a candidate's must have."""
        return self._below(self.degree + self.k - 1)

    @cached_property
    def tile_size(self) -> int:
        return min(max(self.column_count // 8, 32), max(1 << _BLOCK_BITS // self.n, 4))

    @property
    def highest_tile(self) -> int:
        return ceil_div(self.column_count, self.tile_size) - 1

    def _multisets(self, items: int) -> int:
        """The ways to choose n of that many items, with repeats."""
        return math.comb(items + self.n - 1, self.n)

    @cached_property
    def row_degrees(self) -> list[tuple[int, ...]]:
        return list(_splits(self.degree, self.k))

    @property
    def size(self) -> int:
        a_split = self._multisets(self.column_count) - self._multisets(self._short_columns)
        return len(self.row_degrees) * a_split

    @property
    def _blocks_a_split(self) -> int:
        short_tiles = self._short_columns // self.tile_size
        return self._multisets(self.highest_tile + 1) - self._multisets(short_tiles)

    @property
    def block_count(self) -> int | None:
        return len(self.row_degrees) * self._blocks_a_split

    def blocks(self) -> Iterator[Block]:
        for degrees in self.row_degrees:
            every = combinations_with_replacement(range(self.highest_tile, -1, -1), self.n)
            yield from (Block(degrees, tiles) for tiles in islice(every, self._blocks_a_split))

    def block_number(self, block: Block) -> int:
        """How many blocks come before this one."""
        after = sum(math.comb(t + self.n - j - 1, self.n - j) for j, t in enumerate(block.tiles))
        earlier_splits = self.row_degrees.index(block.degrees) * self._blocks_a_split
        return earlier_splits + self._multisets(self.highest_tile + 1) - 1 - after

    @cached_property
    def _starts(self) -> Array:
        """The index of the first column whose top digit is in each place."""
        return np.array([self._below(place) for place in range(self.degree + self.k)])

    def columns(self, indices: Array) -> Array:
        """The columns with those indices, as coefficients in the order of the registers' places."""
        q = self.field.order
        top = np.searchsorted(self._starts, indices, side="right") - 1
        numbers = np.where(indices, q ** top.clip(0) + indices - self._starts[top], 0)
        if q == 2:
            octets = numbers[..., None].astype("<u8").view(np.uint8)
            return np.unpackbits(octets, -1, len(self._starts), "little").astype(np.uint16)
        digits = np.empty((*indices.shape, len(self._starts)), np.uint16)
        for place in range(len(self._starts)):
            higher = numbers // q
            digits[..., place] = numbers - q * higher
            numbers = higher
        return digits

    def indices(self, columns: Array) -> Array:
        """The inverse of `columns`, once each is scaled to a top digit of 1."""
        field = self.field
        places = columns.shape[-1]
        top = places - 1 - (columns[..., ::-1] != 0).argmax(axis=-1)
        leading = np.take_along_axis(columns, top[..., None], -1)
        monic = field.products(columns, field.inverses(np.maximum(leading, 1)))
        numbers = monic @ field.order ** np.arange(places)
        return np.where(numbers, self._starts[top] + numbers - field.order**top, 0)

    def random_candidates(self, rng: np.random.Generator, count: int) -> Array:
        """The indices of the columns of random candidates, as [candidate, column]."""
        indices = rng.integers(self.column_count, size=(count, self.n))
        indices[:, 0] = rng.integers(self._short_columns, self.column_count, size=count)
        return indices

    def tile(self, number: int) -> Array:
        end = min((number + 1) * self.tile_size, self.column_count)
        return self.columns(np.arange(number * self.tile_size, end))

    def tiles(self, block: Block) -> Tiles:
        repeats = [False, *(a == b for a, b in pairwise(block.tiles))]
        return list(map(self.tile, block.tiles)), repeats

    def generator(self, degrees: list[int], columns: list[list[int]]) -> PolynomialMatrix:
        ends = np.cumsum([0, *(degree + 1 for degree in degrees)]).tolist()
        return from_rows(
            [trusted(self.field, column[a:b]) for column in reversed(columns)]
            for a, b in pairwise(ends)
        )


@dataclass(frozen=True)
class Sample(Space):
    """`length` blocks, or endless ones, of random columns. A block's `tiles` are its seed."""

    seed: int
    length: int | None

    @property
    def block_count(self) -> int | None:
        return self.length

    def blocks(self) -> Iterator[Block]:
        degrees = next(_splits(self.degree, self.k))
        return (Block(degrees, (self.seed, i)) for i in islice(count(), self.length))

    def tiles(self, block: Block) -> Tiles:
        shape = self.n, max(1 << 20 // self.n, 2), self.degree + self.k
        rng = np.random.default_rng(block.tiles)
        return unordered(list(rng.integers(0, self.field.order, shape, np.uint16)))
