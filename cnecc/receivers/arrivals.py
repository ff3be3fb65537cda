"""Every sequence of errors that a trellis of one sink may see, as an automaton. No code enters."""

from functools import cached_property

import numpy as np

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
        states = [(images[0].tobytes(), 0)]
        number = {states[0]: 0}
        segments: dict[bytes, int] = {}
        first_move = [0]
        moves: list[tuple[int, int]] = []
        self.causes: list[tuple[int, int]] = []  # for each move, its state and its image
        self.arrivals = [-1]  # for each state, the move that first reached it
        for state, (pending, wait) in enumerate(states):
            tail = np.frombuffer(pending, field.dtype).reshape(images.shape[1:])
            totals = tail[None] if wait else field.sums(tail, images)
            rests = np.zeros_like(totals)
            rests[:, :-1] = totals[:, 1:]
            if len(moves) + len(totals) > most_moves:
                raise OverflowError("the automaton is too large")
            for image, (total, rest) in enumerate(zip(totals, rests, strict=True)):
                after = rest.tobytes(), (separation or 0) - 1 if image else wait - (wait > 0)
                if number.setdefault(after, len(states)) == len(states):
                    states.append(after)
                    self.arrivals.append(len(moves))
                segment = segments.setdefault(total[0].tobytes(), len(segments))
                moves.append((number[after], segment))
                self.causes.append((state, image))
            first_move.append(len(moves))
        self.first_move, self.moves = np.array(first_move, np.int64), np.array(moves, np.int64)
        self.segments = np.frombuffer(b"".join(segments), field.dtype).reshape(len(segments), -1)

    def history(self, move: int) -> list[int]:
        """The fewest moves from the start after which this one can be made."""
        moves: list[int] = []
        while (move := self.arrivals[self.causes[move][0]]) >= 0:
            moves.append(move)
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
        """Raises OverflowError if it has more moves than that."""
        return Automaton(self._field, self.images[0], separation, most_moves)
