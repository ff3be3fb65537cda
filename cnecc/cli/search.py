import re
from typing import Annotated

import typer

from .._display import latex_formula, latex_table, text_table
from .._errors import InputError, NoSolutionError, one_of, quoted
from .._files import csv_text
from ..searches.search import SearchResult, plan
from ..searches.search import search as find
from .common import (
    INTERRUPTED,
    AsJson,
    Checkpoint,
    FieldOrder,
    Rate,
    Scheduler,
    Seed,
    Workers,
    progress_bar,
    show,
)


def _degrees(text: str) -> range:
    match = re.fullmatch(r"\s*(\d{1,6})\s*(?:(?:-|\.\.|:)\s*(\d{1,6})\s*)?", text)
    if not match or int(match[2] or match[1]) < int(match[1]):
        raise InputError(
            f"--degree takes a number or a rising range such as 2-12, not {quoted(text)}"
        )
    return range(int(match[1]), int(match[2] or match[1]) + 1)


def _table(results: dict[int, SearchResult], style: str) -> str:
    def written(code: object) -> str:
        return f"${latex_formula(code)}$" if style == "latex" else str(code)

    t_dfree = "T_dfree" if style != "latex" else r"$T_{d_\mathrm{free}}$"
    d_free = "d_free" if style != "latex" else r"$d_\mathrm{free}$"
    rows: list[list[object]] = [["degree", d_free, t_dfree, "generator", "search"]]
    for degree, result in results.items():
        proof = "exhaustive" if result.exhaustive else "not exhaustive"
        rows += [[degree, c.free_distance(), c.t_dfree(), written(c), proof] for c in result.codes]
        if not result.codes:
            rows.append([degree, None, None, None, proof])
    if style == "latex":
        return latex_table([["-" if cell is None else str(cell) for cell in row] for row in rows])
    return csv_text(rows).rstrip("\n") if style == "csv" else text_table(rows)


def search(
    rate: Rate,
    degree: Annotated[str, typer.Option(metavar="D", help="The degree, or a range such as 2-12.")],
    field: FieldOrder = 2,
    min_d_free: Annotated[
        int | None,
        typer.Option(
            metavar="D",
            help="Least T_dfree at this d_free or more. [default: the greatest d_free first]",
        ),
    ] = None,
    all_optima: Annotated[
        bool, typer.Option("--all", help="Every optimum, up to equivalence.")
    ] = False,
    pareto: Annotated[
        bool, typer.Option("--pareto", help="The front between d_free and T_dfree.")
    ] = False,
    tie_break: Annotated[
        str | None, typer.Option(metavar="spectrum|slope", help="How to choose among optima.")
    ] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS", help="Stop then; a space too large for it is sampled at random."
        ),
    ] = None,
    seed: Seed = 0,
    workers: Workers = None,
    checkpoint: Checkpoint = None,
    scheduler: Scheduler = None,
    style: Annotated[
        str, typer.Option("--format", metavar="table|csv|latex", help="The form of the table.")
    ] = "table",
    as_json: AsJson = False,
) -> None:
    """Search for the generator of least T_dfree."""
    one_of(style, "format", ("table", "csv", "latex"))
    degrees, results = _degrees(degree), {}
    for each in degrees if len(degrees) > 1 else ():  # refuse now, not after hours of smaller rows
        plan(rate, each, field, min_d_free, time_limit)
    for each in degrees:
        own_file = f"{checkpoint}.{each}" if checkpoint and len(degrees) > 1 else checkpoint
        with progress_bar(f"degree {each}") as progress:
            result = results[each] = find(
                rate,
                each,
                field,
                min_d_free=min_d_free,
                all_optima=all_optima,
                pareto=pareto,
                tie_break=tie_break,
                time_limit=time_limit,
                seed=seed,
                workers=workers,
                executor=scheduler,
                checkpoint=own_file,
                progress=progress,
            )
        if result.interrupted:
            break
    found = any(each.code for each in results.values())
    document = result.to_dict()
    if len(degrees) > 1:
        document = {"rows": [{"degree": each, **row.to_dict()} for each, row in results.items()]}
    if found or as_json or result.interrupted:
        show(as_json, lambda: document, lambda: _table(results, style))
    if result.interrupted:
        raise typer.Exit(INTERRUPTED)
    if not found:
        proven = all(each.exhaustive for each in results.values())
        wanted = f"rate {rate} code of degree {degree} over GF({field})"
        wanted += f" with d_free {min_d_free} or more" if min_d_free else ""
        raise NoSolutionError(
            f"there is no {wanted}" if proven else f"no {wanted} was found in the time"
        )
