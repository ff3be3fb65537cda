"""The Viterbi algorithm, a frame and a step at a time."""

from dataclasses import dataclass

import numpy as np

from .._typing import Array

SYMBOLS, LLRS, COSTS = range(3)  # the kinds of received value
ANY = -1  # as a start or end state
Path = list[tuple[int, int]]  # for each step, its input and the state after it


@dataclass
class Branches:
    """Branch r into state s leaves source[s, r], takes the input segment whose digits in base q
    make up inputs[s, r], and sends outputs[label[s, r]]. Any state leads to any other in `memory`
    steps.
    """

    q: int
    k: int
    memory: int
    source: Array
    inputs: Array
    label: Array
    outputs: Array

    @property
    def n(self) -> int:
        return len(self.outputs[0])


class Trellis(Branches):
    def width(self, kind: int) -> int:
        """The number of received values in a step."""
        return self.n * self.q if kind == COSTS else self.n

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
        frames = len(received)
        length = received.shape[1] // self.width(kind) - tail
        if out is None:
            out = np.zeros((frames, length * self.k), np.min_scalar_type(self.q - 1))
        totals = np.zeros((frames, len(self.source)))
        starts, ends = np.broadcast_to(start, frames), np.broadcast_to(end, frames)
        for i, frame in enumerate(received):
            totals[i], choices = self.forward(frame, kind, tail, starts[i])
            last = totals[i].argmin() if ends[i] == ANY else ends[i]
            out[i] = self.symbols(self.survivor(choices, int(last))[:length])
        return out, totals if with_totals else totals[:, :0]

    def decode_cycles(self, received: Array, kind: int, peak: int, memory_limit: int) -> Array:
        """The inputs along a cheapest path that ends where it began, for each row of `received`.

        The cheapest path into a state from anywhere bounds the cheapest cycle through it from
        below. So states are tried in order of that bound, until it reaches the best cycle found.
        """
        message, bounds = self.decode(received, kind, peak, 0, ANY, ANY, memory_limit, True)
        for i, frame in enumerate(received):
            best = np.inf
            for state in np.argsort(bounds[i], kind="stable").tolist():
                if bounds[i, state] >= best:
                    break
                metrics, choices = self.forward(frame, kind, 0, state)
                if metrics[state] < best:
                    best = metrics[state]
                    message[i] = self.symbols(self.survivor(choices, state))
        return message

    def _symbol_costs(self, frame: Array, kind: int) -> Array:
        """[step, output, value]: what it costs to have sent that value."""
        whole_steps = len(frame) - len(frame) % self.width(kind)
        seen = frame[:whole_steps, None].astype(int)
        if kind == SYMBOLS:  # q itself marks an erasure
            seen = (seen != np.arange(self.q)) & (seen != self.q)
        elif kind == LLRS:
            seen = np.maximum(seen * [-1, 1], 0)
        return seen.reshape(-1, self.n, self.q)

    def forward(self, frame: Array, kind: int, tail: int, start: int) -> tuple[Array, list[Array]]:
        """What the cheapest path into each state costs, and at each step which branch it takes."""
        costs = self._symbol_costs(frame, kind)
        metrics = np.where((np.arange(len(self.source)) == start) | (start == ANY), 0, np.inf)
        choices = []
        for t, step_costs in enumerate(costs):
            prices = step_costs[np.arange(self.n), self.outputs].sum(axis=1)
            offers = metrics[self.source] + prices[self.label]  # [state, branch]
            if t >= len(costs) - tail:
                offers[self.inputs != 0] = np.inf
            choices.append(offers.argmin(axis=1))  # the first of the cheapest
            metrics = offers.min(axis=1)
        return metrics, choices

    def survivor(self, choices: list[Array], state: int) -> Path:
        """The cheapest path into that state."""
        path = []
        for choice in reversed(choices):
            branch = state, choice[state]
            path.append((int(self.inputs[branch]), state))
            state = int(self.source[branch])
        return path[::-1]

    def symbols(self, path: Path) -> Array:
        """The input symbols along the path."""
        digits = [u // self.q**j % self.q for u, _ in path for j in range(self.k)]
        return np.array(digits, np.min_scalar_type(self.q - 1))
