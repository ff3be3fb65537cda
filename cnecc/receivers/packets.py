"""The packet receiver. Linear algebra takes off the errors that are independent, as random ones
are. The sink's receiver for symbols, its *finisher*, corrects what is left, lane by lane.

Proof that the finisher's separation holds, whatever the errors' values are. Each lane's errors keep
that distance, so it is enough that linear algebra changes only the values of the true errors. It
takes off only suspects. A suspect's shape is some combination of the lanes, all through its window
and at every earlier leftover. So from the last time that all was explained, and until a calm past
its end, the shape is the syndrome of the true errors with other values.

- If those are as far apart as the syndrome receiver needs, the shape's start names the first of
  them. A suspect of the design's patterns is then that error. One of no pattern is let in only if
  the syndrome receiver would find trouble with it, so it never comes up.
- A trellis may promise more. The calm is then so long that no errors can be under way all through
  it, so those before it have just the suspect's shape. The finisher corrects both them and the
  suspect, so the two have one image.
"""

import math
from collections import deque
from collections.abc import Iterator
from functools import cached_property, lru_cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _limits
from .._errors import InputError, warn
from .._files.words import counted
from .._limits.budget import costly_property
from .._typing import Array
from ..algebra.filters import Filter
from ..algebra.packets import PacketFilter, from_lanes, padded, to_lanes
from ..codes.packets import PacketStream
from ..codes.windows import Backlog
from .correcting import CorrectingReceiver
from .interface import Cost, Receiver
from .packet_corrector import PacketCorrector, lag_of
from .packet_table import PacketTable
from .streams import message_length

_STRETCHES_KEPT = 1000  # by a stream, whose memory must stay constant


class PacketDiagnosis(NamedTuple):
    """What a sink made of some packets."""

    message: Array
    """[packet, element], as `decode_packets` gives it."""
    unexplained: Array
    """True for each packet of the message that may be wrong."""


def read_erasures(erasures: Any, count: int) -> Array:
    """The user's mask for so many received packets."""
    mask = np.zeros(count, bool) if erasures is None else np.asarray(erasures)
    if mask.shape != (count,) or (count and mask.dtype != bool):
        raise InputError(f"erasures must be true or false for each of the {count} packets")
    return mask.astype(bool)


def runs_of(marks: Array) -> list[tuple[int, int]]:
    """(first, stop) of each run of true values."""
    ends = np.flatnonzero(np.diff(marks, prepend=False, append=False)).tolist()
    return list(zip(ends[::2], ends[1::2], strict=True))


class PacketReceiver:
    """Its arrays are [time, packet, element]."""

    def __init__(self, finisher: Receiver) -> None:
        self.finisher = finisher
        self.output = finisher.output
        self.inverse = self.output.inverse[0] @ self.output.feedback
        self.divisor = self.output.inverse[1]
        self.corrects = finisher if isinstance(finisher, CorrectingReceiver) else None
        """The finisher, if it can work in a stream."""

    @costly_property
    def table(self) -> PacketTable:
        checks = self.corrects.checks if self.corrects else self.output.checks.transpose()
        return PacketTable(self.finisher, checks)

    @property
    def spreads_errors(self) -> bool:
        return self.divisor.weight > 1

    @property
    def description(self) -> str:
        return f"linear algebra on {counted(self.table.kinds, 'kind')} of error"

    @property
    def operations(self) -> int:
        """The filters' multiplications in each lane. Errors add a few in a hundred to them."""
        return Filter(self.table.checks).operations + Filter(self.inverse, self.divisor).operations

    @cached_property
    def cost(self) -> Cost:
        latency = lag_of(self.table, self.corrects) + self.divisor.delay
        return Cost(max(latency, self.output.overhead), self.operations)

    def locate(
        self, received: Array, length: int, erased: Array | None = None
    ) -> tuple[Array, Array]:
        """The message of `length` segments, and which of them are in doubt."""
        size = received.shape[2]
        steps = length + self.divisor.delay
        total = steps * self.inverse.shape[1] * size * received.itemsize
        _limits.check("memory", total, "the message takes {} bytes")
        message = np.empty((steps, self.inverse.shape[1], size), received.dtype)
        doubtful = np.zeros(steps, bool)
        stages = Stages(self, size)
        lag = stages.correct.lag
        silence = max(steps + lag - len(received), self.table.checks.degree + lag)
        kept = []  # for a finisher that takes whole frames
        time = 0
        for corrected, in_doubt in chain(stages.of(received, erased), stages.of_silence(silence)):
            if not self.corrects:
                kept.append(corrected.copy())
            part = slice(time, min(time + len(corrected), steps))
            time = part.stop
            stages.undo(corrected[: part.stop - part.start], message[part])
            doubtful[part] = in_doubt[: part.stop - part.start]
        message = message[self.divisor.delay :]
        doubtful = doubtful[self.divisor.delay :]
        if (elements := np.flatnonzero(stages.correct.unfinished)).size:
            stream = np.concatenate([piece[:, :, elements] for piece in kept])[: len(received)]
            field = self.table.field
            lanes, stretches = self.finisher.locate(to_lanes(field, stream), None, length)
            message[:, :, elements] = from_lanes(field, lanes)
            for _, first, stop in stretches.tolist():
                doubtful[first:stop] = True
        return message, doubtful


@lru_cache(maxsize=64)
def for_packets(finisher: Receiver) -> PacketReceiver:
    return PacketReceiver(finisher)


class Stages:
    """One stream's way through a receiver. The message comes `undo.delay` segments late."""

    def __init__(self, receiver: PacketReceiver, size: int) -> None:
        self.correct = PacketCorrector(receiver.table, size, receiver.corrects)
        self.undo = PacketFilter(receiver.inverse, receiver.divisor)
        self._silence = np.zeros((0, receiver.inverse.shape[0], size), receiver.table.field.dtype)
        self._reach = math.inf if receiver.spreads_errors else receiver.inverse.degree
        self._since_doubt = math.inf  # the steps from the last doubtful segment to the next piece

    def of(self, received: Array, erased: Array | None) -> Iterator[tuple[Array, Array]]:
        """Corrected pieces, and for each segment whether `undo` will make a doubtful one of it."""
        for first in range(0, len(received), self.correct.at_once):
            part = slice(first, first + self.correct.at_once)
            corrected, in_doubt = self.correct(
                received[part], None if erased is None else erased[part]
            )
            yield corrected, self._spread(in_doubt)

    def of_silence(self, steps: int) -> Iterator[tuple[Array, Array]]:
        return self.of(padded(self._silence, steps), None)

    def _spread(self, in_doubt: Array) -> Array:
        times = np.arange(len(in_doubt))
        ages = times - np.maximum.accumulate(np.where(in_doubt, times, -self._since_doubt))
        if len(ages):
            self._since_doubt = ages[-1] + 1
        return np.asarray(np.isfinite(ages) & (ages <= self._reach))


class PacketDecoder(PacketStream):
    """Decodes a sink's packets chunk by chunk, in constant memory. See `PacketStream`."""

    latency: int
    """A packet of the message comes out at most so many network uses after it was sent."""
    unexplained: int
    """The packets given out so far that may be wrong."""
    stretches: deque[tuple[int, int]]
    """The last 1,000 runs of those, each as the numbers (first, stop) of the message's packets."""

    def __init__(self, receiver: PacketReceiver) -> None:
        code = receiver.finisher.code
        super().__init__(code.field, code.n, "received")
        self._receiver = receiver
        self._code = code
        self.latency = receiver.cost.latency
        self.unexplained = 0
        self.stretches = deque(maxlen=_STRETCHES_KEPT)
        self._erased = Backlog()
        self._message = Backlog()
        self._doubtful = Backlog()
        self._uses = 0
        self._given = -receiver.divisor.delay  # the segments of message given out

    @cached_property
    def _stages(self) -> Stages:
        return Stages(self._receiver, self._size)

    @property
    def corrected(self) -> int:
        """The spoilt and lost packets that linear algebra has taken off so far."""
        return self._stages.correct.found if self._size else 0

    def push(self, chunk: ArrayLike, erasures: ArrayLike | None = None) -> Array:
        """Takes the next packets, and returns those of the message that they complete.

        Parameters
        ----------
        chunk : array of shape (packets, elements)
        erasures : array of bool, of shape (packets,), optional
            True for each packet that the sink knows to be lost. Its content is ignored.

        Returns
        -------
        ndarray of shape (packets, elements)

        Examples
        --------
        >>> import cnecc
        >>> decoder = cnecc.design("butterfly").packet_decoder("T1")
        >>> decoder.push([b"ab", b"cd"], erasures=[False, True]).shape
        (0, 2)
        """
        packets = self._packets(chunk)
        self._erased.add(read_erasures(erasures, len(packets))[None])
        return super().push(packets)

    def _process(self, values: Array, last: bool) -> Array:
        [segments] = self._whole_segments(values, self._code.n)
        overhead = self._receiver.output.overhead
        if last:
            message_length(self._uses + len(segments), overhead)
        self._uses += len(segments)
        stages = self._stages
        erased = self._erased.take(values.shape[1]).reshape(segments.shape[:2])
        pieces = stages.of(segments, erased)
        if last:
            pieces = chain(pieces, stages.of_silence(self.latency))
        self._message.add(np.zeros((1, 0, self._code.k, self._size), segments.dtype))
        self._doubtful.add(np.zeros((1, 0), bool))
        for corrected, in_doubt in pieces:
            self._message.add(stages.undo(corrected)[None])
            self._doubtful.add(in_doubt[None])
        self._take(-self._given)  # what `undo` gives before the message
        # Were the stream to end now, the message would be this long. Nothing beyond it may go on.
        first = self._given * self._code.k
        message, doubtful = self._take(self._uses - overhead - self._given if first >= 0 else 0)
        self._take_note(first, doubtful.repeat(self._code.k))
        return message

    def _take(self, count: int) -> tuple[Array, Array]:
        [message] = self._message.take(count)
        self._given += len(message)
        return message, self._doubtful.take(count)[0]

    def _take_note(self, offset: int, doubtful: Array) -> None:
        if not doubtful.any():
            return
        is_first = not self.unexplained
        self.unexplained += int(doubtful.sum())
        for first, stop in runs_of(doubtful):
            goes_on = self.stretches and self.stretches[-1][1] == offset + first
            start = self.stretches.pop()[0] if goes_on else offset + first
            self.stretches.append((start, offset + stop))
        if is_first:
            warn(
                f"the errors near packet {offset + doubtful.argmax()} of the message have no one "
                "explanation, so it may be wrong; the stream's `stretches` names all such packets"
            )
