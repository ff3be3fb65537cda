"""Encoding packets, in whole frames and in streams."""

from typing import Any

import numpy as np

from .._errors import InputError
from .._typing import Array
from ..algebra.field import Field
from ..algebra.packets import PacketFilter, padded, read_packets
from .realization import Realization
from .streaming import Stream


def _feedback(encoder: Realization) -> PacketFilter | None:
    if encoder.generator.is_polynomial:
        return None
    return PacketFilter(encoder.denominator.adjugate(), encoder.denominator.determinant())


def encode_packets(encoder: Realization, message: Array) -> Array:
    """The zero-terminated word of a message, both as [time, packet, element]."""
    feedback = _feedback(encoder)
    w = feedback(message) if feedback else message
    return PacketFilter(encoder.numerator).whole(w, len(w) + encoder.memory)


class PacketStream(Stream):
    """A `Stream` whose chunks and pieces are arrays [packet, element].

    The first chunk sets the size of a packet.
    """

    def __init__(self, field: Field, width: int, name: str) -> None:
        super().__init__(width)
        self._field = field
        self._name = name
        self._size = 0

    def _packets(self, chunk: Any) -> Array:
        packets = read_packets(self._field, chunk, self._name)
        if self._size not in (0, packets.shape[1]):
            raise InputError(
                f"this stream's packets have {self._size} elements, not {packets.shape[1]}"
            )
        return packets

    def _checked(self, chunk: Any) -> tuple[Array, tuple[int, ...]]:
        packets = self._packets(chunk)
        self._size = packets.shape[1]
        return packets[None], ()

    def _nothing(self) -> Array:
        if not self._size:
            raise InputError("this stream has had no chunk, so the size of its packets is unknown")
        return np.zeros((0, self._size), self._field.dtype)

    def _flattened(self, piece: Array) -> Array:
        return piece.reshape(-1, self._size)


class PacketEncoder(PacketStream):
    """Encodes packets chunk by chunk; `flush` sends the tail. See `PacketStream`."""

    def __init__(self, encoder: Realization) -> None:
        super().__init__(encoder.field, encoder.k, "message")
        self._encoder = encoder
        self._feedback = _feedback(encoder)
        self._forward = PacketFilter(encoder.numerator)

    def _process(self, values: Array, last: bool) -> Array:
        [message] = self._whole_segments(values, self._encoder.k)
        w = self._feedback(message) if self._feedback else message
        return self._forward(padded(w, len(w) + self._encoder.memory) if last else w)
