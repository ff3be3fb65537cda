"""The search for the best code of a field, a rate and a degree."""

import math
import time
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace

from .. import _limits
from .._errors import InputError, LimitError, integer, one_of, seconds_or_none, warn
from .._files.reading import FilePath
from .._jobs import checkpoints, shards
from .._jobs.shards import Progress
from .._limits.workers import worker_count
from ..algebra.field import FieldLike, as_field
from ..codes.bounds import RateLike, read_rate
from .crowds import check_ties
from .job import SearchJob, by_supports
from .objective import BestProfile, BestSpectrum, Front, Objective, Soonest
from .results import TIE_BREAKS, SearchResult, conclude
from .space import Sample, Space
from .survey import BRIEF, THOROUGH, Survey, survey

OBJECTIVES = {"t_dfree": Objective, "spectrum": BestSpectrum, "profile": BestProfile}
_WORTH_A_WARNING = 600  # seconds
_SCANNING = 0.7  # with ties, the share of a time limit by which the scan must end
_SORTING = 0.9  # and the share by which they must be sorted


def _duration(seconds: float) -> str:
    if seconds > 1e200:
        return "1e190 years or more"
    for unit, size in (("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * size:
            return f"{_limits.amount(round(seconds / size))} {unit}"
    return f"{seconds:.1f} seconds" if seconds < 10 else f"{seconds:.0f} seconds"


def objective_of(
    rate: RateLike,
    degree: int,
    field: FieldLike,
    name: str,
    min_d_free: int | None,
    pareto: bool,
    ties: bool,
) -> Objective:
    """The objective on the whole space, once the arguments are checked; or a refusal."""
    k, n = read_rate(rate)
    own = as_field(field)
    degree = integer(degree, "the degree")
    floor = 1 if min_d_free is None else integer(min_d_free, "min_d_free", 1)
    kind = OBJECTIVES[one_of(name, "objective", OBJECTIVES)]
    if pareto and kind is not Objective:
        raise InputError(f"the front is between d_free and T_dfree, so it has no {name} to go by")
    if pareto:
        kind = Front
    elif kind is Objective and min_d_free is not None:
        kind = Soonest
    if (degree + k) * (own.order - 1).bit_length() > 64:
        raise LimitError(
            f"the space is far too large to search, even at random: about "
            f"{own.order}^{(degree + k) * n} candidates of {own.order}^{degree} states each; an "
            "MDS code may serve"
        )
    objective = kind(Space(own, k, n, degree), floor, ties)
    if floor <= objective.ceiling and not by_supports(objective):
        _limits.check("trellis_branches", own.order**k, "each state has {} branches")
        _limits.check("steps", own.order ** (degree + k) // 4, "checking one code takes {} steps")
    return objective


def is_too_large(space: Space) -> bool:
    return space.size > _limits.limit("candidates")


def check_size(objective: Objective, sample: Survey) -> None:
    """A space of any size will do, if the sample has met a code that nothing can beat."""
    if objective.demands(sample.finds):
        estimate = _duration(sample.seconds)
        what = f"the space is too large: an estimated {estimate} on one core, for {{}} candidates"
        advice = ", or give a time limit for a random search"
        _limits.check("candidates", objective.space.size, what, advice)


def _samples(seconds: float, time_limit: float, checkpoint: FilePath | None) -> bool:
    """Whether to search at random. A checkpoint goes on as it began."""
    task = checkpoints.saved_task(checkpoint)
    return task["seed"] is not None if "seed" in task else seconds > time_limit


def search(
    rate: RateLike,
    degree: int,
    field: FieldLike = 2,
    *,
    objective: str = "t_dfree",
    min_d_free: int | None = None,
    all_optima: bool = False,
    pareto: bool = False,
    tie_break: str | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    executor: Executor | str | None = None,
    checkpoint: FilePath | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> SearchResult:
    """The best code of that rate and exactly that degree, by exhaustive search.

    Ctrl-C returns the best so far. If the workers are lost, the error has that as its `partial`.

    Parameters
    ----------
    rate : str, (k, n) or Fraction
        Such as "1/2".
    degree : int
        The delay elements of a minimal encoder.
    field : int or galois.GF class
    objective : {"t_dfree", "spectrum", "profile"}
        "t_dfree" asks for the greatest d_free, and then the least T_dfree. "spectrum" asks for the
        optimum distance spectrum, and "profile" for the optimum distance profile.
    min_d_free : int, optional
        Only codes that reach it count. "t_dfree" then asks for the least T_dfree first, and the
        greatest d_free second.
    all_optima : bool
        Whether to give every tied code, up to the order and scales of the columns.
    pareto : bool
        Whether to give the whole front between d_free and T_dfree.
    tie_break : {"spectrum", "slope"}, optional
        Among tied codes, takes the one with the fewest light detours, or with the steepest slope.
    time_limit : float, optional
        Seconds for all the work. A space too large for them is sampled at random.
    seed : int
        The seed of that sample.
    workers : int, optional
        The number of threads. The default is all cores.
    executor : concurrent.futures.Executor or str, optional
        It runs the work in place of those threads. A string is the address of a Dask scheduler.
    checkpoint : str or path, optional
        A file that records the progress. The search resumes from it, if it exists.
    progress : callable, optional
        It is called with a `Progress` as the work goes on.

    Returns
    -------
    SearchResult

    Examples
    --------
    >>> search("1/2", 4, min_d_free=7).code.t_dfree()
    12
    """
    started = time.monotonic()
    seconds = seconds_or_none(time_limit) or math.inf
    if tie_break is not None:
        one_of(tie_break, "tie-break", TIE_BREAKS)
    ties = all_optima or bool(tie_break)
    seed = integer(seed, "the seed")
    cores = worker_count(workers)
    goal = objective_of(rate, degree, field, objective, min_d_free, pareto=pareto, ties=ties)
    space = goal.space
    scanning = seconds * _SCANNING if ties else seconds
    if goal.floor > goal.ceiling:
        return SearchResult(None, [], exhaustive=True, candidates=space.size)
    if tie_break == "slope":
        branches = space.field.order ** (space.degree + space.k)
        _limits.check("trellis_branches", branches, "a slope takes a trellis of {} branches a step")
    try:
        if is_too_large(space):
            sample = survey(goal, min(BRIEF, seconds / 8))
        else:
            if ties and time_limit is None and space.size > _limits.limit("optima"):
                check_ties(goal, all_optima, tie_break)
            sample = survey(goal, min(THOROUGH, seconds / 8), min(seconds, _WORTH_A_WARNING))
    except KeyboardInterrupt:
        return SearchResult(None, [], exhaustive=False, candidates=space.size, interrupted=True)
    if is_too_large(space) and not goal.demands(sample.finds):
        return conclude(SearchJob(goal, sample.finds), shards.Outcome(True, False, []))
    if time_limit is None:
        check_size(goal, sample)
        if sample.seconds > _WORTH_A_WARNING:
            warn(f"this search may take {_duration(sample.seconds)} on one core")
    elif _samples(sample.seconds / cores, scanning, checkpoint):
        goal.space = Sample(space.field, space.k, space.n, space.degree, seed=seed, length=None)

    def report(state: Progress) -> None:
        elapsed = (time.monotonic() - started) / seconds
        if progress is not None:
            progress(replace(state, fraction=min(max(state.fraction, elapsed), 1)))

    # Against the clock, a lesser code is better than none.
    job = SearchJob(goal, sample.finds, 0 if time_limit else sample.d_free)
    left = started + scanning - time.monotonic()
    outcome = shards.run(job, workers, executor, checkpoint, report if progress else None, left)
    sorted_by = started + seconds * _SORTING
    return outcome.result(conclude(job, outcome, all_optima, tie_break, sorted_by))
