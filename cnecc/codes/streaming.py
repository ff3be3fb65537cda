"""Encoding and decoding streams of any length in constant memory."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._errors import InputError, warn
from .._typing import Array
from ..algebra.field import is_galois
from ..algebra.filters import Filter
from .decoding import ANY
from .encoding import tail_length
from .misreading import SAMPLE, are_signed, misreading
from .observations import LLRS, SYMBOLS, Observations
from .realization import Realization
from .sending import Sending
from .windows import Backlog, SlidingWindow

TERMINATIONS = ("zero-tail", "truncated")
STARTS = ("zero", "unknown")


class Stream:
    """Takes chunks of any size. The pieces that `push` and `flush` return join up exactly.

    Once it has been given a galois array, they are galois arrays too.
    """

    def __init__(self, width: int) -> None:
        self._width, self._backlog, self._open = width, Backlog(), True
        self._as_given: Callable[[Array], Array] | None = None

    def push(self, chunk: Any) -> Array:
        """Takes the next symbols, and returns whatever they complete."""
        self._check_open()
        values, batch = self._checked(chunk)
        if batch:
            raise InputError(f"a stream takes one frame, not a batch of shape {batch}")
        if is_galois(chunk):
            self._as_given = type(chunk)
        self._backlog.add(values)
        whole = self._backlog.length - self._backlog.length % self._width
        return self._piece(self._backlog.take(whole), last=False)

    def flush(self) -> Array:
        """Ends the stream, and returns all that was still to come."""
        self._check_open()
        self._backlog.add(self._checked(self._nothing())[0])
        result = self._piece(self._backlog.peek(self._backlog.length), last=True)
        self._open = False
        return result

    def _piece(self, values: Array, last: bool) -> Array:
        piece = self._process(values, last).ravel()
        return self._as_given(piece) if self._as_given else piece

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

    def __init__(self, encoder: Realization, sending: Sending | None, termination: str) -> None:
        super().__init__(encoder.k)
        self._tail = tail_length(encoder, termination)
        self._encoder, self._sending, self._sent = encoder, sending, 0
        self._feedback, self._forward = encoder.feedback(), Filter(encoder.numerator)

    def _checked(self, chunk: Any) -> tuple[Array, tuple[int, ...]]:
        symbols = self._encoder.field.array(chunk, "message")
        return symbols[None], symbols.shape[:-1]

    def _process(self, values: Array, last: bool) -> Array:
        w = self._feedback(self._whole_segments(values, self._encoder.k))
        word = self._forward(np.pad(w, ((0, 0), (0, self._tail), (0, 0))) if last else w)
        first, self._sent = self._sent, self._sent + word.shape[1]
        return self._sending.send(word, first) if self._sending else word


class StreamDecoder(Stream):
    """Decodes a stream chunk by chunk. See `Stream`."""

    latency: int
    """Without puncturing, a message segment comes out at most so many segments after its own."""

    def __init__(
        self, encoder: Realization, window: SlidingWindow, kind: int, sending: Sending | None
    ) -> None:
        super().__init__(sending.symbols_per_period if sending else encoder.n)
        self._encoder, self._window = encoder, window
        self._kind, self._sending, self._received = kind, sending, 0
        self._opening: Backlog | None = None if kind == SYMBOLS else Backlog()
        self._doubted: Backlog | None = Backlog() if kind == LLRS else None
        self._start, self.latency = window.start, window.latency

    def push(self, chunk: Any) -> Array:
        """Takes the next symbols, and returns whatever they complete."""
        if self._is_plain(chunk):
            return self._window.push(chunk[None], False).ravel()
        return super().push(chunk)

    def _is_plain(self, chunk: Any) -> bool:
        """Whether it can skip the full checks, which take as long as decoding a packet."""
        if type(chunk) is not np.ndarray or chunk.ndim != 1 or not (size := len(chunk)):
            return False
        if size % self._width or self._backlog.length or self._sending or not self._open:
            return False
        if self._kind == SYMBOLS and not self._as_given:
            field = self._encoder.field
            return bool(chunk.dtype == field.dtype and chunk.item(chunk.argmax()) < field.order)
        is_known = self._opening is None and self._doubted is None
        return is_known and self._kind == LLRS and chunk.dtype.kind in "if"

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
        if self._sending:
            self._received += values.shape[1]
            if last:
                self._sending.steps(self._received)  # it refuses an end that leaves a doubt
            values = self._seen(values).read(sending=self._sending)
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
            if advice := misreading(self._encoder, seen, self._sending, self._start, tail):
                warn(advice)
            if advice or are_signed(seen.values):
                self._doubted = None
            self._start = ANY
