"""The table of receivers, and the one place where a sink chooses among them."""

import math
from collections.abc import Callable
from functools import cached_property

from .._errors import one_of
from ..codes.code import ConvolutionalCode
from .cases import Verdict, judge
from .interface import Receiver
from .network import NetworkReceiver
from .network_distance import NetworkDistance
from .output_code import OutputCode
from .sequential import SequentialReceiver
from .sink import Sink
from .syndrome import SyndromeReceiver
from .trellis import TRELLISES, other_than
from .viterbi import ViterbiReceiver
from .window import WindowReceiver

RECEIVERS: dict[str, Callable[["Receivers"], Receiver]] = {
    "input": lambda at: ViterbiReceiver(at.sink, at.output, "input"),
    "output": lambda at: ViterbiReceiver(at.sink, at.output, "output"),
    "window": lambda at: WindowReceiver(at.sink, at.output, at.trellis),
    "network": lambda at: NetworkReceiver(at.sink, at.output),
    "syndrome": lambda at: SyndromeReceiver(at.sink, at.output),
    "sequential": lambda at: SequentialReceiver(at.sink, at.output),
}


def decoder_names() -> list[str]:
    """All that a user may name as a decoder."""
    return ["auto", *RECEIVERS]


class Receivers:
    """The ways for one sink to decode one code, each made when it is first asked for.

    `rule` says which is the sink's own. It is a receiver's name, or one of two rules for a trellis:
    "paper" goes by the paper's cases, and "best" takes the one with the lesser separation.
    """

    sink: Sink
    output: OutputCode

    def __init__(self, sink: Sink, code: ConvolutionalCode, rule: str = "paper") -> None:
        self.sink = sink
        self.output = OutputCode(sink.channel, code)
        self.distance = NetworkDistance(sink, self.output)
        self.rule = rule
        self._made: dict[str, Receiver] = {}
        self._windows: dict[str, Receiver] = {}

    def named(self, name: str) -> Receiver:
        """That receiver, or for "auto" the sink's own."""
        if one_of(name, "decoder", decoder_names()) == "auto":
            return self.own
        if name not in self._made:
            self._made[name] = RECEIVERS[name](self)
        return self._made[name]

    @property
    def chosen(self) -> str:
        """The name of the receiver that the rule gives. It is what a design stores."""
        return self.trellis if self.rule in ("paper", "best", *TRELLISES) else self.rule

    @property
    def own(self) -> Receiver:
        """The receiver that a design's promise holds for."""
        return self.proven(self.chosen)

    def proven(self, name: str) -> Receiver:
        """That receiver, but the window decoder on a trellis where only its bound can be had."""
        receiver = self.named(name)
        if name not in TRELLISES or receiver.separation.kind == "exact":
            return receiver
        if name not in self._windows:
            self._windows[name] = WindowReceiver(self.sink, self.output, name)
        return self._windows[name] if self._windows[name].separation.value else receiver

    def without_proofs(self) -> Receiver:
        """The chosen receiver if it runs, and else the syndrome receiver."""
        receiver = self.named(self.chosen)
        return receiver if receiver.runs else self.named("syndrome")

    @cached_property
    def trellis(self) -> str:
        """The trellis that the rule asks for, unless only the other is small enough to run."""
        if self.rule in ("paper", "best"):
            wanted = "output" if self.verdict.case == "A" else "input"
            if self.rule == "best" and self.is_beaten_on(wanted):
                wanted = other_than(wanted)
        else:
            wanted = "output" if self.rule == "output" else "input"
        if not self.named(wanted).runs and self.named(other_than(wanted)).runs:
            return other_than(wanted)
        return wanted

    def is_beaten_on(self, trellis: str) -> bool:
        """Whether the other trellis has a lesser separation."""
        ours = self.proven(trellis).separation.value or math.inf
        theirs = self.proven(other_than(trellis)).separation.value or math.inf
        return theirs < ours

    @property
    def verdict(self) -> Verdict:
        return judge(self.sink, self.output)
