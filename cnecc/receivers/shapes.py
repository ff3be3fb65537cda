"""Which errors a sink must tell apart, and how soon their syndromes let it.

An error's *shape* is its syndrome, or its image, moved back to start at z⁰ and divided by its first
non-zero symbol. Errors whose images have one shape are of one *kind*: a sink need not tell those
apart, as taking off the one takes off the other.
"""

from typing import NamedTuple

import numpy as np

from .. import _limits
from .._backend import kernels
from .._typing import Array
from ..algebra.field import Field
from ..networks.patterns import ErrorPatterns, ErrorVector


class Sorted(NamedTuple):
    """Sums of rows, in the order of their shapes."""

    order: Array
    starts: Array
    """The lowest power of each; the number of powers, where the sum is zero."""
    leading: Array
    """The first non-zero symbol of each."""
    shared: Array
    """The leading segments that each shape shares with the one before."""

    @property
    def needs(self) -> Array:
        """The fewest leading segments that tell each shape from every other."""
        needs = self.shared + 1
        np.maximum(needs[:-1], needs[1:], out=needs[:-1])
        return needs

    def keep(self, which: Array) -> "Sorted":
        return Sorted(*(column[which] for column in self))


def kind_of_each(field: Field, images: Array) -> Array:
    """A number for each row of F_T, which it shares with just the rows of its kind."""
    edges = np.arange(len(images), dtype=np.int32)[:, None]
    table = Sorted(*kernels.sort_shapes(field, images, edges, np.ones(edges.shape, np.uint16))[1])
    in_order = np.cumsum(table.shared < images.shape[1]) - 1
    return np.asarray(in_order[np.argsort(table.order)])


class Kinds:
    """The kinds of error at one sink. They do not depend on the code.

    Each is stood for by the error of that kind whose image comes the latest after it strikes.
    """

    edges: Array
    """The edges that the errors lie on."""
    images: Array
    """Their rows of F_T, as [edge, power, column]."""
    slack: Array
    """For each kind, by how many steps its quickest error comes sooner."""

    def __init__(self, field: Field, images: Array, patterns: ErrorPatterns) -> None:
        """`images` is all of F_T."""
        self.field = field
        places, self._all_values = patterns.up_to_scalars(field, images)
        self.edges = np.unique(places[self._all_values != 0])
        self._all_places = np.searchsorted(self.edges, places).astype(np.int32)
        self.images = images[self.edges]
        powers = images.shape[1]
        _, table = self._sort(self.images, self._all_places, self._all_values)
        table = table.keep(table.starts < powers)
        is_first = table.shared < powers
        by_start = np.lexsort([table.order, table.starts, np.cumsum(is_first)])
        lightest_first = np.argsort(table.order[is_first])
        quickest = by_start[is_first][lightest_first]
        latest = by_start[np.roll(is_first, -1)][lightest_first]
        self.slack = table.starts[latest] - table.starts[quickest]
        self._quickest = table.order[quickest]
        self._latest = table.order[latest]
        self.places = self._all_places[self._latest]
        self.values = self._all_values[self._latest]

    def __len__(self) -> int:
        return len(self.slack)

    def _sort(self, rows: Array, places: Array, values: Array) -> tuple[Array, Sorted]:
        size = 4 * len(places) * rows.shape[1] * rows.shape[2]
        _limits.check("memory", size, "the shapes of the errors take {} bytes")
        shapes, table = kernels.sort_shapes(self.field, rows, places, values)
        return shapes, Sorted(*table)

    def sort(self, syndromes: Array) -> tuple[Array, Sorted]:
        """The shape of each kind, and their order, from a row of syndromes for each of `edges`."""
        return self._sort(syndromes, self.places, self.values)

    def vector(self, kind: int, quickest: bool = False) -> ErrorVector:
        i = (self._quickest if quickest else self._latest)[kind]
        pairs = zip(self._all_places[i].tolist(), self._all_values[i].tolist(), strict=True)
        return tuple((int(self.edges[place]), value) for place, value in pairs if value)

    def floor(self, checks: int) -> int:
        """No code with so many parity checks has a lesser bound. With one, all shapes begin with 1,
        so it takes a second segment to tell any two apart.
        """
        return int(self.slack.max(initial=0)) + (2 if checks == 1 and len(self) > 1 else 1)

    def separation(self, syndromes: Array, most: int | None = None) -> int | None:
        """The syndrome receiver's bound, from syndromes whose lowest power is z⁰.

        None if that is above `most`, or if two kinds have one shape, or one has no syndrome. No
        more than `most` segments can bear on the answer, so no more are looked at.
        """
        if not len(self):
            return 1
        seen = np.ascontiguousarray(syndromes[:, :most])
        table = Sorted(*kernels.sort_shapes(self.field, seen, self.places, self.values)[1])
        if table.starts[0] == seen.shape[1] or table.shared.max() == seen.shape[1]:
            return None
        bound = int((table.starts + table.needs).max())
        return bound if most is None or bound <= most else None
