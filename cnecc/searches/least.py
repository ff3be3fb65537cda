"""The smallest code that reaches a free distance, within a few seconds."""

import math
import time
from contextlib import suppress
from functools import lru_cache
from itertools import count
from typing import NamedTuple

from .. import _limits
from .._errors import NoSolutionError, OutOfTime
from .._jobs import shards
from .._limits.status import doing
from ..algebra.field import Field
from ..codes.bounds import griesmer_bound, singleton_bound
from ..codes.code import ConvolutionalCode
from ..codes.mds import mds_code
from .job import SearchJob
from .objective import Soonest
from .results import SearchResult, conclude
from .space import Sample, Space

# Sizes decide what is tried, so that the choice can be repeated. The clock only guards the wait.
_EXHAUSTIVE_UP_TO = 500_000_000
_SAMPLED_BLOCKS = 16
_SECONDS_A_DEGREE = 2.0
_MOST_KEPT = 256

# One object serves every design that asks, so its distances and its trellis are made once.
_mds_code = lru_cache(maxsize=8)(mds_code)


class Choice(NamedTuple):
    code: ConvolutionalCode
    origin: str
    """How the code was found."""
    proven_best: bool


def least_code(
    field: Field,
    k: int,
    n: int,
    d_free: int,
    branches: int | None = None,
    deadline: float = math.inf,
) -> Choice | None:
    """The least degree that reaches d_free and then the least T_dfree, as far as can be told soon.

    None if no code was found whose trellis has at most so many branches, by default the limit.
    Past the deadline, only an MDS construction is still looked for, and OutOfTime is raised if
    there is none.
    """
    most = branches or _limits.limit("trellis_branches")
    none_smaller = True
    for degree in count():
        if field.order ** (degree + k) > most:
            break
        if griesmer_bound((k, n), degree, field) < d_free:
            continue
        space = Space(field, k, n, degree)
        if space.size > _EXHAUSTIVE_UP_TO:
            if singleton_bound((k, n), degree) >= d_free:
                with suppress(NoSolutionError):
                    return Choice(_mds_code((k, n), degree, field), "MDS construction", False)
            space = Sample(field, k, n, degree, seed=0, length=_SAMPLED_BLOCKS)
        doing(f"a rate {k}/{n} code with d_free {d_free}: degree {degree}")
        result = _searched(space, d_free, deadline)
        none_smaller &= result.exhaustive
        if result.code:
            origin = "exhaustive search" if none_smaller else "partial search"
            return Choice(result.code, origin, none_smaller)
    if not none_smaller and time.monotonic() > deadline:
        raise OutOfTime(
            f"no rate {k}/{n} code with d_free {d_free} was found within the time limit"
        )
    return None


_RESULTS: dict[tuple[Space, int], SearchResult] = {}


def _searched(space: Space, d_free: int, deadline: float) -> SearchResult:
    """A result is kept for the next design only if the search had all the time that any gets."""
    if (space, d_free) in _RESULTS:
        return _RESULTS[space, d_free]
    seconds = min(_SECONDS_A_DEGREE, deadline - time.monotonic())
    if seconds <= 0:
        return SearchResult(None, [], exhaustive=False, candidates=space.size)
    job = SearchJob(Soonest(space, d_free, ties=False))
    outcome = shards.run(job, seconds=seconds)
    if (result := conclude(job, outcome)).interrupted:
        raise KeyboardInterrupt
    if outcome.finished or seconds == _SECONDS_A_DEGREE:
        if len(_RESULTS) >= _MOST_KEPT:
            _RESULTS.clear()
        _RESULTS[space, d_free] = result
    return result
