"""Encoding and decoding streams of any length in constant memory."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError, LimitError, warn
from .._typing import Array
from ..algebra.field import is_galois
from ..algebra.filters import Filter, fitted
from . import decoding
from .carrying import CarriedWindow
from .frames import Framing
from .misreading import SAMPLE, are_signed, misreading
from .observations import COSTS, LLRS, SYMBOLS, Observations, refuse_nan, soft_kind
from .windows import Backlog, SymbolWindow

TERMINATIONS = ("zero-tail", "truncated")
STARTS = ("zero", "unknown")
_ENOUGH_TO_TELL_BITS = 64  # soft values; fewer may all be 0 or 1 by chance
_ENDED = "this stream has ended; make a new one"


class Stream:
    """Takes chunks of any size. The pieces that `push` and `flush` return join up exactly.

    A chunk or an end that is refused as bad input leaves the stream as it was. After any other
    failure, such as a limit or Ctrl-C, it says that it cannot go on.

    Once it has been given a galois array, the pieces are galois arrays too.
    """

    def __init__(self, width: int) -> None:
        self._width = width  # `_process` takes a multiple of this many symbols, until the end
        self._rest: Array | None = None  # the symbols left over, as [1, symbol, ...]
        self._why_closed = ""
        self._galois_class: Callable[[Array], Array] | None = None

    def push(self, chunk: ArrayLike) -> Array:
        """Takes the next part of the stream, and returns whatever it completes.

        Parameters
        ----------
        chunk : array of shape (symbols,)
            Any number of symbols. A stream of packets takes the shape (packets, elements).

        Returns
        -------
        ndarray of shape (symbols,), or (packets, elements)
            It may be empty.

        Examples
        --------
        >>> import cnecc
        >>> cnecc.ConvolutionalCode("1, 1+z").stream_encoder().push([1, 0])
        array([1, 1, 0, 1], dtype=uint8)
        """
        return self._advance(chunk, last=False)

    def flush(self) -> Array:
        """Ends the stream, and returns all that was still to come.

        Returns
        -------
        ndarray
            The last piece, in the shape that `push` gives.

        Examples
        --------
        >>> import cnecc
        >>> encoder = cnecc.ConvolutionalCode("1, 1+z").stream_encoder()
        >>> encoder.push([1]).tolist(), encoder.flush().tolist()
        ([1, 1], [0, 1])
        """
        piece = self._advance(self._nothing(), last=True)
        self._why_closed = _ENDED
        return piece

    def _advance(self, chunk: Any, last: bool) -> Array:
        if self._why_closed:
            raise InputError(self._why_closed)
        values, batch = self._checked(chunk)
        if batch:
            raise InputError(f"a stream takes one frame, not a batch of shape {batch}")
        # This makes a copy too, so the caller may fill its buffer again.
        values = np.concatenate([values] if self._rest is None else [self._rest, values], axis=1)
        count = values.shape[1] if last else values.shape[1] // self._width * self._width
        try:
            piece = self._flattened(self._process(values[:, :count], last))
        except BaseException as error:
            self._close_unless_refused(error)
            raise
        self._rest = values[:, count:].copy() if count < values.shape[1] else None
        if is_galois(chunk):
            self._galois_class = type(chunk)
        return self._galois_class(piece) if self._galois_class else piece

    def _close_unless_refused(self, error: BaseException) -> None:
        """Only bad input is refused before any change. Other failures leave the state in doubt."""
        if isinstance(error, LimitError) or not isinstance(error, InputError):
            cause = str(error) or type(error).__name__
            self._why_closed = f"this stream cannot go on, as an earlier call failed: {cause}"

    def _whole_segments(self, values: Array, width: int) -> Array:
        if rest := values.shape[1] % width:
            raise InputError(f"the stream ends with {rest} of the {width} symbols of a segment")
        return values.reshape(1, values.shape[1] // width, width, *values.shape[2:])

    def _flattened(self, piece: Array) -> Array:
        """The output of `_process`, as the user gets it."""
        return piece.ravel()

    def _nothing(self) -> Array:
        """An empty chunk."""
        return np.zeros(0, np.uint8)

    def _checked(self, chunk: Any) -> tuple[Array, tuple[int, ...]]:
        """The chunk as [1, symbol, ...], and the shape of any leading axes that it has."""
        raise NotImplementedError

    def _process(self, values: Array, last: bool) -> Array:
        """The output for these symbols. It may refuse them only before it changes any state."""
        raise NotImplementedError


class StreamEncoder(Stream):
    """Encodes a message chunk by chunk; `flush` sends the tail, if any. See `Stream`."""

    def __init__(self, framing: Framing) -> None:
        self._encoder = encoder = framing.encoder
        super().__init__(encoder.k)
        self._sending = framing.sending
        self._tail = framing.tail
        self._feedback = encoder.feedback()
        self._forward = Filter(encoder.numerator)
        self._segments_sent = 0

    def _checked(self, chunk: Any) -> tuple[Array, tuple[int, ...]]:
        symbols = self._encoder.field.array(chunk, "message")
        return symbols[None], symbols.shape[:-1]

    def _process(self, values: Array, last: bool) -> Array:
        w = self._feedback(self._whole_segments(values, self._encoder.k))
        if last:
            w = fitted(w, w.shape[1] + self._tail)
        word = self._forward(w)
        first = self._segments_sent
        self._segments_sent += word.shape[1]
        return self._sending.send(word, first) if self._sending else word


class StreamDecoder(Stream):
    """Decodes a stream chunk by chunk. See `Stream`."""

    latency: int
    """Without puncturing, a message segment comes out at most so many segments after its own."""

    def __init__(
        self, framing: Framing, soft: bool, block: int | None, lookahead: int | None, start: str
    ) -> None:
        self._encoder = encoder = framing.encoder
        self._sending = framing.sending
        self._kind = kind = soft_kind(encoder.field) if soft else SYMBOLS
        super().__init__(self._sending.symbols_per_period if self._sending else encoder.n)
        framing.warn_of_hidden_ends(start)
        window_class = SymbolWindow if decoding.goes_by_symbols(encoder, kind) else CarriedWindow
        self._window = window_class(encoder, kind, block, lookahead, framing.termination, start)
        self.latency = self._window.latency
        self._order = encoder.field.order
        self._dtype = encoder.field.dtype
        self._symbols_received = 0
        # The first LLRs, until they are known not to be hard bits.
        self._opening = np.zeros((1, 0), np.int8) if kind == LLRS else None
        # The latest LLRs, until it is known whether they are levels, and the state before them.
        self._doubted = Backlog() if kind == LLRS else None
        self._state_before_doubted = self._window.start

    def push(self, chunk: ArrayLike) -> Array:
        """Takes the next received values, and returns the symbols of the message that they decide.

        Parameters
        ----------
        chunk : array of shape (symbols,)
            Symbols; or in a soft stream LLRs, or costs of shape (symbols, q).

        Returns
        -------
        ndarray of shape (symbols,)
            It may be empty.

        Examples
        --------
        >>> import cnecc
        >>> code = cnecc.ConvolutionalCode("1+z^2, 1+z+z^2")
        >>> decoder = code.stream_decoder()
        >>> [*decoder.push(code.encode([1, 0, 1])).tolist(), *decoder.flush().tolist()]
        [1, 0, 1]
        """
        if type(chunk) is not np.ndarray or not self._is_plain(chunk):
            return super().push(chunk)
        self._symbols_received += len(chunk)
        try:
            return self._window.push(chunk[None], False).ravel()
        except BaseException as error:
            self._close_unless_refused(error)
            raise

    def _is_plain(self, chunk: Array) -> bool:
        """Whether the chunk can skip the full checks, which take as long as decoding a packet."""
        if chunk.ndim != 1 or not (size := len(chunk)):
            return False
        if size % self._width or self._rest is not None or self._sending or self._why_closed:
            return False
        if self._kind == SYMBOLS and not self._galois_class:
            return bool(chunk.dtype == self._dtype and chunk.item(chunk.argmax()) < self._order)
        is_known = self._kind == LLRS and self._opening is None and self._doubted is None
        # argmax takes a NaN for the greatest value.
        return is_known and chunk.dtype.kind in "if" and not math.isnan(chunk.item(chunk.argmax()))

    def _nothing(self) -> Array:
        return np.zeros((0, self._encoder.field.order) if self._kind == COSTS else 0, np.uint8)

    def _checked(self, chunk: Any) -> tuple[Array, tuple[int, ...]]:
        if self._kind == SYMBOLS:
            seen = Observations.hard(self._encoder.field, chunk)
        else:
            seen = Observations.soft(self._encoder.field, chunk)
            refuse_nan(seen.values, cure="use 0")
        return seen.read(), seen.batch

    def _seen(self, values: Array) -> Observations:
        return Observations(self._kind, self._encoder.field, values, (1,))

    def _process(self, values: Array, last: bool) -> Array:
        opening = self._opening_after(values, last)
        if last:
            self._check_end(values)
        self._opening = opening
        self._symbols_received += values.shape[1]
        self._warn_of_levels(values, last)
        if self._sending:
            values = self._seen(values).read(sending=self._sending)
        return self._window.push(values, last)

    def _opening_after(self, values: Array, last: bool) -> Array | None:
        """The opening with these values added; or None, once it is long enough and not bits."""
        if self._opening is None or not (self._opening.size or values.any()):
            return self._opening  # leading zeros tell nothing
        opening = np.concatenate([self._opening, values], axis=1)
        if opening.size < _ENOUGH_TO_TELL_BITS and not last:
            return opening
        self._seen(opening).refuse_hard_bits()
        return None

    def _check_end(self, values: Array) -> None:
        total = self._symbols_received + values.shape[1]
        if self._sending:
            steps = self._sending.steps(total)
        else:
            self._whole_segments(values, self._encoder.n)
            steps = total // self._encoder.n
        if steps < self._window.tail:
            raise InputError(f"the stream ended before its tail of {self._window.tail} segments")

    def _warn_of_levels(self, values: Array, last: bool) -> None:
        """Looks at the soft values a sample at a time, until it is clear whether they are LLRs."""
        if self._doubted is None:
            return
        self._doubted.add(values)
        if self._doubted.length < SAMPLE and not last:
            return
        seen = self._seen(self._doubted.take(self._doubted.length))
        tail = self._window.tail if last else 0
        advice = misreading(self._encoder, seen, self._sending, self._state_before_doubted, tail)
        if advice:
            warn(advice)
        if advice or are_signed(seen.values):
            self._doubted = None
        self._state_before_doubted = decoding.ANY
