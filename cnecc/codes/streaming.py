"""Encoding and decoding streams of any length in constant memory."""

from typing import Any

import numpy as np

from .._errors import InputError, integer, warn
from .._typing import Array
from ..algebra.filters import Filter
from .decoding import ANY, nearest_path
from .encoding import tail_length
from .misreading import SAMPLE, are_signed, misreading
from .observations import LLRS, SYMBOLS, Observations
from .puncturing import Puncturing
from .realization import Realization

DEFAULT_BLOCK = 1 << 16
TERMINATIONS = ("zero-tail", "truncated")
STARTS = ("zero", "unknown")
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
        self._encoder, self._kind = encoder, kind
        self.tail, self.start = tail_length(encoder, termination), 0 if start == "zero" else ANY
        ample = ample_lookahead(sum(encoder.degrees))
        self._lookahead = ample if lookahead is None else integer(lookahead, "lookahead")
        self._block = DEFAULT_BLOCK if block is None else integer(block, "block", 1)
        self._backlog, self._message = Backlog(), Filter(encoder.denominator)
        self._recent: Array | None = None
        self._stride = 2 if 2 * (self._block + self._lookahead) < _SEGMENTS_AT_ONCE else 1
        self.latency = self._block - 1 + max(self._lookahead, self.tail)

    def push(self, values: Array, last: bool) -> Array:
        """With `last`, the stream ends with these values, and the tail if it has one."""
        encoder, n = self._encoder, self._encoder.n
        self._backlog.add(values)
        decided = [np.zeros((len(values), 0, encoder.k), encoder.field.dtype)]
        if last and self._backlog.length < self.tail * n:
            raise InputError(f"the stream ended before its tail of {self.tail} segments")
        while (waiting := self._backlog.length // n) > (self.tail if last else self.latency):
            span = self._block + self._lookahead
            count = (waiting - self.tail - span) // self._block + 1
            count, span = min(count, self._stride), min(span, waiting)
            tail = max(span - waiting + self.tail, 0) if last else 0
            window = self._backlog.peek(span * n)
            if self._recent is None:
                self._recent = self._earlier_inputs(window, tail)
                self._message(self._recent)  # a recursive code's first outputs depend on them
            if count > 1 and len(values):
                decided.append(self._many_blocks(self._recent, count))
            else:
                start = encoder.state_after(self._recent)
                w = nearest_path(encoder, self._kind, window, tail, start)
                decided.append(w if last and span == waiting else w[:, : self._block])
            self._backlog.take(decided[-1].shape[1] * n)
            self._recent = np.concatenate([self._recent, decided[-1]], axis=1)
            self._recent = self._recent[:, decided[-1].shape[1] :]
        return self._message(np.concatenate(decided, axis=1))

    def _earlier_inputs(self, window: Array, tail: int) -> Array:
        """What the registers took in the `memory` steps before the first window.

        Where that is unknown, those steps are decoded as erasures: they reach any state for free.
        """
        encoder = self._encoder
        if self.start == 0:
            return np.zeros((len(window), encoder.memory, encoder.k), encoder.field.dtype)
        blank = encoder.field.order if self._kind == SYMBOLS else 0
        shape = len(window), encoder.memory * encoder.n, *window.shape[2:]
        values = np.concatenate([np.full(shape, blank, np.min_scalar_type(blank)), window], axis=1)
        return nearest_path(encoder, self._kind, values, tail, 0)[:, : encoder.memory]

    def _many_blocks(self, recent: Array, count: int) -> Array:
        """What the next windows decide, one at least and `count` at most.

        Each starts where the one before ends. So one long path guesses all the starts, the windows
        run as a batch, and they stand up to the first that departs from the guess.
        """
        encoder, block, frames = self._encoder, self._block, len(recent)
        firsts, span = block * np.arange(count)[:, None], block + self._lookahead
        values = self._backlog.peek((count * block + self._lookahead) * encoder.n)
        guess = nearest_path(encoder, self._kind, values, 0, encoder.state_after(recent))
        before = np.concatenate([recent, guess], axis=1)[:, firsts + np.arange(encoder.memory)]
        starts = encoder.state_after(before.reshape(frames * count, *recent.shape[1:]))
        windows = values[:, firsts * encoder.n + np.arange(span * encoder.n)]
        w = nearest_path(encoder, self._kind, np.concatenate(windows), 0, starts)[:, :block]
        w = w.reshape(frames, count * block, encoder.k)
        departures = np.flatnonzero((w != guess[:, : count * block]).any(axis=(0, 2)))
        good = int(departures[0]) // block + 1 if departures.size else count
        self._stride = min(2 * good + 8, _SEGMENTS_AT_ONCE // (frames * span))
        return w[:, : good * block]


class Stream:
    """Takes chunks of any size. The pieces that `push` and `flush` return join up exactly."""

    def __init__(self, width: int) -> None:
        self._width, self._backlog, self._open = width, Backlog(), True

    def push(self, chunk: Any) -> Array:
        """Takes the next symbols, and returns whatever they complete."""
        self._check_open()
        values, batch = self._checked(chunk)
        if batch:
            raise InputError(f"a stream takes one frame, not a batch of shape {batch}")
        self._backlog.add(values)
        whole = self._backlog.length - self._backlog.length % self._width
        return self._process(self._backlog.take(whole), last=False).ravel()

    def flush(self) -> Array:
        """Ends the stream, and returns all that was still to come."""
        self._check_open()
        self._backlog.add(self._checked(self._nothing())[0])
        result = self._process(self._backlog.peek(self._backlog.length), last=True).ravel()
        self._open = False
        return result

    def _check_open(self) -> None:
        if not self._open:
            raise InputError("this stream has ended; make a new one")

    def _whole_segments(self, values: Array, width: int) -> Array:
        if rest := values.shape[1] % width:
            raise InputError(f"the stream ends with {rest} of the {width} symbols of a segment")
        return values.reshape(1, values.shape[1] // width, width, *values.shape[2:])

    def _nothing(self) -> Array:
        return np.zeros(0, np.uint8)

    def _checked(self, chunk: Any) -> tuple[Array, tuple[int, ...]]:
        raise NotImplementedError

    def _process(self, values: Array, last: bool) -> Array:
        raise NotImplementedError


class StreamEncoder(Stream):
    """Encodes a message chunk by chunk; `flush` sends the tail, if any. See `Stream`."""

    def __init__(
        self, encoder: Realization, puncturing: Puncturing | None, termination: str
    ) -> None:
        super().__init__(encoder.k)
        self._tail = tail_length(encoder, termination)
        self._encoder, self._puncturing, self._sent = encoder, puncturing, 0
        self._feedback, self._forward = encoder.feedback(), Filter(encoder.numerator)

    def _checked(self, chunk: Any) -> tuple[Array, tuple[int, ...]]:
        symbols = self._encoder.field.array(chunk, "message")
        return symbols[None], symbols.shape[:-1]

    def _process(self, values: Array, last: bool) -> Array:
        w = self._feedback(self._whole_segments(values, self._encoder.k))
        word = self._forward(np.pad(w, ((0, 0), (0, self._tail), (0, 0))) if last else w)
        first, self._sent = self._sent, self._sent + word.shape[1]
        if self._puncturing is None:
            return word
        return np.asarray(word.ravel()[self._puncturing.mask(word.shape[1], first)])


class StreamDecoder(Stream):
    """Decodes a stream chunk by chunk. See `Stream`.

    Without puncturing, a message segment comes out at most `latency` segments after its own.
    """

    def __init__(
        self, encoder: Realization, window: SlidingWindow, kind: int, puncturing: Puncturing | None
    ) -> None:
        super().__init__(puncturing.symbols_per_period if puncturing else encoder.n)
        self._encoder, self._window = encoder, window
        self._kind, self._puncturing = kind, puncturing
        self._opening: Backlog | None = None if kind == SYMBOLS else Backlog()
        self._doubted: Backlog | None = Backlog() if kind == LLRS else None
        self._start, self.latency = window.start, window.latency

    def _nothing(self) -> Array:
        q = self._encoder.field.order
        return np.zeros((0, q) if self._kind != SYMBOLS and q > 2 else 0, np.uint8)

    def _checked(self, chunk: Any) -> tuple[Array, tuple[int, ...]]:
        read = Observations.hard if self._kind == SYMBOLS else Observations.soft
        seen = read(self._encoder.field, chunk)
        return seen.read(), seen.batch

    def _seen(self, values: Array) -> Observations:
        return Observations(self._kind, self._encoder.field, values, (1,))

    def _process(self, values: Array, last: bool) -> Array:
        # A few soft values may look like bits, but not many. Leading zeros tell nothing.
        if self._opening is not None and (self._opening.length or values.any()):
            self._opening.add(values)
            if last or self._opening.length >= 64:
                self._seen(self._opening.peek(self._opening.length)).refuse_hard_bits()
                self._opening = None
        self._check_kind(values, last)
        if self._puncturing:
            values = self._seen(values).read(puncturing=self._puncturing)
        self._whole_segments(values, self._encoder.n)
        return self._window.push(values, last)

    def _check_kind(self, values: Array, last: bool) -> None:
        """Looks at the soft values a sample at a time, until it is clear whether they are LLRs."""
        if self._doubted is None:
            return
        self._doubted.add(values)
        if self._doubted.length >= SAMPLE or last:
            seen = self._seen(self._doubted.take(self._doubted.length))
            tail = self._window.tail if last else 0
            if advice := misreading(self._encoder, seen, self._puncturing, self._start, tail):
                warn(advice)
            if advice or are_signed(seen.values):
                self._doubted = None
            self._start = ANY
