from dataclasses import asdict
from typing import Annotated

import typer

from ..construction.design import read_design
from ..receivers.interface import Witness
from .common import AsJson, SavedDesign, TableStyle, labelled, option, show
from .progress import status_line
from .streams import Report


def _describe(separation: int, witness: Witness | None, style: str) -> str:
    if witness is None:
        promise = f"errors {separation} or more network uses apart are always corrected"
        return f"safe: {promise}" if style == "table" else labelled([("safe", promise)], style)
    if witness.trellis in ("syndrome", "sequential"):
        decoder = f"with the {witness.trellis} receiver"
        outcome = "the syndrome leads to the rival"
    else:
        decoder = f"on the {witness.trellis} trellis"
        rival, sent = witness.rival_distance, witness.sent_distance
        verb = "ties with" if rival == sent else "beats"
        outcome = f"its path, at distance {rival}, {verb} the sent one, at {sent}"
    lines = [("unsafe", f"at sink {witness.sink}, {decoder}")]
    for label, errors in (("error", witness.errors), ("taken for", witness.rival_errors)):
        for time, edge, value in errors:
            lines.append((label, f"time {time}, edge {edge}, value {value}"))
    if witness.trellis == "syndrome" and not witness.rival_errors:
        lines.append(("taken for", "no error"))
    lines.append(("message", " ".join(map(str, witness.message))))
    lines.append(("rival", " ".join(map(str, witness.rival))))
    lines.append(("outcome", outcome))
    return labelled(lines, style)


def verify(
    design: SavedDesign,
    separation: Annotated[int, option("S", "Network uses between errors, at least.")],
    sink: Annotated[str | None, option("NODE", "Check this sink alone.")] = None,
    trellis: Annotated[str | None, option("input|output", "[default: each sink's own]")] = None,
    decoder: Annotated[
        str, option("input|output|window|syndrome|sequential", "auto is each sink's own.")
    ] = "auto",
    style: TableStyle = "table",
    output: Report = None,
    as_json: AsJson = False,
) -> None:
    """Check that errors S apart are always corrected. If not, print a witness and exit with 1."""
    with status_line():
        witness = read_design(design).verify(separation, sink, trellis=trellis, decoder=decoder)
    document = {
        "separation": separation,
        "safe": witness is None,
        "witness": None if witness is None else asdict(witness),
    }
    show(as_json, lambda: document, lambda: _describe(separation, witness, style), output)
    if witness:
        raise typer.Exit(1)
