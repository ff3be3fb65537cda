from collections.abc import Callable
from dataclasses import asdict
from typing import Annotated, Any

import typer

from .._errors import LimitError, integer
from .._files.reports import Formula
from .._limits.budget import shared_by
from ..codes.bounds import griesmer_bound, heller_bound, singleton_bound
from ..codes.code import ConvolutionalCode, encoder_of
from ..codes.octal import CONVENTIONS
from .common import AsJson, FieldOrder, TableStyle, labelled, option, show
from .generators import ConstraintLengths, Feedback, Octal, read_code
from .streams import Report

_SLOPE_BRANCHES = 1 << 16  # beyond this the slope takes longer than all the rest


def _within_limits(compute: Callable[[], Any]) -> Any:
    try:
        with shared_by(4):
            return compute()
    except LimitError:
        return None


def _properties(code: ConvolutionalCode, terms: int) -> dict[str, Any]:
    rate = (code.k, code.n)
    basic = code.minimal_basic()
    document = code.to_dict()
    octal = feedback = spectrum = None
    if code.field.order == 2:
        octal = {name: code.to_octal(name) for name in CONVENTIONS}
    if octal and code.is_recursive:
        feedback = {name: [row[0].partition("/")[2] for row in octal[name]] for name in octal}
    if document["d_free"] is not None:
        counted = basic if code.is_catastrophic else code
        spectrum = _within_limits(lambda: asdict(counted.spectrum(terms)))
    return document | {
        "field": code.field.order,
        "k": code.k,
        "n": code.n,
        "row_degrees": code.row_degrees,
        "forney_indices": code.forney_indices,
        "basic": code.is_basic,
        "minimal": code.is_minimal,
        "recursive": code.is_recursive,
        "minimal_basic": str(basic),
        "systematic": str(code.systematic()),
        "parity_check": str(code.parity_check()),
        "octal": octal,
        "feedback": feedback,
        "column_distances": _within_limits(lambda: code.column_distances(code.memory + 1)),
        "spectrum": spectrum,
        "slope": str(code.slope()) if encoder_of(basic).branch_count <= _SLOPE_BRANCHES else None,
        "d_free_bounds": {
            "singleton": singleton_bound(rate, code.degree),
            "heller": heller_bound(rate, code.degree, code.field),
            "griesmer": griesmer_bound(rate, code.degree, code.field),
        },
    }


def _in_words(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        separator = "; " if isinstance(value[0], list) else ", "
        return separator.join(map(_in_words, value))
    return "too large to compute" if value is None else str(value)


def _describe(facts: dict[str, Any], style: str) -> str:
    lines = {"generator": facts["generator"]}
    lines["rate"] = f"{facts['k']}/{facts['n']} over GF({facts['field']})"
    for key in ("octal", "feedback"):
        for convention, value in (facts[key] or {}).items():
            lines[f"{key}, {convention}"] = value
    lines["degree"] = facts["degree"]
    lines["Forney indices"] = facts["forney_indices"]
    for key in ("row_degrees", "basic", "minimal", "catastrophic", "recursive"):
        lines[key.replace("_", " ")] = facts[key]
    lines["d_free"] = facts["d_free"]
    lines["T_dfree"] = facts["t_dfree"]
    lines["d_free bounds"] = [f"{name.title()} {d}" for name, d in facts["d_free_bounds"].items()]
    spectrum = facts["spectrum"] or {}
    lines["events from d_free"] = spectrum.get("events")
    lines["their input weights"] = spectrum.get("input_weights")
    for key in ("column_distances", "slope", "minimal_basic", "systematic", "parity_check"):
        lines[key.replace("_", " ")] = facts[key]
    words = {label: _in_words(value) for label, value in lines.items()}
    for label in ("generator", "minimal basic", "systematic", "parity check"):
        words[label] = Formula(words[label])
    return labelled(list(words.items()), style)


def analyze(
    generator: Annotated[
        str,
        typer.Argument(
            metavar="GENERATOR", help='Such as "1+z^2, 1+z+z^2", or "171, 133" with --octal.'
        ),
    ],
    field: FieldOrder = 2,
    octal: Octal = None,
    constraint_lengths: ConstraintLengths = None,
    feedback: Feedback = None,
    terms: Annotated[int, option("N", "Terms of the spectrum.")] = 5,
    style: TableStyle = "table",
    output: Report = None,
    as_json: AsJson = False,
) -> None:
    """Print the properties of a convolutional code."""
    code = read_code(generator, octal, constraint_lengths, feedback, field)
    facts = _properties(code, integer(terms, "--terms", 1))
    show(as_json, lambda: facts, lambda: _describe(facts, style), output)
