"""A design in words and tables, as JSON data, and as LaTeX."""

import textwrap
from dataclasses import asdict
from typing import TYPE_CHECKING, Any, TypeAlias

from .. import _limits
from .._display import latex_formula, latex_table, latex_text, printable, text_table
from ..codes.bounds import t_dfree_bound
from ..codes.code import ConvolutionalCode

if TYPE_CHECKING:
    from .design import Design

Table: TypeAlias = list[list[object]]


def no_code(design: "Design") -> str:
    network, bounds = design.network, design.bounds
    cures = ["fewer errors, or a list of just the patterns that matter"]
    if design.k > 1:
        cures.append("a smaller k")
    cures.append("a network code that mixes less, or paths of equal delay, as a joint design seeks")
    if network.field.order > 4:
        cures.append("a smaller field, whose trellises are smaller")
    return (
        f"no rate {design.k}/{network.n} code over {network.field} with d_free "
        f"{design.required_d_free} was found whose trellis has at most "
        f"{_limits.limit('trellis_branches'):,} branches (CNECC_MAX_TRELLIS_BRANCHES); an MDS code "
        f"would have degree {bounds.mds_degree}. What would help: {'; '.join(cures)}"
    )


def caveats(design: "Design") -> list[str]:
    found = []
    if design.code is not None and not design.meets_requirement:
        found.append(
            f"the code has d_free {design.code.free_distance()}, and these errors need "
            f"{design.required_d_free}"
        )
    if spreading := [s.name for s in design.sinks.values() if s.processing_function.weight > 1]:
        more = f" and {len(spreading) - 5} more" if spreading[5:] else ""
        found.append(
            f"the processing function is not a monomial at {', '.join(spreading[:5])}{more}: on "
            "the input trellis one wrong decision there can spread through the rest of the message"
        )
    return found


def _separation_kind(design: "Design") -> str:
    found = [sink.separation_on(sink.trellis) for sink in design.sinks.values()]
    if any(each.value is None and each.kind == "exact" for each in found):
        return "exact"
    return next(k for k in ("unknown", "window", "exact") if any(each.kind == k for each in found))


def _proposition_2(design: "Design") -> int | None:
    code = design.code
    return None if code is None else t_dfree_bound(code.free_distance(), code.degree)


def as_dict(design: "Design") -> dict[str, Any]:
    return {
        "field": design.network.field.order,
        "n": design.network.n,
        "k": design.k,
        "t_s": design.t_s,
        "required_d_free": design.required_d_free,
        "meets_requirement": design.meets_requirement,
        "code": design.code and design.code.to_dict(),
        "proven_best": design.proven_best,
        "separation": design.separation,
        "separation_kind": _separation_kind(design),
        "bounds": asdict(design.bounds) | {"code_t_dfree": _proposition_2(design)},
        "sinks": {name: sink.to_dict() for name, sink in design.sinks.items()},
        "warnings": caveats(design) + ([] if design.code else [no_code(design)]),
    }


def _brief(value: object) -> str:
    return f"[{value}]" if len(str(value)) <= 90 else "(long; see the JSON)"


def _distances(code: ConvolutionalCode | None) -> list[str]:
    """d_free and T_dfree, with ? for one that is beyond the limits."""
    return ["?" if x is None else str(x) for x in (code._figures if code else (None, None))]


def _guarantee(design: "Design") -> str:
    kind, separation = _separation_kind(design), design.separation
    if separation is None:
        return "none: " + ("no separation is safe" if kind == "exact" else "none could be proven")
    promise = f"errors {separation} or more network uses apart are"
    if kind == "exact":
        return f"{promise} always corrected"
    return f"{promise} corrected; a bound, for the window decoder where marked"


def _summary(design: "Design") -> list[tuple[str, str]]:
    patterns, code = design._patterns, design.code
    errors = f"any {patterns.most} edge{'s' * (patterns.most != 1)} at a time"
    lines = [
        ("network", repr(design.network)[1:-1]),
        ("errors", f"{len(patterns.sets)} given patterns" if patterns.sets else errors),
        ("t_s", f"{design.t_s}, so the code needs d_free >= {design.required_d_free}"),
    ]
    if code is None:
        return [*lines, ("code", "none found that can be decoded")]
    proof = "proven best" if design.proven_best else "not proven best"
    origin = "as given" if design._method == "given" else f"{proof}, by {design._method}"
    d_free, t_dfree = _distances(code)
    d_free += "" if design.meets_requirement else " (too small)"
    return [
        *lines,
        ("code", f"[{code}], rate {code.k}/{code.n}, degree {code.degree} ({origin})"),
        ("distances", f"d_free {d_free}, T_dfree {t_dfree}"),
        ("guarantee", _guarantee(design)),
    ]


def _processing_table(design: "Design") -> Table:
    rows: Table = [["sink", "transfer M_T", "p_T", "processing P_T", "t_T"]]
    for sink in design.sinks.values():
        function = _brief(sink.processing_function).strip("[]")
        rows.append([sink.name, _brief(sink.transfer), function, _brief(sink.processing), sink.t])
    return rows


def _case_table(design: "Design") -> Table:
    rows: Table = [["sink", "output code G_O", "d_free, T_dfree", "m_T", "case"]]
    for sink in design.sinks.values():
        case, figures = f"{sink.case}: {sink.reason}", ", ".join(_distances(sink.output_code))
        rows.append([sink.name, _brief(sink.output_code), figures, sink.m, case])
    return rows


def _separation_table(design: "Design") -> Table:
    rows: Table = [["sink", "decodes on", "safe separation", "on the other trellis"]]
    for sink in design.sinks.values():
        own = sink.separation_on(sink.trellis)
        other = sink.separation_on("input" if sink.trellis == "output" else "output")
        remark = ", which is better" if sink._better_than(sink.trellis) else ""
        rows.append([sink.name, f"{sink.trellis} trellis", own, f"{other}{remark}"])
    return rows


def _bounds_table(design: "Design") -> Table:
    bounds, code = design.bounds, design.code.to_dict() if design.code else {}
    return [
        [f"the paper's bound (T_delay {bounds.t_delay}, r {bounds.r})", "value", "here"],
        ["t_s (Lemma 2)", bounds.t_s, design.t_s],
        ["MDS degree for the true t_s (Lemma 3)", bounds.mds_degree, code.get("degree")],
        ["MDS degree for any errors (Corollary 1)", bounds.degree, code.get("degree")],
        ["sufficient field (Theorem 2)", bounds.field_size, design.network.field.order],
        ["T_dfree of that MDS code (Corollary 2)", bounds.t_dfree, code.get("t_dfree")],
        ["T_dfree of this code (Proposition 2)", _proposition_2(design), code.get("t_dfree")],
    ]


def as_text(design: "Design") -> str:
    parts = ["\n".join(f"{label:<11}{printable(text)}" for label, text in _summary(design))]
    parts.append(text_table(_processing_table(design)))
    if design.code is not None:
        parts += [text_table(_case_table(design)), text_table(_separation_table(design))]
        if any(sink._better_than(sink.trellis) for sink in design.sinks.values()):
            parts.append('The trellis option "best" picks the better trellis at each sink.')
    parts.append(text_table(_bounds_table(design)))
    parts += [textwrap.fill(f"Note: {printable(note)}.", 100) for note in caveats(design)]
    return "\n\n".join(parts)


def listed_sets(sets: dict[str, list[str]]) -> str:
    return "\n".join(
        printable(f"{name} ({len(members)}): {' '.join(f'({w})' for w in members)}")
        for name, members in sets.items()
    )


def as_latex(design: "Design") -> str:
    def words(value: object) -> str:
        return rf"\text{{{latex_text(value)}}}"

    rows = [[words("sink"), "M_T", "P_T", "G_O", words("case"), words("separation")]]
    for sink in design.sinks.values():
        matrices = (sink.transfer, sink.processing, sink.output_code or "-")
        verdicts = (sink.case or "-", sink.separation_on(sink.trellis))
        rows.append([words(sink.name), *map(latex_formula, matrices), *map(words, verdicts)])
    heading = rf"t_s = {design.t_s}, \quad G_I = {latex_formula(design.code or '-')}"
    return rf"$$\begin{{array}}{{l}} {heading} \\ {latex_table(rows, 'array')} \end{{array}}$$"
