"""The Viterbi algorithm a symbol at a time, on the trellis of a syndrome former."""

import math
from collections.abc import Iterator

import numpy as np

from .._typing import Array
from .field import Field


class Stages:
    """The stages of one segment. In each, the q places from a multiple of q on are the registers
    x + c·h, for c = 0, 1, ..., where h is what a 1 adds; and place 0 is the zero register.

    sources[j, i] is the place in the stage before of the register at place i of stage j. State s
    begins a segment at place entries[s] of the first stage, and ends one at exits[s] of the last.

    `received` is [segment, stage, 1] for symbols, with q for an erasure, or else the cost of each
    value, as [segment, stage, value]. `metrics` is [time, state].
    """

    def __init__(self, field: Field, sources: Array, entries: Array, exits: Array) -> None:
        self._field = field
        self._sources = sources.tolist()
        self._entries, self._exits = entries.tolist(), exits.tolist()

    def advance(self, received: Array, metrics: Array, departs: bool) -> None:
        """Fills in the metrics after the first. With `departs`, a path may also begin at rest,
        with any non-zero symbol of the first segment, at a cost of 1.
        """
        for t, segment in enumerate(received.tolist()):
            last = self._segment(segment, metrics[t], departs and t == 0)[-1]
            metrics[t + 1] = [last[place] for place in self._exits]

    def trace(self, received: Array, metrics: Array, state: int) -> tuple[Array, Array]:
        """The symbols of a cheapest path into that last state, and its state before each segment.

        Of equal paths it takes, from the end back, the least symbols and states.
        """
        word = np.empty(received.shape[:2], np.uint16)
        states = np.empty(len(received), np.intp)
        for t, segment in reversed(list(enumerate(received.tolist()))):
            stages = self._segment(segment, metrics[t], departs=False)
            place = self._exits[state]
            for j in reversed(range(len(segment))):
                _, word[t, j], place = min(self._branches(stages[j], j, segment[j], place))
            entering = (s for s, entry in enumerate(self._entries) if entry == place)
            states[t] = state = min(entering, key=metrics[t].__getitem__)
        return word, states

    def _segment(self, seen: list[list[float]], first: Array, departs: bool) -> list[list[float]]:
        """The metrics before the first stage, and after each."""
        places = range(len(self._sources[0]))
        stages = [[math.inf for _ in places]]
        for metric, place in zip(first.tolist(), self._entries, strict=True):
            stages[0][place] = min(stages[0][place], metric)
        for j, symbol in enumerate(seen):
            after = [min(self._branches(stages[j], j, symbol, place))[0] for place in places]
            if departs:
                for c in range(1, self._field.order):
                    after[c] = min(after[c], 1)
            stages.append(after)
        return stages

    def _branches(
        self, before: list[float], j: int, seen: list[float], place: int
    ) -> Iterator[tuple[float, int, int]]:
        """For each branch into the place: its metric, its symbol, and the place it leaves."""
        field = self._field
        c = place % field.order
        for value in range(field.order):
            source = self._sources[j][place - c + field.add(c, field.neg(value))]
            cost = seen[value] if len(seen) > 1 else seen[0] not in (value, field.order)
            yield before[source] + cost, value, source
