"""Error patterns Φ, and the images of the errors that match them.

`images` is always a row for each edge, as [edge, power, column]: F_T, or F_T·P_T.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations, product
from operator import or_
from typing import TypeAlias

import numpy as np

from .. import _limits
from .._backend import kernels
from .._limits.budget import budgeted
from .._typing import Array
from ..algebra.field import Field

ErrorVector: TypeAlias = tuple[tuple[int, int], ...]  # (edge, value) for each edge in error


def _distinct(field: Field, rows: Array, edges: Sequence[int]) -> list[int]:
    """The edges whose rows are neither zero nor a multiple of an earlier one's."""
    first: dict[bytes, int] = {}
    for edge in edges:
        row = rows[edge]
        if leading := int(row[(row != 0).argmax()]):
            monic = row if leading == 1 else field.products(row, field.inv(leading))
            first.setdefault(monic.tobytes(), edge)
    return list(first.values())


@dataclass(frozen=True)
class ErrorPatterns:
    """The edges that may fail together: any `most`, or else the subsets of the given `sets`."""

    most: int | None
    sets: tuple[tuple[int, ...], ...] = ()

    def groups(self, edges: int) -> Sequence[Sequence[int]]:
        """Lists of edges such that each error lies within one, on a network of so many edges."""
        return self.sets or [range(edges)]

    def _most_among(self, group: Sequence[int]) -> int:
        return len(group) if self.most is None else min(self.most, len(group))

    def heaviest(self, field: Field, images: Array) -> int:
        """The greatest weight of w·images, for error vectors w that match a pattern."""
        rows = images.reshape(len(images), -1)
        if self.most in (0, 1):
            return self.most * int(np.count_nonzero(rows, axis=1).max())
        rows = rows[:, rows.any(axis=0)]
        if not rows.size:
            return 0
        with budgeted("the heaviest image of these errors") as (steps, _):
            if self.most is not None:
                distinct = rows[_distinct(field, rows, range(len(rows)))]
                return kernels.heaviest(field, distinct, self.most, 16 * steps)
            supports = [int.from_bytes(row) for row in np.packbits(rows != 0, axis=1)]
            reach = {
                edges: reduce(or_, (supports[e] for e in edges), 0).bit_count()
                for edges in self.sets
            }
            best = 0
            for edges in sorted(reach, key=reach.__getitem__, reverse=True):
                if reach[edges] > best:
                    basis = field.echelon(rows[list(edges)])[0]
                    basis = basis[:, basis.any(axis=0)]
                    best = max(best, kernels.heaviest(field, basis, len(basis), 16 * steps))
            return best

    def vectors(self, field: Field, groups: Sequence[Sequence[int]]) -> Iterator[ErrorVector]:
        """The error vectors within each of the groups of edges. Some come twice."""
        weights = [(g, weight) for g in groups for weight in range(self._most_among(g) + 1)]
        total = sum(math.comb(len(g), w) * (field.order - 1) ** w for g, w in weights if w < 24)
        _limits.check("error_vectors", total, "there are {} error vectors or more")
        for group, weight in weights:
            for chosen in combinations(group, weight):
                for values in product(range(1, field.order), repeat=weight):
                    yield tuple(zip(chosen, values, strict=True))

    def up_to_scalars(self, field: Field, images: Array) -> tuple[Array, Array]:
        """Error vectors, lightest first, whose multiples have every non-zero image there is.

        They come as edges[i, j] and values[i, j]; the value 0 fills up the lighter ones.
        """
        q = field.order
        rows = images.reshape(len(images), -1)
        groups: dict[tuple[int, ...], int] = {}  # edges, and the most of them that fail at once
        for group in self.groups(len(rows)):
            edges = _distinct(field, rows, group)
            most = self._most_among(edges)
            if most > 1 and len(basis := field.echelon(rows[edges].T)[1]) <= most:
                edges = [edges[i] for i in basis]
            groups[tuple(edges)] = min(most, len(edges))
        total = sum(
            math.comb(len(edges), size) * (q - 1) ** (size - 1)
            for edges, most in groups.items()
            for size in range(1, min(most, 64) + 1)
        )
        _limits.check("shapes", total, "there are {} errors or more to tell apart")
        places = np.zeros((total, max(1, *groups.values())), np.int32)
        values = np.zeros(places.shape, np.uint16)
        start = 0
        for size in range(1, max(groups.values()) + 1):
            large_enough = (edges for edges, most in groups.items() if most >= size)
            chosen = [each for edges in large_enough for each in combinations(edges, size)]
            factors = 1 + np.indices([1] + [q - 1] * (size - 1)).reshape(size, -1).T
            end = start + len(chosen) * len(factors)
            places[start:end, :size] = np.repeat(chosen, len(factors), axis=0)
            values[start:end, :size] = np.tile(factors, (len(chosen), 1))
            start = end
        return places, values

    def images(self, field: Field, images: Array) -> tuple[Array, list[ErrorVector]]:
        """Each distinct w·images, as [image, power, column], with a lightest w. 0 is first."""
        rows = images.reshape(len(images), -1)
        groups = [_distinct(field, rows, group) for group in self.groups(len(rows))]
        vectors = sorted(self.vectors(field, groups), key=len)
        _limits.check("memory", 8 * len(vectors) * rows.shape[1], "the images take {} bytes")
        sums = np.zeros((len(vectors), *images.shape[1:]), field.dtype)
        errors = [(i, 0, *error) for i, vector in enumerate(vectors) for error in vector]
        kernels.add_images(
            field, sums, np.ascontiguousarray(images), np.array(errors, np.int64).reshape(-1, 4)
        )
        first: dict[bytes, int] = {}
        for i, image in enumerate(sums):
            first.setdefault(image.tobytes(), i)
        return sums[list(first.values())], [vectors[i] for i in first.values()]
