"""Error patterns Φ, and the weights of their images."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations, product
from operator import or_
from typing import Any, TypeAlias

import numpy as np

from .. import _limits
from .._backend import kernels
from .._errors import InputError, integer, located, quoted
from .._limits.budget import budgeted
from .._typing import Array
from ..algebra.field import Field
from .network import Network, circuit_of

ErrorVector: TypeAlias = tuple[tuple[int, int], ...]  # (edge, value) for each edge in error


def distinct_rows(field: Field, rows: Array) -> list[int]:
    """One row from each set of non-zero rows that are multiples of each other."""
    live = np.flatnonzero(rows.any(axis=1))
    leading = rows[live, (rows[live] != 0).argmax(axis=1)]
    monic = field.products(rows[live], field.inverses(leading)[:, None])
    first: dict[bytes, int] = {}
    for index, row in zip(live.tolist(), monic, strict=True):
        first.setdefault(row.tobytes(), index)
    return list(first.values())


def _subsets(rng: np.random.Generator, total: int, size: int, count: int) -> Array:
    """Rows of `size` different numbers below `total`, by Floyd's algorithm and a shuffle."""
    bounds = [*range(total - size + 1, total + 1), *range(size, 1, -1)]
    draws = rng.integers(np.array(bounds, np.int64), size=(count, len(bounds)))
    chosen, rows = draws[:, :size], np.arange(count)
    for i in range(1, size):
        is_taken = (chosen[:, :i] == chosen[:, i, None]).any(axis=1)
        chosen[is_taken, i] = total - size + i
    for i, other in zip(range(size - 1, 0, -1), draws[:, size:].T, strict=True):
        chosen[rows, i], chosen[rows, other] = chosen[rows, other], chosen[rows, i]
    return chosen


def pattern_names(patterns: Any) -> list[list[str]]:
    if isinstance(patterns, str) or not isinstance(patterns, Iterable):
        raise InputError(f"patterns are a list of sets of edges, not {quoted(patterns)}")
    listed = [[pattern] if isinstance(pattern, str) else pattern for pattern in patterns]
    if not listed:
        raise InputError("there are no patterns")
    for pattern in listed:
        if not isinstance(pattern, Iterable):
            raise InputError(f"a pattern is a set of edges, not {quoted(pattern)}")
    return [sorted(map(str, pattern)) for pattern in listed]


@dataclass(frozen=True)
class ErrorPatterns:
    """Any `most` edges, or else the subsets of the given `sets` of edges."""

    most: int | None
    sets: tuple[tuple[int, ...], ...] = ()

    @classmethod
    def of(cls, network: Network, errors: int | None, patterns: Any) -> "ErrorPatterns":
        if patterns is None:
            return cls(1 if errors is None else integer(errors, "errors"))
        if errors is not None:
            raise InputError("give either a number of errors or their patterns, not both")
        circuit, sets = circuit_of(network), []
        for names in pattern_names(patterns):
            with located(f"pattern {quoted(names)}"):
                edges = (edge for name in names for edge in circuit.parts.get(name, [name]))
                sets.append(tuple(sorted(set(map(circuit.edge, edges)))))
        return cls(None, tuple(dict.fromkeys(sets)))

    def draw(self, rng: np.random.Generator, edges: int, count: int) -> tuple[Array, Array]:
        """Draws `count` whole patterns. Returns the number of each edge's draw, and the edge."""
        if self.most is not None:
            chosen = _subsets(rng, edges, min(self.most, edges), count)
            return np.repeat(np.arange(count), chosen.shape[1]), chosen.ravel()
        sizes = np.array([len(each) for each in self.sets])
        members = np.array([edge for each in self.sets for edge in each], np.int64)
        drawn = rng.integers(len(self.sets), size=count)
        which = np.repeat(np.arange(count), sizes[drawn])
        shifts = sizes.cumsum()[drawn] - sizes[drawn].cumsum()
        return which, members[np.arange(len(which)) + shifts[which]]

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
                distinct = rows[distinct_rows(field, rows)]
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

    def vectors(self, field: Field, edges: Sequence[Sequence[int]]) -> Iterator[ErrorVector]:
        """The error vectors on these edges: one list, or one for each set. Some come twice."""
        sizes = [range(min(len(e), len(e) if self.most is None else self.most) + 1) for e in edges]
        total = sum(
            math.comb(len(group), size) * (field.order - 1) ** size
            for group, span in zip(edges, sizes, strict=True)
            for size in span[:24]
        )
        _limits.check("error_vectors", total, "there are {} error vectors or more")
        for group, span in zip(edges, sizes, strict=True):
            for chosen in (c for size in span for c in combinations(group, size)):
                for values in product(range(1, field.order), repeat=len(chosen)):
                    yield tuple(zip(chosen, values, strict=True))

    def up_to_scalars(self, field: Field, images: Array) -> tuple[Array, Array]:
        """Error vectors, lightest first, whose multiples have every non-zero image there is.

        They come as edges[i, j] and values[i, j]; the value 0 fills up the lighter ones.
        """
        rows, q = images.reshape(len(images), -1), field.order
        groups: dict[tuple[int, ...], int] = {}  # edges, and the most of them that fail at once
        for edges in self.sets or [tuple(range(len(rows)))]:
            distinct = [edges[i] for i in distinct_rows(field, rows[list(edges)])]
            most = len(distinct) if self.most is None else min(self.most, len(distinct))
            if most > 1 and len(basis := field.echelon(rows[distinct].T)[1]) <= most:
                distinct, most = [distinct[i] for i in basis], len(basis)
            groups[tuple(distinct)] = most
        width = max(1, *groups.values())
        total = sum(
            math.comb(len(edges), size) * (q - 1) ** (size - 1)
            for edges, most in groups.items()
            for size in range(1, min(most, 64) + 1)
        )
        _limits.check("shapes", total, "there are {} errors or more to tell apart")
        places, values = np.zeros((total, width), np.int32), np.zeros((total, width), np.uint16)
        filled = 0
        for size in range(1, max(groups.values()) + 1):
            chosen = [
                c for g, most in groups.items() if most >= size for c in combinations(g, size)
            ]
            factors = 1 + np.indices([1] + [q - 1] * (size - 1)).reshape(size, -1).T
            part = slice(filled, filled := filled + len(chosen) * len(factors))
            places[part, :size] = np.repeat(chosen, len(factors), axis=0)
            values[part, :size] = np.tile(factors, (len(chosen), 1))
        return places, values

    def images(self, field: Field, images: Array) -> tuple[Array, list[ErrorVector]]:
        """Each distinct w·images, as [image, power, column], with a lightest w. 0 is first."""
        rows = images.reshape(len(images), -1)
        groups = self.sets or (tuple(range(len(rows))),)
        edges = [[g[i] for i in distinct_rows(field, rows[list(g)])] for g in groups]
        vectors = sorted(self.vectors(field, edges), key=len)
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
