"""The error-rate method: the code and the receivers that make the fewest errors at the worst sink.

`guesses` finds the best code of each degree by cheap scores, and `contest` estimates the finalists.
The winner's rate is then measured with fresh samples.
"""

import math
from collections.abc import Iterable, Iterator

from .._errors import InputError
from ..codes.code import ConvolutionalCode
from ..searches.least import Choice
from ..simulation.estimator import Effort
from .contest import Contest, are_alike
from .guesses import Guess, Guesser, Rung
from .plan import ERROR_RATE, Plan, given
from .request import Request

_FINALISTS = 4
_SINKS_SCORED = 4
_LADDERS_SHARE = 0.15  # of a time limit
_CONTESTS_SHARE = 0.3
_GOALS_SHARE = 0.7  # for both, since a search for a goal goes back to them at each k
_MARGIN = 1.3  # by which a score must meet a goal, to be worth a full estimate
_HOPELESS = 20  # times the goal, for a guess


class LeastErrors:
    def __init__(self, request: Request) -> None:
        if request.rule != "paper":
            raise InputError(
                "with a p, `auto` chooses each sink's receiver itself; to name a trellis, "
                "name the paper's method or the direct one too"
            )
        self._request = request
        p = request.p or 0.0
        self._guesser = Guesser(request.sinks.values(), p, request.seed)
        self._sinks = self._guesser.hardest_sinks(_SINKS_SCORED)
        self._ladders_end = request.deadline.at(_GOALS_SHARE if request.goal else _LADDERS_SHARE)
        end = request.deadline.at(_GOALS_SHARE if request.goal else _CONTESTS_SHARE)
        self._contest = Contest(p, request.seed, end, request.workers)
        self._reached = 0

    def _ladder(self, k: int) -> Iterator[Rung]:
        request = self._request
        if request.code is not None:
            yield Rung(Guess(0, 0), request.code)
            return
        for rung in self._guesser.ladder(k, request.max_degree, self._ladders_end):
            self._reached = rung.code.degree
            yield rung

    def _plan(self, code: ConvolutionalCode, goal: float | None = None) -> Plan:
        request = self._request
        [score] = self._contest.worst([code], self._sinks)
        receivers = self._contest.receivers(code, request.sinks.values(), score, goal)
        origin = f"a search from seed {request.seed} to degree {self._reached}"
        choice = Choice(code, origin, proven_best=False) if request.code is None else given(code)
        return request.plan_with(choice, receivers, ERROR_RATE)

    def _winner(self, rungs: Iterable[Rung]) -> ConvolutionalCode:
        """The least degree whose score cannot be told from the best.

        All are scored at the hardest sink, and a would-be winner at the others. If it does worse
        at one of those, all are scored there too.
        """
        finalists = sorted(rungs, key=lambda rung: rung.guess)[:_FINALISTS]
        codes = [x.code for x in finalists if x.guess.spreading == finalists[0].guess.spreading]
        sinks = self._sinks[:1]
        leader = codes[0]
        while True:
            scores = dict(zip(codes, self._contest.worst(codes, sinks), strict=True))
            if (best := min(scores.values())) == math.inf:
                return leader
            alike = (code for code in codes if are_alike(scores[code], best))
            leader = min(alike, key=lambda code: code.degree)
            worst_sink = self._contest.worst_sink(leader, self._sinks)
            [score] = self._contest.worst([leader], [worst_sink])
            if worst_sink in sinks or are_alike(score, best):
                return leader
            sinks.append(worst_sink)

    def at(self, k: int) -> Plan | None:
        """None if no code of that k was found that tells the design's errors apart."""
        rungs = list(self._ladder(k))
        return self._plan(self._winner(rungs)) if rungs else None

    def score(self, plan: Plan) -> float:
        """Any plan's error rate, roughly. It is 1 if some sink is too slow to tell it quickly."""
        if plan.cost is None or plan.cost.operations > Effort().operations:
            return 1
        return max(self._contest.scores([plan.receiver(sink.name) for sink in self._sinks]))

    def _ks(self) -> Iterable[int]:
        request = self._request
        return [request.k] if request.k else range(request.network.n - 1, 0, -1)

    def least(self) -> Plan:
        for k in self._ks():
            if plan := self.at(k):
                return self._request.measured(plan)
        raise self._request.no_code_found()

    def meeting(self, goal: float) -> Plan:
        """The greatest k, and then the least degree, that meets the goal; else the best found."""
        ladders = []
        for k in self._ks():
            rungs = list(self._ladder(k))
            ladders.append(rungs)
            for rung in sorted(rungs, key=lambda each: (each.guess.spreading, each.code.degree)):
                if rung.guess.rate > _HOPELESS * goal:
                    continue
                if self._contest.worst([rung.code], self._sinks)[0] * _MARGIN > goal:
                    continue
                plan = self._request.measured(self._plan(rung.code, goal / _MARGIN))
                if not plan.meets(goal) and any(x.name != "sequential" for x in plan.own_receivers):
                    plan = self._request.measured(self._plan(rung.code, goal=0), seed_offset=1)
                if plan.meets(goal):
                    return plan
        if not any(ladders):
            raise self._request.no_code_found()
        code = self._winner(next(filter(None, reversed(ladders))))  # the least k does best
        return self._request.measured(self._plan(code), seed_offset=2)
