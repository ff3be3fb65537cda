"""Viterbi decoding of a stream. Each decision is made afresh, from the state after the last."""

import math

import numpy as np

from .._typing import Array
from .viterbi import COSTS, Trellis


class Survivors:
    """From the state `start`, on values of that kind, of which none costs more than `peak`.

    It decides a `block` once block + max(lookahead, tail) steps wait, as the start of the cheapest
    path over itself and the `lookahead` after it. With block 0 it decides at each push, looking at
    all but the last `tail` steps: what the survivors share, and more, by the cheapest of them, if
    over max(lookahead, tail) would wait.
    """

    def __init__(
        self,
        trellis: Trellis,
        kind: int,
        peak: int,
        start: int,
        block: int,
        lookahead: int,
        tail: int,
    ) -> None:
        self._trellis, self._kind, self.state = trellis, kind, start
        self._block, self._lookahead, self._tail = block, lookahead, tail
        self._width: int = trellis.n * (trellis.q if kind == COSTS else 1)
        self._values: list[int] = []

    @property
    def waiting(self) -> int:
        return len(self._values) // self._width

    def values(self) -> Array:
        """Those of the steps that wait."""
        return np.array(self._values, int)

    def push(self, values: Array) -> Array:
        """Takes the values of whole steps, and gives the inputs [1, step, row] that it decides."""
        self._values += values.ravel().tolist()
        reserve, decided = max(self._lookahead, self._tail), []
        while self._block and self.waiting >= self._block + reserve:
            decided += self._decide(self._paths(self._block + self._lookahead)[0][: self._block])
        if not self._block and self.waiting > self._tail:
            paths = self._paths(self.waiting - self._tail)
            shared = sum(len(set(branches)) == 1 for branches in zip(*paths, strict=True))
            decided = self._decide(paths[0][: max(shared, self.waiting - reserve)])
        return self._trellis.inputs(decided).reshape(1, -1, self._trellis.k)

    def _paths(self, steps: int) -> list[list[tuple[int, int]]]:
        """The survivor of each state that so many steps can reach, the cheapest first."""
        frame = self._values[: steps * self._width]
        metrics, choices = self._trellis.forward(frame, self._kind, 0, self.state)
        ranked = sorted((metric, state) for state, metric in enumerate(metrics))
        return [self._trellis.survivor(choices, s) for metric, s in ranked if metric < math.inf]

    def _decide(self, path: list[tuple[int, int]]) -> list[tuple[int, int]]:
        self.state = path[-1][1] if path else self.state
        del self._values[: len(path) * self._width]
        return path
