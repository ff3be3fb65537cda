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

from collections.abc import Callable

import numpy as np

from .._arithmetic import ceil_div
from .._errors import warn
from .._files.words import counted
from .._limits.budget import costly_property
from .._limits.status import doing
from .._typing import Array
from ..algebra.filters import Filter
from ..algebra.matrix import PolynomialMatrix
from .confusions import Confusions
from .correcting import CorrectingReceiver, CorrectingStream
from .corrector import Corrector
from .interface import Separation, Witness
from .streams import SinkStream
from .syndrome_table import SyndromeTable, levelled


class SyndromeReceiver(CorrectingReceiver):
    name = "syndrome"

    @costly_property
    def table(self) -> SyndromeTable:
        doing(f"sink {self.sink.name}: the table of syndromes")
        kinds = self.sink.kinds
        return SyndromeTable(kinds, levelled(self.output.checks.transpose(), kinds))

    def corrector(self, frames: int) -> Corrector:
        return Corrector(self.table, frames)

    def lane_corrector(self, lanes: int, on_doubt: Callable[[Array], None]) -> Corrector:
        return Corrector(self.table, lanes, on_doubt).in_midstream()

    @property
    def checks(self) -> PolynomialMatrix:
        return self.table.checks

    @property
    def lag(self) -> int:
        return self.table.lag

    @property
    def aftermath(self) -> int:
        return self.table.checks.degree + int(self.table.images.shape[1])

    def check(self) -> None:
        _ = self.table

    @property
    def description(self) -> str:
        return f"a table of {counted(len(self.table.shapes), 'error')}"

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

    def diagnose(self, received: Array, length: int) -> tuple[Array, Array]:
        messages = np.empty((len(received), length, self.code.k), self.code.field.dtype)
        unexplained = np.empty(len(received), bool)
        for part in self.batches(received):
            correct = self.corrector(len(received[part]))
            messages[part], stray = self.messages(correct, received[part], length)
            unexplained[part] = stray | (correct.troubles > 0)
        return messages, unexplained

    def stream(self, block: int | None = None, lookahead: int | None = None) -> SinkStream:
        """It looks as far ahead as the proof needs, whatever is asked for."""
        return SyndromeStream(self)


class SyndromeStream(CorrectingStream):
    def __init__(self, receiver: SyndromeReceiver) -> None:
        self._corrector = receiver.corrector(frames=1)
        super().__init__(receiver, self._corrector, receiver.table.checks.degree)

    def _take_note(self) -> None:
        troubles = int(self._corrector.troubles[0])
        if troubles and not self.unexplained:
            warn(
                f"by network use {self._uses} the errors have passed the guarantee, so the "
                "message may be wrong there; the stream's `unexplained` counts such places"
            )
        self.unexplained = troubles
