"""The Viterbi receiver: the nearest codeword to a whole frame, on the input or the output trellis.

Its separation is exact, and `separation` has the proof.
"""

from functools import cached_property

from .._errors import LimitError
from .._typing import Array
from ..codes.carrying import CarriedWindow
from ..codes.decoding import nearest_path
from ..codes.observations import SYMBOLS
from .interface import UNKNOWN, Separation, SinkStream, Witness
from .separation import Rivals
from .trellis import TrellisReceiver, TrellisStream


class ViterbiReceiver(TrellisReceiver):
    def path(self, words: Array) -> Array:
        return nearest_path(self.encoder, SYMBOLS, words, self.encoder.memory, 0)

    def stream(self, block: int | None = None, lookahead: int | None = None) -> SinkStream:
        return TrellisStream(self, CarriedWindow(self.encoder, SYMBOLS, block, lookahead))

    @property
    def description(self) -> str:
        return f"Viterbi on {self.states:,} state{'s' * (self.states > 1)}"

    @property
    def operations(self) -> int:
        return self.encoder.branch_count + self.filter_operations

    @cached_property
    def separation(self) -> Separation:
        try:
            with self.processing.share():
                return Separation(Rivals(self).least_safe_separation(), "exact")
        except LimitError:
            return UNKNOWN

    def witness(self, separation: int) -> Witness | None:
        return Rivals(self).witness(separation)
