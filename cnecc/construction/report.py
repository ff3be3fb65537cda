"""A design in words and tables, as JSON data, and as LaTeX."""

import textwrap
from dataclasses import asdict
from typing import Any, TypeAlias

from .._display import latex_formula, latex_table, latex_text, printable, text_table
from ..codes.bounds import t_dfree_bound
from ..codes.code import ConvolutionalCode
from ..receivers.sink import other_than
from ..receivers.trellis import TRELLISES
from .plan import Plan

Table: TypeAlias = list[list[object]]


def _some(names: list[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if names[5:] else "")


def caveats(plan: Plan) -> list[str]:
    found = []
    if plan.code is not None and not plan.meets_requirement:
        found.append(
            f"the code has d_free {plan.code.free_distance()}, and these errors need "
            f"{plan.required_d_free}"
        )
    if spreading := [name for name, each in plan.processing.items() if each.function.weight > 1]:
        found.append(
            f"the processing function is not a monomial at {_some(spreading)}: on the input "
            "trellis one wrong decision there can spread through the rest of the frame"
        )
    sinks, limit = plan.sinks.values(), "CNECC_MAX_TRELLIS_BRANCHES"
    if moved := [s.name for s in sinks if s.rule in TRELLISES and s.trellis != s.rule]:
        found.append(
            f"the trellis asked for is too large to run at {_some(moved)} ({limit}), so the other "
            "is used"
        )
    if stuck := [s.name for s in sinks if not any(s.receiver(t).runs for t in TRELLISES)]:
        found.append(
            f"both trellises are too large to run at {_some(stuck)} ({limit}), so nothing is "
            "promised"
        )
    return found


def _separation_kind(plan: Plan) -> str:
    found = [plan.separation_at(sink) for sink in plan.processing]
    if any(each.value is None and each.kind == "exact" for each in found):
        return "exact"
    return next(k for k in ("unknown", "window", "exact") if any(each.kind == k for each in found))


def _proposition_2(plan: Plan) -> int | None:
    code = plan.code
    return None if code is None else t_dfree_bound(code.free_distance(), code.degree)


def sink_as_dict(plan: Plan, sink: str) -> dict[str, Any]:
    processing, verdict, own = plan.processing[sink], plan.verdict(sink), plan.separation_at(sink)
    return {
        "transfer": str(processing.transfer),
        "processing_function": str(processing.function),
        "processing": str(processing.matrix),
        "t": processing.t,
        "m": verdict.m,
        "output_code": verdict.output_code and verdict.output_code.to_dict(),
        "case": verdict.case,
        "reason": verdict.reason,
        "trellis": plan.trellis(sink),
        "separation": own.value,
        "separation_kind": own.kind,
        "separations": {each: asdict(plan.separation_at(sink, each)) for each in TRELLISES},
    }


def as_dict(plan: Plan) -> dict[str, Any]:
    return {
        "field": plan.network.field.order,
        "n": plan.network.n,
        "k": plan.k,
        "t_s": plan.t_s,
        "required_d_free": plan.required_d_free,
        "meets_requirement": plan.meets_requirement,
        "code": plan.code and plan.code.to_dict(),
        "proven_best": plan.proven_best,
        "separation": plan.separation,
        "separation_kind": _separation_kind(plan),
        "bounds": asdict(plan.bounds) | {"code_t_dfree": _proposition_2(plan)},
        "sinks": {name: sink_as_dict(plan, name) for name in plan.processing},
        "warnings": caveats(plan) + ([] if plan.code else [plan.why_no_code()]),
    }


def _brief(value: object) -> str:
    return f"[{value}]" if len(str(value)) <= 90 else "(long; see the JSON)"


def _distances(code: ConvolutionalCode | None) -> list[str]:
    """d_free and T_dfree, with ? for one that is beyond the limits."""
    figures = code.to_dict() if code else {}
    return [str(figures.get(key) or "?") for key in ("d_free", "t_dfree")]


def _guarantee(plan: Plan) -> str:
    kind, separation = _separation_kind(plan), plan.separation
    if separation is None:
        return "none: " + ("no separation is safe" if kind == "exact" else "none could be proven")
    promise = f"errors {separation} or more network uses apart are"
    if kind == "exact":
        return f"{promise} always corrected"
    return f"{promise} corrected; a bound, for the window decoder where marked"


def _summary(plan: Plan) -> list[tuple[str, str]]:
    patterns, code = plan.patterns, plan.code
    errors = f"any {patterns.most} edge{'s' * (patterns.most != 1)} at a time"
    lines = [
        ("network", repr(plan.network)[1:-1]),
        ("errors", f"{len(patterns.sets)} given patterns" if patterns.sets else errors),
        ("t_s", f"{plan.t_s}, so the code needs d_free >= {plan.required_d_free}"),
    ]
    if code is None:
        return [*lines, ("code", "none found that can be decoded")]
    origin = "as given" if plan.method == "given" else f"by {plan.method}"
    least = f"degree, and then T_dfree, of the codes with d_free >= {plan.required_d_free}"
    proof = [("proven", f"it has the least {least}")] * plan.proven_best
    d_free, t_dfree = _distances(code)
    d_free += "" if plan.meets_requirement else " (too small)"
    return [
        *lines,
        ("code", f"[{code}], rate {code.k}/{code.n}, degree {code.degree} ({origin})"),
        *proof,
        ("distances", f"d_free {d_free}, T_dfree {t_dfree}"),
        ("guarantee", _guarantee(plan)),
    ]


def _processing_table(plan: Plan) -> Table:
    rows: Table = [["sink", "transfer M_T", "p_T", "processing P_T", "t_T"]]
    for sink, each in plan.processing.items():
        function = _brief(each.function).strip("[]")
        rows.append([sink, _brief(each.transfer), function, _brief(each.matrix), each.t])
    return rows


def _case_table(plan: Plan) -> Table:
    rows: Table = [["sink", "output code G_O", "d_free, T_dfree", "m_T", "case"]]
    for sink in plan.sinks:
        code, m, case, reason = plan.verdict(sink)
        rows.append([sink, _brief(code), ", ".join(_distances(code)), m, f"{case}: {reason}"])
    return rows


def _separation_table(plan: Plan) -> Table:
    rows: Table = [["sink", "decodes on", "safe separation", "on the other trellis"]]
    for sink in plan.sinks.values():
        own, other = (
            plan.separation_at(sink.name, each) if sink.receiver(each).runs else "too large to run"
            for each in (sink.trellis, other_than(sink.trellis))
        )
        remark = ", which is better" if sink.is_beaten_on(sink.trellis) else ""
        rows.append([sink.name, f"{sink.trellis} trellis", own, f"{other}{remark}"])
    return rows


def _bounds_table(plan: Plan) -> Table:
    bounds, code = plan.bounds, plan.code.to_dict() if plan.code else {}
    return [
        [f"the paper's bound (T_delay {bounds.t_delay}, r {bounds.r})", "value", "here"],
        ["t_s (Lemma 2)", bounds.t_s, plan.t_s],
        ["MDS degree for the true t_s (Lemma 3)", bounds.mds_degree, code.get("degree")],
        ["MDS degree for any errors (Corollary 1)", bounds.degree, code.get("degree")],
        ["sufficient field (Theorem 2)", bounds.field_size, plan.network.field.order],
        ["T_dfree of that MDS code (Corollary 2)", bounds.t_dfree, code.get("t_dfree")],
        ["T_dfree of this code (Proposition 2)", _proposition_2(plan), code.get("t_dfree")],
    ]


def as_text(plan: Plan) -> str:
    parts = ["\n".join(f"{label:<11}{printable(text)}" for label, text in _summary(plan))]
    parts.append(text_table(_processing_table(plan)))
    if plan.code is not None:
        parts += [text_table(_case_table(plan)), text_table(_separation_table(plan))]
        if any(sink.is_beaten_on(sink.trellis) for sink in plan.sinks.values()):
            parts.append('The trellis option "best" picks the better trellis at each sink.')
    parts.append(text_table(_bounds_table(plan)))
    parts += [textwrap.fill(f"Note: {printable(note)}.", 100) for note in caveats(plan)]
    return "\n\n".join(parts)


def listed_sets(sets: dict[str, list[str]]) -> str:
    return "\n".join(
        printable(f"{name} ({len(members)}): {' '.join(f'({w})' for w in members)}")
        for name, members in sets.items()
    )


def as_latex(plan: Plan) -> str:
    def words(value: object) -> str:
        return rf"\text{{{latex_text(value)}}}"

    rows = [[words("sink"), "M_T", "P_T", "G_O", words("case"), words("separation")]]
    for sink, each in plan.processing.items():
        verdict = plan.verdict(sink)
        matrices = (each.transfer, each.matrix, verdict.output_code or "-")
        outcome = (verdict.case or "-", plan.separation_at(sink))
        rows.append([words(sink), *map(latex_formula, matrices), *map(words, outcome)])
    heading = rf"t_s = {plan.t_s}, \quad G_I = {latex_formula(plan.code or '-')}"
    return rf"$$\begin{{array}}{{l}} {heading} \\ {latex_table(rows, 'array')} \end{{array}}$$"
