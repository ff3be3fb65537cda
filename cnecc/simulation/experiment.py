"""One sender and its sinks under random errors."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .._limits.workers import check_cancelled
from .._typing import Array
from ..codes.encoding import encode
from ..codes.realization import Realization
from ..networks.error_model import ErrorModel
from ..networks.network import channel_of
from .statistics import Tally


class Decoder(Protocol):
    def decode(self, received: Array, length: int) -> Array: ...

    def tuned_to(self, p: float) -> "Decoder": ...


@dataclass(frozen=True)
class Experiment:
    encoder: Realization
    decoders: Sequence[Decoder]
    """One for each sink of the network, in order."""
    errors: ErrorModel
    length: int
    """The segments of message in a frame."""
    seed: int

    def run(self, p: float, shard: int, frames: int) -> list[Tally]:
        """Each sink's errors in so many frames, which are the shard of that number."""
        # The stream depends on nothing but these, so a point is the same in any run that has it.
        rng = np.random.default_rng([self.seed, shard, *p.as_integer_ratio()])
        field = self.encoder.field
        uses = self.length + self.encoder.memory
        drawn = self.errors.sample(rng, p, frames * uses)
        struck = np.column_stack([*np.divmod(drawn[:, 0], uses), drawn[:, 1:]])
        message = rng.integers(0, field.order, (frames, self.length, self.encoder.k), field.dtype)
        while (silent := np.flatnonzero(~message.any(axis=(1, 2)))).size:
            message[silent] = rng.integers(0, field.order, message[silent].shape, field.dtype)
        words = encode(self.encoder, message, "zero-tail")
        network = self.errors.network
        tallies = []
        for sink, decoder in zip(network.sinks, self.decoders, strict=True):
            check_cancelled()
            received = channel_of(network, sink).carry(words, struck)
            wrong = decoder.tuned_to(p).decode(received, self.length) != message
            tallies.append(Tally.of(wrong.reshape(frames, -1)))
        return tallies
