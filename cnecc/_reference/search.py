"""The search for generators with no pruning at all: every candidate is measured in full."""

from collections.abc import Sequence
from itertools import product
from sys import maxsize

import numpy as np

from .._typing import Array
from .columns import column_distances
from .field import Field
from .statespace import Encoder


class Scan:
    """Every generator that takes its jth column from tiles[j], in lexicographic order.

    A column is a row of a tile: its coefficients, in the order of the registers' places. Where
    ordered[j] is set, column j comes no later in its tile than column j - 1.

    limits[d] is the greatest T_dfree still wanted of a code with d_free = d, or 0 for none.
    `by_supports` chooses among the compiled kernel's ways to the same result.
    """

    def __init__(
        self,
        field: Field,
        degrees: Sequence[int],
        tiles: Sequence[Array],
        ordered: Sequence[bool],
        limits: Array,
        memory_limit: int,
        by_supports: bool = False,
    ) -> None:
        self._field, self._degrees, self._tiles = field, degrees, tiles
        self._choices = (
            choice
            for choice in product(*(range(len(tile)) for tile in tiles))
            if all(choice[j] <= choice[j - 1] for j in range(len(tiles)) if ordered[j])
        )
        self.finished = False
        self.covered = 0  # the candidates that are behind it
        self.d_free = 0  # of the candidate in hand, where a test is cancelled once that is known

    def advance(
        self, limits: Array, profile: Sequence[int] = ()
    ) -> tuple[list[int], int, int] | None:
        """The next wanted generator as (choices, d_free, T_dfree); None at a pause or the end.

        The generator's first column distances must be `profile`, or later in lexicographic order.
        """
        choice = next(self._choices, None)
        if choice is None:
            self.finished = True
            return None
        self.covered += 1
        outputs = np.stack([tile[i] for tile, i in zip(self._tiles, choice, strict=True)], axis=1)
        if not self._is_minimal_basic(outputs):
            return None
        distances = column_distances(
            self._field, self._degrees, outputs, maxsize, maxsize, maxsize, maxsize
        )
        d_free = distances[-1]
        t_dfree = distances.index(d_free) + 1
        if distances + [d_free] * len(profile) < list(profile):
            return None
        return (list(choice), d_free, t_dfree) if t_dfree <= limits[d_free] else None

    def _is_minimal_basic(self, outputs: Array) -> bool:
        """Whether only the zero state can send zeros for ever, and only by staying where it is."""
        encoder = Encoder(self._field, self._degrees, outputs, maxsize)
        symbols = range(self._field.order)
        states = set(product(*(product(symbols, repeat=degree) for degree in self._degrees)))
        silent = {
            state: [after for after, _, weight in encoder.branches(state) if weight == 0]
            for state in states
        }
        for _ in range(sum(self._degrees)):
            states = {state for state in states if states.intersection(silent[state])}
        return states == {encoder.zero} and len(silent[encoder.zero]) == 1
