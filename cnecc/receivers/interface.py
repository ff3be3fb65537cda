"""What every receiver offers. Designs, simulations, `verify` and the file filters use no more."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from .._errors import InputError, LimitError, NoSolutionError, integer
from .._typing import Array
from ..algebra.filters import fitted
from ..algebra.matrix import PolynomialMatrix
from ..codes.code import ConvolutionalCode, encoder_of
from ..codes.streaming import Stream
from ..codes.windows import Backlog
from ..networks.circuit import ByEdge
from ..networks.network import circuit_of
from . import erasures
from .processing import Processing

_FRAMES_AT_ONCE = 32  # enough to fill the Viterbi decoder's lanes


@dataclass(frozen=True)
class Separation:
    """How far apart errors must be for a decoder to correct them all."""

    value: int | None
    """In network uses. None if none is safe, or if none is known."""
    kind: Literal["exact", "syndrome", "window", "unknown"]
    """"exact": the least that is safe for Viterbi decoding of whole frames. "syndrome": a bound for
    the syndrome receiver. "window": the exact one was beyond the limits, and this is a bound for
    the window decoder. "unknown": none of these could be had.
    """

    def __str__(self) -> str:
        if self.value is None:
            return "not known" if self.kind == "unknown" else "none is safe"
        bound = "" if self.kind == "exact" else f" ({self.kind} decoder's bound)"
        return f"{self.value}{bound}"


@dataclass(frozen=True)
class Witness:
    """Errors under which the sent codeword is not the only nearest one, or the syndrome misleads.

    Encode `message`, transmit it with `errors`, and decode at `sink` with `trellis` as the decoder.
    Any other message of the same length serves too, with itself added to the rival.
    """

    sink: str
    """The sink at which decoding fails."""
    trellis: str
    """"input" or "output"; or "syndrome", for the receiver that has none."""
    errors: list[tuple[int, str, int]]
    """(time, edge, value), as `Network.transmit` takes them."""
    message: list[int]
    """The message to send."""
    rival: list[int]
    """What the decoder gives if it takes the rival's path."""
    sent_distance: int
    """From what the decoder sees to the sent message's path."""
    rival_distance: int
    """And to the rival's. If the two are equal it is a tie.

    For the syndrome receiver they are the numbers of `errors` and of `rival_errors`.
    """
    rival_errors: list[tuple[int, str, int]] = field(default_factory=list)
    """What the syndrome receiver takes the errors for."""


UNKNOWN = Separation(None, "unknown")


class Cost(NamedTuple):
    latency: int
    """The most network uses from sending a symbol until a stream has given it out."""
    operations: int
    """The work for each network use: a trellis's branches, and the filters' multiplications."""


class Receiver(ABC):
    """One way for one sink to decode one code. Its arrays are [frame, time, symbol]."""

    def __init__(self, processing: Processing, code: ConvolutionalCode) -> None:
        self.processing, self.code = processing, code
        self.overhead = code.memory + circuit_of(processing.network).depth
        """The segments by which the tail and the network's delay lengthen a frame."""

    @abstractmethod
    def decode(self, received: Array, length: int) -> Array:
        """The message of each frame, which has `length` segments."""

    def diagnose(self, received: Array, length: int) -> tuple[Array, Array]:
        """The same, and whether each frame is known to have errors beyond the guarantee."""
        return self.decode(received, length), np.zeros(len(received), bool)

    def diagnose_erased(self, received: Array, erased: Array, length: int) -> tuple[Array, Array]:
        """The same, where the symbols that `erased` marks are unknown, and have been set to 0."""
        filled = self.fill_in(received, erased)
        message, unexplained = self.diagnose(filled.received, length)
        return message, unexplained | filled.doubtful.any(axis=(1, 2))

    def fill_in(self, received: Array, erased: Array) -> erasures.Filled:
        depth = circuit_of(self.processing.network).depth
        return erasures.fill_in(self.checks.transpose(), received, erased, depth)

    @cached_property
    def checks(self) -> PolynomialMatrix:
        """H, a minimal basic parity check of the output code."""
        return (encoder_of(self.code).numerator @ self.processing.transfer).null_space()

    @abstractmethod
    def decode_series(self, chunks: Iterable[Array], length: int, period: int) -> Iterator[Array]:
        """The messages, in batches, of frames that were sent one every `period` network uses.

        The chunks are pieces of one stream. Frames have `length` segments, and are far enough apart
        that they never overlap at the sink. `separation` holds here as it does for `decode`, and
        the memory taken is constant.
        """

    @abstractmethod
    def stream(self, block: int | None = None, lookahead: int | None = None) -> "SinkStream":
        """A decoder for one frame of any length, in constant memory."""

    @abstractmethod
    def check(self) -> None:
        """Raises LimitError if it is too large to run."""

    @property
    def runs(self) -> bool:
        try:
            self.check()
        except LimitError:
            return False
        return True

    @property
    @abstractmethod
    def description(self) -> str:
        """What it is and how large, in a few words."""

    @property
    def spreads_errors(self) -> bool:
        """Whether it ends with a division, which carries a wrong symbol on through the frame."""
        return False

    @property
    @abstractmethod
    def operations(self) -> int:
        """See `Cost`."""

    @cached_property
    def cost(self) -> Cost:
        return Cost(self.stream().latency, self.operations)

    @property
    def separation(self) -> Separation:
        """How far apart errors must be for `decode` to correct them all, as far as is proven.

        A receiver that cannot run promises nothing.
        """
        return UNKNOWN

    def witness(self, separation: int) -> Witness | None:
        """None if it is proven that all errors so far apart are corrected, else some that fail."""
        raise NoSolutionError("no separation is proven for this decoder")

    def priced(self, costs: ByEdge | None) -> "Receiver":
        """The same receiver, told what an error on each edge costs."""
        if costs is not None:
            raise InputError('only the "network" decoder takes costs')
        return self


class SinkStream(Stream):
    """Decodes what a sink receives, chunk by chunk and in constant memory. See `Stream`."""

    latency: int
    """A message segment comes out at most so many network uses after it was sent."""
    unexplained = 0
    """The places so far at which the syndrome receiver found errors beyond the guarantee."""

    def __init__(self, code: ConvolutionalCode) -> None:
        super().__init__(code.n)
        self._code = code

    def _checked(self, chunk: object) -> tuple[Array, tuple[int, ...]]:
        symbols = self._code.field.array(chunk, "received")
        return symbols[None], symbols.shape[:-1]


def message_length(steps: int, overhead: int, length: int | None) -> int:
    """The segments of message in so many received, of which `overhead` are tail and delay."""
    if length is not None:
        return integer(length, "length")
    if steps < overhead:
        raise InputError(
            f"received has {steps} segments, fewer than the {overhead} that the code's tail and "
            "the network's delay take alone"
        )
    return steps - overhead


def in_periods(pieces: Iterable[Array], period: int, slack: int) -> Iterator[Array]:
    """One stream as batches of frames of `period` segments.

    What is left at the end is filled up with zeros, or dropped if it is `slack` segments or fewer.
    """
    waiting = Backlog()
    for piece in pieces:
        waiting.add(piece)
        if (count := waiting.length // period) >= _FRAMES_AT_ONCE:
            yield waiting.take(count * period).reshape(count, period, -1)
    if (count := -((slack - waiting.length) // period)) > 0:
        yield fitted(waiting.take(count * period), count * period).reshape(count, period, -1)
