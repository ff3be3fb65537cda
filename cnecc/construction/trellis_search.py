"""The direct method's use of trellises.

Viterbi decoding can sort out errors whose syndromes overlap, so it is sometimes safe below the
syndrome receiver's bound. It is tried only where the trellis and the proof are both small.
"""

import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from .._errors import LimitError, OutOfSteps, OutOfTime
from .._typing import Array
from ..codes.bounds import griesmer_bound
from ..codes.code import ConvolutionalCode, encoder_of
from ..receivers.arrivals import Arrivals, Automaton
from ..receivers.processing import Processing
from ..receivers.separation import Rivals
from ..receivers.trellis import TRELLISES
from ..receivers.viterbi import ViterbiReceiver
from ..searches.least import least_code
from ..searches.parity_checks import AllChecks, CheckSpace, code_of
from .syndrome_search import Find, Syndromes

_BRANCHES = 1 << 10
_MOVES = 4000  # of an automaton of errors
_CHECKS_TO_LIST, _CHECKS_TO_FINISH = 200, 800  # the second for a search's last degree
_DRAWS, _KEPT = 20, 3  # of random codes, those with the best distances are tried


class _SmallArrivals(Arrivals):
    """Keeps its automata for the next code, and remembers which were too large."""

    def __init__(self, processing: Processing, trellis: str) -> None:
        super().__init__(processing, trellis)
        self._has_few = len(processing.kinds) * (processing.network.field.order - 1) < _MOVES // 8
        self._kept: dict[int | None, Automaton | None] = {}

    def is_small(self, separation: int | None) -> bool:
        if separation not in self._kept:
            self._kept[separation] = None
            with suppress(LimitError):
                if self._has_few:
                    self._kept[separation] = super().automaton(separation, _MOVES)
        return self._kept[separation] is not None

    def automaton(self, separation: int | None, most_moves: int) -> Automaton:
        if not self.is_small(separation) or (kept := self._kept[separation]) is None:
            raise OutOfSteps
        return kept


class Option(NamedTuple):
    separation: int
    spreads_errors: bool
    trellis: str


class Trellises:
    """The two of one sink."""

    def __init__(self, processing: Processing) -> None:
        self._processing = processing
        self._arrivals = {each: _SmallArrivals(processing, each) for each in TRELLISES}

    def can_prove(self, separation: int | None) -> bool:
        return any(each.is_small(separation) for each in self._arrivals.values())

    def best(self, code: ConvolutionalCode, most: int | None) -> Option | None:
        """The better of those that are cheap, and safe at `most`; with None, at any separation."""
        if most == 0 or encoder_of(code).branch_count > _BRANCHES:
            return None
        options = []
        for trellis, arrivals in self._arrivals.items():
            if arrivals.is_small(most):
                receiver = ViterbiReceiver(self._processing, code, trellis)
                rivals = Rivals(receiver, arrivals)
                with suppress(LimitError):
                    is_safe = receiver.encoder.branch_count <= _BRANCHES and rivals.is_safe(most)
                    if is_safe and (least := rivals.least_safe_separation()):
                        options.append(Option(least, receiver.spreads_errors, trellis))
        return min(options, default=None)


class TrellisSearch:
    """Looks for codes that beat a separation once each sink may take a trellis."""

    def __init__(
        self, sinks: Iterable[tuple[Syndromes, Trellises]], k: int, seed: int, deadline: float
    ) -> None:
        self._sinks, self._k, self._seed, self._deadline = list(sinks), k, seed, deadline
        self._network = self._sinks[0][0].processing.network
        self.finds: list[Find] = []
        self.cut_short = False

    def run(self, degree: int, to_beat: int, is_last: bool) -> bool:
        """Returns whether every code of that degree was tried, if its trellis is cheap."""
        field, n = self._network.field, self._network.n
        most = min([to_beat, *(find.separation for find in self.finds)]) - 1
        if field.order ** (degree + self._k) > _BRANCHES or not most:
            return True
        if not any(trellises.can_prove(most) for _, trellises in self._sinks):
            return True
        every = AllChecks(field, self._k, n, degree)
        is_small = every.size <= (_CHECKS_TO_FINISH if is_last else _CHECKS_TO_LIST)
        codes = self._codes(every, degree) if is_small else self._likeliest(every)
        for code in codes:
            if most and (find := self._measure(code, most)):
                self.finds = [*(each for each in self.finds if each.code.degree < degree), find]
                most = find.separation - 1
            if time.monotonic() > self._deadline:
                self.cut_short = True
                return False
        return is_small

    def _codes(self, candidates: Iterable[Array], degree: int) -> Iterator[ConvolutionalCode]:
        codes = (code_of(self._network.field, checks) for checks in candidates)
        return (code for code in codes if code and code.degree == degree)

    def _likeliest(self, every: AllChecks) -> Iterator[ConvolutionalCode]:
        """The paper's choices for the greatest d_free, if quick to find; and random codes."""
        field, k, n, degree = every.field, every.k, every.n, every.degree
        if (branches := field.order ** (degree + k)) ** n <= 1 << 20:
            most = griesmer_bound((k, n), degree, field)
            choices = (
                least_code(field, k, n, d, branches, self._deadline)
                for d in (most, most - 1)
                if d > 2
            )
            with suppress(OutOfTime):
                yield from (each.code for each in choices if each and each.code.degree == degree)
        rng = np.random.default_rng([self._seed, k, degree])
        drawn = CheckSpace.of_degree(field, k, n, degree).sample(rng, _DRAWS)
        codes = list(self._codes(drawn, degree))
        codes.sort(key=lambda code: (-code.free_distance(), code.t_dfree()))
        yield from codes[:_KEPT]

    def _measure(self, code: ConvolutionalCode, most: int) -> Find | None:
        checks = code.parity_check().transpose().coefficients
        options: list[Option] = []
        bounds = [syndromes.separation(checks) or 0 for syndromes, _ in self._sinks]
        if not all(bounds):
            return None
        for bound, (_, trellises) in sorted(
            zip(bounds, self._sinks, strict=True), key=lambda pair: -pair[0]
        ):
            if bound <= max((option.separation for option in options), default=0):
                break
            option = trellises.best(code, min(most, bound - 1))
            if option is None and bound > most:
                return None
            options.append(option or Option(bound, False, "none"))
        separation = max(option.separation for option in options)
        return Find(code, separation, sum(option.spreads_errors for option in options))
