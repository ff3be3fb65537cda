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
from ..algebra.matrix import PolynomialMatrix, identity
from ..algebra.polynomial import monomial
from ..algebra.rational import RationalMatrix
from ..codes.code import ConvolutionalCode, encoder_of
from ..codes.windows import Backlog, SlidingWindow
from .erasures import fill_in
from .interface import Receiver
from .output_code import OutputCode
from .sink import Sink
from .streams import SinkStream, in_periods

TRELLISES = ("input", "output")


def other_than(trellis: str) -> str:
    return "output" if trellis == "input" else "input"


def _reached(marked: Array, taps: Array) -> Array:
    """Which symbols of x·P depend on the marked ones of x. `taps` is true at P's terms."""
    steps = marked.shape[1]
    reached = np.zeros((len(marked), steps + len(taps) - 1, taps.shape[2]), bool)
    for power in np.flatnonzero(taps.any(axis=(1, 2))):
        reached[:, power : power + steps] |= marked @ taps[power]
    return reached


class TrellisReceiver(Receiver):
    """After its `front` matrix, if it has one, a sink sees w·z^delay·T·G plus the errors' images.

    w is the encoder's register input, and G is not catastrophic. The receiver finds w·T on the
    trellis of G, and undoes T. That is a constant, unless the processing function is no monomial
    or the output generator is catastrophic; only then can one wrong decision spread.
    """

    trellis: str

    def __init__(self, sink: Sink, output: OutputCode, trellis: str) -> None:
        super().__init__(sink, output)
        field = self.code.field
        self.trellis = trellis
        self.name = self.name or trellis
        if trellis == "input":
            own = encoder_of(self.code).numerator
            function = sink.processing.function
            self.front: PolynomialMatrix | None = sink.processing.matrix
            self.delay = own.delay + function.delay
            generator = own // monomial(field, own.delay)
            factor = identity(field, self.code.k) * (function // monomial(field, function.delay))
        else:
            self.front = None
            self.delay = output.generator.delay
            generator = output.generator // monomial(field, self.delay)
            factor = identity(field, self.code.k)
            if output.is_catastrophic:
                factor = generator @ output.basic.right_inverse()
                generator = output.basic
        self.trellis_code = ConvolutionalCode(RationalMatrix.read(generator, None))
        self.encoder = encoder_of(self.trellis_code)
        self._factor_degree = factor.degree
        adjugate = factor.adjugate()
        common = adjugate.entries_gcd()
        self._undo = adjugate @ output.feedback // common
        self.divisor = factor.determinant() // common

    @abstractmethod
    def path(self, words: Array) -> Array:
        """The inputs of G that it takes each word, given as [frame, symbol], to come from."""

    def process(self) -> Filter:
        """From a received stream to the word on the trellis, a piece at a time."""
        field = self.code.field
        return Filter(self.front or identity(field, self.code.n), monomial(field, self.delay))

    def undo(self) -> Filter:
        """From the inputs of G to the message."""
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
        return length + self._factor_degree + self.encoder.memory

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
        filled = fill_in(self.output, received, erased)
        if self.front is not None:
            received = filled.received
            erased = _reached(filled.doubtful, self.front.coefficients != 0)
        blank = self.code.field.order
        word = self.word(received, length).astype(np.min_scalar_type(blank))
        word[fitted(erased[:, self.delay :], word.shape[1])] = blank
        return self._from_word(word, length), filled.doubtful_frames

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
        super().__init__(receiver.output)
        self._receiver = receiver
        self._window = window
        self._front = receiver.process()
        self._undo = receiver.undo()
        self._word = Backlog()
        self._fed = 0  # the segments of the word that the window has had
        lag = max(receiver.delay, self._overhead - receiver.word_length(0))
        self.latency = max(lag + window.latency + receiver.divisor.delay, self._overhead)

    def _decode(self, segments: Array, last: bool) -> Iterator[Array]:
        receiver = self._receiver
        if last:
            silence = receiver.delay + receiver.word_length(0)
            segments = fitted(segments, segments.shape[1] + silence)
        self._word.add(self._front(segments))
        word = self._word.take(receiver.word_length(self._uses - self._overhead) - self._fed)
        self._fed += word.shape[1]
        inputs = self._window.push(word.reshape(1, -1), last)
        if last:
            inputs = fitted(inputs, inputs.shape[1] + receiver.divisor.delay)
        yield self._undo(inputs)
