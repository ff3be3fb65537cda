import re
import time
from typing import Annotated, Any

import typer

from .._errors import InputError, NoSolutionError, one_of, quoted, seconds_or_none
from .._files.display import latex_formula, latex_table, text_table
from .._files.writing import csv_text
from ..codes.code import ConvolutionalCode
from ..searches.objective import spectrum_terms
from ..searches.results import SearchResult
from ..searches.search import check_size, is_too_large, objective_of
from ..searches.search import search as find
from ..searches.survey import survey
from .common import (
    INTERRUPTED,
    AsJson,
    Checkpoint,
    FieldOrder,
    Rate,
    Scheduler,
    Seed,
    Workers,
    despite_a_loss,
    show,
)
from .progress import progress_bar
from .streams import Report


def _degrees(text: str) -> range:
    match = re.fullmatch(r"\s*(\d{1,6})\s*(?:(?:-|\.\.|:)\s*(\d{1,6})\s*)?", text)
    if not match or int(match[2] or match[1]) < int(match[1]):
        raise InputError(
            f"--degree takes a number or a rising range such as 2-12, not {quoted(text)}"
        )
    return range(int(match[1]), int(match[2] or match[1]) + 1)


def _figures(code: ConvolutionalCode, objective: str) -> dict[str, list[int]]:
    """The first of those that the objective goes by, beside d_free and T_dfree."""
    if objective == "spectrum":
        terms = min(spectrum_terms(code.field), 5)
        return {"input_weights": code.spectrum(terms).input_weights}
    profile = objective == "profile"
    return {"column_distances": code.column_distances(code.degree + 1)} if profile else {}


def _document(result: SearchResult, objective: str) -> dict[str, Any]:
    return result.to_dict() | (_figures(result.code, objective) if result.code else {})


def _table(results: dict[int, SearchResult], objective: str, style: str) -> str:
    def written(code: object) -> str:
        return f"${latex_formula(code)}$" if style == "latex" else str(code)

    t_dfree = "T_dfree" if style != "latex" else r"$T_{d_\mathrm{free}}$"
    d_free = "d_free" if style != "latex" else r"$d_\mathrm{free}$"
    more = {"spectrum": ["input weights"], "profile": ["column distances"]}.get(objective, [])
    rows: list[list[object]] = [["degree", d_free, t_dfree, *more, "generator", "search"]]
    for degree, result in results.items():
        proof = "exhaustive" if result.exhaustive else "not exhaustive"
        if result.code is None:
            rows.append([degree, *[None] * (3 + len(more)), proof])
            continue
        listed = [", ".join(map(str, each)) for each in _figures(result.code, objective).values()]
        for code in result.codes:
            rows.append(
                [degree, code.free_distance(), code.t_dfree(), *listed, written(code), proof]
            )
    if style == "latex":
        return latex_table([["-" if cell is None else str(cell) for cell in row] for row in rows])
    return csv_text(rows).rstrip("\n") if style == "csv" else text_table(rows)


def search(
    rate: Rate,
    degree: Annotated[str, typer.Option(metavar="D", help="The degree, or a range such as 2-12.")],
    field: FieldOrder = 2,
    objective: Annotated[
        str,
        typer.Option(
            metavar="t_dfree|spectrum|profile",
            help="What is best: the least T_dfree, or the optimum distance spectrum or profile.",
        ),
    ] = "t_dfree",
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
    output: Report = None,
    as_json: AsJson = False,
) -> None:
    """Search for the least T_dfree, or the best spectrum or profile."""
    one_of(style, "format", ("table", "csv", "latex"))
    degrees, results = _degrees(degree), {}
    started, time_limit = time.monotonic(), seconds_or_none(time_limit)
    ties = all_optima or bool(tie_break)
    for each in degrees if len(degrees) > 1 else ():  # refuse now, not after hours of smaller rows
        goal = objective_of(rate, each, field, objective, min_d_free, pareto, ties)
        if time_limit is None and is_too_large(goal.space):
            check_size(goal, survey(goal))
    for each in degrees:
        left = time_limit and max(started + time_limit - time.monotonic(), 1e-3)
        own_file = f"{checkpoint}.{each}" if checkpoint and len(degrees) > 1 else checkpoint
        with progress_bar(f"degree {each}") as progress:
            result, loss = despite_a_loss(
                find,
                rate,
                each,
                field,
                objective=objective,
                min_d_free=min_d_free,
                all_optima=all_optima,
                pareto=pareto,
                tie_break=tie_break,
                time_limit=left and left / (degrees.stop - each),
                seed=seed,
                workers=workers,
                executor=scheduler,
                checkpoint=own_file,
                progress=progress,
            )
        results[each] = result
        if result.interrupted or loss:
            break
    found = any(each.code for each in results.values())

    def document() -> dict[str, Any]:
        if len(degrees) == 1:
            return _document(result, objective)
        return {"rows": [{"degree": d, **_document(row, objective)} for d, row in results.items()]}

    if found or as_json or result.interrupted or loss:
        show(as_json, document, lambda: _table(results, objective, style), output)
    if loss:
        raise loss
    if result.interrupted:
        raise typer.Exit(INTERRUPTED)
    if not found:
        proven = all(each.exhaustive for each in results.values())
        wanted = f"rate {rate} code of degree {degree} over GF({field})"
        wanted += f" with d_free {min_d_free} or more" if min_d_free else ""
        raise NoSolutionError(
            f"there is no {wanted}" if proven else f"no {wanted} was found in the time"
        )
