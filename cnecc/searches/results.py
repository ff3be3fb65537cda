"""From a search's finds to its codes: each once, and in order."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from .._errors import warn
from .._jobs import shards
from .._limits.workers import Cancelled, check_cancelled, until
from ..algebra.matrix import PolynomialMatrix
from ..codes.code import ConvolutionalCode, remember_distances
from .classes import inequivalent
from .job import SearchJob
from .objective import Find
from .space import Sample, Space
from .symmetries import with_images

TIE_BREAKS: dict[str, Callable[[ConvolutionalCode], Any]] = {
    "spectrum": lambda code: attrgetter("events", "input_weights")(code.spectrum(4)),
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
        """The result as the command line's JSON has it."""
        return {
            "code": self.code.to_dict() if self.code else None,
            "exhaustive": self.exhaustive,
            "codes": [code.to_dict() for code in self.codes],
            "candidates": self.candidates,
        }


def _generators(space: Space, tied: list[Find], all_optima: bool) -> Iterator[PolynomialMatrix]:
    if not all_optima:
        return (space.generator(find.degrees, find.columns) for find in tied)
    generators = (space.generator(*each) for each in with_images(space, tied))
    return inequivalent(generators) if space.k > 1 else generators


def _code(generator: PolynomialMatrix, figures: Find) -> ConvolutionalCode:
    code = ConvolutionalCode(generator)
    remember_distances(code, figures.d_free, figures.t_dfree)
    return code


def conclude(
    job: SearchJob,
    outcome: shards.Outcome,
    all_optima: bool = False,
    tie_break: str | None = None,
    deadline: float = math.inf,
) -> SearchResult:
    """Ties that are not sorted by the deadline are left out, and it is not exhaustive then."""
    space, codes, best = job.space, [], None
    interrupted, is_late = outcome.interrupted, False
    key = TIE_BREAKS[tie_break] if tie_break else lambda _: 0
    for group in job.best([find for finds in outcome.unmerged for find in finds]).groups:
        keyed = []
        try:
            with until(deadline):
                for generator in _generators(space, group, all_optima):
                    code = _code(generator, group[0])
                    keyed.append((key(code), code))
                    if len(group) > 1 or all_optima:
                        check_cancelled()
        except Cancelled:
            is_late = True
        except KeyboardInterrupt:
            interrupted = True
        tied = [code for _, code in sorted(keyed, key=lambda pair: pair[0])]
        best = tied[0] if tied else _code(next(_generators(space, group, False)), group[0])
        codes += tied if all_optima and tied else [best]
    if is_late:
        warn("the time ran out before all the tied codes were sorted, so some are left out")
    is_whole = outcome.finished and (job.is_settled or not isinstance(space, Sample))
    exhaustive = is_whole and not interrupted and not is_late
    return SearchResult(best, codes, exhaustive, space.size, interrupted)
