"""Viterbi decoding of a stream. Each decision is made afresh, from the state after the last."""

from dataclasses import dataclass

import numpy as np

from .._typing import Array
from .viterbi import Path, Trellis


@dataclass
class Survivors:
    """Begins in `state`, on values of that kind, of which none costs more than `peak`.

    It decides a `block` once block + max(lookahead, tail) steps wait, as the start of the cheapest
    path over itself and the `lookahead` after it. With block 0 it decides at each push, looking at
    all but the last `tail` steps: what the survivors share, and more, by the cheapest of them, if
    over max(lookahead, tail) would wait.
    """

    trellis: Trellis
    kind: int
    peak: int
    state: int  # after the last step that is decided
    block: int
    lookahead: int
    tail: int

    def __post_init__(self) -> None:
        self._width = self.trellis.width(self.kind)
        self._values: list[int] = []

    @property
    def waiting(self) -> int:
        return len(self._values) // self._width

    def values(self) -> Array:
        """The values of the steps that wait."""
        return np.array(self._values, int)

    def push(self, values: Array) -> Array:
        """Takes the values of whole steps, and gives the inputs [1, step, row] that it decides."""
        self._values += values.ravel().tolist()
        reserve = max(self.lookahead, self.tail)
        decided = []
        while self.block and self.waiting >= self.block + reserve:
            decided += self._decide(self._paths(self.block + self.lookahead)[0][: self.block])
        if not self.block and self.waiting > self.tail:
            paths = self._paths(self.waiting - self.tail)
            shared = sum(len(set(branches)) == 1 for branches in zip(*paths, strict=True))
            decided = self._decide(paths[0][: max(shared, self.waiting - reserve)])
        return self.trellis.symbols(decided).reshape(1, -1, self.trellis.k)

    def _paths(self, steps: int) -> list[Path]:
        """The survivor of each state that so many steps can reach, the cheapest first."""
        frame = self.values()[: steps * self._width]
        metrics, choices = self.trellis.forward(frame, self.kind, 0, self.state)
        ranked = sorted((metric, state) for state, metric in enumerate(metrics))
        return [self.trellis.survivor(choices, s) for metric, s in ranked if metric < np.inf]

    def _decide(self, path: Path) -> Path:
        if path:
            _, self.state = path[-1]
        del self._values[: len(path) * self._width]
        return path
