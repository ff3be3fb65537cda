"""What every receiver offers. Designs, simulations, `verify` and the file filters use no more."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from .._errors import InputError, LimitError, NoSolutionError
from .._limits.budget import costly_property
from .._typing import Array
from ..networks.error_model import ErrorModel
from .erasures import fill_in
from .network_distance import Unseen
from .output_code import OutputCode
from .sink import Sink
from .streams import SinkStream


@dataclass(frozen=True)
class Separation:
    """How far apart errors must be for a decoder to correct them all."""

    value: int | None
    """In network uses. None if none is safe, or if none is known."""
    kind: Literal["exact", "syndrome", "sequential", "window", "unknown"]
    """"exact": the least that is safe for Viterbi decoding of whole frames. "syndrome" and
    "sequential": a bound for that receiver. "window": the exact one was beyond the limits, and this
    is a bound for the window decoder. "unknown": none of these could be had.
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
    """"input" or "output"; or "syndrome" or "sequential", for the receivers that have none."""
    errors: list[tuple[int, str, int]]
    """(time, edge, value), as `Network.transmit` takes them."""
    message: list[int]
    """The message to send."""
    rival: list[int]
    """What the decoder gives if it takes the rival's path."""
    sent_distance: int
    """From what the decoder sees to the sent message's path."""
    rival_distance: int
    """From what it sees to the rival's path. If the two are equal it is a tie.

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

    name = ""
    """What users call it. Viterbi decoding goes by the name of its trellis."""
    trellis: str | None = None
    """The trellis that it decodes on, if any: "input" or "output"."""

    def __init__(self, sink: Sink, output: OutputCode) -> None:
        self.sink = sink
        self.output = output
        self.code = output.input_code
        self.errors = sink.errors

    def informed(self, errors: ErrorModel) -> "Receiver":
        """This receiver, told how likely each error is. Most have no use for that."""
        if errors.edge_costs is not None:
            raise InputError('only the "network" and "sequential" decoders take costs')
        return self

    def tuned_to(self, p: float) -> "Receiver":
        """This receiver, told the p of its error model too."""
        return self

    # Decoding

    @abstractmethod
    def decode(self, received: Array, length: int) -> Array:
        """The message of each frame, which has `length` segments."""

    def screen(self, received: Array, length: int) -> tuple[Array, Array]:
        """`decode`, but a frame that would take long may be left at some segment. It gives the
        messages, and that segment or else `length` for each.
        """
        return self.decode(received, length), np.full(len(received), length)

    def diagnose(self, received: Array, length: int) -> tuple[Array, Array]:
        """The messages, and whether each frame is known to have errors beyond the guarantee."""
        return self.decode(received, length), np.zeros(len(received), bool)

    def diagnose_erased(self, received: Array, erased: Array, length: int) -> tuple[Array, Array]:
        """`diagnose`, where the symbols that `erased` marks are unknown and have been set to 0."""
        filled = fill_in(self.output, received, erased)
        message, unexplained = self.diagnose(filled.received, length)
        return message, unexplained | filled.doubtful_frames

    def locate(self, received: Array, erased: Array | None, length: int) -> tuple[Array, Array]:
        """The messages, and rows (frame, first, stop) of their segments that are known to be in
        doubt. Most receivers can only name whole frames.
        """
        if erased is None:
            messages, unexplained = self.diagnose(received, length)
        else:
            messages, unexplained = self.diagnose_erased(received, erased, length)
        frames = np.flatnonzero(unexplained)
        return messages, np.column_stack(np.broadcast_arrays(frames, 0, length))

    @abstractmethod
    def decode_series(self, chunks: Iterable[Array], length: int, period: int) -> Iterator[Array]:
        """The messages, in batches, of frames that were sent one every `period` network uses.

        The chunks are pieces of one stream. Frames have `length` segments, and are far enough apart
        that they never overlap at the sink. `separation` holds here as it does for `decode`, and
        the memory taken is constant.
        """

    @abstractmethod
    def stream(self, block: int | None = None, lookahead: int | None = None) -> SinkStream:
        """A decoder for one frame of any length, in constant memory."""

    # What it takes to run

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
    def extra_reach(self) -> float:
        """Past the ends of their images, how far apart errors often are that fail together."""
        return 0

    def unseen_sets(self) -> Unseen:
        """The lightest, if this receiver seeks the likeliest errors: half of one defeats it."""
        return Unseen()

    @property
    @abstractmethod
    def operations(self) -> int:
        """Its work for each network use, as `Cost` counts it."""

    @cached_property
    def cost(self) -> Cost:
        return Cost(self.stream().latency, self.operations)

    # What is proven

    def prove(self) -> Separation:
        """Computes `separation`, or raises LimitError."""
        return UNKNOWN

    @costly_property
    def _proven(self) -> Separation:
        return self.prove()

    @property
    def separation(self) -> Separation:
        """How far apart errors must be for `decode` to correct them all, as far as is proven.

        A receiver that cannot run promises nothing.
        """
        try:
            return self._proven
        except LimitError:
            return UNKNOWN

    def witness(self, separation: int) -> Witness | None:
        """None if it is proven that all errors so far apart are corrected, else some that fail."""
        raise NoSolutionError("no separation is proven for this decoder")
