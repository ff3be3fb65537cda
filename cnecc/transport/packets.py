"""Stream format 3: a file in packets. docs/formats.md has the layout in words.

The file is one long message. Its frames are only the units that have a checksum each.
"""

from collections.abc import Callable, Iterator
from typing import IO

import numpy as np

from .._arithmetic import ceil_div
from .._errors import InputError
from .._typing import Array
from ..algebra.packets import element_count, in_segments, padded, segments_at_once
from ..codes.code import encoder_of
from ..codes.packets import PacketEncoder
from ..codes.windows import Backlog
from ..construction.plan import Plan
from ..networks.network import channel_of
from ..receivers.packets import PacketReceiver, Stages
from .account import Account
from .channel import ErrorSource
from .frames import OVERHEAD, Envelope
from .symbols import Digits, read_symbols, salvage_segments, stored

_LEAST_FRAME = 4096  # bytes

PacketSource = Callable[[int], Array]
"""Gives so many random packets."""


class PacketFrames(Envelope):
    """A frame is the fewest whole segments that hold 4,096 bytes."""

    length: int
    """In segments."""

    def __init__(self, plan: Plan) -> None:
        field = plan.network.field
        size = plan.errors.packet_size or 1
        self._segment = plan.k, size
        self._digits = digits = Digits.densest(element_count(field))
        self.length = ceil_div(ceil_div(_LEAST_FRAME, digits.group) * digits.size, plan.k * size)
        self._groups = self.length * plan.k * size // digits.size
        super().__init__(self._groups * digits.group - OVERHEAD)

    def to_message(self, frames: list[bytes]) -> Array:
        digits = self._digits.of(np.frombuffer(b"".join(frames), np.uint8).reshape(len(frames), -1))
        if missing := self.length * int(np.prod(self._segment)) - digits.shape[1]:
            digits = np.pad(digits, ((0, 0), (0, missing)))
        return digits.reshape(-1, self._segment[1])

    def from_message(self, message: Array) -> list[bytes]:
        digits = message.reshape(len(message) // self.length, -1)
        data = self._digits.to_bytes(digits[:, : self._groups * self._digits.size])
        return [frame.tobytes() for frame in data]

    def data_within(self, segments: int) -> int:
        """The bytes of a frame's data in so many of its segments."""
        groups = segments * int(np.prod(self._segment)) // self._digits.size
        return self.data_among(groups * self._digits.group)


def encode_bytes(plan: Plan, file: IO[bytes]) -> Iterator[bytes]:
    frames = PacketFrames(plan)
    encoder = PacketEncoder(encoder_of(plan.require_code()))
    at_once = ceil_div(
        segments_at_once(plan.network.n, plan.errors.packet_size or 1), frames.length
    )
    for packed in frames.filled_from(file, at_once):
        yield stored(encoder.push(frames.to_message(packed)))
    yield stored(encoder.flush())


def transmit_bytes(
    plan: Plan, sink: str | None, sources: list[ErrorSource], noise: PacketSource, file: IO[bytes]
) -> Iterator[bytes]:
    """The first source lists the user's errors, whose values go to a packet's first element. The
    errors of the others are `noise`.
    """
    network = plan.network
    channel = channel_of(network, plan.sink_name(sink))
    size = plan.errors.packet_size or 1
    time = 0
    in_flight = np.zeros((channel.depth, network.n, size), network.field.dtype)
    number = segments_at_once(network.n, size) * network.n * size
    for elements in read_symbols(file, element_count(network.field), number):
        if len(elements) % size:
            raise InputError(f"the stream ends in the middle of a packet of {size} elements")
        word = in_segments(elements.reshape(-1, size), network.n, "the last chunk of the stream")
        uses = len(word)
        listed, *drawn = (source(time, uses) for source in sources)
        errors = np.concatenate([listed, *drawn])
        packets = np.zeros((len(errors), size), word.dtype)
        packets[: len(listed), 0] = listed[:, 2]
        packets[len(listed) :] = noise(len(errors) - len(listed))
        received = channel.carry_packets(word, errors[:, :2], packets, uses + channel.depth)
        received[: channel.depth] = network.field.sums(received[: channel.depth], in_flight)
        in_flight = received[uses:]
        time += uses
        yield stored(received[:uses])
    yield stored(in_flight)


class Decoding:
    """Gives a file back from a sink's packets. The `account` says what was wrong."""

    def __init__(
        self, plan: Plan, receiver: PacketReceiver, report: Callable[[str, str], None]
    ) -> None:
        self._frames = PacketFrames(plan)
        self._receiver = receiver
        self._size = plan.errors.packet_size or 1
        self._stages = Stages(receiver, self._size)
        self.account = Account(self._frames, report)
        self.uses = 0

    @property
    def corrected(self) -> int:
        """The spoilt and lost packets that linear algebra took off."""
        return self._stages.correct.found

    def _corrected(self, file: IO[bytes]) -> Iterator[tuple[Array, Array]]:
        code = self._receiver.finisher.code
        width = code.n * self._size
        number = self._stages.correct.at_once
        for elements in salvage_segments(file, element_count(code.field), width, number):
            self.uses += elements.shape[1]
            yield from self._stages.of(elements.reshape(-1, code.n, self._size), None)
        yield from self._stages.of_silence(self._receiver.cost.latency)

    def __call__(self, file: IO[bytes]) -> Iterator[bytes]:
        frames = self._frames
        waiting = Backlog()
        waiting.add(np.zeros((1, 0, self._receiver.finisher.code.k, self._size), np.uint8))
        early = self._stages.undo.delay
        given = 0
        left = 0
        for corrected, _ in self._corrected(file):
            waiting.add(self._stages.undo(corrected)[None])
            early -= waiting.take(early).shape[1]
            left = max(self.uses - self._receiver.output.overhead - given, 0)
            if count := min(waiting.length, left) // frames.length * frames.length:
                whole = frames.from_message(waiting.take(count)[0])
                yield b"".join(map(self.account.take, whole))
                given += count
                left -= count
        if left:  # the stream was cut, or it ran on
            [last] = frames.from_message(padded(waiting.take(left)[0], frames.length))
            yield self.account.take(last)
        yield self.account.finish(frames.data_within(left or frames.length), is_cut=left > 0)
