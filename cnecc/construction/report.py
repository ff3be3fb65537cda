"""A design's report in words and tables, as CSV, and as a formula for notebooks."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from .._files import reports
from .._files.display import latex_formula, latex_table, latex_text, printable
from .._files.reports import Facts, Formula, Notation, Part, Table
from .._files.words import counted
from .._files.writing import csv_text
from ..algebra.packets import element_count
from ..receivers.trellis import TRELLISES, other_than
from ..simulation.results import rate_as_text, unit_of
from . import remarks
from .error_rates import ErrorRates
from .plan import ERROR_RATE, Plan
from .report_data import proposition_2

_VALUES_COLUMN = 11
_METHODS = {
    "paper": "the paper's method",
    "direct": "the direct method",
    ERROR_RATE: "for its error rate",
}


def _brief(value: object, brackets: str = "[{}]") -> str:
    return Formula(brackets.format(value)) if len(str(value)) <= 90 else "(long; see the JSON)"


def guarantee(plan: Plan) -> str:
    kind = plan.separation_kind
    separation = plan.separation
    if separation is None:
        return "none: " + ("none could be proven" if kind == "unknown" else "no separation is safe")
    promise = f"errors {separation} or more network uses apart are"
    if kind == "window":
        return f"{promise} corrected; a bound, for the window decoder where marked"
    return f"{promise} always corrected"


def _error_rate(plan: Plan, rates: ErrorRates) -> str:
    rate, interval = rates.worst
    if plan.errors.ignores_p:
        setting = "by the links' own probabilities"
    elif plan.errors.is_measured:
        setting = f"by the links' own probabilities, and p = {plan.p:g} for the rest"
    else:
        setting = f"at p = {plan.p:g}"
    if plan.errors.loss:
        setting += f" and a loss of {plan.errors.loss:g}"
    of_packets = " of packets" if plan.errors.packet_size else ""
    return Notation(f"{rate_as_text(rate, *interval)}{of_packets} at the worst sink, {setting}")


def _summary(plan: Plan) -> list[tuple[str, str]]:
    patterns = plan.patterns
    code = plan.code
    errors = f"any {counted(patterns.most or 0, 'edge')} at a time"
    setting = [
        ("errors", f"{len(patterns.sets)} given patterns" if patterns.sets else errors),
        ("network", repr(plan.network)[1:-1]),
    ]
    if code is None:
        return [("code", "none found that can be decoded"), *setting]
    size = plan.errors.packet_size
    sent = counted(code.k, f"message {unit_of(size)}")
    if size:
        is_bytes = element_count(code.field) == 256
        sent += f" of {counted(size, 'byte' if is_bytes else 'symbol')}"
    lines = [("rate", f"{code.k}/{code.n}: {sent} a network use")]
    promise = "guarantee", guarantee(plan)
    rates = plan.error_rates
    lines.append(("error rate", _error_rate(plan, rates)) if rates else promise)
    if cost := plan.cost:
        largest = max(map(plan.at_work, plan.own_receivers), key=lambda each: each.operations)
        work = (
            f"{counted(cost.operations, 'operation')} {'a lane in ' if size else ''}a network use"
        )
        lines.append(("latency", f"at most {counted(cost.latency, 'network use')}"))
        lines.append(("decoder", f"{largest.description}, {work} (at the busiest sink)"))
    if links := remarks.worst_links(plan):
        lines.append(("weak links", links))
    if rates:
        lines.append(promise)
    origin = "with the code as given" if plan.origin == "given" else f"by {plan.origin}"
    method = _METHODS[plan.method]
    return [
        *lines,
        *setting,
        ("code", Notation(f"[{code}], degree {code.degree}")),
        ("chosen", f"{method}, {origin}"),
    ]


def _papers_figures(plan: Plan) -> list[tuple[str, str]]:
    lines = [("t_s", f"{plan.t_s}, so the code needs d_free >= {plan.required_d_free}")]
    if plan.code is not None:
        figures = plan.code.to_dict()
        remark = "" if plan.meets_requirement else " (too small)"
        d_free = f"d_free {figures['d_free'] or '?'}{remark}"
        lines.append(("distances", f"{d_free}, T_dfree {figures['t_dfree'] or '?'}"))
    if plan.proven_best:
        least = f"degree, and then T_dfree, of the codes with d_free >= {plan.required_d_free}"
        lines.append(("proven", f"it has the least {least}"))
    return [(label, Notation(text)) for label, text in lines]


def _receiver_table(plan: Plan) -> Table:
    rows: Table = [
        ["sink", "decoder", "safe separation", "latency", "operations", "d_T", "cut bound"]
    ]
    for sink, receivers in plan.receivers.items():
        own = receivers.own
        decoder = f"{own.name}: {own.description if own.runs else 'too large to run'}"
        separation = str(own.separation)
        if own.separation.value and own.separation.kind == "exact":
            separation += " (exact)"
        cost = plan.at_work(own).cost if own.runs else (None, None)
        distance = receivers.distance
        rows.append([sink, decoder, separation, *cost, str(distance), distance.cut_bound])
    if plan.error_rates:
        estimates = [plan.error_rates.sinks[sink] for sink in plan.receivers]
        rates = [rate_as_text(rate, *interval) for rate, interval in estimates]
        for row, cell in zip(rows, ["error rate (95%)", *rates], strict=True):
            row.insert(1, cell)
    return rows


def _processing_table(plan: Plan) -> Table:
    rows: Table = [["sink", "transfer M_T", "p_T", "processing P_T", "t_T"]]
    for name, sink in plan.sinks.items():
        transfer = _brief(sink.channel.transfer)
        function = _brief(sink.processing.function, brackets="{}")
        rows.append([name, transfer, function, _brief(sink.processing.matrix), sink.t])
    return rows


def _case_table(plan: Plan) -> Table:
    rows: Table = [["sink", "output code G_O", "d_free, T_dfree", "m_T", "case"]]
    for sink in plan.sinks:
        code, d_free, t_dfree, m, case, reason = plan.verdict(sink)
        distances = f"{d_free or '?'}, {t_dfree or '?'}"
        rows.append([sink, _brief(code), distances, m, Notation(f"{case}: {reason}")])
    return rows


def _separation_table(plan: Plan) -> Table:
    rows: Table = [["sink", "decodes on", "safe separation", "on the other trellis"]]
    for sink, receivers in plan.receivers.items():
        trellis = receivers.trellis
        own, other = (
            plan.separation_at(sink, each) if receivers.named(each).runs else "too large to run"
            for each in (trellis, other_than(trellis))
        )
        remark = ", which is better" if receivers.is_beaten_on(trellis) else ""
        rows.append([sink, f"{trellis} trellis", own, f"{other}{remark}"])
    return rows


def _bounds_table(plan: Plan) -> Table:
    bounds = plan.bounds
    code = plan.code.to_dict() if plan.code else {}
    rows: Table = [
        [f"the paper's bound (T_delay {bounds.t_delay}, r {bounds.r})", "value", "here"],
        ["t_s (Lemma 2)", bounds.t_s, plan.t_s],
        ["MDS degree for the true t_s (Lemma 3)", bounds.mds_degree, code.get("degree")],
        ["MDS degree for any errors (Corollary 1)", bounds.degree, code.get("degree")],
        ["sufficient field (Theorem 2)", bounds.field_size, plan.network.field.order],
        ["T_dfree of that MDS code (Corollary 2)", bounds.t_dfree, code.get("t_dfree")],
        ["T_dfree of this code (Proposition 2)", proposition_2(plan), code.get("t_dfree")],
    ]
    return [[Notation(label), *figures] for label, *figures in rows]


def _labelled(lines: Sequence[tuple[str, str]]) -> Facts:
    return Facts(lines, _VALUES_COLUMN)


def _papers_parts(plan: Plan) -> list[Part]:
    parts: list[Part] = [_labelled(_papers_figures(plan)), _processing_table(plan)]
    if plan.code is not None:
        parts.append(_case_table(plan))
    if any(receiver.trellis for receiver in plan.own_receivers):
        parts.append(_separation_table(plan))
        if any(each.is_beaten_on(each.trellis) for each in plan.receivers.values()):
            parts.append('The trellis option "best" picks the better trellis at each sink.')
    return [*parts, _bounds_table(plan)]


def design_report(
    plan: Plan, command: str = remarks.ANY_COMMAND, topology: Sequence[tuple[str, str]] = ()
) -> list[Part]:
    """`command` is how the design was asked for, and `topology` tells of its network code."""
    parts: list[Part] = [_labelled(_summary(plan))]
    if topology:
        parts.insert(0 if plan.p is None else 1, _labelled(topology))
    if advice := remarks.advice(plan, command):
        parts.insert(0 if plan.p is None else 1, _labelled([("advice", advice)]))
    if said := remarks.caveats(plan) + remarks.notes(plan):
        parts.append("\n".join(textwrap.fill(f"Note: {printable(each)}.", 100) for each in said))
    if plan.code is not None:
        parts.append(_receiver_table(plan))
    if plan.method == "paper":
        parts += _papers_parts(plan)
    return parts


def as_text(plan: Plan) -> str:
    return reports.as_text(design_report(plan))


def _picked(document: Mapping[str, Any] | None, keys: str, prefix: str = "") -> dict[str, object]:
    return {prefix + key: document[key] if document else None for key in keys.split()}


def _csv_row(document: Mapping[str, Any], name: str) -> dict[str, object]:
    sink = document["sinks"][name]
    low, high = sink["interval"] or (None, None)
    trellises = {}
    for trellis in TRELLISES:
        separation = sink["separations"].get(trellis, {})
        trellises[f"separation_on_{trellis}"] = separation.get("value")
        trellises[f"separation_kind_on_{trellis}"] = separation.get("kind")
    bounds = "t_delay r t_s mds_degree degree field_size t_dfree code_t_dfree"
    return {
        "sink": name,
        **_picked(sink, "decoder separation separation_kind latency operations error_rate"),
        "interval_low": low,
        "interval_high": high,
        **_picked(sink, "network_distance network_distance_at_least cut_bound"),
        **_picked(sink, "transfer processing_function processing t m case reason"),
        **_picked(sink["output_code"], "generator d_free t_dfree", "output_"),
        **trellises,
        **_picked(document, "method field k n p loss packet_size t_s required_d_free"),
        **_picked(document["code"], "generator degree d_free t_dfree"),
        **_picked(document["bounds"], bounds, "bound_"),
        "warnings": "; ".join(document["warnings"]),
    }


def as_csv(document: Mapping[str, Any]) -> str:
    """The report's JSON as one table: a row for each sink, ending with the design's own figures."""
    rows = [_csv_row(document, name) for name in document["sinks"]]
    if sets := document.get("sets"):
        for row in rows:
            row["W_T"] = _members(sets[f"W_{row['sink']}"])
            row["W_s"] = _members(sets["W_s"])
    return csv_text([list(rows[0]), *(list(row.values()) for row in rows)])


def _members(vectors: list[str]) -> str:
    return " ".join(f"({vector})" for vector in vectors)


def listed_sets(sets: dict[str, list[str]]) -> str:
    lines = (f"{name} ({len(vectors)}): {_members(vectors)}" for name, vectors in sets.items())
    return "\n".join(map(printable, lines))


def tabled_sets(sets: dict[str, list[str]]) -> Facts:
    """For LaTeX, where a sink's name cannot be a subscript and stay text."""
    lines = []
    for name, vectors in sets.items():
        if name != "W_s":
            lines.append(("sink", name.removeprefix("W_")))
        symbol = "W_s" if name == "W_s" else "W_T"
        lines.append((f"{symbol} ({len(vectors)})", Notation(_members(vectors))))
    return Facts(lines)


def as_latex(plan: Plan) -> str:
    def words(value: object) -> str:
        return rf"\text{{{latex_text(value)}}}"

    if plan.method != "paper":
        table = [
            [words("-" if cell is None else cell) for cell in x] for x in _receiver_table(plan)
        ]
        return _latex(rf"G_I = {latex_formula(plan.code)}", table)
    rows = [[words("sink"), "M_T", "P_T", "G_O", words("case"), words("separation")]]
    for name, sink in plan.sinks.items():
        verdict = plan.verdict(name)
        matrices = (sink.channel.transfer, sink.processing.matrix, verdict.output_code or "-")
        outcome = (verdict.case or "-", plan.separation_at(name))
        rows.append([words(name), *map(latex_formula, matrices), *map(words, outcome)])
    return _latex(rf"t_s = {plan.t_s}, \quad G_I = {latex_formula(plan.code or '-')}", rows)


def _latex(heading: str, rows: list[list[str]]) -> str:
    return rf"$$\begin{{array}}{{l}} {heading} \\ {latex_table(rows, 'array')} \end{{array}}$$"
