"""One sender and its sinks under random errors."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from .._limits.workers import check_cancelled
from .._typing import Array
from ..algebra.matrix import identity
from ..algebra.packets import random_errors, random_packets
from ..algebra.rational import RationalMatrix
from ..codes.encoding import encode
from ..codes.packets import encode_packets
from ..codes.realization import Realization
from ..networks.channel import Channel
from ..networks.error_model import ErrorModel
from ..networks.network import channel_of
from ..receivers.no_code import NoCode
from ..receivers.sink import Sink
from .decoders import Decoder, decode_packets
from .packet_path import PacketPath
from .path import Path, random_messages
from .statistics import Tally

FRAME_LENGTH = 1000  # segments of message, unless the user says
NO_CODE = "no code"
_SEGMENTS_AT_ONCE = 1 << 17  # larger arrays get fresh pages each time, which doubles the work


def path_to(
    encoder: Realization, channel: Channel, decoder: Decoder, errors: ErrorModel, length: int
) -> Path:
    if errors.packet_size:
        return PacketPath(encoder, channel, decoder, length, errors.packet_size)
    return Path(encoder, channel, decoder, length)


@dataclass(frozen=True)
class Experiment:
    encoder: Realization
    decoders: Sequence[Decoder]
    """One for each sink of the network, in order."""
    errors: ErrorModel
    length: int
    """The segments of message in a frame."""
    seed: int

    @property
    def label(self) -> str:
        return NO_CODE if self.encoder.k == self.encoder.n else str(self.encoder.generator)

    def run(self, p: float, shard: int, frames: int) -> list[Tally]:
        """Each sink's errors in so many frames, which are the shard of that number."""
        # The stream depends on nothing but these, so a point is the same in any run that has it.
        rng = np.random.default_rng([self.seed, shard, *p.as_integer_ratio()])
        uses = self.length + self.encoder.memory
        drawn = self.errors.sample(rng, p, frames * uses)
        struck = np.column_stack([*np.divmod(drawn[:, 0], uses), drawn[:, 1:]])
        if self.errors.packet_size:
            return self._run_packets(rng, p, struck, frames, self.errors.packet_size)
        message = random_messages(rng, self.encoder, frames, self.length)
        at_once = max(_SEGMENTS_AT_ONCE // uses // 32, 1) * 32  # whole vectors of frames
        parts = []
        for first in range(0, frames, at_once):
            is_own = (struck[:, 0] >= first) & (struck[:, 0] < first + at_once)
            own = struck.compress(is_own, axis=0)
            own[:, 0] -= first
            parts.append(self._run_symbols(p, message[first : first + at_once], own))
        return [Tally.total(each) for each in zip(*parts, strict=True)]

    def _run_symbols(self, p: float, message: Array, struck: Array) -> list[Tally]:
        words = encode(self.encoder, message, "zero-tail")
        network = self.errors.network
        tallies = []
        for sink, decoder in zip(network.sinks, self.decoders, strict=True):
            check_cancelled()
            received = channel_of(network, sink).carry(words, struck)
            wrong = decoder.tuned_to(p).decode(received, self.length) != message
            tallies.append(Tally.of(wrong.reshape(len(message), -1)))
        return tallies

    def _run_packets(
        self, rng: np.random.Generator, p: float, struck: Array, frames: int, size: int
    ) -> list[Tally]:
        network = self.errors.network
        field = network.field
        wrong = np.zeros((len(self.decoders), frames, self.length, self.encoder.k), bool)
        for frame in range(frames):
            places = struck[struck[:, 0] == frame, 1:3]
            errors = random_errors(rng, field, len(places), size)
            message = random_packets(rng, field, wrong[0, 0].size, size)
            message = message.reshape(self.length, self.encoder.k, size)
            word = encode_packets(self.encoder, message)
            for sink, decoder, own in zip(network.sinks, self.decoders, wrong, strict=True):
                check_cancelled()
                channel = channel_of(network, sink)
                received = channel.carry_packets(word, places, errors, len(word) + channel.depth)
                decoded = decode_packets(decoder.tuned_to(p), received, self.length)
                own[frame] = (decoded != message).any(axis=2)
        return [Tally.of(own.reshape(frames, -1)) for own in wrong]


def without_a_code(sinks: Iterable[Sink], errors: ErrorModel, length: int, seed: int) -> Experiment:
    """The baseline: the source sends n message symbols a use, and each sink undoes the network."""
    network = errors.network
    encoder = Realization(RationalMatrix.read(identity(network.field, network.n), None))
    return Experiment(encoder, [NoCode(sink.processing) for sink in sinks], errors, length, seed)
