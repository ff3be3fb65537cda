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
from functools import cached_property
from itertools import chain

import numpy as np

from .._errors import LimitError, warn
from .._limits.status import doing
from .._typing import Array
from ..algebra.filters import Filter, fitted, multiply
from ..algebra.matrix import PolynomialMatrix, from_rows, identity
from ..algebra.polynomial import Polynomial, monomial
from ..codes.code import encoder_of
from ..codes.windows import Backlog
from .confusions import Confusions
from .corrector import Corrector, SyndromeTable
from .interface import (
    UNKNOWN,
    Receiver,
    Separation,
    SinkStream,
    Witness,
    in_periods,
    message_length,
)

_SEGMENTS_AT_ONCE = 1 << 16  # so that a piece stays in the cache from one stage to the next


def _shortened(inverse: PolynomialMatrix, checks: PolynomialMatrix) -> PolynomialMatrix:
    """Each column less the multiples of H's rows that lower its degree. They do nothing to a
    codeword, and a shorter inverse is less work and spreads a wrong symbol less far.
    """
    columns = []
    for column in inverse.transpose().rows:
        while True:
            before = column
            for row in checks.rows:
                _, j = max((entry.degree, j) for j, entry in enumerate(row))
                quotient = column[j] // row[j]
                column = tuple(a - quotient * b for a, b in zip(column, row, strict=True))
            if column == before:
                break
        columns.append(column)
    return from_rows(columns).transpose()


class SyndromeReceiver(Receiver):
    """A corrected stream, times `inverse` and over `divisor`, is the encoder's register input.

    The divisor is a monomial unless the output generator is catastrophic.
    """

    @cached_property
    def _undoing(self) -> tuple[PolynomialMatrix, Polynomial]:
        seen = encoder_of(self.code).numerator @ self.processing.transfer
        inverse = _shortened(seen.minimal_basic().right_inverse(), self.checks)
        factor = seen @ inverse
        adjugate, determinant = factor.adjugate(), factor.determinant()
        common = adjugate.entries_gcd()
        common *= (determinant // common).coefficients[-1]  # so that z^a needs no division at all
        return _shortened(inverse @ adjugate // common, self.checks), determinant // common

    @property
    def inverse(self) -> PolynomialMatrix:
        return self._undoing[0]

    @property
    def divisor(self) -> Polynomial:
        return self._undoing[1]

    @cached_property
    def table(self) -> SyndromeTable:
        doing(f"sink {self.processing.sink}: the table of syndromes")
        return SyndromeTable(self.processing.kinds, self.checks.transpose())

    def check(self) -> None:
        _ = self.table

    @property
    def description(self) -> str:
        count = len(self.table.shapes)
        return f"a table of {count:,} error{'s' * (count != 1)}"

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
        return filters + -(-an_error // table.bound)

    @cached_property
    def separation(self) -> Separation:
        try:
            return Separation(None if self.table.confused else self.table.bound, "syndrome")
        except LimitError:
            return UNKNOWN

    def witness(self, separation: int) -> Witness | None:
        if not self.table.confused and separation >= self.table.bound:
            return None
        return Confusions(self, self.table).witness(separation)

    def undo(self, lag: int = 0) -> Filter:
        """From a corrected stream, which is so many steps late, to the message."""
        divisor = self.divisor * monomial(self.code.field, lag)
        return Filter(self.inverse @ encoder_of(self.code).denominator, divisor)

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
        table, field, delay = self.table, self.code.field, self.divisor.delay
        start = table.lag + delay
        flush = table.checks.degree + table.images.shape[1] + self.inverse.degree
        steps = max(received.shape[1], length + delay) + table.lag + flush + self.divisor.degree
        correct = Corrector(table, len(received))
        undo = Filter(self.inverse, self.divisor // monomial(field, delay))
        pieces = (
            fitted(received[:, at : at + _SEGMENTS_AT_ONCE], min(steps - at, _SEGMENTS_AT_ONCE))
            for at in range(0, steps, _SEGMENTS_AT_ONCE)
        )
        w = np.concatenate([undo(correct(piece)) for piece in pieces], axis=1)
        stray = w[:, :start].any(axis=(1, 2)) | w[:, start + length :].any(axis=(1, 2))
        message = w[:, start : start + length]
        if self.code.is_recursive:
            message = multiply(message, encoder_of(self.code).denominator)[:, :length]
        return message, stray | (correct.troubles > 0)

    def decode_series(self, chunks: Iterable[Array], length: int, period: int) -> Iterator[Array]:
        """The stream is corrected before it is cut, and each frame is then undone afresh."""
        field, lag = self.code.field, self.table.lag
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
        super().__init__(receiver.code)
        self._receiver, self._lag = receiver, receiver.table.lag
        self._correct, self._undo = Corrector(receiver.table, 1), receiver.undo(self._lag)
        self._message, self._steps, self._sent = Backlog(), 0, 0
        self.latency = max(self._lag + receiver.divisor.delay, receiver.overhead)

    def _process(self, values: Array, last: bool) -> Array:
        receiver = self._receiver
        segments = self._whole_segments(values, receiver.code.n)
        self._steps += segments.shape[1]
        if last:
            message_length(self._steps, receiver.overhead, None)
            flush = self.latency + receiver.table.checks.degree
            segments = fitted(segments, segments.shape[1] + flush)
        for at in range(0, segments.shape[1] + 1, _SEGMENTS_AT_ONCE):
            self._message.add(self._undo(self._correct(segments[:, at : at + _SEGMENTS_AT_ONCE])))
        if self._correct.troubles[0] and not self.unexplained:
            warn(
                f"by network use {self._steps} the errors have passed the guarantee, so the "
                "message may be wrong there; the stream's `unexplained` counts such places"
            )
        self.unexplained = int(self._correct.troubles[0])
        # Were the stream to end now, the message would be this long. Nothing beyond it may go on.
        message = self._message.take(self._steps - receiver.overhead - self._sent)
        self._sent += message.shape[1]
        return message
