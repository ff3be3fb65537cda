"""The designs for one network that no other beats."""

import math
from collections.abc import Iterator

from .._errors import LimitError, warn
from .methods import Request
from .plan import Plan


def _direct_plans(request: Request) -> Iterator[Plan]:
    """For each k and degree, the best with syndrome receivers alone, and with trellises too."""
    direct, syndromes_alone = request.direct(), dict.fromkeys(request.network.sinks, "none")
    for k in range(request.network.n - 1, 0, -1):
        outcome = direct.search(k)
        for find in outcome.by_syndrome:
            yield request.with_code(find.code, syndromes_alone)
        for find in outcome.by_syndrome + outcome.by_trellis:
            if (rules := direct.rules(find.code)) != syndromes_alone or find in outcome.by_trellis:
                yield request.with_code(find.code, rules)


def spreads_errors(plan: Plan) -> bool:
    return plan.runs and any(each.spreads_errors for each in plan.receivers.values())


def _demerits(plan: Plan) -> tuple[float, ...]:
    cost = plan.cost or (math.inf, math.inf)
    return -plan.k, plan.separation or math.inf, *cost, spreads_errors(plan)


def unbeaten(request: Request) -> list[Plan]:
    """Those than which no other is as good in every way: in rate, separation, latency, work, and in
    not spreading errors. The paper's design is always among them, even if it has no code.
    """
    plans = [request.by_paper()]
    try:
        plans += _direct_plans(request)
    except LimitError as error:
        warn(f"the direct method is left out: {error}")
    kept: list[Plan] = []
    for plan in sorted(plans, key=_demerits):  # one that beats another comes before it
        own = _demerits(plan)
        beaten = any(all(a <= b for a, b in zip(_demerits(x), own, strict=True)) for x in kept)
        if plan.method == "paper" or not beaten:
            kept.append(plan)
    return kept
