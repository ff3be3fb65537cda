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
        self, received: Array, tail: int, start: int, end: int, memory_limit: int
    ) -> tuple[Array, Array]:
        """Each message symbol's posterior, in the form of what is received; and each frame's total.

        A row of `received` has an LLR for each bit, or for q > 2 a cost for each value of each
        symbol, of which the least is 0. Paths run from the state `start` to `end`, where -1 is any,
        and take zero inputs in the last `tail` steps. A total is −log of the sum of exp(−cost) over
        all paths. Where it is infinite, the posteriors mean nothing.
        """
        if self.q == 2:
            received = np.maximum(np.stack([-received, received], axis=2), 0)
        frames = received.reshape(len(received), -1, self.n, self.q)
        with np.errstate(invalid="ignore"):
            found = [self._frame(-costs, tail, start, end) for costs in frames]
            logs = np.array([posteriors for posteriors, _ in found])
            soft = logs[..., 0] - logs[..., 1] if self.q == 2 else -logs
        return soft.reshape(len(frames), -1), np.array([-total for _, total in found])

    def _frame(self, logs: Array, tail: int, start: int, end: int) -> tuple[Array, float]:
        """From logs[step, output, value] to the posteriors' logarithms, and the frame's total."""
        steps = len(logs)
        states = np.arange(len(self.source))
        add = np.logaddexp  # of probabilities; `+` multiplies them

        def gamma(t: int) -> Array:
            """The likelihood of each branch at step t."""
            chances: Array = logs[t, np.arange(self.n), self.outputs].sum(axis=1)[self.label]
            return np.where(self.inputs == 0, chances, -np.inf) if t >= steps - tail else chances

        # alphas[t][s] is the likelihood of all paths into state s, and beta[s] of all out of it.
        alphas = [np.where((states == start) | (start == ANY), 0, -np.inf)]
        total = 0.0
        for t in range(steps):
            alpha = add.reduce(alphas[t][self.source] + gamma(t), axis=1)
            alphas.append(_scaled(alpha))
            total += alpha.max()
        beta = np.where((states == end) | (end == ANY), 0, -np.inf)
        total += add.reduce(alphas[steps] + beta)

        posteriors = np.full((steps, self.k, self.q), -np.inf)
        for t in reversed(range(steps)):
            onwards = gamma(t) + beta[:, None]
            for j in range(self.k):
                symbols = self.message // self.q**j % self.q
                add.at(posteriors[t, j], symbols, alphas[t][self.source] + onwards)
            beta = np.full(len(states), -np.inf)
            add.at(beta, self.source, onwards)
            beta = _scaled(beta)
        return (posteriors - add.reduce(posteriors, axis=2, keepdims=True))[: steps - tail], total


def _scaled(row: Array) -> Array:
    """The row with its greatest value at 0, so that a long frame loses no precision."""
    return row - row.max() if row.max() > -np.inf else row
