"""The search for the least T_dfree."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import islice
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from .. import _limits, _shards
from .._errors import LimitError, integer, one_of, seconds_or_none, warn
from .._files import FilePath
from .._shards import Progress
from ..algebra.field import FieldLike, as_field
from ..codes.bounds import RateLike, griesmer_bound, read_rate
from ..codes.code import ConvolutionalCode, remember_distances
from .classes import inequivalent
from .job import SearchJob
from .objective import Objective
from .space import Sample, Space

if TYPE_CHECKING:
    from concurrent.futures import Executor

_NOMINAL_RATE = 10**9  # candidates a second on one core, for k = 1
_WORTH_A_WARNING = 600  # seconds
_TIE_BREAKS: dict[str, Callable[[ConvolutionalCode], Any]] = {
    "spectrum": lambda code: attrgetter("events", "input_weights")(code.spectrum(4)),
    "slope": lambda code: -code.slope(),
}


@dataclass(frozen=True)
class SearchResult:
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
        return {
            "code": self.code.to_dict() if self.code else None,
            "exhaustive": self.exhaustive,
            "codes": [code.to_dict() for code in self.codes],
            "candidates": self.candidates,
        }


def _duration(seconds: int) -> str:
    for unit, size in (("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * size:
            return f"{_limits.amount(seconds // size)} {unit}"
    return f"{seconds} seconds"


def _estimate(space: Space) -> int:
    """Roughly the seconds on one core. The sieve rejects less with each further row."""
    return int(space.size * 8 ** (space.k - 1)) // _NOMINAL_RATE


def plan(
    rate: RateLike,
    degree: int,
    field: FieldLike,
    min_d_free: int | None,
    time_limit: float | None,
) -> tuple[Space, int, int]:
    """The space to search, and the least and the greatest d_free to look for; or a refusal."""
    (k, n), own, degree = read_rate(rate), as_field(field), integer(degree, "the degree")
    floor = 1 if min_d_free is None else integer(min_d_free, "min_d_free", 1)
    if (degree + k) * (own.order - 1).bit_length() > 64:
        raise LimitError(
            f"the space is far too large to search, even at random: about "
            f"{own.order}^{(degree + k) * n} candidates of {own.order}^{degree} states each; an "
            "MDS code may serve"
        )
    space, ceiling = Space(own, k, n, degree), griesmer_bound((k, n), degree, own)
    if floor > ceiling:
        return space, floor, ceiling
    _limits.check("trellis_branches", own.order**k, "each state has {} branches")
    _limits.check("steps", own.order ** (degree + k) // 4, "checking one code takes {} steps")
    if seconds_or_none(time_limit) is None:
        estimate = _duration(_estimate(space))
        what = f"the space is too large: an estimated {estimate} on one core, for {{}} candidates"
        _limits.check("candidates", space.size, what, ", or give a time limit for a random search")
    return space, floor, ceiling


def _samples(space: Space, time_limit: float | None, checkpoint: FilePath | None) -> bool:
    """Whether to search at random. A checkpoint goes on as it began."""
    if time_limit is None:
        return False
    task = _shards.saved_task(checkpoint)
    return task["seed"] is not None if "seed" in task else _estimate(space) > time_limit


def conclude(
    job: SearchJob, outcome: _shards.Outcome, all_optima: bool = False, tie_break: str | None = None
) -> SearchResult:
    space, codes, best, interrupted = job.space, [], None, outcome.interrupted
    for group in job.best([find for finds in outcome.unmerged for find in finds]).groups:
        generators = (space.generator(find.degrees, find.columns) for find in group)
        repeats = all_optima and (space.k > 1 or isinstance(space, Sample))
        tied = [ConvolutionalCode(space.generator(group[0].degrees, group[0].columns))]
        try:
            for generator in islice(inequivalent(generators) if repeats else generators, 1, None):
                tied.append(ConvolutionalCode(generator))
        except KeyboardInterrupt:
            interrupted = True
        for code in tied:
            remember_distances(code, group[0].d_free, group[0].t_dfree)
        if tie_break:
            tied.sort(key=_TIE_BREAKS[tie_break])
        best = tied[0]
        codes += tied if all_optima else [best]
    exhaustive = outcome.finished and not interrupted and not isinstance(space, Sample)
    return SearchResult(best, codes, exhaustive, space.size, interrupted)


def search(
    rate: RateLike,
    degree: int,
    field: FieldLike = 2,
    *,
    min_d_free: int | None = None,
    all_optima: bool = False,
    pareto: bool = False,
    tie_break: str | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    executor: "Executor | str | None" = None,
    checkpoint: FilePath | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> SearchResult:
    """The best code of that rate and exactly that degree, by exhaustive search.

    With `min_d_free` it has the least T_dfree of all codes that reach it, and then the greatest
    d_free. Without, it has the greatest d_free, and then the least T_dfree. `pareto` gives the
    whole front between the two. `all_optima` gives every tied code, up to the order and scales of
    the columns. `tie_break` is "spectrum" (the fewest light detours) or "slope" (the steepest).

    With `time_limit`, in seconds, a space too large to finish is sampled at random from `seed`.

    The work runs on `workers` threads (by default all cores), or on any `concurrent.futures`
    `executor`, or on Dask if that is a scheduler's address. A `checkpoint` file is resumed if it
    exists. Ctrl-C returns the best so far.

    >>> search("1/2", 4, min_d_free=7).code.t_dfree()
    12
    """
    if tie_break is not None:
        one_of(tie_break, "tie-break", _TIE_BREAKS)
    space, floor, ceiling = plan(rate, degree, field, min_d_free, time_limit)
    if floor > ceiling:
        return SearchResult(None, [], exhaustive=True, candidates=space.size)
    if _samples(space, time_limit, checkpoint):
        space = Sample(space.field, space.k, space.n, space.degree, integer(seed, "the seed"), None)
    elif time_limit is None and _estimate(space) > _WORTH_A_WARNING:
        warn(f"this search may take {_duration(_estimate(space))} on one core")
    started = time.monotonic()

    def report(state: Progress) -> None:
        elapsed = (time.monotonic() - started) / time_limit if time_limit else 0
        if progress is not None:
            progress(replace(state, fraction=min(max(state.fraction, elapsed), 1)))

    goal: Any = "front" if pareto else "d_free" if min_d_free is None else "t_dfree"
    job = SearchJob(
        space, Objective(goal, floor, ceiling, space.degree, all_optima or bool(tie_break))
    )
    outcome = _shards.run(job, workers, executor, checkpoint, report, time_limit)
    return conclude(job, outcome, all_optima, tie_break)
