"""The designs for one network that no other beats."""

import math
from collections.abc import Iterator
from operator import le

from .._errors import LimitError, warn
from ..receivers.choice import Receivers
from .contest import are_alike
from .least_errors import LeastErrors
from .methods import by_paper
from .plan import Plan, given
from .request import Request


def _direct_plans(request: Request) -> Iterator[Plan]:
    """For each k and degree, the best with syndrome receivers alone, and with trellises too."""
    direct = request.direct()
    sinks = request.sinks.values()
    for k in range(request.network.n - 1, 0, -1):
        findings = direct.search(k)
        for scored in findings.by_syndrome:
            receivers = {x.name: Receivers(x, scored.code, "syndrome") for x in sinks}
            yield request.direct_plan(given(scored.code), receivers)
        for scored in findings.by_syndrome + findings.by_trellis:
            receivers = direct.receivers(scored.code)
            if any(x.own.trellis for x in receivers.values()) or scored in findings.by_trellis:
                yield request.direct_plan(given(scored.code), receivers)


def _for_error_rates(search: LeastErrors, n: int) -> Iterator[Plan]:
    return filter(None, map(search.at, range(n - 1, 0, -1)))


def _demerits(plan: Plan) -> tuple[float, ...]:
    cost = plan.cost or (math.inf, math.inf)
    return -plan.k, plan.separation or math.inf, *cost, plan.spreads_errors


def unbeaten(request: Request) -> list[Plan]:
    """The plans that no other equals or beats in every way: in rate, separation, latency, work, in
    not spreading errors, and with a p in error rate. The paper's is always among them, even if it
    has no code.
    """
    plans = [by_paper(request)]
    search = None if request.p is None else LeastErrors(request)
    try:
        plans += _direct_plans(request)
    except LimitError as error:
        warn(f"the direct method is left out: {error}")
    try:
        plans += _for_error_rates(search, request.network.n) if search else []
    except LimitError as error:
        warn(f"the designs for an error rate are left out: {error}")

    def beats(other: Plan, plan: Plan) -> bool:
        if not all(map(le, _demerits(other), _demerits(plan))):
            return False
        return search is None or are_alike(search.score(other), search.score(plan))

    kept: list[Plan] = []
    for plan in sorted(plans, key=_demerits):  # one that beats another comes before it
        if plan.method == "paper" or not any(beats(other, plan) for other in kept):
            kept.append(plan)
    return kept
