"""Taking the errors off a sink's stream, by their syndromes."""

import numpy as np

from .._backend import kernels
from .._typing import Array
from ..algebra.filters import Filter
from .syndrome_table import SyndromeTable


class Corrector:
    """Corrects a batch of streams, a piece at a time. Each call gives as many segments as it takes,
    `lag` steps late, and how the streams are cut into pieces changes nothing.
    """

    def __init__(self, table: SyndromeTable, frames: int) -> None:
        self._table = table
        self._syndrome = Filter(table.checks)
        dtype = table.field.dtype
        n, width = table.checks.shape
        self._ahead = np.zeros((frames, table.reach - 1, width), dtype)
        self._held = np.zeros((frames, table.lag + table.images.shape[1], n), dtype)
        self._pending = np.zeros((frames, *table.shapes.shape[1:]), np.uint16)
        self._state = np.tile(np.array([0, 0, table.reach - 1, 0], np.int64), (frames, 1))

    @property
    def troubles(self) -> Array:
        """For each frame, the places so far that no errors within the guarantee explain."""
        return self._state[:, 3]

    def name_errors(self, piece: Array) -> Array:
        """Rows (frame, step, shape, value), for a syndrome that is reach − 1 steps late."""
        table = self._table
        syndrome = np.concatenate([self._ahead, self._syndrome(piece)], axis=1)
        self._ahead = syndrome[:, piece.shape[1] :].copy()
        known = table.shapes, table.facts, table.reach, table.bound, table.calm
        return kernels.peel(table.field, *known, syndrome, self._pending, self._state)

    def __call__(self, piece: Array) -> Array:
        table = self._table
        count = piece.shape[1]
        held = self._held.shape[1]
        stream = np.pad(piece, ((0, 0), (table.lag, held - table.lag), (0, 0)))
        stream[:, :held] = table.field.sums(stream[:, :held], self._held)
        kernels.add_images(table.field, stream, table.images, self.name_errors(piece))
        self._held = stream[:, count:].copy()
        return stream[:, :count]
