"""Quick estimates that tell finalists apart. No report shows them, since they choose the design."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from .._limits.status import doing
from .._limits.workers import Cancelled, check_cancelled, threads, until, worker_count
from ..codes.code import ConvolutionalCode, encoder_of
from ..receivers.choice import Receivers
from ..receivers.interface import Receiver
from ..receivers.sink import Sink
from ..receivers.trellis import TRELLISES
from ..simulation.curve import Curve
from ..simulation.experiment import FRAME_LENGTH, path_to

_COUNTED = 1e-4, 0.02  # between these rates a repeat is quick and rough, so it gets more
_MORE_REPEATS = 5
_TOLERANCE = 1.3
_MOST_BRANCHES = 1024


def are_alike(score: float, best: float) -> bool:
    """Whether a score is too near the best to be told from it."""
    return score <= best * (_TOLERANCE if best > _COUNTED[0] else 2)


class Contest:
    """A *score* is about the upper end of the interval that a full estimate would give.

    So a code that might be better, but cannot be shown to be, gains nothing. Scores that are not
    ready at the time `end` are infinite.
    """

    def __init__(self, p: float, seed: int, end: float, workers: int | None) -> None:
        self._p = p
        self._seed = seed
        self._end = end
        self._workers = worker_count(workers)
        self._offered: dict[tuple[Sink, ConvolutionalCode], Receivers] = {}
        self._scores: dict[Receiver, float] = {}

    def offered(self, sink: Sink, code: ConvolutionalCode) -> Receivers:
        return self._offered.setdefault((sink, code), Receivers(sink, code, "sequential"))

    def _score(self, receiver: Receiver) -> float:
        sink = receiver.sink
        path = path_to(encoder_of(receiver.code), sink.channel, receiver, sink.errors, FRAME_LENGTH)
        chances = sink.errors.chances(self._p)
        if not chances[path.is_felt].any():
            return 0
        curve = Curve(path, [chances])
        rng = np.random.default_rng([self._seed, 2])
        try:
            with until(self._end):
                findings = curve.repeat(rng).findings
                if _COUNTED[0] < findings[0].rate < _COUNTED[1]:
                    findings += [curve.repeat(rng).findings[0] for _ in range(_MORE_REPEATS)]
        except Cancelled:
            check_cancelled()
            return math.inf
        return float(np.mean([rate + doubt / 2 for rate, doubt in findings]))

    def scores(self, receivers: Sequence[Receiver]) -> list[float]:
        new = [each for each in receivers if each not in self._scores]
        with threads(self._workers) as pool:
            for receiver, score in zip(new, pool.map(self._score, new), strict=True):
                doing(f"error rates of the finalists: degree {receiver.code.degree}")
                self._scores[receiver] = score
        return [self._scores[each] for each in receivers]

    def worst(self, codes: Sequence[ConvolutionalCode], sinks: Sequence[Sink]) -> list[float]:
        """Each code's score with the sequential receiver, at the worst of those sinks."""
        receivers = [
            self.offered(sink, code).named("sequential") for code in codes for sink in sinks
        ]
        return list(np.reshape(self.scores(receivers), (len(codes), -1)).max(axis=1))

    def worst_sink(self, code: ConvolutionalCode, sinks: Sequence[Sink]) -> Sink:
        scores = self.scores([self.offered(sink, code).named("sequential") for sink in sinks])
        return sinks[scores.index(max(scores))]

    def receivers(
        self, code: ConvolutionalCode, sinks: Iterable[Sink], score: float, goal: float | None
    ) -> dict[str, Receivers]:
        """Gives each sink the cheapest receiver that meets the `goal`, or else that does as well as
        the worst sink can. `score` is the code's with the sequential receiver.
        """
        offered = {sink.name: self.offered(sink, code) for sink in sinks}
        for each in offered.values():
            each.rule = "sequential"
        options = {name: _rivals(each) for name, each in offered.items()}
        self.scores([rival for rivals in options.values() for rival in rivals])
        if score == math.inf:
            return offered
        bar = _TOLERANCE * score if goal is None else goal
        for name, rivals in options.items():
            options[name] = [x for x in rivals if self._scores[x] <= bar and _is_proven(x)]
        if goal is None and all(options.values()):  # rivals may do better than that score
            for name, rivals in options.items():
                rivals.append(offered[name].named("sequential"))
            bar = _TOLERANCE * max(min(self.scores(each)) for each in options.values())
        for name, rivals in options.items():
            able = [x for x in rivals if self._scores[x] <= bar]
            if able:
                offered[name].rule = min(able, key=_price).name
        return offered


def _rivals(offered: Receivers) -> list[Receiver]:
    """The receivers that need no search, are small, and spread errors no more than the search."""
    if offered.sink.errors.packet_size:  # the receiver is then seldom at work
        return []
    code = offered.output.input_code
    rivals = [offered.named("syndrome")]
    if code.field.order ** (code.degree + code.k) <= _MOST_BRANCHES:
        on_trellises = (each for each in map(offered.named, TRELLISES) if each.runs)
        rivals += [each for each in on_trellises if each.operations <= 2 * _MOST_BRANCHES]
    may_spread = offered.named("sequential").spreads_errors
    return [each for each in rivals if may_spread or not each.spreads_errors]


def _is_proven(receiver: Receiver) -> bool:
    return receiver.separation.value is not None


def _price(receiver: Receiver) -> tuple[bool, int, int]:
    return receiver.spreads_errors, receiver.cost.operations, receiver.cost.latency
