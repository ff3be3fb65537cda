"""Taking the errors off a sink's stream, by their syndromes."""

from collections.abc import Callable

import numpy as np

from .._backend import kernels
from .._typing import Array
from ..algebra.filters import Filter
from .syndrome_table import SyndromeTable


class Corrector:
    """Corrects a batch of streams, a piece at a time. Each call gives as many segments as it takes,
    `lag` steps late, and how the streams are cut into pieces changes nothing.

    `on_doubt` gets rows (frame, first, stop): the times of a piece in which a frame had trouble.
    """

    def __init__(
        self, table: SyndromeTable, frames: int, on_doubt: Callable[[Array], None] | None = None
    ) -> None:
        self._table = table
        self._on_doubt = on_doubt
        self._time = 0
        self._syndrome = Filter(table.checks)
        dtype = table.field.dtype
        n, width = table.checks.shape
        self._ahead = np.zeros((frames, table.reach - 1, width), dtype)
        self._held = np.zeros((frames, table.lag + table.images.shape[1], n), dtype)
        self._pending = np.zeros((frames, *table.shapes.shape[1:]), np.uint16)
        self._state = np.tile(np.array([0, 0, table.reach - 1, 0], np.int64), (frames, 1))

    def in_midstream(self) -> "Corrector":
        """Lets errors have struck before the first segment that it gets."""
        self._state[:, 2] = -(1 << 30)
        return self

    @property
    def troubles(self) -> Array:
        """For each frame, the places so far that no errors within the guarantee explain."""
        return self._state[:, 3]

    @property
    def is_at_rest(self) -> bool:
        return not (self._ahead.any() or self._held.any() or self._pending.any())

    def name_errors(self, piece: Array) -> Array:
        """Rows (frame, step, shape, value) for a piece of syndrome. Steps are reach − 1 late."""
        table = self._table
        syndrome = np.concatenate([self._ahead, piece], axis=1)
        self._ahead = syndrome[:, piece.shape[1] :].copy()
        known = table.shapes, table.facts, table.reach, table.bound, table.calm
        return kernels.peel(table.field, *known, syndrome, self._pending, self._state)

    def __call__(self, piece: Array, syndrome: Array | None = None) -> Array:
        table = self._table
        count = piece.shape[1]
        held = self._held.shape[1]
        stream = np.pad(piece, ((0, 0), (table.lag, held - table.lag), (0, 0)))
        stream[:, :held] = table.field.sums(stream[:, :held], self._held)
        troubles = self.troubles.copy()
        errors = self.name_errors(self._syndrome(piece) if syndrome is None else syndrome)
        kernels.add_images(table.field, stream, table.images, errors)
        if self._on_doubt and (frames := np.flatnonzero(self.troubles > troubles)).size:
            first = self._time - table.reach - table.bound
            self._on_doubt(np.column_stack(np.broadcast_arrays(frames, first, self._time + count)))
        self._time += count
        self._held = stream[:, count:].copy()
        return stream[:, :count]
