"""The algorithm of Bahl, Cocke, Jelinek and Raviv (1974), on the logarithms of probabilities."""

from dataclasses import dataclass

import numpy as np

from .._typing import Array
from .viterbi import ANY, Branches


@dataclass
class Bcjr(Branches):
    """Branch r into state s stands for the message segment whose digits in base q make up
    message[s, r]. With feedback, that is not the branch's input.
    """

    message: Array

    def posteriors(
        self,
        received: Array,
        tail: int,
        start: int,
        end: int,
        memory_limit: int,
        max_log: bool = False,
        wanted: range = range(0),
        extrinsic: bool = False,
    ) -> tuple[Array, Array]:
        """Each message symbol's posterior, in the form of what is received; and each frame's total.

        A row of `received` has an LLR for each bit, or for q > 2 a cost for each value of each
        symbol, of which the least is 0. Paths run from the state `start` to `end`, where -1 is any,
        and take zero inputs in the last `tail` steps. A total is −log of the sum of exp(−cost) over
        all paths. Where it is infinite, the posteriors mean nothing.

        With `max_log`, the greatest term stands for every sum of probabilities. If any outputs are
        `wanted`, the posteriors are theirs, at every step; `extrinsic` then leaves out what was
        received for the symbol itself.
        """
        if self.q == 2:
            received = np.maximum(np.stack([-received, received], axis=2), 0)
        frames = received.reshape(len(received), -1, self.n, self.q)
        add = np.maximum if max_log else np.logaddexp  # of probabilities; `+` multiplies them
        found, totals = [], []
        with np.errstate(invalid="ignore"):
            for costs in frames:
                around, total = self._passes(-costs, tail, start, end, add)
                if wanted:
                    found.append(self._of_outputs(-costs, around, wanted, extrinsic, add))
                else:
                    found.append(self._of_message(-costs[: len(costs) - tail], around, add))
                totals.append(-total)
            logs = np.array(found)
            logs -= add.reduce(logs, axis=3, keepdims=True)
            soft = logs[..., 0] - logs[..., 1] if self.q == 2 else -logs
        return soft.reshape(len(frames), -1), np.array(totals)

    def _gamma(self, logs: Array) -> Array:
        """The likelihood of each branch, from logs[output, value] of one step."""
        chances: Array = logs[np.arange(self.n), self.outputs].sum(axis=1)[self.label]
        return chances

    def _passes(
        self, logs: Array, tail: int, start: int, end: int, add: np.ufunc
    ) -> tuple[list[Array], float]:
        """For each step and branch, the likelihood of all that lies before and after it; and the
        frame's total.
        """
        steps = len(logs)
        states = np.arange(len(self.source))
        barred = [
            np.where((self.inputs > 0) & (t >= steps - tail), -np.inf, 0) for t in range(steps)
        ]

        # alphas[t][s] is the likelihood of all paths into state s, and beta[s] of all out of it.
        alphas = [np.where((states == start) | (start == ANY), 0, -np.inf)]
        total = 0.0
        for t in range(steps):
            alpha = add.reduce(alphas[t][self.source] + self._gamma(logs[t]) + barred[t], axis=1)
            alphas.append(_scaled(alpha))
            total += alpha.max()
        beta = np.where((states == end) | (end == ANY), 0, -np.inf)
        total += add.reduce(alphas[steps] + beta)

        around = []
        for t in reversed(range(steps)):
            onwards = beta[:, None] + barred[t]
            around.append(alphas[t][self.source] + onwards)
            beta = np.full(len(states), -np.inf)
            add.at(beta, self.source, self._gamma(logs[t]) + onwards)
            beta = _scaled(beta)
        return around[::-1], total

    def _of_message(self, logs: Array, around: list[Array], add: np.ufunc) -> Array:
        """[step, row, value]: the likelihood of all paths on which the message has that symbol."""
        masses = np.full((len(logs), self.k, self.q), -np.inf)
        for t, j in np.ndindex(len(logs), self.k):
            symbols = self.message // self.q**j % self.q
            add.at(masses[t, j], symbols, around[t] + self._gamma(logs[t]))
        return masses

    def _of_outputs(
        self, logs: Array, around: list[Array], wanted: range, extrinsic: bool, add: np.ufunc
    ) -> Array:
        """[step, wanted output, value]: the likelihood of all paths that send that symbol."""
        masses = np.full(logs.shape, -np.inf)
        for t in range(len(logs)):
            for j in wanted:
                heard = logs[t].copy()
                if extrinsic:
                    heard[j] = 0
                add.at(masses[t, j], self.outputs[self.label, j], around[t] + self._gamma(heard))
        return masses[:, wanted]


def _scaled(row: Array) -> Array:
    """The row with its greatest value at 0, so that a long frame loses no precision."""
    return row - row.max() if row.max() > -np.inf else row
