"""What measuring an error rate needs of a sink: a receiver, or the baseline with no code."""

from typing import Protocol

from .._typing import Array
from ..receivers.interface import Receiver
from ..receivers.network_distance import Unseen
from ..receivers.no_code import NoCode
from ..receivers.packets import for_packets


class Decoder(Protocol):
    @property
    def spreads_errors(self) -> bool: ...

    @property
    def extra_reach(self) -> float: ...

    @property
    def operations(self) -> int: ...

    def decode(self, received: Array, length: int) -> Array: ...

    def screen(self, received: Array, length: int) -> tuple[Array, Array]: ...

    def unseen_sets(self) -> Unseen: ...

    def tuned_to(self, p: float) -> "Decoder": ...


def decode_packets(decoder: Decoder, received: Array, length: int) -> Array:
    """One frame, as [time, packet, element]."""
    if isinstance(decoder, NoCode):
        return decoder.decode_packets(received, length)
    assert isinstance(decoder, Receiver)
    return for_packets(decoder).locate(received, length)[0]
