"""A design's report as JSON data. docs/cli.md lists the keys."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any, TypeVar

from .._errors import LimitError
from .._limits.budget import shared_by
from ..algebra.field import as_keys
from ..codes.bounds import t_dfree_bound
from ..receivers.cases import Verdict
from ..receivers.trellis import TRELLISES
from . import remarks
from .plan import Plan

T = TypeVar("T")
_ASIDE = 64  # the direct method needs no distance, so one gets only this share of the steps


def _papers(plan: Plan, figure: Callable[[], T]) -> T | None:
    """A figure that only the paper's method needs. Under the other it is None past the limits."""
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


def sink_as_dict(plan: Plan, sink: str) -> dict[str, Any]:
    processing, own = plan.processing[sink], plan.separation_at(sink)
    is_papers = plan.method == "paper"
    verdict = plan.verdict(sink) if is_papers else Verdict()
    separations = {each: plan.separation_at(sink, each) for each in TRELLISES if is_papers}
    separations[plan.trellis(sink) or "syndrome"] = own
    cost = plan.sinks[sink].receiver().cost if plan.runs else None
    return {
        "transfer": str(processing.transfer),
        "processing_function": str(processing.function),
        "processing": str(processing.matrix),
        "t": _papers(plan, lambda: processing.t),
        "m": verdict.m,
        "output_code": _output_code_as_dict(verdict),
        "case": verdict.case,
        "reason": verdict.reason,
        "trellis": plan.trellis(sink),
        "decoder": plan.decoder(sink),
        "separation": own.value,
        "separation_kind": own.kind,
        "separations": {name: asdict(each) for name, each in separations.items()},
        "latency": cost and cost.latency,
        "operations": cost and cost.operations,
        "network_distance": plan.network_distance(sink),
    }


def as_dict(plan: Plan) -> dict[str, Any]:
    code, t_s = code_as_dict(plan), _papers(plan, lambda: plan.t_s)
    has_d_free = plan.method == "paper" or bool(code and code["d_free"])
    code_t_dfree = proposition_2(plan) if has_d_free else None
    return {
        "method": plan.method,
        **as_keys(plan.network.field),
        "n": plan.network.n,
        "k": plan.k,
        "code": code,
        "origin": plan.origin or None,
        "proven_best": plan.proven_best,
        "separation": plan.separation,
        "separation_kind": plan.separation_kind,
        "latency": plan.cost and plan.cost.latency,
        "operations": plan.cost and plan.cost.operations,
        "t_s": t_s,
        "required_d_free": None if t_s is None else plan.required_d_free,
        "meets_requirement": plan.meets_requirement if has_d_free and t_s is not None else None,
        "bounds": None if t_s is None else asdict(plan.bounds) | {"code_t_dfree": code_t_dfree},
        "sinks": {name: sink_as_dict(plan, name) for name in plan.processing},
        "notes": remarks.notes(plan),
        "warnings": remarks.caveats(plan) + ([] if plan.code else [plan.why_no_code()]),
    }
