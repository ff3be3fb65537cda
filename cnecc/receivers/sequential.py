"""The sequential receiver: the likeliest errors that a bounded search can find, over any field.

`_reference/sequential.py` explains the search, and `sequential_corrector.py` what happens where it
is stuck.

Proof of its bound. An error is *alone* if the syndrome equals its shape from the first non-zero
segment until a few segments past the shape's end. That stretch is the error's *window*, and no
shape's window begins another's. A lone error of the design's patterns is taken with no search. The
first error, at time t, has its window before t + start + window, and the next, s or more later,
reaches no segment before t + s + min(start). So if s ≥ max(start + window) − min(start), the first
error is alone. Once it is off, the next is the first.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from .. import _limits
from .._arithmetic import ceil_div
from .._errors import LimitError, warn
from .._files.words import counted
from .._limits.budget import costly_property
from .._limits.status import doing
from .._typing import Array
from ..algebra.filters import Filter
from ..algebra.matrix import PolynomialMatrix
from ..networks.error_model import ErrorModel
from .correcting import CorrectingReceiver, CorrectingStream
from .interface import UNKNOWN, Separation, Witness
from .network_distance import Unseen, unseen_for_estimates
from .output_code import OutputCode
from .sequential_corrector import HastyCorrector, SequentialCorrector
from .sequential_table import SequentialTable
from .sink import Sink
from .streams import SinkStream
from .syndrome_table import SyndromeTable
from .trials import witness_by_trial

_BYTES_A_STEP = 256  # the most that the search's arrays take, if each has just doubled
_LEAST_STEPS_A_LANE = 1 << 12
_ENDLESS = np.iinfo(np.int64).max
_STRETCHES_KEPT = 1000  # by a stream, whose memory must stay constant


def steps_allowed() -> int:
    """The most steps of one search, by the user's limits. The kernel counts nodes in 32 bits."""
    by_memory = _limits.limit("memory") // _BYTES_A_STEP + 1
    return min(_limits.limit("decoder_steps"), by_memory, 1 << 28)


class SequentialReceiver(CorrectingReceiver):
    """Without `steps` it reads the limit at each use. A simulation fixes them for its workers."""

    name = "sequential"

    def __init__(
        self,
        sink: Sink,
        output: OutputCode,
        errors: ErrorModel | None = None,
        steps: int | None = None,
    ) -> None:
        super().__init__(sink, output)
        self.errors = errors or sink.errors
        self._steps = steps
        self._tuned: dict[float | None, SequentialReceiver] = {}

    def informed(self, errors: ErrorModel) -> "SequentialReceiver":
        if errors is self.errors:
            return self
        return SequentialReceiver(self.sink, self.output, errors, self._steps or steps_allowed())

    def tuned_to(self, p: float) -> "SequentialReceiver":
        errors = self.errors.at(p)
        if errors.p == self.errors.p:
            return self
        if errors.p not in self._tuned:
            self._tuned[errors.p] = self.informed(errors)
        return self._tuned[errors.p]

    @costly_property
    def _patterns(self) -> SyndromeTable:
        """The errors that the design must correct."""
        return SyndromeTable(self.sink.kinds, self.output.checks.transpose())

    @costly_property
    def table(self) -> SequentialTable:
        doing(f"sink {self.sink.name}: the table of syndromes")
        try:
            is_bound = not self.errors.tells_edges_apart and not self._patterns.confused
        except LimitError:  # the search itself needs only the single errors
            is_bound = False
        return SequentialTable(self.output, self.errors, self._patterns if is_bound else None)

    def corrector(
        self,
        frames: int,
        erased: Array | None = None,
        on_doubt: Callable[[Array], None] | None = None,
    ) -> SequentialCorrector:
        steps = self._steps or steps_allowed()
        return SequentialCorrector(self.table, frames, steps, erased, on_doubt)

    def lane_corrector(self, lanes: int, on_doubt: Callable[[Array], None]) -> SequentialCorrector:
        """The lanes are stuck together, so they share the steps of one search."""
        steps = self._steps or steps_allowed()
        steps = max(steps // lanes, min(steps, _LEAST_STEPS_A_LANE))
        return SequentialCorrector(self.table, lanes, steps, on_doubt=on_doubt)

    @property
    def checks(self) -> PolynomialMatrix:
        return self.table.checks

    @property
    def lag(self) -> int:
        return self.table.behind + self.table.ahead

    @property
    def aftermath(self) -> int:
        return self.table.checks.degree + int(self.table.images.shape[1])

    def check(self) -> None:
        _ = self.table

    @property
    def description(self) -> str:
        return f"a search over {counted(len(self.table.forwards.costs), 'error')}"

    @property
    def operations(self) -> int:
        """With lone errors, as close as they can be. The search's own work depends on the noise."""
        table = self.table
        an_error = table.forwards.lone[:1].size + table.images[0].size
        filters = Filter(table.checks).operations + self.undo().operations
        return filters + ceil_div(an_error, table.bound or table.forwards.silence)

    @property
    def extra_reach(self) -> float:
        """Errors less than a silence apart are one cluster."""
        return 2 * self.table.forwards.silence

    def unseen_sets(self) -> Unseen:
        return unseen_for_estimates(self.output)

    def prove(self) -> Separation:
        if self._patterns.confused:
            return Separation(None, "sequential")
        return UNKNOWN if self.table.bound is None else Separation(self.table.bound, "sequential")

    def witness(self, separation: int) -> Witness | None:
        bound = self.prove().value
        if bound is not None and separation >= bound:
            return None
        return witness_by_trial(self, separation, bound)

    def screen(self, received: Array, length: int) -> tuple[Array, Array]:
        correct = HastyCorrector(self.table, len(received), self._steps or steps_allowed())
        messages, _ = self.messages(correct, received, length)
        segments = (correct.stuck - self.output.generator.delay).clip(0, length - 1)
        return messages, np.where(correct.stuck < np.inf, segments, length).astype(int)

    def diagnose(self, received: Array, length: int) -> tuple[Array, Array]:
        messages, stretches = self.locate(received, None, length)
        return messages, np.isin(np.arange(len(received)), stretches[:, 0])

    def locate(self, received: Array, erased: Array | None, length: int) -> tuple[Array, Array]:
        messages = np.empty((len(received), length, self.code.k), self.code.field.dtype)
        stretches = [np.zeros((0, 3), np.int64)]
        for part in self.batches(received):
            doubts = [stretches[0]]
            marks = None if erased is None else erased[part]
            correct = self.corrector(len(received[part]), marks, doubts.append)
            messages[part], stray = self.messages(correct, received[part], length)
            found = self.spoilt_by(np.concatenate(doubts))
            found[:, 1:] = found[:, 1:].clip(max=length)
            # Symbols outside a message show a wrong correction, but not where it was made.
            whole = [
                (frame, 0, length) for frame in np.setdiff1d(np.flatnonzero(stray), found[:, 0])
            ]
            found = np.vstack([found[found[:, 1] < found[:, 2]], *whole])
            found[:, 0] += part.start
            stretches.append(found)
        return messages, _merged(np.concatenate(stretches))

    def spoilt_by(self, doubts: Array) -> Array:
        """The message's stretches that those of the syndrome touch, as (frame, first, stop)."""
        table = self.table
        undo = self.output.inverse[0].degree + self.output.feedback.degree
        after = table.forwards.silence + table.images.shape[1] + undo
        stretches = doubts + np.array([0, -table.behind - self.divisor.delay, after])
        if self.spreads_errors:
            stretches[:, 2] = _ENDLESS
        return np.asarray(stretches.clip(min=0))

    def stream(self, block: int | None = None, lookahead: int | None = None) -> SinkStream:
        """It looks as far ahead as its horizon, whatever is asked for."""
        return SequentialStream(self)


def _merged(stretches: Array) -> Array:
    """Rows (frame, first, stop) in order, with those that meet made one."""
    merged: list[list[int]] = []
    for frame, first, stop in sorted(stretches.tolist()):
        if merged and merged[-1][0] == frame and first <= merged[-1][2]:
            merged[-1][2] = max(merged[-1][2], stop)
        else:
            merged.append([frame, first, stop])
    return np.array(merged, np.int64).reshape(-1, 3)


class SequentialStream(CorrectingStream):
    stretches: deque[tuple[int, int]]

    def __init__(self, receiver: SequentialReceiver) -> None:
        self._receiver = receiver
        self._doubts: list[Array] = []
        self.stretches = deque(maxlen=_STRETCHES_KEPT)
        correct = receiver.corrector(1, on_doubt=self._doubts.append)
        super().__init__(receiver, correct, receiver.table.checks.degree)

    def _take_note(self) -> None:
        if not self._doubts:
            return
        is_first = not self.unexplained
        found = _merged(self._receiver.spoilt_by(np.concatenate(self._doubts)))
        self._doubts.clear()
        for _, first, stop in found.tolist():
            while self.stretches and first <= self.stretches[-1][1]:
                earlier = self.stretches.pop()
                first = min(first, earlier[0])
                stop = max(stop, earlier[1])
                self.unexplained -= 1
            self.stretches.append((first, stop))
            self.unexplained += 1
        if is_first:
            warn(
                "the sequential receiver gave up, or is in doubt, so the message may be wrong from "
                f"segment {found[0, 1]} on; the stream's `stretches` says where"
            )
