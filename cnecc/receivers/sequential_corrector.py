"""Taking the errors off a sink's stream by the sequential search, and what to do where it is stuck.

A cluster of errors that is hard from its start is often easy from its end, since shapes that start
together seldom end together. So a stuck search is tried from the two ends in turn, with ever more
steps. The last tries keep the best that they found, and what is left of the syndrome is dropped up
to the next calm. Those errors stay in the stream.
"""

from collections.abc import Callable

import numpy as np

from .._backend import kernels
from .._typing import Array
from ..algebra.filters import Filter, fitted
from .sequential_table import SequentialTable

_FIRST_STEPS = 1 << 14  # a try of this size takes a few times as long as the Python around it
_GROWTH = 4
_NO_ERASURES = np.zeros((1, 0, 1), np.uint8)


class SequentialCorrector:
    """Corrects a batch of streams, a piece at a time. Each call gives as many segments as it takes,
    `behind` + `ahead` steps late. How the streams are cut into pieces changes nothing.

    No search takes over `steps`. `erased` marks the erasures of the whole streams. `on_doubt` gets
    rows (frame, first, stop) of the syndrome's times that were dropped, or explained in doubt.
    """

    def __init__(
        self,
        table: SequentialTable,
        frames: int,
        steps: int,
        erased: Array | None = None,
        on_doubt: Callable[[Array], None] | None = None,
    ) -> None:
        self._table = table
        self._steps = steps
        self._first_steps = min(steps, _FIRST_STEPS)
        self._on_doubt = on_doubt
        self._lag = table.behind + table.ahead
        self._filter = Filter(table.checks)
        n, width = table.checks.shape

        # These three lie side by side, from the time `_start` on.
        self._start = -self._lag
        self._syndrome = np.zeros((frames, self._lag, width), np.uint16)
        self._stream = np.zeros((frames, self._lag + table.images.shape[1], n), table.field.dtype)
        self._erased = np.zeros((frames, 0, n), np.uint8)
        if erased is not None:
            self._erased = np.pad(erased.astype(np.uint8), ((0, 0), (self._lag, 0), (0, 0)))
        self._lost_until = np.full(frames, self._start)

    @property
    def is_at_rest(self) -> bool:
        return not (self._syndrome.any() or self._stream.any())

    def __call__(self, piece: Array, syndrome: Array | None = None) -> Array:
        count = piece.shape[1]
        self._take_in(piece, self._filter(piece) if syndrome is None else syndrome)
        stop = self._table.behind + count
        cursors = self._forwards(range(len(piece)), self._table.behind, stop, self._first_steps)
        self._finish(cursors, stop)

        corrected = self._stream[:, :count]
        self._start += count
        self._syndrome = self._syndrome[:, count:].copy()
        self._stream = self._stream[:, count:].copy()
        self._erased = self._erased[:, count:]
        return corrected

    def _finish(self, cursors: Array, stop: int) -> None:
        """Takes each frame on from where its first try was stuck."""
        for frame in np.flatnonzero(cursors < stop).tolist():
            time = int(cursors[frame])
            while time < stop:
                self._get_past(frame, time)
                (time,) = self._forwards(range(frame, frame + 1), time, stop, self._first_steps)

    def _take_in(self, piece: Array, syndrome: Array) -> None:
        held = self._stream
        self._stream = np.pad(piece, ((0, 0), (self._lag, held.shape[1] - self._lag), (0, 0)))
        overlap = self._stream[:, : held.shape[1]]
        overlap[:] = self._table.field.sums(overlap, held)
        self._syndrome = np.concatenate([self._syndrome, syndrome], axis=1)
        if 0 < self._erased.shape[1] < self._syndrome.shape[1]:
            self._erased = fitted(self._erased, self._syndrome.shape[1])

    def _take_off(self, found: Array) -> None:
        """Adds to the streams the images of rows (frame, time, shape, value, is sure)."""
        table = self._table
        placed = found[:, :4] - [0, table.lead, 0, 0]
        kernels.add_images(table.field, self._stream, table.images, placed)
        frames, times = found[found[:, 4] == 0, :2].T
        self._doubt(frames, times, times + 1)

    def _doubt(self, frames: Array, firsts: Array, stops: Array) -> None:
        if self._on_doubt and len(frames):
            self._on_doubt(np.column_stack([frames, self._start + firsts, self._start + stops]))

    def _forwards(
        self, frames: range, time: int, stop: int, steps: int, settle: bool = False
    ) -> Array:
        """Explains those frames from `time` on. It gives `stop` for each, or where it is stuck."""
        table = self._table
        syndrome = self._syndrome[frames.start : frames.stop]
        erased = self._erased[frames.start : frames.stop]
        cursors = np.full(len(frames), time, np.int64)
        found = kernels.explain_clusters(
            table.field, table.forwards, syndrome, erased, cursors, stop, steps, settle
        )
        found[:, 0] += frames.start
        self._take_off(found)
        return cursors

    def _backwards(self, frame: int, time: int, end: int, steps: int, settle: bool) -> None:
        """Explains the segments from the calm at `end` back towards `time`, as far as it can."""
        table = self._table
        first = time - table.longest
        stop = table.longest + end - first
        mirror = np.zeros((1, stop + table.ahead, self._syndrome.shape[2]), np.uint16)
        mirror[0, table.longest : stop] = self._syndrome[frame, first:end][::-1]
        cursors = np.array([table.longest], np.int64)
        found = kernels.explain_clusters(
            table.field, table.backwards, mirror, _NO_ERASURES, cursors, stop, steps, settle
        )
        found[:, 0] = frame
        found[:, 1] = end + table.longest - found[:, 1] - table.lengths[found[:, 2]]
        if self._syndrome[frame, end : end + table.confirming].any():
            found[:, 4] = False  # noise has calms as short as this one
        if (found[:, 1] >= first).all():  # an earlier error's symbols may have been given out
            kernels.add_images(table.field, self._syndrome, table.forwards.shapes, found[:, :4])
            self._take_off(found)

    def _is_explained(self, frame: int, time: int) -> bool:
        recent = slice(time - self._table.longest, time + 1)
        return not (self._syndrome[frame, recent].any() or self._erased[frame, recent].any())

    def _next_calm(self, frame: int, time: int) -> int | None:
        """Where the first calm after that time begins, if that is within the horizon."""
        ahead = slice(time + 1, time + self._table.forwards.horizon)
        is_busy = self._syndrome[frame, ahead].any(axis=1)
        if self._erased.size:
            is_busy |= self._erased[frame, ahead].any(axis=1)
        offset = is_busy.tobytes().find(bytes(self._table.calm))
        return None if offset < 0 else ahead.start + offset

    def _try_harder(self, frame: int, time: int, most_steps: int) -> None:
        """Searches from each end in turn, until the syndrome is explained up to `time`."""
        end = self._next_calm(frame, time)
        if end is not None and self._erased[frame, time:end].any():
            end = None  # erasures are marked for the forward search alone
        steps = self._first_steps
        while not self._is_explained(frame, time):
            if end is not None:
                self._backwards(frame, time, end, steps, settle=steps == most_steps)
            if steps == most_steps or self._is_explained(frame, time):
                return
            steps = min(_GROWTH * steps, most_steps)
            first = time - self._table.longest
            self._forwards(range(frame, frame + 1), first, time + 1, steps, steps == most_steps)

    def _get_past(self, frame: int, time: int) -> None:
        """Explains or drops the syndrome up to `time`, where a first try was stuck."""
        table = self._table
        # Just after a stretch was dropped, more noise is likelier than a cluster worth the work.
        is_lost = self._start + time < self._lost_until[frame]
        self._try_harder(frame, time, self._first_steps if is_lost else self._steps)
        if self._is_explained(frame, time):
            return
        end = self._next_calm(frame, time) or time + table.forwards.horizon
        self._syndrome[frame, time - table.longest : end] = 0
        self._erased[frame, time - table.longest : end] = 0
        self._lost_until[frame] = self._start + end + table.forwards.silence
        self._doubt(np.array([frame]), np.array([time]), np.array([end]))


class HastyCorrector(SequentialCorrector):
    """Makes only first tries. A frame that it is never `stuck` in gets the usual corrections."""

    def __init__(self, table: SequentialTable, frames: int, steps: int) -> None:
        super().__init__(table, frames, steps)
        self.stuck = np.full(frames, np.inf)  # the first such time of each frame's syndrome

    def _finish(self, cursors: Array, stop: int) -> None:
        self.stuck = np.minimum(self.stuck, np.where(cursors < stop, self._start + cursors, np.inf))
