"""The direct method: the code and the receivers with the least proven separation on one network."""

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import islice
from typing import Any

from .._errors import OutOfTime
from .._limits.status import doing
from ..codes.code import ConvolutionalCode
from ..receivers.choice import Receivers
from ..receivers.interface import Receiver
from ..receivers.sink import Sink
from ..searches.least import Choice
from .candidates import FEWEST_DRAWS, Candidates
from .syndrome_objective import ScoredCode, SyndromeObjective, Syndromes
from .trellis_objective import MOST_BRANCHES, Trellises, TrellisObjective

MAX_DEGREE = 10
_LAST_RESORT = 40  # the degree up to which a default search goes on while nothing works
_WORK_TO_LIST = 120_000  # the most that is spent to score all the codes of a degree by syndromes
_WORK_A_DEGREE = 30_000  # and otherwise
_CODES_TO_LIST, _CODES_TO_FINISH = 200, 800  # on trellises; the second at a search's last degree


@dataclass
class Findings:
    """The codes of one rate that no code of their degree or less was found to beat."""

    by_syndrome: list[ScoredCode] = field(default_factory=list)
    by_trellis: list[ScoredCode] = field(default_factory=list)
    is_complete: list[bool] = field(default_factory=list)
    """For each degree that the search reached, whether every code was tried."""
    cut_short: bool = False


class Direct:
    """With `trellises` false, every sink takes the syndrome receiver."""

    def __init__(
        self,
        sinks: dict[str, Sink],
        max_degree: int | None = None,
        seed: int = 0,
        deadline: float = math.inf,
        trellises: bool = True,
    ) -> None:
        self._sinks = sinks
        self._network = next(iter(sinks.values())).network
        self._usual_degree = MAX_DEGREE if max_degree is None else max_degree
        self._last_degree = _LAST_RESORT if max_degree is None else max_degree
        self._seed = seed
        self._deadline = deadline
        self._trellises = {name: Trellises(sink) for name, sink in sinks.items() if trellises}
        self.receivers = cache(self._best_receivers)

    @cached_property
    def _syndromes(self) -> list[Syndromes]:
        return list(map(Syndromes, self._sinks.values()))

    def _candidates(self, k: int, degree: int) -> Candidates:
        return Candidates(self._network.field, k, self._network.n, degree, self._seed)

    def _offer(self, candidates: Iterable[Any], to: SyndromeObjective | TrellisObjective) -> bool:
        """Returns whether it got through the candidates in time."""
        try:
            for candidate in candidates:
                if to.is_settled:
                    break
                to.offer(candidate)
                if time.monotonic() > self._deadline:
                    return False
        except OutOfTime:
            return False
        return True

    def search(self, k: int) -> Findings:
        findings = self._by_syndromes(k)
        if self._trellises:
            self._add_trellises(k, findings)
        return findings

    def _by_syndromes(self, k: int) -> Findings:
        objective = SyndromeObjective(self._syndromes, k)
        work_a_code = max(sink.work for sink in self._syndromes)
        findings = Findings()
        for degree in range(self._last_degree + 1):
            if findings.cut_short or (degree > self._usual_degree and objective.best):
                break
            doing(f"the direct method at rate {k}/{self._network.n}: degree {degree}")
            objective.begin_degree()
            candidates = self._candidates(k, degree)
            are_few = candidates.all_checks.size * work_a_code <= _WORK_TO_LIST
            draws = candidates.steered_checks(objective, _WORK_A_DEGREE)
            in_time = self._offer(candidates.all_checks if are_few else draws, objective)
            findings.is_complete.append(are_few and in_time)
            findings.cut_short = not in_time
        if findings.cut_short and not objective.best:  # most codes of a high degree work
            candidates = self._candidates(k, self._usual_degree)
            for checks in islice(
                candidates.steered_checks(objective, _WORK_A_DEGREE), FEWEST_DRAWS
            ):
                objective.offer(checks)
        findings.by_syndrome = objective.best
        return findings

    def _add_trellises(self, k: int, findings: Findings) -> None:
        objective = TrellisObjective(zip(self._syndromes, self._trellises.values(), strict=True))
        reached = len(findings.is_complete) - 1
        for degree in range(reached + 1):
            known = [each.separation for each in findings.by_syndrome if each.code.degree <= degree]
            is_cheap = self._network.field.order ** (degree + k) <= MOST_BRANCHES
            if not (known and is_cheap and objective.aim_below(min(known))):
                continue
            candidates = self._candidates(k, degree)
            codes = candidates.all_codes()
            most = _CODES_TO_FINISH if degree == reached else _CODES_TO_LIST
            if candidates.all_checks.size > most:
                codes = candidates.codes_with_good_distances(self._deadline)
                findings.is_complete[degree] = False
            if not self._offer(codes, objective):
                findings.is_complete[degree] = False
                findings.cut_short = True
                break
        findings.by_trellis = objective.best

    def choose(self, k: int) -> Choice | None:
        """The least separation; then errors that spread at the fewest sinks; then least degree."""
        findings = self.search(k)
        finalists = [*findings.by_syndrome[-1:], *findings.by_trellis]
        if not finalists:
            return None
        code = min(finalists, key=self._rank).code
        listed = [*findings.is_complete, False].index(False) - 1
        exhaustive = f"exhaustive search to degree {listed}"
        if all(findings.is_complete):
            return Choice(code, exhaustive, proven_best=True)
        reached = max(len(findings.is_complete) - 1, code.degree)
        origin = f"a search from seed {self._seed} to degree {reached}"
        if listed >= code.degree:
            origin = f"{exhaustive}, and {origin}"
        if findings.cut_short:
            origin += ", cut short by the time limit"
        return Choice(code, origin, proven_best=False)

    def _rank(self, scored: ScoredCode) -> tuple[float, int, int]:
        """The separation is what a design would really promise, within the limits that are set."""
        promised = max(_separation(each.own) for each in self.receivers(scored.code).values())
        return promised, scored.spreading, scored.code.degree

    def _best_receivers(self, code: ConvolutionalCode) -> dict[str, Receivers]:
        """Makes each sink's best receiver its own.

        A tie goes to the syndrome receiver, whose proof covers streams too.
        """
        offered = {name: Receivers(sink, code, "syndrome") for name, sink in self._sinks.items()}
        by_syndrome = {name: each.own for name, each in offered.items()}
        for receiver in by_syndrome.values():
            receiver.check()
        best = dict(by_syndrome)
        for name, trellises in self._trellises.items():
            bound = by_syndrome[name].separation.value
            if option := trellises.best(code, None if bound is None else bound - 1):
                on_trellis = offered[name].proven(option.receiver)
                best[name] = min(by_syndrome[name], on_trellis, key=_separation)
        # A trellis that spreads errors is worth having only where it lowers the whole design's.
        promised = max(map(_separation, best.values()))
        for name, receiver in best.items():
            is_needed = _separation(by_syndrome[name]) > promised
            if receiver.trellis and (is_needed or not receiver.spreads_errors):
                offered[name].rule = receiver.trellis
        return offered


def _separation(receiver: Receiver) -> float:
    return receiver.separation.value or math.inf
