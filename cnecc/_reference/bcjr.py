"""The algorithm of Bahl, Cocke, Jelinek and Raviv (1974), on the logarithms of probabilities."""

import numpy as np

from .._typing import Array


class Bcjr:
    """The arguments are those of a `Trellis`. Branch r into state s also stands for the message
    segment whose digits in base q make up message[s, r]; with feedback that is not its input.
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
        message: Array,
    ) -> None:
        self.q, self.k, self.n = q, k, outputs.shape[1]
        self._source, self._inputs, self._sent = source, inputs, outputs[label]
        self._message = message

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
        steps, source = len(logs), self._source
        states, add = np.arange(len(source)), np.logaddexp

        def gamma(t: int) -> Array:
            """Each branch's likelihood."""
            chances = logs[t, np.arange(self.n), self._sent].sum(axis=2)
            return np.where((self._inputs != 0) & (t >= steps - tail), -np.inf, chances)

        def scaled(row: Array) -> tuple[Array, float]:
            return (row - row.max() if row.max() > -np.inf else row), row.max()

        alphas, total = [np.where((states == start) | (start < 0), 0, -np.inf)], 0.0
        for t in range(steps):
            alpha, scale = scaled(add.reduce(alphas[t][source] + gamma(t), axis=1))
            alphas.append(alpha)
            total += scale
        beta = np.where((states == end) | (end < 0), 0, -np.inf)
        total += add.reduce(alphas[steps] + beta)
        posteriors = np.full((steps, self.k, self.q), -np.inf)
        for t in reversed(range(steps)):
            onwards = gamma(t) + beta[:, None]
            for j in range(self.k):
                symbols = self._message // self.q**j % self.q
                add.at(posteriors[t, j], symbols, alphas[t][source] + onwards)
            beta = np.full(len(states), -np.inf)
            add.at(beta, source, onwards)
            beta, _ = scaled(beta)
        return (posteriors - add.reduce(posteriors, axis=2, keepdims=True))[: steps - tail], total
