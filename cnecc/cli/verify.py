from dataclasses import asdict
from typing import Annotated

import typer

from ..construction.design import read_design
from ..receivers.interface import Witness
from .common import AsJson, SavedDesign, labelled, show
from .progress import status_line
from .streams import Report


def _errors(label: str, errors: list[tuple[int, str, int]]) -> list[tuple[str, str]]:
    return [(label, f"time {time}, edge {edge}, value {value}") for time, edge, value in errors]


def _describe(separation: int, witness: Witness | None) -> str:
    if witness is None:
        return f"safe: errors {separation} or more network uses apart are always corrected"
    if witness.trellis == "syndrome":
        decoder, outcome = "with the syndrome receiver", "the syndrome leads to the rival"
    else:
        rival, sent = witness.rival_distance, witness.sent_distance
        verb = "ties with" if rival == sent else "beats"
        decoder = f"on the {witness.trellis} trellis"
        outcome = f"its path, at distance {rival}, {verb} the sent one, at {sent}"
    return labelled(
        [
            ("unsafe", f"at sink {witness.sink}, {decoder}"),
            *_errors("error", witness.errors),
            *_errors("taken for", witness.rival_errors),
            *[("taken for", "no error")]
            * (witness.trellis == "syndrome" and not witness.rival_errors),
            ("message", " ".join(map(str, witness.message))),
            ("rival", " ".join(map(str, witness.rival))),
            ("outcome", outcome),
        ]
    )


def verify(
    design: SavedDesign,
    separation: Annotated[
        int, typer.Option(metavar="S", help="Network uses between errors, at least.")
    ],
    sink: Annotated[str | None, typer.Option(metavar="NODE", help="Check this sink alone.")] = None,
    trellis: Annotated[
        str | None, typer.Option(metavar="input|output", help="[default: each sink's own]")
    ] = None,
    decoder: Annotated[
        str, typer.Option(metavar="input|output|window|syndrome", help="auto is each sink's own.")
    ] = "auto",
    output: Report = None,
    as_json: AsJson = False,
) -> None:
    """Check that errors S apart are always corrected. If not, print a witness and exit with 1."""
    with status_line():
        witness = read_design(design).verify(separation, sink, trellis=trellis, decoder=decoder)
    document = {
        "separation": separation,
        "safe": witness is None,
        "witness": witness and asdict(witness),
    }
    show(as_json, lambda: document, lambda: _describe(separation, witness), output)
    if witness:
        raise typer.Exit(1)
