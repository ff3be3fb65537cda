"""Every sequence of errors that a trellis of one sink may see, as an automaton. No code enters."""

from functools import cached_property

import numpy as np

from .._backend import kernels
from .._typing import Array
from ..algebra.field import Field
from ..networks.patterns import ErrorVector
from .processing import Processing


class Automaton:
    """A state is what earlier errors have yet to deliver, and the wait until the next may come."""

    def __init__(
        self, field: Field, images: Array, separation: int | None, most_moves: int
    ) -> None:
        """With `separation` None there is one error at most."""
        apart = min(separation or 0, most_moves + 1)  # a longer wait alone would be too many moves
        self.first_move, self.moves, self.segments = kernels.error_automaton(
            field, images, apart, most_moves
        )

    def cause(self, move: int) -> tuple[int, int]:
        """The state that the move leaves, and the image that strikes there."""
        state = int(np.searchsorted(self.first_move, move, "right")) - 1
        return state, move - int(self.first_move[state])

    def history(self, move: int) -> list[int]:
        """The fewest moves from the start after which this one can be made."""
        first_into = np.unique(self.moves[:, 0], return_index=True)[1]
        moves: list[int] = []
        while state := self.cause(move)[0]:
            moves.append(move := int(first_into[state]))
        return moves[::-1]


class Arrivals:
    """The errors' images, cut down to the powers that they span."""

    def __init__(self, processing: Processing, trellis: str) -> None:
        self._field, self._patterns = processing.network.field, processing.patterns
        images, sets = processing.images(processed=trellis == "input"), processing.patterns.sets
        failing = sorted(set().union(*sets)) if sets else slice(None)
        powers = np.flatnonzero(images[failing].any(axis=(0, 2))).tolist() or [0]
        self.lowest, self.spread = powers[0], powers[-1] - powers[0]
        self._rows = images[:, powers[0] : powers[-1] + 1]

    @cached_property
    def images(self) -> tuple[Array, list[ErrorVector]]:
        return self._patterns.images(self._field, self._rows)

    def automaton(self, separation: int | None, most_moves: int) -> Automaton:
        """Raises OutOfSteps if it has more moves than that."""
        return Automaton(self._field, self.images[0], separation, most_moves)
