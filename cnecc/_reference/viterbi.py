"""The Viterbi algorithm, a frame and a state at a time."""

import math

import numpy as np

from .._typing import Array

SYMBOLS, LLRS, COSTS = range(3)


class Trellis:
    """Branch r into state s leaves source[s, r], takes the input segment whose digits in base q
    make up inputs[s, r], and sends outputs[label[s, r]].
    """

    def __init__(
        self,
        q: int,
        k: int,
        memory: int,
        source: Array,
        inputs: Array,
        label: Array,
        outputs: Array,
    ) -> None:
        self.q, self.k, self.n = q, k, outputs.shape[1]
        self._branches = np.stack([source, inputs, label], axis=2).tolist()
        self._outputs = outputs.tolist()

    def decode(
        self,
        received: Array,
        kind: int,
        peak: int,
        tail: int,
        start: Array | int,
        end: Array | int,
        memory_limit: int,
        with_totals: bool = False,
        out: Array | None = None,
    ) -> tuple[Array, Array]:
        """The inputs along a cheapest path, for each row of `received`, without the tail's.

        No symbol costs more than `peak`. Paths run from the states `start` to the states `end`,
        where -1 leaves the choice free, and take zero inputs in the last `tail` steps. Also
        returns, if asked, what the cheapest path into each final state costs. The inputs go into
        `out` if it is given.
        """
        frames, width = len(received), self.n * (self.q if kind == COSTS else 1)
        steps = received.shape[1] // width
        shape = frames, (steps - tail) * self.k
        message = np.zeros(shape, np.min_scalar_type(self.q - 1)) if out is None else out
        totals = np.zeros((frames, len(self._branches)))
        starts, ends = np.broadcast_to(start, frames), np.broadcast_to(end, frames)
        for i, frame in enumerate(received.tolist()):
            metrics, choices = self.forward(frame, kind, tail, starts[i])
            path = self.survivor(choices, metrics.index(min(metrics)) if ends[i] == -1 else ends[i])
            message[i], totals[i] = self.inputs(path[: steps - tail]), metrics
        return message, totals if with_totals else totals[:, :0]

    def decode_cycles(self, received: Array, kind: int, peak: int, memory_limit: int) -> Array:
        """The inputs along a cheapest path that ends where it began, for each row of `received`.

        The cheapest path into a state from anywhere bounds the cheapest cycle through it from
        below. So states are tried in order of that bound, until it reaches the best cycle found.
        """
        message, bounds = self.decode(received, kind, peak, 0, -1, -1, memory_limit, True)
        for i, frame in enumerate(received.tolist()):
            best = math.inf
            for state in np.argsort(bounds[i], kind="stable").tolist():
                if bounds[i, state] >= best:
                    break
                metrics, choices = self.forward(frame, kind, 0, state)
                if metrics[state] < best:
                    best, message[i] = metrics[state], self.inputs(self.survivor(choices, state))
        return message

    def _symbol_costs(self, frame: list[int], kind: int) -> list[list[int]]:
        q = self.q
        if kind == SYMBOLS:  # q itself marks an erasure
            return [[int(y not in (a, q)) for a in range(q)] for y in frame]
        if kind == LLRS:
            return [[max(-llr, 0), max(llr, 0)] for llr in frame]
        return [frame[i : i + q] for i in range(0, len(frame), q)]

    def forward(
        self, frame: list[int], kind: int, tail: int, start: int
    ) -> tuple[list[float], list[list[int]]]:
        """What the cheapest path into each state costs, and at each step which branch it takes."""
        costs = self._symbol_costs(frame, kind)
        steps = len(costs) // self.n
        metrics = [0 if start in (-1, s) else math.inf for s in range(len(self._branches))]
        choices = []
        for t in range(steps):
            price = [sum(costs[t * self.n + j][a] for j, a in enumerate(v)) for v in self._outputs]
            offers = [
                [
                    math.inf if u and t >= steps - tail else metrics[source] + price[label]
                    for source, u, label in incoming
                ]
                for incoming in self._branches
            ]
            metrics = [min(offer) for offer in offers]
            choices.append([offer.index(min(offer)) for offer in offers])
        return metrics, choices

    def survivor(self, choices: list[list[int]], state: int) -> list[tuple[int, int]]:
        """The path into that state: for each step, its input and the state after it."""
        path = []
        for choice in reversed(choices):
            source, u, _ = self._branches[state][choice[state]]
            path.append((u, state))
            state = source
        return path[::-1]

    def inputs(self, path: list[tuple[int, int]]) -> Array:
        digits = [u // self.q**j % self.q for u, _ in path for j in range(self.k)]
        return np.array(digits, np.min_scalar_type(self.q - 1))
