"""One sender and its sinks under random errors."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .._limits.workers import check_cancelled
from .._typing import Array
from ..algebra.matrix import identity
from ..algebra.rational import RationalMatrix
from ..codes.encoding import encode
from ..codes.realization import Realization
from ..networks.error_model import ErrorModel
from ..networks.network import channel_of
from ..receivers.network_distance import Unseen
from ..receivers.no_code import NoCode
from ..receivers.sink import Sink
from .statistics import Tally

FRAME_LENGTH = 1000  # segments of message, unless the user says
NO_CODE = "no code"


class Decoder(Protocol):
    """What measuring an error rate needs of a `Receiver`."""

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


def random_messages(
    rng: np.random.Generator, encoder: Realization, count: int, length: int
) -> Array:
    """As [frame, segment, symbol]. None is all zeros."""
    field = encoder.field
    messages = rng.integers(0, field.order, (count, length, encoder.k), field.dtype)
    while (silent := np.flatnonzero(~messages.any(axis=(1, 2)))).size:
        messages[silent] = rng.integers(0, field.order, messages[silent].shape, field.dtype)
    return messages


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
        message = random_messages(rng, self.encoder, frames, self.length)
        words = encode(self.encoder, message, "zero-tail")
        network = self.errors.network
        tallies = []
        for sink, decoder in zip(network.sinks, self.decoders, strict=True):
            check_cancelled()
            received = channel_of(network, sink).carry(words, struck)
            wrong = decoder.tuned_to(p).decode(received, self.length) != message
            tallies.append(Tally.of(wrong.reshape(frames, -1)))
        return tallies


def without_a_code(sinks: Iterable[Sink], errors: ErrorModel, length: int, seed: int) -> Experiment:
    """The baseline: the source sends n message symbols a use, and each sink undoes the network."""
    network = errors.network
    encoder = Realization(RationalMatrix.read(identity(network.field, network.n), None))
    return Experiment(encoder, [NoCode(sink.processing) for sink in sinks], errors, length, seed)
