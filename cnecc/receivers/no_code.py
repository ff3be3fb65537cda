"""Sending with no code, as a baseline: the sink only undoes the network, by P_T/p_T."""

import numpy as np

from .._typing import Array
from ..algebra.filters import Filter, fitted
from ..algebra.packets import PacketFilter
from .network_distance import Unseen
from .processing import Processing


class NoCode:
    extra_reach = 0

    def __init__(self, processing: Processing) -> None:
        self._processing = processing
        self.delay = processing.function.delay
        self.spreads_errors = processing.spreads_errors
        self.operations = self.undo().operations

    def tuned_to(self, p: float) -> "NoCode":
        return self

    def undo(self) -> Filter:
        return Filter(self._processing.matrix, self._processing.function)

    def decode(self, received: Array, length: int) -> Array:
        return self.undo()(fitted(received, length + self.delay))

    def decode_packets(self, received: Array, length: int) -> Array:
        undo = PacketFilter(self._processing.matrix, self._processing.function)
        return undo.whole(received, length + self.delay)[self.delay :]

    def screen(self, received: Array, length: int) -> tuple[Array, Array]:
        return self.decode(received, length), np.full(len(received), length)

    def unseen_sets(self) -> Unseen:
        return Unseen()
