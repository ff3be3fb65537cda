"""Decoding one stream with its path metrics carried on, so that no lookahead is run twice."""

import math

import numpy as np

from .. import _limits
from .._backend import kernels
from .._typing import Array
from .decoding import nearest_path
from .observations import LLRS, SYMBOLS, USUAL_BITS, integer_costs
from .realization import Realization
from .windows import DEFAULT_BLOCK, SlidingWindow, ample_lookahead

_PIECE = 1 << 15  # the most segments at once
_PIECE_BYTES = 1 << 22  # and the most bytes of their decisions
_MERGE_PER_DELAY = 5  # survivors seldom merge in less lookahead than this for each delay element
_BULK = 4096  # segments; from so many on, pieces side by side beat one pass a branch at a time


def frame_costs(encoder: Realization, kind: int, values: Array) -> tuple[Array, int]:
    """`integer_costs` of one frame. Its usual case is tried first with less overhead."""
    if kind == LLRS and values.dtype.char in "hfd":
        levels, faithful = kernels.quantize(values, USUAL_BITS)
        if faithful[0]:
            return levels[0], 1 << USUAL_BITS
    ((_, (row,), peak),) = integer_costs(encoder, kind, values)
    return row, peak


class CarriedWindow(SlidingWindow):
    """With a `block` it decides just as `SlidingWindow` does. With none it is *eager*: each push
    gives all that the survivors agree on, and it holds back `lookahead` segments at most.

    Where the decisions would not fit in memory, it falls back on `SlidingWindow`, in blocks of a
    few lookaheads.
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
        super().__init__(encoder, kind, block, lookahead, termination, start)
        q = encoder.field.order
        degree = encoder.degree
        ample = ample_lookahead(degree)
        in_vectors = q**encoder.k == 2 and degree > 0
        step_bytes = max(q**degree // 4, 8) if in_vectors else 2 * q**degree
        piece = min(max(_PIECE_BYTES // step_bytes, ample), _PIECE)
        self._piece = piece * encoder.n  # the symbols that the survivors take at once
        held = max(self._lookahead, self.tail) if block is None else self.latency
        self._carries = (
            4 * (2 * held + piece) * step_bytes <= _limits.limit("memory")
            and q**encoder.k <= 1 << 16
            and (block is None or self._lookahead >= _MERGE_PER_DELAY * degree)
        )
        self._is_eager = block is None and self._carries
        self.latency = held
        if block is None and not self._carries:
            self._block = 4 * ample
            self.latency += self._block - 1
        self._bulk = math.inf if in_vectors else _BULK * encoder.n
        self._nothing = np.zeros((1, 0, encoder.k), encoder.field.dtype)
        # While there are survivors, they have the state and the values that wait. Values that were
        # scaled for them are kept in `_unscaled` too, as they were given.
        self._survivors: kernels.Survivors | None = None
        self._unscaled: Array | None = None
        self._peak = 0

    def _decide(self, values: Array, last: bool) -> Array:
        size = values.shape[1]
        if last or size >= self._bulk or not self._carries:
            self._stop_carrying()
            if last or not self._is_eager:
                return super()._decide(values, last)
            decided = [*self._all_but_the_lookahead(values), self._carry(values[:, :0])]
        elif size <= self._piece:
            return self._carry(values)
        else:
            firsts = range(0, size, self._piece)
            decided = [self._carry(values[:, first : first + self._piece]) for first in firsts]
        return np.concatenate([self._nothing, *decided], axis=1)

    def _all_but_the_lookahead(self, values: Array) -> list[Array]:
        encoder = self._encoder
        decided = []
        self._backlog.add(values)
        while (count := min(self._backlog.length // encoder.n - self.latency, DEFAULT_BLOCK)) > 0:
            window = self._backlog.peek((count + self.latency) * encoder.n)
            start = encoder.state_after(self._known_inputs(window, 0))
            decided.append(nearest_path(encoder, self._kind, window, 0, start)[:, :count])
            self._commit(decided[-1])
        return decided

    def _needs_no_scale(self, values: Array) -> bool:
        return self._kind == SYMBOLS or (self._kind == LLRS and values.dtype == np.int8)

    def _carry(self, values: Array) -> Array:
        if self._survivors is None:
            return self._start_carrying(values)
        if self._unscaled is None:
            if self._needs_no_scale(values):
                return self._survivors.push(values)
            self._unscaled = self._survivors.values().astype(np.int8)[None]
        # Soft values are scaled together with those that wait, and new ones can move the scale.
        window = np.concatenate([self._unscaled, values], axis=1)
        levels, peak = frame_costs(self._encoder, self._kind, window)
        held = self._survivors.values()
        if (
            peak == self._peak
            and levels[: len(held)].astype(held.dtype).tobytes() == held.tobytes()
        ):
            return self._push(self._survivors, window, levels[len(held) :])
        return self._push(self._new_survivors(peak, self._survivors.state), window, levels)

    def _start_carrying(self, values: Array) -> Array:
        encoder = self._encoder
        self._backlog.add(values)
        # An unknown start is decided first, and on a whole lookahead.
        must_wait = not self._is_eager or (self.start != 0 and self._recent is None)
        if self._backlog.length <= (self.latency * encoder.n if must_wait else 0):
            return self._nothing
        window = self._backlog.take(self._backlog.length)
        levels, peak = frame_costs(encoder, self._kind, window)
        first = window[:, : (self._block + self._lookahead) * encoder.n]
        start = int(encoder.state_after(self._known_inputs(first, 0))[0])
        return self._push(self._new_survivors(peak, start), window, levels)

    def _new_survivors(self, peak: int, start: int) -> kernels.Survivors:
        block = 0 if self._is_eager else self._block
        self._peak = peak
        self._survivors = kernels.Survivors(
            self._encoder.trellis, self._kind, peak, start, block, self._lookahead, self.tail
        )
        return self._survivors

    def _push(self, survivors: kernels.Survivors, window: Array, levels: Array) -> Array:
        """`window` has all the values that wait, and `levels` those new to the survivors."""
        w = survivors.push(levels)
        waiting = window[:, w.shape[1] * self._encoder.n :]
        self._unscaled = None if self._needs_no_scale(window) else waiting
        return w

    def _stop_carrying(self) -> None:
        if self._survivors is None:
            return
        self._recent = self._encoder.inputs_before(self._survivors.state)
        if self._unscaled is None:
            with_erasures = np.min_scalar_type(self._encoder.field.order)
            given_as = with_erasures if self._kind == SYMBOLS else np.dtype(np.int8)
            self._unscaled = self._survivors.values().astype(given_as)[None]
        self._backlog.add(self._unscaled)
        self._survivors = self._unscaled = None
