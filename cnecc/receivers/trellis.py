"""What the Viterbi and the window receiver share: the way from a sink's stream to a trellis's word,
and from a path in that trellis to the message.

On the input trellis (the paper's Case B) the sink first multiplies by P_T, and sees p_T·G_I. On the
output trellis (Case A) it takes the stream as it comes, and sees G_O = G_I·M_T.
"""

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from .._typing import Array
from ..algebra.filters import Filter, fitted, from_segments, multiply
from ..algebra.matrix import identity
from ..algebra.polynomial import monomial
from ..algebra.rational import RationalMatrix
from ..codes.code import ConvolutionalCode, encoder_of
from ..codes.windows import Backlog, SlidingWindow
from .interface import Receiver, SinkStream, in_periods, message_length
from .processing import Processing

TRELLISES = ("input", "output")


def _reached(marked: Array, taps: Array) -> Array:
    """Which symbols of x·P depend on the marked ones of x. `taps` is true at P's terms."""
    steps = marked.shape[1]
    reached = np.zeros((len(marked), steps + len(taps) - 1, taps.shape[2]), bool)
    for power in np.flatnonzero(taps.any(axis=(1, 2))):
        reached[:, power : power + steps] |= marked @ taps[power]
    return reached


class TrellisReceiver(Receiver):
    """After its front matrix, if it has one, a sink sees w·z^delay·T·H plus the errors' images.

    w is the encoder's register input, and H is not catastrophic. The receiver finds w·T on the
    trellis of H, and undoes T. That is a constant, unless the processing function is no monomial
    or the output generator is catastrophic; only then can one wrong decision spread.
    """

    def __init__(self, processing: Processing, code: ConvolutionalCode, trellis: str) -> None:
        super().__init__(processing, code)
        field, own = code.field, encoder_of(code).numerator
        self.trellis, self.front = trellis, processing.matrix if trellis == "input" else None
        seen = own * processing.function if trellis == "input" else own @ processing.transfer
        self.delay = seen.delay
        seen //= monomial(field, self.delay)
        if trellis == "input":
            generator = own // monomial(field, own.delay)
            row, column = np.argwhere(generator.coefficients[0])[0]
            factor = identity(field, code.k) * (seen[row, column] // generator[row, column])
        elif seen.minors_gcd().weight == 1:
            generator, factor = seen, identity(field, code.k)
        else:
            generator = seen.minimal_basic()
            factor = seen @ generator.right_inverse()
        self.trellis_code = ConvolutionalCode(RationalMatrix.read(generator, None))
        self.encoder = encoder_of(self.trellis_code)
        self._extra = factor.degree
        adjugate = factor.adjugate()
        common = adjugate.entries_gcd()
        self._undo = adjugate @ encoder_of(code).denominator // common
        self.divisor = factor.determinant() // common

    @abstractmethod
    def path(self, words: Array) -> Array:
        """The inputs of H that it takes each word, given as [frame, symbol], to come from."""

    def process(self) -> Filter:
        """From a received stream to the word on the trellis, a piece at a time."""
        field = self.code.field
        return Filter(self.front or identity(field, self.code.n), monomial(field, self.delay))

    def undo(self) -> Filter:
        """From the inputs of H to the message."""
        return Filter(self._undo, self.divisor)

    @property
    def spreads_errors(self) -> bool:
        return self.divisor.weight > 1

    @property
    def states(self) -> int:
        return int(self.code.field.order ** sum(self.encoder.degrees))

    @property
    def filter_operations(self) -> int:
        return self.process().operations + self.undo().operations

    def word_length(self, length: int) -> int:
        return length + self._extra + self.encoder.memory

    def word(self, received: Array, length: int) -> Array:
        """The part of the processed stream that a message of that length bears on."""
        stream = received if self.front is None else multiply(received, self.front)
        return fitted(stream[:, self.delay :], self.word_length(length))

    def message(self, inputs: Array, length: int) -> Array:
        return self.undo()(fitted(inputs, length + self.divisor.delay))

    def _from_word(self, word: Array, length: int) -> Array:
        return self.message(self.path(from_segments(word, (len(word),))), length)

    def decode(self, received: Array, length: int) -> Array:
        return self._from_word(self.word(received, length), length)

    def diagnose_erased(self, received: Array, erased: Array, length: int) -> tuple[Array, Array]:
        """The path ignores each symbol of the word that an erased one goes into. P_T makes many of
        one, so the input trellis first fills in the erasures that are not in doubt.
        """
        filled = self.fill_in(received, erased)
        if self.front is not None:
            received = filled.received
            erased = _reached(filled.doubtful, self.front.coefficients != 0)
        blank = self.code.field.order
        word = self.word(received, length).astype(np.min_scalar_type(blank))
        word[fitted(erased[:, self.delay :], word.shape[1])] = blank
        return self._from_word(word, length), filled.doubtful.any(axis=(1, 2))

    def decode_series(self, chunks: Iterable[Array], length: int, period: int) -> Iterator[Array]:
        """The stream is processed before it is cut, so an error that straddles two frames leaves
        just its own image in them, as the proofs assume.
        """
        silence = np.zeros((1, self.delay, self.code.n), self.code.field.dtype)
        processed = map(self.process(), chain(chunks, [silence]))
        for frames in in_periods(processed, period, slack=period - length):
            yield self._from_word(fitted(frames, self.word_length(length)), length)

    def check(self) -> None:
        self.encoder.check_size()


class TrellisStream(SinkStream):
    def __init__(self, receiver: TrellisReceiver, window: SlidingWindow) -> None:
        super().__init__(receiver.code)
        self._receiver, self._window, self._undo = receiver, window, receiver.undo()
        self._front = receiver.process()
        self._word, self._message = Backlog(), Backlog()
        self._steps = self._fed = self._sent = 0
        lag = max(receiver.delay, receiver.overhead - receiver.word_length(0))
        self.latency = max(lag + window.latency + receiver.divisor.delay, receiver.overhead)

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
        self._word.add(self._front(segments))
        word = self._word.take(receiver.word_length(length) - self._fed)
        self._fed += word.shape[1]
        inputs = self._window.push(word.reshape(1, -1), last)
        self._message.add(
            self._undo(fitted(inputs, inputs.shape[1] + last * receiver.divisor.delay))
        )
        message = self._message.take(length - self._sent)
        self._sent += message.shape[1]
        return message
