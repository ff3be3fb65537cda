"""The frames of stream format 2. docs/formats.md has the same layout in words.

Each frame is a zero-terminated codeword of its own, and silence follows it until it has left every
sink's decoder. So it is decoded whole, as the guarantee assumes, and a division that has gone wrong
in one frame starts afresh in the next.
"""

import zlib

import numpy as np

from .._typing import Array
from ..algebra.filters import fitted
from ..codes.code import encoder_of
from ..codes.encoding import encode
from ..construction.plan import Plan
from ..networks.network import circuit_of
from .symbols import Digits

_NUMBER = 4  # bytes, of the count before a frame's data and of the checksum after it
_UNIT = 256  # a frame's capacity is a multiple of so many bytes
_GAPS = 32  # and its data lasts at least so many times as long as the gap after it


def _checksum(index: int, body: bytes) -> bytes:
    return zlib.crc32(index.to_bytes(8, "little") + body).to_bytes(_NUMBER, "little")


class Frames:
    """A frame holds a count, that many bytes of the file, zeros up to its capacity, and a checksum.

    The first frame that is not full ends the file.
    """

    capacity: int
    """In bytes."""
    length: int
    """The segments of its message."""
    period: int
    """The network uses from its start to that of the next."""

    def __init__(self, plan: Plan) -> None:
        self._code, self._k = plan.require_code(), plan.k
        self._digits = digits = Digits.densest(plan.network.field)
        self._depth = circuit_of(plan.network).depth
        spreads = (each.function.degree - each.function.delay for each in plan.processing.values())
        gap = self._code.memory + max(self._depth, *spreads)
        self.capacity = _UNIT * max(
            -(-_GAPS * gap * plan.k * digits.group // (_UNIT * digits.size)), 1
        )
        self._groups = -(-(self.capacity + 2 * _NUMBER) // digits.group)
        self.length = -(-self._groups * digits.size // plan.k)
        self.period = self.length + gap

    def pack(self, index: int, data: bytes) -> bytes:
        """The frame with that number, counted from 0."""
        body = len(data).to_bytes(_NUMBER, "little") + data.ljust(self.capacity, b"\0")
        return (body + _checksum(index, body)).ljust(self._groups * self._digits.group, b"\0")

    def unpack(self, index: int, frame: bytes) -> tuple[bytes, int, bool]:
        """All that it has room for, how much of that it says is data, and whether it is sound."""
        end = _NUMBER + self.capacity
        sound = frame[end : end + _NUMBER] == _checksum(index, frame[:end])
        return frame[_NUMBER:end], int.from_bytes(frame[:_NUMBER], "little"), sound

    def data_within(self, uses: int) -> int:
        """The bytes of a frame's data that have reached every sink after so many network uses."""
        groups = (uses - self._depth) * self._k // self._digits.size
        return max(groups * self._digits.group - _NUMBER, 0)

    def to_messages(self, frames: list[bytes]) -> Array:
        digits = self._digits.of(np.frombuffer(b"".join(frames), np.uint8)).reshape(len(frames), -1)
        padded = np.pad(digits, ((0, 0), (0, self.length * self._k - digits.shape[1])))
        return padded.reshape(len(frames), self.length, self._k)

    def from_messages(self, messages: Array) -> list[bytes]:
        digits = messages.reshape(len(messages), -1)[:, : self._groups * self._digits.size]
        return [frame.tobytes() for frame in self._digits.to_bytes(digits)]

    def words(self, messages: Array) -> Array:
        """What the source sends, for a whole period each."""
        return fitted(encode(encoder_of(self._code), messages, "zero-tail"), self.period)
