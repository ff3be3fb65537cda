"""The trellis of a syndrome former, with a stage for each symbol (Wolf, 1978).

A segment has n stages of q^(δ + n − k) states, where the encoder's trellis has q^(δ + k) branches.
So it is the smaller at high rates.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import count

import numpy as np

from .. import _limits
from .._backend import kernels
from .._typing import Array
from .syndrome_former import SyndromeFormer

_MOST_METRICS = 1 << 20  # in a piece of a frame that is held at once


class SymbolTrellis:
    """A state's number has its digits in base q. `received` is [segment, symbol, 1] for symbols,
    with q for an erasure, or [segment, symbol, value] for costs.
    """

    def __init__(self, former: SyndromeFormer) -> None:
        self.former = former
        self._field = field = former.field
        self._live = former.symbols.any(axis=1)  # any other symbol is a codeword by itself
        self._digits = field.span(np.eye(former.degree, dtype=field.dtype))
        self._powers = field.order ** np.arange(former.degree)

    @cached_property
    def _stages(self) -> kernels.Stages:
        """Each stage lists the registers by the cosets of its symbol's multiples."""
        former, field = self.former, self._field
        width = former.symbols.shape[1]
        powers = np.roll(field.order ** np.arange(width), former.n - former.k)
        sources = []
        places: list[Array] = []  # of each register, in the first stage and in the latest
        for row in former.symbols[self._live]:
            others = np.delete(np.eye(width, dtype=field.dtype), (row != 0).argmax(), axis=0)
            registers = field.span(np.vstack([row, others])) @ powers
            place = np.empty(len(registers), np.uint32)
            place[registers] = np.arange(len(registers))
            sources.append((places[-1] if places else place)[registers])
            places = [*places[:1], place]
        entries = places[0][field.matrix_product(self._digits, former.carry) @ powers]
        return kernels.Stages(field, np.array(sources), entries, places[-1][: len(entries)])

    def column_distances(self) -> Iterator[int]:
        """The column distances of a minimal basic generator, up to the first that is d_free."""
        if not self._live.all():
            yield 1
            return
        zeros = np.zeros((1, self.former.n, 1))
        metrics = np.full((2, len(self._digits)), np.inf)
        for time in count():
            self._stages.advance(zeros, metrics, time == 0)
            yield int(metrics[1].min())
            if metrics[1, 0] == metrics[1].min():
                return
            metrics[0] = metrics[1]

    def state_after(self, inputs: Array) -> Array:
        return np.asarray(self.former.state_after(inputs) @ self._powers)

    def nearest_path(self, received: Array, tail: int, start: int) -> Array:
        """The inputs before the `tail`, which has zeros. A negative `start` is any state."""
        steps = len(received) - tail
        ends = np.zeros(len(self._digits))
        in_tail = received[steps:].reshape(-1, received.shape[2])
        for seen, basis in zip(in_tail, self.former.futures.T, strict=False):
            sent = self._field.span(basis[:, None])[:, 0]
            ends += seen[sent] if len(seen) > 1 else sent != seen
        return self._traced(received[:steps], start, ends)

    def nearest_cycle(self, received: Array) -> Array:
        """The cheapest path into a state from anywhere bounds the cheapest cycle through it."""
        pieces = self._pieces(received)
        bounds = self._firsts(pieces, -1)[-1]
        least, best = np.inf, 0
        for state in np.argsort(bounds, kind="stable").tolist():
            if bounds[state] >= least:
                break
            if (cost := self._firsts(pieces, state)[-1][state]) < least:
                least, best = cost, state
        return self._traced(received, best, self._only(best))

    def _pieces(self, received: Array) -> list[Array]:
        """Pieces short enough to hold their metrics, and few enough to hold those between them."""
        states = len(self._digits)
        size = max(_MOST_METRICS // max(states, received[:1].size), int(len(received) ** 0.5), 1)
        held = min(size, len(received)) + len(received) // size
        _limits.check("memory", 8 * states * held, "the metrics of this frame take {} bytes")
        return [received[first : first + size] for first in range(0, len(received), size)]

    def _metrics(self, piece: Array, first: Array) -> tuple[Array, Array]:
        """The piece as the kernel takes it, and the metrics before and after each segment."""
        seen = np.ascontiguousarray(piece[:, self._live], float)
        metrics = np.empty((len(piece) + 1, len(first)))
        metrics[0] = first
        self._stages.advance(seen, metrics, False)
        return seen, metrics

    def _only(self, state: int) -> Array:
        """Costs that rule out all other states, or with a negative one none."""
        return np.where((np.arange(len(self._digits)) == state) | (state < 0), 0, np.inf)

    def _firsts(self, pieces: list[Array], start: int) -> list[Array]:
        """The metrics before each piece, and after the last."""
        firsts = [self._only(start)]
        for piece in pieces:
            firsts.append(self._metrics(piece, firsts[-1])[1][-1].copy())
        return firsts

    def _traced(self, received: Array, start: int, ends: Array) -> Array:
        """The inputs of the path that is cheapest with the cost of its last state."""
        q = self._field.order
        pieces = self._pieces(received)
        inputs = [np.zeros((0, self.former.k), self._field.dtype)]
        for piece, first in zip(pieces[::-1], self._firsts(pieces[:-1], start)[::-1], strict=False):
            seen, metrics = self._metrics(piece, first)
            word = piece.argmin(axis=2) if piece.shape[2] > 1 else piece[:, :, 0].astype(int) % q
            last = int((metrics[-1] + ends).argmin())
            word[:, self._live], states = self._stages.trace(seen, metrics, last)
            inputs.append(self.former.inputs(word, self._digits[states]))
            ends = self._only(states[0])
        return np.concatenate(inputs[::-1])
