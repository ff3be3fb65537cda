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
        self._q, self._k, self._n = q, k, outputs.shape[1]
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
        q, k, frames = self._q, self._k, len(received)
        steps = received.shape[1] // (self._n * (q if kind == COSTS else 1))
        shape = frames, (steps - tail) * k
        message = np.zeros(shape, np.min_scalar_type(q - 1)) if out is None else out
        totals = np.zeros((frames, len(self._branches)))
        starts, ends = np.broadcast_to(start, frames), np.broadcast_to(end, frames)
        for i, frame in enumerate(received.tolist()):
            costs = self._symbol_costs(frame, kind)
            inputs, totals[i] = self._cheapest_path(costs, tail, starts[i], ends[i])
            message[i] = [u // q**j % q for u in inputs[: steps - tail] for j in range(k)]
        return message, totals if with_totals else totals[:, :0]

    def _symbol_costs(self, frame: list[int], kind: int) -> list[list[int]]:
        q = self._q
        if kind == SYMBOLS:  # q itself marks an erasure
            return [[int(y not in (a, q)) for a in range(q)] for y in frame]
        if kind == LLRS:
            return [[max(-llr, 0), max(llr, 0)] for llr in frame]
        return [frame[i : i + q] for i in range(0, len(frame), q)]

    def _cheapest_path(
        self, costs: list[list[int]], tail: int, start: int, end: int
    ) -> tuple[list[int], list[float]]:
        steps = len(costs) // self._n
        metrics = [0 if start in (-1, s) else math.inf for s in range(len(self._branches))]
        survivors = []
        for t in range(steps):
            price = [sum(costs[t * self._n + j][a] for j, a in enumerate(v)) for v in self._outputs]
            offers = [
                [
                    math.inf if u and t >= steps - tail else metrics[source] + price[label]
                    for source, u, label in incoming
                ]
                for incoming in self._branches
            ]
            metrics = [min(offer) for offer in offers]
            survivors.append([offer.index(min(offer)) for offer in offers])
        state, inputs = metrics.index(min(metrics)) if end == -1 else end, []
        for survivor in reversed(survivors):
            state, u, _ = self._branches[state][survivor[state]]
            inputs.append(u)
        return inputs[::-1], metrics
