"""The syndrome receiver. It needs no trellis, so the field and t_s may be as large as they like.

With H a parity check of the output code, the syndrome y·Hᵀ does not depend on the message, and an
error e at time t adds z^t·σ(e) to it. The receiver goes to the first non-zero segment, reads on
until one error's shape is left, and takes that error off the syndrome and off y.

Proof of its bound. Let σ(e) start at the power start(e), and let need(e) segments tell its shape
from every other. The first error, at time t, is named from the segments before t + start + need.
The next, s or more later, reaches none before t + s + min(start). So if s ≥ max(start + need) −
min(start), the first is named rightly; once it is off, the next is the first. What is left of y is
a codeword, and a right inverse of the output generator gives its message.
"""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from .._arithmetic import ceil_div
from .._errors import warn
from .._files.words import counted
from .._limits.budget import costly_property
from .._limits.status import doing
from .._typing import Array
from ..algebra.filters import Filter, fitted, multiply
from ..algebra.matrix import identity
from ..algebra.polynomial import Polynomial, monomial
from .confusions import Confusions
from .corrector import Corrector
from .interface import Receiver, Separation, Witness
from .streams import SinkStream, in_periods
from .syndrome_table import SyndromeTable

_SEGMENTS_AT_ONCE = 1 << 16  # so that a piece stays in the cache from one stage to the next


class SyndromeReceiver(Receiver):
    name = "syndrome"

    @property
    def divisor(self) -> Polynomial:
        return self.output.inverse[1]

    @costly_property
    def table(self) -> SyndromeTable:
        doing(f"sink {self.sink.name}: the table of syndromes")
        return SyndromeTable(self.sink.kinds, self.output.checks.transpose())

    def check(self) -> None:
        _ = self.table

    @property
    def description(self) -> str:
        return f"a table of {counted(len(self.table.shapes), 'error')}"

    @property
    def spreads_errors(self) -> bool:
        return self.divisor.weight > 1

    @property
    def operations(self) -> int:
        table = self.table
        an_error = table.reach * table.checks.shape[1] + sum(
            int(np.count_nonzero(rows, axis=(1, 2)).max(initial=0))
            for rows in (table.shapes, table.images)
        )
        filters = Filter(table.checks).operations + self.undo().operations
        return filters + ceil_div(an_error, table.bound)

    def prove(self) -> Separation:
        return Separation(None if self.table.confused else self.table.bound, "syndrome")

    def witness(self, separation: int) -> Witness | None:
        if not self.table.confused and separation >= self.table.bound:
            return None
        return Confusions(self, self.table).witness(separation)

    def undo(self, lag: int = 0) -> Filter:
        """From a corrected stream, which is so many steps late, to the message."""
        divisor = self.divisor * monomial(self.code.field, lag)
        return Filter(self.output.inverse[0] @ self.output.feedback, divisor)

    def decode(self, received: Array, length: int) -> Array:
        return self.diagnose(received, length)[0]

    def diagnose(self, received: Array, length: int) -> tuple[Array, Array]:
        messages = np.empty((len(received), length, self.code.k), self.code.field.dtype)
        unexplained = np.empty(len(received), bool)
        at_once = max(_SEGMENTS_AT_ONCE // (received.shape[1] + self.table.lag + 1), 1)
        for first in range(0, len(received), at_once):
            part = slice(first, first + at_once)
            messages[part], unexplained[part] = self._diagnose(received[part], length)
        return messages, unexplained

    def _diagnose(self, received: Array, length: int) -> tuple[Array, Array]:
        """Silence follows the frames until every filter is empty. If a frame is explained, nothing
        then comes out before its message or after it.
        """
        table = self.table
        inverse, divisor = self.output.inverse
        start = table.lag + divisor.delay
        flush = table.checks.degree + table.images.shape[1] + inverse.degree + divisor.degree
        steps = max(received.shape[1], length + divisor.delay) + table.lag + flush
        correct = Corrector(table, len(received))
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
        return message, stray | (correct.troubles > 0)

    def decode_series(self, chunks: Iterable[Array], length: int, period: int) -> Iterator[Array]:
        """The stream is corrected before it is cut, and each frame is then undone afresh."""
        field = self.code.field
        lag = self.table.lag
        correct = Corrector(self.table, 1)
        in_step = Filter(identity(field, self.code.n), monomial(field, lag))
        silence = np.zeros((1, lag, self.code.n), field.dtype)
        corrected = (in_step(correct(chunk)) for chunk in chain(chunks, [silence]))
        for frames in in_periods(corrected, period, slack=period - length):
            yield self.undo()(fitted(frames, length + self.divisor.delay))

    def stream(self, block: int | None = None, lookahead: int | None = None) -> SinkStream:
        """It looks as far ahead as the proof needs, whatever is asked for."""
        return SyndromeStream(self)


class SyndromeStream(SinkStream):
    """Gives what `decode` would, so the guarantee holds for it too."""

    def __init__(self, receiver: SyndromeReceiver) -> None:
        super().__init__(receiver.output)
        table = receiver.table
        self._correct = Corrector(table, frames=1)
        self._undo = receiver.undo(table.lag)
        self.latency = max(table.lag + receiver.divisor.delay, self._overhead)
        self._silence = self.latency + table.checks.degree  # that empties every filter

    def _decode(self, segments: Array, last: bool) -> Iterator[Array]:
        if last:
            segments = fitted(segments, segments.shape[1] + self._silence)
        for at in range(0, segments.shape[1] + 1, _SEGMENTS_AT_ONCE):
            yield self._undo(self._correct(segments[:, at : at + _SEGMENTS_AT_ONCE]))
        if self._correct.troubles[0] and not self.unexplained:
            warn(
                f"by network use {self._uses} the errors have passed the guarantee, so the "
                "message may be wrong there; the stream's `unexplained` counts such places"
            )
        self.unexplained = int(self._correct.troubles[0])
