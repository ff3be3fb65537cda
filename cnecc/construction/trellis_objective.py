"""Scoring codes by their separation once each sink may take a trellis.

Viterbi decoding can sort out errors whose syndromes overlap, so it is sometimes safe below the
syndrome receiver's bound. It is tried only where the trellis and the proof are both small.
"""

from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from .._errors import LimitError, OutOfSteps
from ..codes.code import ConvolutionalCode, encoder_of
from ..receivers.arrivals import Arrivals, Automaton
from ..receivers.output_code import OutputCode
from ..receivers.separation import Rivals
from ..receivers.sink import Sink
from ..receivers.trellis import TRELLISES
from ..receivers.viterbi import ViterbiReceiver
from .syndrome_objective import ScoredCode, Syndromes

MOST_BRANCHES = 1 << 10
_MOST_MOVES = 4000  # of an automaton of errors


class _SmallArrivals(Arrivals):
    """Keeps its automata for the next code, and remembers which were too large."""

    def __init__(self, sink: Sink, trellis: str) -> None:
        super().__init__(sink, trellis)
        self._has_few = len(sink.kinds) * (sink.network.field.order - 1) < _MOST_MOVES // 8
        self._kept: dict[int | None, Automaton | None] = {}

    def is_small(self, separation: int | None) -> bool:
        if self._has_few and separation not in self._kept:
            self._kept[separation] = None
            with suppress(LimitError):
                self._kept[separation] = super().automaton(separation, _MOST_MOVES)
        return self._kept.get(separation) is not None

    def automaton(self, separation: int | None, most_moves: int) -> Automaton:
        if not self.is_small(separation) or (kept := self._kept[separation]) is None:
            raise OutOfSteps
        return kept


class Option(NamedTuple):
    """What one receiver offers a sink."""

    separation: int
    spreads_errors: bool
    receiver: str


class Trellises:
    """The two trellises of one sink."""

    def __init__(self, sink: Sink) -> None:
        self._sink = sink
        self._arrivals = {trellis: _SmallArrivals(sink, trellis) for trellis in TRELLISES}

    def can_prove(self, separation: int | None) -> bool:
        return any(each.is_small(separation) for each in self._arrivals.values())

    def best(self, code: ConvolutionalCode, most: int | None) -> Option | None:
        """The better of those that are cheap, and safe at `most`; with None, at any separation."""
        if most == 0 or encoder_of(code).branch_count > MOST_BRANCHES:
            return None
        output = OutputCode(self._sink.channel, code)
        options = []
        for trellis, arrivals in self._arrivals.items():
            if not arrivals.is_small(most):
                continue
            receiver = ViterbiReceiver(self._sink, output, trellis)
            rivals = Rivals(receiver, arrivals)
            with suppress(LimitError):
                is_safe = receiver.encoder.branch_count <= MOST_BRANCHES and rivals.is_safe(most)
                if is_safe and (least := rivals.least_safe_separation()):
                    options.append(Option(least, receiver.spreads_errors, trellis))
        return min(options, default=None)


class TrellisObjective:
    """Is offered codes of rising degree. `best` has each that beats all of less degree."""

    def __init__(self, sinks: Iterable[tuple[Syndromes, Trellises]]) -> None:
        self._sinks = list(sinks)
        self._most = 0  # the greatest separation that is still of interest
        self.best: list[ScoredCode] = []

    @property
    def is_settled(self) -> bool:
        return self._most == 0

    def aim_below(self, separation: int) -> bool:
        """Returns whether a trellis could be proven to do better at any sink."""
        self._most = min([separation, *(each.separation for each in self.best)]) - 1
        return self._most > 0 and any(each.can_prove(self._most) for _, each in self._sinks)

    def offer(self, code: ConvolutionalCode) -> None:
        checks = code.parity_check().transpose().coefficients
        bounds = [syndromes.separation(checks) or 0 for syndromes, _ in self._sinks]
        if not all(bounds):
            return
        separation = spreading = 0
        worst_first = sorted(zip(bounds, self._sinks, strict=True), key=lambda pair: -pair[0])
        for bound, (_, trellises) in worst_first:
            if bound <= separation:
                break
            option = trellises.best(code, min(self._most, bound - 1))
            if option is None and bound > self._most:
                return
            option = option or Option(bound, False, "syndrome")
            separation = max(separation, option.separation)
            spreading += option.spreads_errors
        self.best = [each for each in self.best if each.code.degree < code.degree]
        self.best.append(ScoredCode(code, separation, spreading))
        self._most = separation - 1
