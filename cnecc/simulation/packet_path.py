"""The way to one sink's decoder for packets, with errors that are put there by hand.

An error's value is a number that stands for a random packet. A trial's message is sent in every
lane, since it matters only to a finisher's ties.
"""

import numpy as np

from .._arithmetic import ceil_div
from .._backend import kernels
from .._limits.workers import check_cancelled
from .._typing import LEFT_OVER, Array
from ..algebra.packets import PacketFilter, add_images, element_count, lane_count, to_lanes
from ..codes.realization import Realization
from ..networks.channel import Channel
from ..receivers.interface import Receiver
from ..receivers.packets import PacketReceiver, for_packets
from .decoders import Decoder, decode_packets
from .path import Path

_VALUES = 1 << 62
_BYTES_AT_ONCE = 1 << 23


def _scrambled(numbers: Array) -> Array:
    """The output function of Steele, Lea and Flood's SplitMix64."""
    x = numbers.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ x >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ x >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.asarray(x ^ x >> np.uint64(31))


class PacketPath(Path):
    """Packets have `size` elements, or fewer where more would change nothing."""

    def __init__(
        self, encoder: Realization, channel: Channel, decoder: Decoder, length: int, size: int
    ) -> None:
        super().__init__(encoder, channel, decoder, length)
        self.receiver = for_packets(decoder) if isinstance(decoder, Receiver) else None
        lanes = self.receiver.table.ample_lanes if self.receiver else 64
        self.size = min(size, ceil_div(lanes, lane_count(self.field, 1)))
        self.alphabet = min(element_count(self.field) ** self.size, _VALUES)
        self._in_every_lane = (element_count(self.field) - 1) // (self.field.order - 1)
        if self.receiver:
            self.operations = self.receiver.operations
            self.spreads_errors = self.receiver.spreads_errors or self.spreads_errors

    def values(self, rng: np.random.Generator, count: int) -> Array:
        return rng.integers(1, self.alphabet, count)

    def _packets(self, values: Array) -> Array:
        """Small packets are the values' digits, and others are drawn from them."""
        count = element_count(self.field)
        if self.alphabet < _VALUES:
            packets = values[:, None] // count ** np.arange(self.size) % count
        else:
            words = _scrambled(values[:, None] + np.arange(ceil_div(self.size, 2)))
            packets = words.astype("<u8").view("<u4")[:, : self.size] % count
        return np.ascontiguousarray(packets, self.field.dtype)

    def _struck(self, errors: Array, trials: int, length: int, margin: int = 0) -> Array:
        """The errors' images, as [trial, time, packet, element], with silence around each frame."""
        uses = length + self.encoder.memory
        steps = uses + self.channel.depth + 2 * margin
        streams = np.zeros((trials * steps, self.encoder.n, self.size), self.field.dtype)
        owners, places, edges, values = errors.T
        times = places - self.delays[edges]
        is_inside = (times >= 0) & (times < uses)
        spots = np.column_stack([owners * steps + margin + times, edges])[is_inside]
        add_images(self.field, streams, self._images, spots, self._packets(values[is_inside]))
        return streams.reshape(trials, steps, *streams.shape[1:])

    def _trials_at_once(self, length: int) -> int:
        return _BYTES_AT_ONCE // ((length + self.reach) * self.encoder.n * self.size) + 1

    def wrong_symbols(self, messages: Array, errors: Array) -> Array:
        """The wrong packets of each trial."""
        length = messages.shape[1]
        counts = np.zeros(len(messages), np.int64)
        for part, own in self.batches(errors, len(messages), length):
            sent = messages[part, :, :, None] * self._in_every_lane
            clean = self.received(messages[part])[:, :, :, None] * self._in_every_lane
            received = self.field.sums(self._struck(own, len(part), length), clean)
            for trial, message, stream in zip(part, sent, received, strict=True):
                check_cancelled()
                decoded = decode_packets(self.decoder, stream, length)
                counts[trial] = np.count_nonzero((decoded != message).any(axis=2))
        return counts

    def _residues(
        self, receiver: PacketReceiver, errors: Array, trials: int, length: int
    ) -> tuple[Array, Array, int]:
        """What linear algebra leaves of each trial's errors, whether it has leftovers, and the
        time at which its frame starts.
        """
        table = receiver.table
        margin = table.behind + table.calm + table.span + table.checks.degree
        streams = self._struck(errors, trials, length, margin)
        steps = streams.shape[1]
        stream = streams.reshape(-1, *streams.shape[2:])
        syndrome = PacketFilter(table.checks)(stream)
        erased = np.zeros((len(stream) + 2 * table.ahead, self.encoder.n), np.uint8)
        marks = np.zeros(len(erased), np.uint8)
        locator = kernels.Locator(
            self.field, table.rules(lane_count(self.field, self.size)), self.size
        )
        for start in range(0, len(stream), steps):
            locator.forget()
            locator.run(stream, syndrome, erased, marks, start, start + steps - table.calm)
        has_leftovers = (marks[: len(stream)].reshape(trials, steps) & LEFT_OVER).any(axis=1)
        return streams, np.asarray(has_leftovers), margin

    def screen(
        self, sent: Array, received: Array, errors: Array, span: int
    ) -> tuple[Array, Array, Array]:
        """What a trial adds is to the corrected stream, in its first lane that is wrong."""
        trials, length, _ = sent.shape
        if self.receiver:
            streams, has_leftovers, start = self._residues(self.receiver, errors, trials, length)
        else:
            streams = self._struck(errors, trials, length)
            has_leftovers = np.zeros(trials, bool)
            start = 0
        is_wrong = np.asarray(streams.reshape(trials, streams.shape[1], -1).any(axis=2))
        firsts = is_wrong.argmax(axis=1)
        anchors = (firsts - start - self.delay).clip(0, length - 1)
        anchors[~is_wrong.any(axis=1)] = length
        if (left := np.flatnonzero(has_leftovers)).size:
            residues = streams[left, start : start + received.shape[1]]
            anchors[left] = self._by_lanes(sent[left], received[left], residues)

        added = np.zeros((trials, span, self.encoder.n), self.field.dtype)
        for trial in np.flatnonzero((anchors < length) & ~has_leftovers) if span else ():
            lanes = to_lanes(self.field, streams[trial, firsts[trial] :][:span])
            added[trial, : lanes.shape[1]] = lanes[lanes[:, 0].any(axis=1).argmax()]
        return anchors, added, has_leftovers

    def _by_lanes(self, sent: Array, received: Array, residues: Array) -> Array:
        """The anchor of each trial, by the finisher."""
        trials, length, _ = sent.shape
        lanes = to_lanes(self.field, residues.reshape(-1, *residues.shape[2:]))
        lanes = self.field.sums(lanes.reshape(-1, *received.shape), received)
        decoded, stuck = self.decoder.screen(lanes.reshape(-1, *received.shape[1:]), length)
        is_wrong = (decoded.reshape(-1, *sent.shape) != sent).any(axis=(0, 3))
        anchors = np.where(is_wrong.any(axis=1), is_wrong.argmax(axis=1), length)
        return np.asarray(np.minimum(anchors, stuck.reshape(-1, trials).min(axis=0)))
