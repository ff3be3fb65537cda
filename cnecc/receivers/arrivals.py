"""Every sequence of errors that a trellis of one sink may see, as an automaton. No code enters."""

from functools import cached_property

import numpy as np

from .. import _limits
from .._backend import kernels
from .._typing import Array
from ..algebra.field import Field
from ..networks.channel import span_of
from ..networks.patterns import ErrorVector
from .sink import Sink


class Automaton:
    """A state is what earlier errors have yet to deliver, and the wait until the next may come."""

    def __init__(
        self, field: Field, images: Array, separation: int | None, most_moves: int
    ) -> None:
        """With `separation` None there is one error at most."""
        apart = min(separation or 0, most_moves + 1)  # a longer wait alone would be too many moves
        memory = _limits.limit("memory") // 2  # the images and the search for rivals need the rest
        self.first_move, self.moves, self.segments = kernels.error_automaton(
            field, images, apart, most_moves, memory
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

    lowest: int
    """The lowest power in any image."""
    spread: int
    """The highest power less the lowest."""

    def __init__(self, sink: Sink, trellis: str) -> None:
        self._field = sink.network.field
        self._patterns = sink.errors.patterns
        images = sink.images_on(trellis)
        sets = self._patterns.sets
        span = span_of(images[sorted(set().union(*sets))] if sets else images)
        self.lowest = span.start
        self.spread = span.stop - span.start - 1
        self._rows = images[:, span]

    @cached_property
    def images(self) -> tuple[Array, list[ErrorVector]]:
        return self._patterns.images(self._field, self._rows)

    def automaton(self, separation: int | None, most_moves: int) -> Automaton:
        """Raises OutOfSteps if it has more moves than that."""
        return Automaton(self._field, self.images[0], separation, most_moves)
