import re
from functools import partial
from typing import Annotated, Any

import typer

from .._errors import InputError, NoSolutionError, quoted
from .._files.writing import csv_text
from .._limits.deadline import Deadline
from ..codes.code import ConvolutionalCode
from ..searches.objective import spectrum_terms
from ..searches.results import SearchResult, search_table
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
    TableStyle,
    Workers,
    despite_a_loss,
    flag,
    option,
    show,
    styled,
)
from .progress import progress_bar
from .streams import Report

_MORE_COLUMNS = {"spectrum": ["input weights"], "profile": ["column distances"]}


def _degrees(text: str) -> range:
    match = re.fullmatch(r"\s*(\d{1,6})\s*(?:(?:-|\.\.|:)\s*(\d{1,6})\s*)?", text)
    if match and (degrees := range(int(match[1]), int(match[2] or match[1]) + 1)):
        return degrees
    raise InputError(f"--degree takes a number or a rising range such as 2-12, not {quoted(text)}")


def _figures(code: ConvolutionalCode | None, objective: str) -> dict[str, list[int]]:
    """The first terms of the spectrum or of the profile, if the objective goes by one."""
    if code is not None and objective == "spectrum":
        terms = min(spectrum_terms(code.field), 5)
        return {"input_weights": code.spectrum(terms).input_weights}
    if code is not None and objective == "profile":
        return {"column_distances": code.column_distances(code.degree + 1)}
    return {}


def _document(results: dict[int, SearchResult], objective: str, is_range: bool) -> dict[str, Any]:
    rows = {d: result.to_dict() | _figures(result.code, objective) for d, result in results.items()}
    if is_range:
        return {"rows": [{"degree": degree, **row} for degree, row in rows.items()]}
    (only_row,) = rows.values()
    return only_row


def _table(results: dict[int, SearchResult], objective: str, style: str) -> str:
    def more(code: ConvolutionalCode) -> list[str]:
        return [", ".join(map(str, terms)) for terms in _figures(code, objective).values()]

    rows = search_table(results, _MORE_COLUMNS.get(objective, []), more)
    return styled(style, lambda: [rows], lambda: csv_text(rows))


def search(
    rate: Rate,
    degree: Annotated[str, option("D", "The degree, or a range such as 2-12.")],
    field: FieldOrder = 2,
    objective: Annotated[
        str,
        option(
            "t_dfree|spectrum|profile",
            "What is best: the least T_dfree, or the optimum distance spectrum or profile.",
        ),
    ] = "t_dfree",
    min_d_free: Annotated[
        int | None,
        option("D", "Least T_dfree at this d_free or more. [default: the greatest d_free first]"),
    ] = None,
    all_optima: Annotated[bool, flag("--all", "Every optimum, up to equivalence.")] = False,
    pareto: Annotated[bool, flag("--pareto", "The front between d_free and T_dfree.")] = False,
    tie_break: Annotated[
        str | None, option("spectrum|slope", "How to choose among optima.")
    ] = None,
    time_limit: Annotated[
        float | None, option("SECONDS", "Stop then; a space too large for it is sampled at random.")
    ] = None,
    seed: Seed = 0,
    workers: Workers = None,
    checkpoint: Checkpoint = None,
    scheduler: Scheduler = None,
    style: TableStyle = "table",
    output: Report = None,
    as_json: AsJson = False,
) -> None:
    """Search for the least T_dfree, or the best spectrum or profile."""
    degrees = _degrees(degree)
    is_range = len(degrees) > 1
    deadline = Deadline(time_limit)
    if is_range:  # refuse now, not after hours of smaller rows
        ties = all_optima or bool(tie_break)
        for each in degrees:
            goal = objective_of(rate, each, field, objective, min_d_free, pareto, ties)
            if time_limit is None and is_too_large(goal.space):
                check_size(goal, survey(goal))
    results = {}
    for each in degrees:
        seconds = deadline.left()
        if seconds is not None:  # the degrees that remain share the time
            seconds = max(seconds, 1e-3) / (degrees.stop - each)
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
                time_limit=seconds,
                seed=seed,
                workers=workers,
                executor=scheduler,
                checkpoint=f"{checkpoint}.{each}" if checkpoint and is_range else checkpoint,
                progress=progress,
            )
        results[each] = result
        if result.interrupted or loss:
            break
    found = any(each.code for each in results.values())
    if found or as_json or result.interrupted or loss:
        document = partial(_document, results, objective, is_range)
        show(as_json, document, partial(_table, results, objective, style), output)
    if loss:
        raise loss
    if result.interrupted:
        raise typer.Exit(INTERRUPTED)
    if not found:
        wanted = f"rate {rate} code of degree {degree} over GF({field})"
        if min_d_free:
            wanted += f" with d_free {min_d_free} or more"
        if all(each.exhaustive for each in results.values()):
            raise NoSolutionError(f"there is no {wanted}")
        raise NoSolutionError(f"no {wanted} was found in the time")
