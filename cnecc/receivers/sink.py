"""The table of receivers, and a sink's choice among them."""

import math
from collections.abc import Callable
from functools import cached_property

from .._errors import LimitError, one_of
from .._limits.budget import budgeted
from .._limits.status import doing
from ..codes.code import ConvolutionalCode
from .cases import Verdict, judge
from .interface import Receiver
from .network import NetworkReceiver
from .network_distance import network_distance
from .processing import Processing
from .syndrome import SyndromeReceiver
from .trellis import TRELLISES
from .viterbi import ViterbiReceiver
from .window import WindowReceiver

RECEIVERS: dict[str, Callable[["Sink"], Receiver]] = {
    "auto": lambda sink: sink.proven_on(sink.own_trellis),
    "input": lambda sink: ViterbiReceiver(sink.processing, sink.code, "input"),
    "output": lambda sink: ViterbiReceiver(sink.processing, sink.code, "output"),
    "window": lambda sink: WindowReceiver(sink.processing, sink.code, sink.trellis),
    "network": lambda sink: NetworkReceiver(sink.processing, sink.code),
    "syndrome": lambda sink: SyndromeReceiver(sink.processing, sink.code),
}
TRELLIS_RULES = ("paper", "best", *TRELLISES, "none")


def other_than(trellis: str) -> str:
    return TRELLISES[trellis == "input"]


class Sink:
    """A sink with a code to decode. `rule`, one of TRELLIS_RULES, chooses its trellis.

    With the rule "none" its own receiver is the syndrome receiver.
    """

    processing: Processing
    code: ConvolutionalCode

    def __init__(
        self, processing: Processing, code: ConvolutionalCode, rule: str = "paper"
    ) -> None:
        self.name, self.processing, self.code, self.rule = processing.sink, processing, code, rule
        self._named: dict[str, Receiver] = {}
        self._proven: dict[str, Receiver] = {}

    def receiver(self, name: str = "auto") -> Receiver:
        if one_of(name, "decoder", RECEIVERS) not in self._named:
            self._named[name] = RECEIVERS[name](self)
        return self._named[name]

    def proven_on(self, trellis: str | None) -> Receiver:
        """Viterbi on that trellis, or the window decoder where only its bound could be had. On no
        trellis, the syndrome receiver.
        """
        if trellis is None:
            return self.receiver("syndrome")
        if trellis not in self._proven:
            chosen = self.receiver(trellis)
            if chosen.separation.kind != "exact":
                window = WindowReceiver(self.processing, self.code, trellis)
                chosen = window if window.separation.value else chosen
            self._proven[trellis] = chosen
        return self._proven[trellis]

    @cached_property
    def verdict(self) -> Verdict:
        doing(f"sink {self.name}: the distances of its output code")
        return judge(self.processing, self.code)

    @cached_property
    def network_distance(self) -> int | None:
        """d_T, or None where the joint states are past their limit."""
        doing(f"sink {self.name}: its network distance")
        try:
            with budgeted("d_T"):
                return network_distance(self.processing, self.code)
        except LimitError:
            return None

    @cached_property
    def preferred_trellis(self) -> str:
        """The one that the rule asks for."""
        if self.rule in (*TRELLISES, "none"):
            return "output" if self.rule == "output" else "input"
        papers = "output" if self.verdict.case == "A" else "input"
        return other_than(papers) if self.rule == "best" and self.is_beaten_on(papers) else papers

    @cached_property
    def trellis(self) -> str:
        """The preferred one, unless only the other is small enough to run."""
        both = self.preferred_trellis, other_than(self.preferred_trellis)
        return next((each for each in both if self.receiver(each).runs), both[0])

    @property
    def own_trellis(self) -> str | None:
        """That of its own receiver."""
        return None if self.rule == "none" else self.trellis

    def is_beaten_on(self, trellis: str) -> bool:
        """Whether the other trellis has a lesser separation."""
        both = trellis, other_than(trellis)
        ours, theirs = (self.proven_on(each).separation.value or math.inf for each in both)
        return theirs < ours
