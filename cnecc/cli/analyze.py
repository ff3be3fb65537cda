from collections.abc import Callable
from dataclasses import asdict
from typing import Annotated, Any

import typer

from .._errors import InputError, LimitError, integer
from .._limits.budget import shared_by
from ..codes.bounds import griesmer_bound, heller_bound, singleton_bound
from ..codes.code import ConvolutionalCode, encoder_of
from ..codes.octal import CONVENTIONS
from .common import AsJson, FieldOrder, labelled, show
from .streams import Report

_SLOPE_BRANCHES = 1 << 16  # beyond this the slope takes longer than all the rest


def _within_limits(compute: Callable[[], Any]) -> Any:
    try:
        with shared_by(4):
            return compute()
    except LimitError:
        return None


def _properties(code: ConvolutionalCode, terms: int) -> dict[str, Any]:
    rate, has_octal = (code.k, code.n), code.field.order == 2
    basic = code.minimal_basic()
    small = encoder_of(basic).branch_count <= _SLOPE_BRANCHES
    counted = basic if code.is_catastrophic else code
    document = code.to_dict()
    octal = {name: code.to_octal(name) for name in CONVENTIONS} if has_octal else {}
    feedback = {name: [row[0].partition("/")[2] for row in rows] for name, rows in octal.items()}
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
        "octal": octal or None,
        "feedback": feedback if octal and code.is_recursive else None,
        "column_distances": _within_limits(lambda: code.column_distances(code.memory + 1)),
        "spectrum": document["d_free"] and _within_limits(lambda: asdict(counted.spectrum(terms))),
        "slope": str(code.slope()) if small else None,
        "d_free_bounds": {
            "singleton": singleton_bound(rate, code.degree),
            "heller": heller_bound(rate, code.degree, code.field),
            "griesmer": griesmer_bound(rate, code.degree, code.field),
        },
    }


def _describe(facts: dict[str, Any]) -> str:
    def words(value: Any) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, list | tuple):
            return ("; " if isinstance(value[0], list) else ", ").join(map(words, value))
        return "too large to compute" if value is None else str(value)

    spectrum, bounds = facts["spectrum"] or {}, facts["d_free_bounds"]
    lines = [
        ("generator", facts["generator"]),
        ("rate", f"{facts['k']}/{facts['n']} over GF({facts['field']})"),
        *((f"octal, {name}", rows) for name, rows in (facts["octal"] or {}).items()),
        *((f"feedback, {name}", each) for name, each in (facts["feedback"] or {}).items()),
        ("degree", facts["degree"]),
        ("Forney indices", facts["forney_indices"]),
        *(
            (key.replace("_", " "), facts[key])
            for key in ("row_degrees", "basic", "minimal", "catastrophic", "recursive")
        ),
        ("d_free", facts["d_free"]),
        ("T_dfree", facts["t_dfree"]),
        ("d_free bounds", [f"{name.title()} {bound}" for name, bound in bounds.items()]),
        ("events from d_free", spectrum.get("events")),
        ("their input weights", spectrum.get("input_weights")),
        *(
            (key.replace("_", " "), facts[key])
            for key in ("column_distances", "slope", "minimal_basic", "systematic", "parity_check")
        ),
    ]
    return labelled([(label, words(value)) for label, value in lines])


def analyze(
    generator: Annotated[
        str,
        typer.Argument(
            metavar="GENERATOR", help='Such as "1+z^2, 1+z+z^2", or "171, 133" with --octal.'
        ),
    ],
    field: FieldOrder = 2,
    octal: Annotated[
        str | None,
        typer.Option(
            "--octal",
            "--convention",
            metavar="matlab|lsb|left",
            help="Read octal, in this convention.",
        ),
    ] = None,
    constraint_lengths: Annotated[
        str | None,
        typer.Option(metavar="K,K", help="One for each row of octal. [default: its widest entry]"),
    ] = None,
    feedback: Annotated[
        str | None, typer.Option(metavar="OCTAL,OCTAL", help="A denominator for each row of octal.")
    ] = None,
    terms: Annotated[int, typer.Option(metavar="N", help="Terms of the spectrum.")] = 5,
    output: Report = None,
    as_json: AsJson = False,
) -> None:
    """Print the properties of a convolutional code."""
    if octal is None and (constraint_lengths or feedback):
        raise InputError("--constraint-lengths and --feedback go with --octal")
    if octal is None:
        code = ConvolutionalCode(generator, field)
    elif field == 2:
        words = constraint_lengths.replace(",", " ").split() if constraint_lengths else ()
        lengths: Any = [
            int(word) if word.isdecimal() and len(word) < 20 else word for word in words
        ]
        code = ConvolutionalCode.from_octal(generator, octal, lengths or None, feedback)
    else:
        raise InputError(f"octal generators are binary, and the field is {field}")
    facts = _properties(code, integer(terms, "--terms", 1))
    show(as_json, lambda: facts, lambda: _describe(facts), output)
