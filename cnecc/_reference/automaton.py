"""The automaton that produces every sequence of errors whose times keep their distance.

A state is what earlier errors have yet to deliver, and the wait until the next may come.
"""

import numpy as np

from .._errors import OutOfMemory, OutOfSteps
from .._typing import Array
from .field import Field


def error_automaton(
    field: Field, images: Array, separation: int, most_moves: int, memory_limit: int
) -> tuple[Array, Array, Array]:
    """The automaton's (first_move, moves, segments), within so many moves and bytes of states.

    `images` is [image, power, column], and the first is zero. Errors come `separation` or more
    apart; with 0 there is one at most. The moves of state a, from first_move[a] on, are one for
    each image that may strike there. Each is a row (next state, index of the arriving segment).
    """
    width = images.shape[2]
    rows = images.reshape(len(images), -1).tolist()
    states = [(tuple(rows[0]), 0)]
    numbers = {states[0]: 0}
    segments: dict[tuple[int, ...], int] = {}
    first_move, moves = [0], []
    for pending, wait in states:  # the list grows as new states are met
        idle_wait = wait - 1 if wait > 0 else wait  # a wait of -1 never ends
        for image, row in enumerate(rows[:1] if wait else rows):
            total = tuple(map(field.add, pending, row))
            after = total[width:] + (0,) * width, separation - 1 if image else idle_wait
            if after not in numbers:
                numbers[after] = len(states)
                states.append(after)
            moves.append((numbers[after], segments.setdefault(total[:width], len(segments))))
        if len(moves) > most_moves:
            raise OutOfSteps
        if len(states) * images[0].nbytes > memory_limit:
            raise OutOfMemory
        first_move.append(len(moves))
    arriving = np.array(list(segments), images.dtype)
    return np.array(first_move, np.int64), np.array(moves, np.int64), arriving
