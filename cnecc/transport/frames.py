"""A file's frames, with their checksums. docs/formats.md has the same layout in words."""

import zlib
from collections.abc import Iterator
from itertools import count
from typing import IO, NamedTuple

import numpy as np

from .._arithmetic import ceil_div
from .._typing import Array
from ..algebra.filters import fitted
from ..codes.code import encoder_of
from ..codes.encoding import encode
from ..construction.plan import Plan
from ..networks.network import circuit_of
from .symbols import Digits

_NUMBER = 4  # bytes, of the count and of each checksum
OVERHEAD = 3 * _NUMBER
_UNIT = 256  # a frame's capacity is a multiple of so many bytes
_GAPS = 32  # and its data lasts at least so many times as long as the gap after it


def _as_bytes(number: int) -> bytes:
    return number.to_bytes(_NUMBER, "little")


def _checksum(index: int, body: bytes) -> bytes:
    return _as_bytes(zlib.crc32(index.to_bytes(8, "little") + body))


class Frame(NamedTuple):
    room: bytes
    """Its data, and the zeros that fill it up."""
    size: int
    """How much of that is data."""
    history: int
    """The CRC-32 of the file before it, which ties it to its own file."""
    sound: bool
    """Whether it passed its checksum. If not, the rest may be anything."""


class Envelope:
    """A frame holds a count, a history, so many bytes of the file, zeros, and its own checksum.

    The first frame that is not full ends the file.
    """

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity

    def pack(self, index: int, history: int, data: bytes) -> bytes:
        """The frame with that number, counted from 0."""
        body = _as_bytes(len(data)) + _as_bytes(history) + data.ljust(self.capacity, b"\0")
        return body + _checksum(index, body)

    def unpack(self, index: int, frame: bytes) -> Frame:
        size, history = (int.from_bytes(frame[i : i + _NUMBER], "little") for i in (0, _NUMBER))
        end = 2 * _NUMBER + self.capacity
        sound = frame[end : end + _NUMBER] == _checksum(index, frame[:end])
        return Frame(frame[2 * _NUMBER : end], min(size, self.capacity), history, sound)

    def filled_from(self, file: IO[bytes], at_once: int) -> Iterator[list[bytes]]:
        """The file's frames, in batches."""
        size = self.capacity
        history = 0
        for first in count(0, at_once):
            block = file.read(at_once * size)
            packed = []
            for index, start in enumerate(range(0, len(block) + 1, size)[:at_once], first):
                packed.append(self.pack(index, history, data := block[start : start + size]))
                history = zlib.crc32(data, history)
            yield packed
            if len(block) < at_once * size:
                return

    def data_among(self, first_bytes: int) -> int:
        """The bytes of the file among so many of a frame's first."""
        return max(first_bytes - 2 * _NUMBER, 0)


class Frames(Envelope):
    """Those of stream format 2. Each is a zero-terminated codeword of its own, and silence follows
    it until it has left every sink's decoder. So it is decoded whole, as the guarantee assumes, and
    a division that has gone wrong in one frame starts afresh in the next.
    """

    length: int
    """The segments of its message."""
    period: int
    """The network uses from its start to that of the next."""

    def __init__(self, plan: Plan) -> None:
        self._code = plan.require_code()
        self._k = plan.k
        self._digits = digits = Digits.densest(plan.network.field.order)
        self._depth = circuit_of(plan.network).depth
        functions = (sink.processing.function for sink in plan.sinks.values())
        gap = self._code.memory + max(self._depth, *(p.degree - p.delay for p in functions))
        units = ceil_div(_GAPS * gap * plan.k * digits.group, _UNIT * digits.size)
        super().__init__(_UNIT * max(units, 1))
        self._groups = ceil_div(self.capacity + OVERHEAD, digits.group)
        self.length = ceil_div(self._groups * digits.size, plan.k)
        self.period = self.length + gap

    def data_within(self, uses: int) -> int:
        """The bytes of a frame's data that have reached every sink after so many network uses."""
        groups = (uses - self._depth) * self._k // self._digits.size
        return self.data_among(groups * self._digits.group)

    def to_messages(self, frames: list[bytes]) -> Array:
        data = b"".join(frame.ljust(self._groups * self._digits.group, b"\0") for frame in frames)
        digits = self._digits.of(np.frombuffer(data, np.uint8)).reshape(len(frames), -1)
        padded = np.pad(digits, ((0, 0), (0, self.length * self._k - digits.shape[1])))
        return padded.reshape(len(frames), self.length, self._k)

    def from_messages(self, messages: Array) -> list[bytes]:
        digits = messages.reshape(len(messages), -1)[:, : self._groups * self._digits.size]
        return [frame.tobytes() for frame in self._digits.to_bytes(digits)]

    def words(self, messages: Array) -> Array:
        """What the source sends, for a whole period each."""
        return fitted(encode(encoder_of(self._code), messages, "zero-tail"), self.period)
