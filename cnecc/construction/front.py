"""The designs for one network that no other beats."""

import math
from collections.abc import Iterator
from operator import le

from .._errors import LimitError, warn
from ..receivers.choice import Receivers
from .methods import Request, by_paper
from .plan import Plan, given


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


def _demerits(plan: Plan) -> tuple[float, ...]:
    cost = plan.cost or (math.inf, math.inf)
    return -plan.k, plan.separation or math.inf, *cost, plan.spreads_errors


def unbeaten(request: Request) -> list[Plan]:
    """The plans that no other equals or beats in every way: in rate, separation, latency, work, and
    in not spreading errors. The paper's is always among them, even if it has no code.
    """
    plans = [by_paper(request)]
    try:
        plans += _direct_plans(request)
    except LimitError as error:
        warn(f"the direct method is left out: {error}")
    kept: dict[Plan, tuple[float, ...]] = {}
    for plan in sorted(plans, key=_demerits):  # one that beats another comes before it
        own = _demerits(plan)
        beaten = any(all(map(le, other, own)) for other in kept.values())
        if plan.method == "paper" or not beaten:
            kept[plan] = own
    return list(kept)
