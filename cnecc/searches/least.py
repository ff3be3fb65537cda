"""The smallest code that reaches a free distance, within a few seconds."""

from contextlib import suppress
from functools import lru_cache
from itertools import count
from typing import NamedTuple

from .. import _limits, _shards
from .._errors import NoSolutionError
from ..algebra.field import Field
from ..codes.bounds import griesmer_bound, singleton_bound
from ..codes.code import ConvolutionalCode
from ..codes.mds import mds_code
from .job import SearchJob
from .objective import Soonest
from .results import conclude
from .space import Sample, Space

# Sizes decide what is tried, so that the choice can be repeated. The clock only guards the wait.
_EXHAUSTIVE_UP_TO = 500_000_000
_SAMPLED_BLOCKS = 16
_SECONDS_A_DEGREE = 2.0


class Choice(NamedTuple):
    code: ConvolutionalCode
    origin: str
    """How it was found."""
    proven_best: bool


def least_code(
    field: Field, k: int, n: int, d_free: int, branches: int | None = None
) -> Choice | None:
    """The least degree that reaches d_free and then the least T_dfree, as far as can be told soon.

    None if no code was found whose trellis has at most so many branches, by default the limit.
    """
    return _least_code(field, k, n, d_free, branches or _limits.limit("trellis_branches"))


@lru_cache(maxsize=64)
def _least_code(field: Field, k: int, n: int, d_free: int, branches: int) -> Choice | None:
    none_smaller = True
    for degree in count():
        if field.order ** (degree + k) > branches:
            break
        if griesmer_bound((k, n), degree, field) < d_free:
            continue
        space = Space(field, k, n, degree)
        if space.size > _EXHAUSTIVE_UP_TO:
            if singleton_bound((k, n), degree) >= d_free:
                with suppress(NoSolutionError):
                    return Choice(mds_code((k, n), degree, field), "MDS construction", False)
            space = Sample(field, k, n, degree, 0, _SAMPLED_BLOCKS)
        job = SearchJob(Soonest(space, d_free, ties=False))
        result = conclude(job, _shards.run(job, seconds=_SECONDS_A_DEGREE))
        if result.interrupted:
            raise KeyboardInterrupt
        none_smaller &= result.exhaustive
        if result.code:
            origin = "exhaustive search" if none_smaller else "partial search"
            return Choice(result.code, origin, none_smaller)
    return None
