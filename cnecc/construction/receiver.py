"""A sink's decoder on the input trellis (the paper's Case B) or on the output trellis (Case A)."""

from functools import cached_property
from typing import Any

import numpy as np

from .._errors import InputError, integer
from .._typing import Array
from ..algebra.filters import Filter, fitted, multiply
from ..algebra.matrix import PolynomialMatrix, identity
from ..algebra.polynomial import monomial
from ..algebra.rational import RationalMatrix
from ..codes import distance
from ..codes.code import ConvolutionalCode
from ..codes.decoding import nearest_path
from ..codes.observations import SYMBOLS
from ..codes.streaming import Backlog, SlidingWindow, Stream


def message_length(steps: int, overhead: int, length: int | None) -> int:
    """The segments of message in so many received, of which `overhead` are tail and delay."""
    if length is not None:
        return integer(length, "length")
    if steps < overhead:
        raise InputError(
            f"received has {steps} segments, fewer than the {overhead} that the code's tail and "
            "the network's delay take alone"
        )
    return steps - overhead


class Receiver:
    """After its front matrix, if it has one, a sink sees w·z^delay·T·H plus the errors' images.

    w is the encoder's register input, and H is not catastrophic. The receiver finds w·T on the
    trellis of H, and undoes T. That is a constant, unless the processing function is no monomial
    or the output generator is catastrophic; only then can one wrong decision spread.
    """

    def __init__(
        self,
        code: ConvolutionalCode,
        seen: PolynomialMatrix,
        front: PolynomialMatrix | None,
        depth: int,
    ) -> None:
        """`seen` is the matrix that takes w to what the sink sees."""
        self.front, self.delay, self.overhead = front, seen.delay, code.memory + depth
        field, own = code.field, code._encoder.numerator
        seen //= monomial(field, self.delay)
        if front is not None:
            trellis = own // monomial(field, own.delay)
            row, column = np.argwhere(trellis.coefficients[0])[0]
            factor = identity(field, code.k) * (seen[row, column] // trellis[row, column])
        elif seen.minors_gcd().weight == 1:
            trellis, factor = seen, identity(field, code.k)
        else:
            trellis = seen.minimal_basic()
            factor = seen @ trellis.right_inverse()
        self.code = ConvolutionalCode(RationalMatrix.read(trellis, None))
        self._extra = factor.degree
        adjugate = factor.adjugate()
        common = adjugate.entries_gcd()
        self._undo = adjugate @ code._encoder.denominator // common
        self.divisor = factor.determinant() // common

    def undo(self) -> Filter:
        """From the inputs of H to the message."""
        return Filter(self._undo, self.divisor)

    @cached_property
    def window(self) -> int:
        """The segments that the window decoder looks at: T_dfree, if H is basic."""
        return distance.time_to_reach(self.code._encoder, self.code.free_distance())

    def sliding(self, block: int | None, lookahead: int | None) -> SlidingWindow:
        return SlidingWindow(self.code._encoder, SYMBOLS, block, lookahead)

    def word_length(self, length: int) -> int:
        return length + self._extra + self.code.memory

    def word(self, received: Array, length: int) -> Array:
        """The part of the processed stream that a message of that length bears on."""
        stream = received if self.front is None else multiply(received, self.front)
        return fitted(stream[:, self.delay :], self.word_length(length))

    def message(self, inputs: Array, length: int) -> Array:
        return self.undo()(fitted(inputs, length + self.divisor.delay))

    def decode(self, received: Array, length: int, by_window: bool = False) -> Array:
        word = self.word(received, length)
        symbols = word.reshape(len(word), word.shape[1] * word.shape[2])
        if by_window:
            inputs = self.sliding(1, self.window - 1).push(symbols, last=True)
        else:
            inputs = nearest_path(self.code._encoder, SYMBOLS, symbols, self.code.memory, 0)
        return self.message(inputs, length)


class SinkStream(Stream):
    """Decodes what a sink receives, chunk by chunk and in constant memory. See `Stream`.

    A message segment comes out at most `latency` network uses after it was sent.
    """

    def __init__(self, receiver: Receiver, window: SlidingWindow) -> None:
        super().__init__(receiver.code.n)
        self._receiver, self._window, self._undo = receiver, window, receiver.undo()
        self._front = receiver.front and Filter(receiver.front)
        self._word, self._message = Backlog(), Backlog()
        self._steps = self._skipped = self._fed = self._sent = 0
        lag = max(receiver.delay, receiver.overhead - receiver.word_length(0))
        self.latency = max(lag + window.latency + receiver.divisor.delay, receiver.overhead)

    def _checked(self, chunk: Any) -> tuple[Array, tuple[int, ...]]:
        symbols = self._receiver.code.field.array(chunk, "received")
        return symbols[None], symbols.shape[:-1]

    def _process(self, values: Array, last: bool) -> Array:
        receiver = self._receiver
        segments = self._whole_segments(values, receiver.code.n)
        self._steps += segments.shape[1]
        # Were the stream to end now, the message would be this long. Nothing beyond it may go on.
        length = self._steps - receiver.overhead
        if last:
            message_length(self._steps, receiver.overhead, None)
            segments = fitted(
                segments, segments.shape[1] + receiver.delay + receiver.word_length(0)
            )
        self._word.add(self._front(segments) if self._front else segments)
        self._skipped += self._word.take(receiver.delay - self._skipped).shape[1]
        word = self._word.take(receiver.word_length(length) - self._fed)
        self._fed += word.shape[1]
        inputs = self._window.push(word.reshape(1, -1), last)
        self._message.add(
            self._undo(fitted(inputs, inputs.shape[1] + last * receiver.divisor.delay))
        )
        message = self._message.take(length - self._sent)
        self._sent += message.shape[1]
        return message
