"""Deciding a stream's inputs a window at a time, each from the state that the last one left."""

from typing import Any

import numpy as np

from .._errors import integer
from .._typing import Array
from ..algebra.filters import Filter
from .decoding import ANY, nearest_path, path_by_symbols
from .encoding import tail_length
from .observations import SYMBOLS
from .realization import Realization

DEFAULT_BLOCK = 1 << 16
_SEGMENTS_AT_ONCE = 1 << 16  # in a batch of windows


def ample_lookahead(delay_elements: int) -> int:
    """Segments within which the survivors of so large a trellis all but always merge."""
    return 32 * (delay_elements + 2)


class Backlog:
    """A queue along the second axis of arrays."""

    def __init__(self) -> None:
        self._pieces: list[Array] = []
        self.length = 0

    def add(self, piece: Array) -> None:
        if piece.shape[1] or not self._pieces:
            self._pieces.append(piece.copy())  # the caller may fill its buffer again
            self.length += piece.shape[1]

    def peek(self, count: int) -> Array:
        if self._pieces[0].shape[1] < min(count, self.length):
            self._pieces = [np.concatenate(self._pieces, axis=1)]
        return self._pieces[0][:, :count]

    def take(self, count: int) -> Array:
        head = self.peek(max(count, 0))
        self._pieces[0] = self._pieces[0][:, head.shape[1] :]
        self.length -= head.shape[1]
        return head


class SlidingWindow:
    """From the known state, takes the nearest path over block + lookahead segments and keeps its
    first `block` inputs; then slides on. It takes [frame, symbol, ...] and gives the message.

    With block 1 and lookahead T_dfree − 1 this is the decoder of the paper's Proposition 1.
    """

    def __init__(
        self,
        encoder: Realization,
        kind: int,
        block: int | None,
        lookahead: int | None,
        termination: str = "zero-tail",
        start: str = "zero",
    ) -> None:
        self._encoder = encoder
        self._kind = kind
        self.tail = tail_length(encoder, termination)
        self.start = 0 if start == "zero" else ANY
        block, lookahead = self._with_defaults(block, lookahead)
        self._lookahead = integer(lookahead, "lookahead")
        self._block = integer(block, "block", 1)
        self._backlog = Backlog()
        self._message = Filter(encoder.denominator)
        self._is_recursive = not encoder.generator.is_polynomial
        self._recent: Any = None  # the register inputs of the last `memory` steps decided
        # How many windows to try as a batch.
        self._stride = 2 if 2 * (self._block + self._lookahead) < _SEGMENTS_AT_ONCE else 1
        self.latency = self._block - 1 + max(self._lookahead, self.tail)

    def _with_defaults(self, block: int | None, lookahead: int | None) -> tuple[int, int]:
        ample = ample_lookahead(self._encoder.degree)
        return DEFAULT_BLOCK if block is None else block, ample if lookahead is None else lookahead

    def push(self, values: Array, last: bool) -> Array:
        """With `last`, the stream ends with these values, and the tail if it has one."""
        w = self._decide(values, last)
        return self._message(w) if self._is_recursive else w

    def _decide(self, values: Array, last: bool) -> Array:
        """The register inputs of every block that is due."""
        n = self._encoder.n
        frames = len(values)
        self._backlog.add(values)
        decided = [np.zeros((frames, 0, self._encoder.k), self._encoder.field.dtype)]
        while (waiting := self._backlog.length // n) > (self.tail if last else self.latency):
            span = self._block + self._lookahead
            count = min((waiting - self.tail - span) // self._block + 1, self._stride)
            span = min(span, waiting)
            tail = max(span - waiting + self.tail, 0) if last else 0
            window = self._backlog.peek(span * n)
            recent = self._known_inputs(window, tail)
            if count > 1 and frames:
                decided.append(self._many_blocks(recent, count))
            else:
                w = self._path(window, tail, recent)
                decided.append(w if last and span == waiting else w[:, : self._block])
            self._commit(decided[-1])
        return np.concatenate(decided, axis=1)

    def _path(self, values: Array, tail: int, before: Array) -> Array:
        """The nearest path, from the state that the register inputs `before` have left."""
        start = self._encoder.state_after(before)
        return nearest_path(self._encoder, self._kind, values, tail, start)

    def _commit(self, w: Array) -> None:
        self._backlog.take(w.shape[1] * self._encoder.n)
        self._recent = np.concatenate([self._recent, w], axis=1)[:, w.shape[1] :]

    def _known_inputs(self, window: Array, tail: int) -> Array:
        """The register inputs of the `memory` steps before this window."""
        if self._recent is None:
            self._recent = self._earlier_inputs(window, tail)
            self._message(self._recent)  # a recursive code's first outputs depend on them
        return np.asarray(self._recent)

    def _earlier_inputs(self, window: Array, tail: int) -> Array:
        """What the registers took in the `memory` steps before the first window.

        Where that is unknown, those steps are decoded as erasures: they reach any state for free.
        """
        encoder = self._encoder
        zeros = np.zeros((len(window), encoder.memory, encoder.k), encoder.field.dtype)
        if self.start == 0:
            return zeros
        blank = encoder.field.order if self._kind == SYMBOLS else 0
        shape = len(window), encoder.memory * encoder.n, *window.shape[2:]
        values = np.concatenate([np.full(shape, blank, np.min_scalar_type(blank)), window], axis=1)
        return self._path(values, tail, zeros)[:, : encoder.memory]

    def _many_blocks(self, recent: Array, count: int) -> Array:
        """What the next windows decide, one at least and `count` at most.

        Each starts where the one before ends. So one long path guesses all the starts, the windows
        run as a batch, and they stand up to the first that departs from the guess.
        """
        encoder = self._encoder
        block = self._block
        frames = len(recent)
        span = block + self._lookahead
        firsts = block * np.arange(count)[:, None]
        values = self._backlog.peek((count * block + self._lookahead) * encoder.n)
        guess = self._path(values, 0, recent)
        before = np.concatenate([recent, guess], axis=1)[:, firsts + np.arange(encoder.memory)]
        before = before.reshape(frames * count, *recent.shape[1:])
        windows = values[:, firsts * encoder.n + np.arange(span * encoder.n)]
        w = self._path(np.concatenate(windows), 0, before)[:, :block]
        w = w.reshape(frames, count * block, encoder.k)
        departures = np.flatnonzero((w != guess[:, : count * block]).any(axis=(0, 2)))
        good = int(departures[0]) // block + 1 if departures.size else count
        self._stride = min(2 * good + 8, _SEGMENTS_AT_ONCE // (frames * span))
        return w[:, : good * block]


class SymbolWindow(SlidingWindow):
    """A window on the syndrome former's trellis, by default in blocks of a few lookaheads."""

    def _with_defaults(self, block: int | None, lookahead: int | None) -> tuple[int, int]:
        ample = ample_lookahead(self._encoder.syndrome_former.degree)
        return 4 * ample if block is None else block, ample if lookahead is None else lookahead

    def _path(self, values: Array, tail: int, before: Array) -> Array:
        start = self._encoder.symbol_trellis.state_after(before)
        return path_by_symbols(self._encoder, self._kind, values, tail, start)
