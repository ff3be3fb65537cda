"""The window receiver of the paper's Proposition 1. From the state that it knows, it takes the
nearest path over T_dfree segments, keeps that path's first input, and slides on by one.

Proof of its bound. A path with a wrong first input differs from the sent one in d_free symbols or
more of the window. So if d_free ≥ 2t + 1, and the window holds t wrong symbols at most, the first
input is right. Errors that are T_dfree + (highest power − lowest power) apart, over all their
images, never share a window.
"""

from functools import cached_property

from .._errors import LimitError
from .._typing import Array
from ..codes import distance
from ..codes.observations import SYMBOLS
from ..codes.windows import SlidingWindow
from .arrivals import Arrivals
from .interface import UNKNOWN, Separation, Witness
from .separation import Rivals
from .streams import SinkStream
from .trellis import TrellisReceiver, TrellisStream


class WindowReceiver(TrellisReceiver):
    name = "window"

    @cached_property
    def window(self) -> int:
        """The segments that it looks at: T_dfree, if the trellis's generator is basic."""
        return distance.time_to_reach(self.encoder, self.trellis_code.free_distance())

    def _sliding(self) -> SlidingWindow:
        return SlidingWindow(self.encoder, SYMBOLS, block=1, lookahead=self.window - 1)

    def path(self, words: Array) -> Array:
        return self._sliding().push(words, last=True)

    def stream(self, block: int | None = None, lookahead: int | None = None) -> SinkStream:
        """Its block and its lookahead are those of the proof, whatever is asked for."""
        return TrellisStream(self, self._sliding())

    @property
    def description(self) -> str:
        return f"a window of {self.window} segments on {self.states:,} states"

    @property
    def operations(self) -> int:
        return self.window * self.encoder.branch_count + self.filter_operations

    def prove(self) -> Separation:
        weight = self.sink.t_processed if self.trellis == "input" else self.sink.t
        self.check()
        with self.sink.share():
            if self.trellis_code.free_distance() <= 2 * weight:
                return UNKNOWN
            return Separation(self.window + Arrivals(self.sink, self.trellis).spread, "window")

    def witness(self, separation: int) -> Witness | None:
        """Below its bound, errors that defeat Viterbi decoding on the same trellis."""
        bound = self.separation.value
        if bound and separation >= bound:
            return None
        if witness := Rivals(self).witness(separation):
            return witness
        raise LimitError(
            f"sink {self.sink.name} has the window decoder, which is not proven safe at "
            f"{separation}. Viterbi on its {self.trellis} trellis is: name that decoder, or raise "
            "CNECC_MAX_STEPS until the design takes it"
        )
