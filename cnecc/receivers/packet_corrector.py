"""Taking the errors off a stream of packets: by linear algebra, and what is left lane by lane."""

import numpy as np

from .. import _limits
from .._backend import kernels
from .._typing import DOUBTFUL, LEFT_OVER, Array
from ..algebra.packets import PacketFilter, from_lanes, lane_count, segments_at_once, to_lanes
from .correcting import CorrectingReceiver, LaneCorrector
from .packet_table import PacketTable

_STEPS_BY_LANES = 128  # at a time; the lanes' corrector can be let go between them


def lag_of(table: PacketTable, finisher: CorrectingReceiver | None) -> int:
    """The steps from a segment's arrival until it is corrected."""
    return table.ahead + table.behind + (finisher.lag + table.behind if finisher else 0)


class PacketCorrector:
    """Corrects one stream, a piece at a time. The `finisher`'s corrector runs on every lane from a
    leftover on, until it comes to rest. Without a finisher the leftovers stay in the stream.
    """

    at_once: int
    """The most segments of a piece."""
    unfinished: Array
    """Without a finisher: true for each element that has had a leftover."""

    def __init__(self, table: PacketTable, size: int, finisher: CorrectingReceiver | None) -> None:
        self._table = table
        self._finisher = finisher
        self.lag = lag_of(table, finisher)
        n, checks = table.checks.shape
        self.at_once = segments_at_once(n, size)
        self.unfinished = np.zeros(size, bool)
        room = self.lag + self.at_once
        dtype = table.field.dtype
        total = (room * (n + checks) + 3 * table.horizon * checks) * size * dtype.itemsize
        _limits.check("memory", total, "decoding packets of that size takes {} bytes")
        self._lanes = lane_count(table.field, size)
        self._locator = kernels.Locator(table.field, table.rules(self._lanes), size)
        self._filter = PacketFilter(table.checks)
        self._by_lanes: LaneCorrector | None = None
        self._doubts: list[Array] = []
        self._lanes_time = 0  # the segments that `_by_lanes` has had

        # These four lie side by side. The segments before `_end` have arrived.
        self._stream = np.zeros((room, n, size), dtype)
        self._syndrome = np.zeros((room, checks, size), dtype)
        self._erased = np.zeros((room + 2 * table.ahead, n), np.uint8)
        self._marks = np.zeros(len(self._erased), np.uint8)
        self._end = self._cursor = self.lag
        self._early = self.lag  # the segments still to be dropped, which precede the stream

    @property
    def found(self) -> int:
        """The errors and erasures that linear algebra has taken off."""
        return self._locator.found

    def __call__(self, piece: Array, erased: Array | None = None) -> tuple[Array, Array]:
        """The segments now final, and which are in doubt. They last until the next call."""
        if self._end + len(piece) > len(self._stream):
            self._make_room()
        new = slice(self._end, self._end + len(piece))
        self._end = new.stop
        self._stream[new] = piece
        self._filter(piece, self._syndrome[new])
        if erased is not None:
            times, columns = np.nonzero(erased)
            self._erased[new.start + times + self._table.erasure_starts[columns], columns] = 1

        stop = new.stop - self._table.ahead
        arrays = self._stream, self._syndrome, self._erased, self._marks
        self._cursor = self._locator.run(*arrays, self._cursor, stop)
        self._finish(stop - len(piece), stop)

        dropped = min(self._early, len(piece))
        self._early -= dropped
        final = slice(new.start - self.lag + dropped, new.stop - self.lag)
        return self._stream[final], self._marks[final] & DOUBTFUL > 0

    def _make_room(self) -> None:
        gone = self._end - self.lag
        for packets in (self._stream, self._syndrome):
            packets[: self.lag] = packets[gone : self._end]
        for marks in (self._erased, self._marks):
            marks[:-gone] = marks[gone:]
            marks[-gone:] = 0
        self._end -= gone
        self._cursor -= gone

    def _next_leftover(self, time: int) -> int | None:
        offsets = np.flatnonzero(self._marks[time : self._cursor] & LEFT_OVER)
        return time + int(offsets[0]) if offsets.size else None

    def _finish(self, time: int, stop: int) -> None:
        """Passes that part of the syndrome on to the finisher, wherever it has work to do."""
        if self._finisher is None:
            if self._next_leftover(time) is not None:
                self.unfinished |= self._syndrome[time:stop].any(axis=(0, 1))
            return
        while time < stop:
            if self._by_lanes is None:
                if (leftover := self._next_leftover(time)) is None or leftover >= stop:
                    return
                time = leftover
                self._by_lanes = self._finisher.lane_corrector(self._lanes, self._doubts.append)
                self._lanes_time = 0
            part = slice(time, min(time + _STEPS_BY_LANES, stop))
            self._correct_lanes(self._by_lanes, part, self._finisher)
            time = part.stop
            if self._by_lanes.is_at_rest:
                self._by_lanes = None
                if self._next_leftover(time) is None:
                    self._locator.forget()

    def _correct_lanes(
        self, correct: LaneCorrector, part: slice, finisher: CorrectingReceiver
    ) -> None:
        table = self._table
        syndrome = to_lanes(table.field, self._syndrome[part])
        silence = np.zeros((*syndrome.shape[:2], self._stream.shape[1]), syndrome.dtype)
        corrections = from_lanes(table.field, correct(silence, syndrome))
        late = self._stream[part.start - finisher.lag : part.stop - finisher.lag]
        late[:] = table.field.sums(late, corrections)

        if self._doubts:
            stretches = np.concatenate(self._doubts)[:, 1:] + part.start - self._lanes_time
            self._doubts.clear()
            after = table.longest + table.calm + finisher.aftermath
            for first, stop in np.unique(stretches, axis=0).tolist():
                self._marks[max(first - 2 * table.behind, 0) : stop + after] |= DOUBTFUL
            self._locator.forget()  # they are kept only for the guarantee, which is broken
        self._lanes_time += part.stop - part.start
