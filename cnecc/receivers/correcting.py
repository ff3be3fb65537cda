"""What the receivers with no trellis share. Each has a *corrector*, which names the errors by their
syndrome and takes them off the stream. A right inverse of the output generator then gives the
message.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Protocol

import numpy as np

from .._typing import Array
from ..algebra.filters import Filter, fitted, multiply
from ..algebra.matrix import PolynomialMatrix, identity
from ..algebra.polynomial import Polynomial, monomial
from .interface import Receiver
from .streams import SinkStream, in_periods

_SEGMENTS_AT_ONCE = 1 << 16  # so that a piece stays in the cache from one stage to the next


class LaneCorrector(Protocol):
    """A corrector that is given the syndrome. For a silent piece it gives the corrections."""

    def __call__(self, piece: Array, syndrome: Array) -> Array: ...

    @property
    def is_at_rest(self) -> bool:
        """Whether it holds nothing, so that a new one would do the same from now on."""


class CorrectingReceiver(Receiver):
    @abstractmethod
    def corrector(self, frames: int) -> Callable[[Array], Array]:
        """For a batch of streams. A call gives as many segments as it takes, `lag` steps late."""

    @abstractmethod
    def lane_corrector(self, lanes: int, on_doubt: Callable[[Array], None]) -> LaneCorrector:
        """For the lanes of one stream of packets. `on_doubt` gets rows (lane, first, stop)."""

    @property
    @abstractmethod
    def checks(self) -> PolynomialMatrix:
        """The Hᵀ that its correctors take syndromes with."""

    @property
    @abstractmethod
    def lag(self) -> int:
        """The steps from a segment's arrival until it is corrected."""

    @property
    @abstractmethod
    def aftermath(self) -> int:
        """The most steps past the end of a stream that its syndrome and corrections can last."""

    @property
    def divisor(self) -> Polynomial:
        return self.output.inverse[1]

    @property
    def spreads_errors(self) -> bool:
        return self.divisor.weight > 1

    def undo(self, lag: int = 0) -> Filter:
        """From a corrected stream, which is so many steps late, to the message."""
        divisor = self.divisor * monomial(self.code.field, lag)
        return Filter(self.output.inverse[0] @ self.output.feedback, divisor)

    def decode(self, received: Array, length: int) -> Array:
        return self.diagnose(received, length)[0]

    def batches(self, received: Array) -> Iterator[slice]:
        """The frames, in parts that fit the cache."""
        at_once = max(_SEGMENTS_AT_ONCE // (received.shape[1] + self.lag + 1), 1)
        return (slice(first, first + at_once) for first in range(0, len(received), at_once))

    def messages(
        self, correct: Callable[[Array], Array], received: Array, length: int
    ) -> tuple[Array, Array]:
        """The messages, and whether anything came out before or after each.

        Silence follows the frames until every filter is empty. If a frame is rightly corrected,
        nothing then comes out but its message.
        """
        inverse, divisor = self.output.inverse
        start = self.lag + divisor.delay
        flush = self.aftermath + inverse.degree + divisor.degree
        steps = max(received.shape[1], length + divisor.delay) + self.lag + flush
        undo = Filter(inverse, divisor // monomial(self.code.field, divisor.delay))
        pieces = (
            fitted(received[:, at : at + _SEGMENTS_AT_ONCE], min(steps - at, _SEGMENTS_AT_ONCE))
            for at in range(0, steps, _SEGMENTS_AT_ONCE)
        )
        w = np.concatenate([undo(correct(piece)) for piece in pieces], axis=1)
        stray = w[:, :start].any(axis=(1, 2)) | w[:, start + length :].any(axis=(1, 2))
        message = w[:, start : start + length]
        if self.code.is_recursive:
            message = multiply(message, self.output.feedback)[:, :length]
        return message, np.asarray(stray)

    def decode_series(self, chunks: Iterable[Array], length: int, period: int) -> Iterator[Array]:
        """The stream is corrected before it is cut, and each frame is then undone afresh."""
        field = self.code.field
        correct = self.corrector(1)
        in_step = Filter(identity(field, self.code.n), monomial(field, self.lag))
        silence = np.zeros((1, self.lag, self.code.n), field.dtype)
        corrected = (in_step(correct(chunk)) for chunk in chain(chunks, [silence]))
        for frames in in_periods(corrected, period, slack=period - length):
            yield self.undo()(fitted(frames, length + self.divisor.delay))


class CorrectingStream(SinkStream):
    """Gives what `decode` would, so the guarantee holds for it too."""

    def __init__(
        self, receiver: CorrectingReceiver, correct: Callable[[Array], Array], checks_degree: int
    ) -> None:
        super().__init__(receiver.output)
        self._correct = correct
        self._undo = receiver.undo(receiver.lag)
        self.latency = max(receiver.lag + receiver.divisor.delay, self._overhead)
        self._silence = self.latency + checks_degree  # that empties every filter

    @abstractmethod
    def _take_note(self) -> None:
        """Tells of whatever the corrector could not explain in the latest chunk."""

    def _decode(self, segments: Array, last: bool) -> Iterator[Array]:
        if last:
            segments = fitted(segments, segments.shape[1] + self._silence)
        for at in range(0, segments.shape[1] + 1, _SEGMENTS_AT_ONCE):
            yield self._undo(self._correct(segments[:, at : at + _SEGMENTS_AT_ONCE]))
        self._take_note()
