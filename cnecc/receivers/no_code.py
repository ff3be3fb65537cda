"""Sending with no code, as a baseline: the sink only undoes the network, by P_T/p_T."""

from .._typing import Array
from ..algebra.filters import Filter, fitted
from .processing import Processing


class NoCode:
    def __init__(self, processing: Processing) -> None:
        self._processing = processing
        self.delay = processing.function.delay

    def tuned_to(self, p: float) -> "NoCode":
        return self

    def undo(self) -> Filter:
        return Filter(self._processing.matrix, self._processing.function)

    def decode(self, received: Array, length: int) -> Array:
        return self.undo()(fitted(received, length + self.delay))
