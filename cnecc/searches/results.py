"""From a search's finds to its codes: each once, and in order."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass
from typing import Any

from .._errors import warn
from .._files.reports import Formula, Table, as_html
from .._jobs import shards
from .._limits.workers import Cancelled, check_cancelled, until
from ..codes.code import ConvolutionalCode, remember_distances
from .classes import inequivalent
from .job import SearchJob
from .objective import Find
from .space import Sample, Space
from .symmetries import with_images

TIE_BREAKS: dict[str, Callable[[ConvolutionalCode], Any]] = {
    "spectrum": lambda code: astuple(code.spectrum(4)),
    "slope": lambda code: -code.slope(),
}


@dataclass(frozen=True)
class SearchResult:
    """What a search found, and whether nothing better exists."""

    code: ConvolutionalCode | None
    """The best code, or None if none was found. On a front, the one of greatest d_free."""
    codes: list[ConvolutionalCode]
    """That code alone, or all the optima, or the front in order of d_free."""
    exhaustive: bool
    """Whether every candidate was accounted for, so that nothing better exists."""
    candidates: int
    """The size of the whole space."""
    interrupted: bool = False
    """Whether Ctrl-C stopped the search."""

    def to_dict(self) -> dict[str, Any]:
        """The result as the command line's JSON has it.

        Returns
        -------
        dict
            `code`, `codes`, `exhaustive` and `candidates`. Each code is as its own `to_dict`.

        Examples
        --------
        >>> import cnecc
        >>> cnecc.search("1/2", 2).to_dict()["code"]["d_free"]
        5
        """
        return {
            "code": self.code.to_dict() if self.code else None,
            "exhaustive": self.exhaustive,
            "codes": [code.to_dict() for code in self.codes],
            "candidates": self.candidates,
        }

    def _repr_html_(self) -> str:
        return as_html([search_table({self.code.degree if self.code else None: self})])


def search_table(
    results: Mapping[int, SearchResult] | Mapping[int | None, SearchResult],
    more_headings: Sequence[str] = (),
    more_cells: Callable[[ConvolutionalCode], Sequence[object]] = lambda _: (),
) -> Table:
    """A row for each code of `results`, which are by degree, and one for a degree with no code."""
    headings = ["d_free", "T_dfree", *more_headings, "generator"]
    rows: Table = [["degree", *headings, "search"]]
    for degree, result in results.items():
        proof = "exhaustive" if result.exhaustive else "not exhaustive"
        if result.code is None:
            rows.append([degree, *(None for _ in headings), proof])
            continue
        more = more_cells(result.code)
        for code in result.codes:
            distances = code.free_distance(), code.t_dfree()
            rows.append([degree, *distances, *more, Formula(code), proof])
    return rows


def code_of_find(space: Space, find: Find) -> ConvolutionalCode:
    code = ConvolutionalCode(space.generator(find.degrees, find.columns))
    remember_distances(code, find.d_free, find.t_dfree)
    return code


def _every_class(space: Space, tied: list[Find]) -> Iterator[Find]:
    """One find for each tied code, with those that the symmetries left out put back."""
    for degrees, generators in with_images(space, tied):
        for columns in inequivalent(space, degrees, generators) if space.k > 1 else generators:
            yield tied[0]._replace(degrees=degrees, columns=columns)


def conclude(
    job: SearchJob,
    outcome: shards.Outcome,
    all_optima: bool = False,
    tie_break: str | None = None,
    deadline: float = math.inf,
) -> SearchResult:
    """Ties that are not sorted by the deadline are left out, and it is not exhaustive then."""
    space = job.space
    codes = []
    best = None
    interrupted = outcome.interrupted
    is_late = False
    for group in job.best(outcome.unmerged).groups:
        ranked = []
        try:
            with until(deadline):
                for find in _every_class(space, group) if all_optima else group:
                    code = code_of_find(space, find)
                    ranked.append((TIE_BREAKS[tie_break](code) if tie_break else 0, code))
                    if len(group) > 1 or all_optima:
                        check_cancelled()
        except Cancelled:
            is_late = True
        except KeyboardInterrupt:
            interrupted = True
        ranked.sort(key=lambda pair: pair[0])
        tied = [code for _, code in ranked] or [code_of_find(space, group[0])]
        best = tied[0]
        codes += tied if all_optima else [best]
    if is_late:
        warn("the time ran out before all the tied codes were sorted, so some are left out")
    is_whole = outcome.finished and (job.is_settled or not isinstance(space, Sample))
    exhaustive = is_whole and not interrupted and not is_late
    return SearchResult(best, codes, exhaustive, space.size, interrupted)
