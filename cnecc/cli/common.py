"""Options and output that several commands share."""

import json
import logging
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Annotated, Any

import numpy as np
import typer

from .._errors import InputError, WorkersLost, one_of, probability, quoted
from .._files import reports
from .._files.display import printable
from .._files.writing import csv_text, write_text
from .._jobs import cluster
from .streams import to_read, to_resume

INTERRUPTED = 130


def option(metavar: str, help: str, *spellings: str, callback: Any = None) -> Any:
    """An option that takes a value. It is spelt as its parameter is, unless `spellings` say."""
    return typer.Option(*spellings, metavar=metavar, help=help, callback=callback)


def flag(spelling: str, help: str) -> Any:
    return typer.Option(spelling, help=help)


def _reachable(address: str | None) -> str | None:
    """An option's callback, which refuses a wrong scheduler before any work is done."""
    if address is not None:
        logging.disable(logging.CRITICAL)  # Dask logs a traceback where cnecc says one line
        cluster.close(cluster.connect(address))
    return address


def _known_style(style: str) -> str:
    return one_of(style, "format", ("table", "csv", "latex"))


AsJson = Annotated[bool, flag("--json", "Print one JSON document.")]
FieldOrder = Annotated[int, option("Q", "The order of the field.", "--field")]
Rate = Annotated[str, option("K/N", "The rate.")]
Seed = Annotated[int, option("S", "The seed of every random choice.")]
Workers = Annotated[int | None, option("W", "Threads. [default: all cores]")]
Checkpoint = Annotated[
    str | None, option("FILE", "Save progress here, and resume from it.", callback=to_resume)
]
Scheduler = Annotated[
    str | None, option("ADDRESS", "Run on this Dask scheduler's workers.", callback=_reachable)
]
ErrorModel = Annotated[
    str | None,
    option(
        "paper|independent",
        "What p means. [default: paper; independent if links have probabilities]",
        "--model",
    ),
]
Probabilities = Annotated[
    str | None,
    option("P,P", "Values such as 1e-3,1e-6 or 0.02:0.3:0.02; for links that have none.", "--p"),
]
PacketSize = Annotated[
    int | None, option("N", "Packets of N bytes; or of N symbols, where those fill no byte.")
]
Loss = Annotated[float | None, option("P", "Each edge loses its packet with this probability.")]
FrameLength = Annotated[float, option("L", "Message segments a frame.")]
TableStyle = Annotated[
    str, option("table|csv|latex", "The form of the table.", "--format", callback=_known_style)
]
EdgeProbabilities = Annotated[
    list[str] | None,
    option("EDGE=P", "An edge's own probability; implies independent.", "--edge-p"),
]
Costs = Annotated[
    list[str] | None,
    option("EDGE=COST", "An edge's cost to the network or the sequential decoder.", "--cost"),
]
MaxDegree = Annotated[
    int | None,
    option("D", "The greatest degree to try. [default: 10, with --p 16, or until one works]"),
]
SavedDesign = Annotated[
    str, typer.Argument(metavar="DESIGN", help="A file from `design --output`.", callback=to_read)
]


def complain(kind: str, message: object) -> None:
    with suppress(OSError):  # there is nowhere left to say that standard error has failed
        print(f"{kind}: {printable(message)}", file=sys.stderr)


def put(report: str, path: str | None) -> None:
    if path is None or path == "-":
        print(report)
    else:
        write_text(path, f"{report}\n")


def show(
    as_json: bool, document: Callable[[], Any], text: Callable[[], object], path: str | None
) -> None:
    """Puts out the JSON document or the text. Only the one that is wanted is computed."""
    put(json.dumps(document(), indent=2) if as_json else str(text()), path)


def routing_p(p: float | None, loss: float | None) -> float:
    """What a topology's network code is chosen for: about the chance of an error or a loss."""
    return min(probability(p or 0, "p") + probability(loss or 0, "the loss"), 1)


def despite_a_loss(
    run: Callable[..., Any], *arguments: Any, **options: Any
) -> tuple[Any, WorkersLost | None]:
    """The result of `run` and None; or, if it lost its workers, its result so far and the error."""
    try:
        return run(*arguments, **options), None
    except WorkersLost as loss:
        return loss.partial, loss


def styled(style: str, report: Callable[[], Sequence[reports.Part]], csv: Callable[[], str]) -> str:
    """A result in the form that --format names. Only the one that is wanted is computed."""
    if style == "csv":
        return csv().rstrip("\n")
    return reports.as_latex(report()) if style == "latex" else reports.as_text(report())


def labelled(lines: Sequence[tuple[str, object]], style: str = "table") -> str:
    """Values beside their labels. LaTeX sets a value that is a `reports.Formula` as one."""
    rows = [("property", "value"), *lines]
    return styled(style, lambda: [reports.Facts(lines)], lambda: csv_text(rows))


def number(text: str, spelling: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{spelling} takes numbers, not {quoted(text)}") from None


def whole_number(text: str, spelling: str) -> int:
    value = number(text, spelling)
    if not value.is_integer():
        raise InputError(f"{spelling} takes a whole number, not {quoted(text)}")
    return int(value)


def probabilities(text: str | None) -> list[float] | None:
    """Values parted by commas, each a number or START:STOP:STEP with both ends included."""
    if text is None:
        return None
    values = []
    for item in text.split(","):
        match [number(part, "--p") for part in item.split(":")]:
            case [p]:
                values.append(p)
            case [start, stop, step] if step > 0 and 0 <= (stop - start) / step <= 10_000:
                digits = 12 if step >= 1e-9 else 40
                steps = np.arange(start, stop + step / 1e6, step).round(digits)
                values += [float(f"{p:.12g}") for p in steps]
            case _:
                raise InputError(f"--p takes numbers or START:STOP:STEP, not {quoted(item)}")
    return values


def assignments(items: list[str] | None, spelling: str) -> dict[str, str]:
    """The values of a repeated option of the form NAME=VALUE, by name."""
    values = {}
    for item in items or ():
        name, equals, value = item.rpartition("=")
        if not equals:
            raise InputError(f"{spelling} takes NAME=VALUE, not {quoted(item)}")
        values[name] = value
    return values


def numbers_by_edge(items: list[str] | None, spelling: str) -> dict[str, float] | None:
    if not items:
        return None
    return {edge: number(text, spelling) for edge, text in assignments(items, spelling).items()}
