"""A design's report as JSON data. docs/cli.md lists the keys."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any, TypeVar

from .._errors import LimitError
from .._limits.budget import shared_by
from ..algebra.field import as_keys
from ..codes.bounds import t_dfree_bound
from ..receivers.cases import Verdict
from ..receivers.interface import Cost
from ..receivers.trellis import TRELLISES
from ..simulation.statistics import Estimate
from . import remarks
from .plan import Plan

T = TypeVar("T")
_ASIDE = 64  # the direct method needs no distance, so one gets only this share of the steps


def _papers(plan: Plan, figure: Callable[[], T]) -> T | None:
    """A figure that only the paper's method needs. Under the others it is None past the limits."""
    if plan.method == "paper":
        return figure()
    try:
        with shared_by(_ASIDE):
            return figure()
    except LimitError:
        return None


def code_as_dict(plan: Plan) -> dict[str, Any] | None:
    return None if plan.code is None else _papers(plan, plan.code.to_dict)


def proposition_2(plan: Plan) -> int | None:
    code = plan.code
    return None if code is None else t_dfree_bound(code.free_distance(), code.degree)


def _output_code_as_dict(verdict: Verdict) -> dict[str, Any] | None:
    """`ConvolutionalCode.to_dict`, with the distances that the sink's share of the steps gave."""
    if (code := verdict.output_code) is None:
        return None
    return {
        "generator": str(code),
        "degree": code.degree,
        "d_free": verdict.d_free,
        "t_dfree": verdict.t_dfree,
        "catastrophic": code.is_catastrophic,
    }


def _cost_as_dict(cost: Cost | None) -> dict[str, Any]:
    return dict.fromkeys(Cost._fields) if cost is None else cost._asdict()


def _rate_as_dict(estimate: Estimate | None) -> dict[str, Any]:
    rate, interval = estimate or (None, None)
    return {"error_rate": rate, "interval": interval}


def sink_as_dict(plan: Plan, name: str, runs: bool) -> dict[str, Any]:
    """`runs` is `plan.runs`, which looks at every sink."""
    sink = plan.sinks[name]
    own = plan.separation_at(name)
    distance = plan.distance(name)
    is_papers = plan.method == "paper"
    verdict = plan.verdict(name) if is_papers else Verdict()
    separations = {each: plan.separation_at(name, each) for each in TRELLISES if is_papers}
    separations[plan.trellis(name) or plan.decoder(name) or "syndrome"] = own
    rates = plan.error_rates
    return {
        "transfer": str(sink.channel.transfer),
        "processing_function": str(sink.processing.function),
        "processing": str(sink.processing.matrix),
        "t": _papers(plan, lambda: sink.t),
        "m": verdict.m,
        "output_code": _output_code_as_dict(verdict),
        "case": verdict.case,
        "reason": verdict.reason,
        "trellis": plan.trellis(name),
        "decoder": plan.decoder(name),
        "separation": own.value,
        "separation_kind": own.kind,
        "separations": {key: asdict(each) for key, each in separations.items()},
        **_cost_as_dict(plan.at_work(plan.receiver(name)).cost if runs else None),
        **_rate_as_dict(rates.sinks[name] if rates else None),
        "network_distance": distance and distance.exact,
        "network_distance_at_least": distance and distance.at_least,
        "cut_bound": distance and distance.cut_bound,
    }


def as_dict(plan: Plan, command: str = remarks.ANY_COMMAND) -> dict[str, Any]:
    code = code_as_dict(plan)
    t_s = _papers(plan, lambda: plan.t_s)
    cost = plan.cost
    rates = plan.error_rates
    has_d_free = plan.method == "paper" or bool(code and code["d_free"])
    code_t_dfree = proposition_2(plan) if has_d_free else None
    return {
        "method": plan.method,
        **as_keys(plan.network.field),
        "n": plan.network.n,
        "k": plan.k,
        "p": plan.p,
        "loss": plan.errors.loss,
        "packet_size": plan.errors.packet_size,
        **_rate_as_dict(rates.worst if rates else None),
        "links": list(map(asdict, rates.links)) if rates else [],
        "code": code,
        "origin": plan.origin or None,
        "proven_best": plan.proven_best,
        "separation": plan.separation,
        "separation_kind": plan.separation_kind,
        **_cost_as_dict(cost),
        "t_s": t_s,
        "required_d_free": None if t_s is None else plan.required_d_free,
        "meets_requirement": plan.meets_requirement if has_d_free and t_s is not None else None,
        "bounds": None if t_s is None else asdict(plan.bounds) | {"code_t_dfree": code_t_dfree},
        "sinks": {name: sink_as_dict(plan, name, cost is not None) for name in plan.sinks},
        "advice": remarks.advice(plan, command),
        "notes": remarks.notes(plan),
        "warnings": remarks.caveats(plan) + ([] if plan.code else [plan.why_no_code()]),
    }
