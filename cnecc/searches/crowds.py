"""Telling at the start of a search that more codes will tie than it may keep.

Each trial scans a random part of the space, so small that it holds a tie with a chance of 1/4 at
most, if the ties are within the limit. A trial with a tie multiplies the evidence by 2, and one
without by 2/3. The evidence then has a mean of 1 at most, so it ever reaches 10^9 with a chance of
10^-9 at most (Ville's inequality). It grows where the ties are about twice the limit or more.
"""

import math
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from .. import _limits
from .._errors import warn
from .._jobs import shards
from .._limits.workers import Cancelled, until
from .._typing import Array
from .best import Best
from .job import Scanner, SearchJob
from .objective import Find, Objective
from .results import TIE_BREAKS, code_of_find
from .space import Space, unordered
from .survey import survey
from .symmetries import highest_tiles

_CONVINCING = 1e9
_HOPELESS = 1e-2
_LARGEST_TRIAL = 1 << 20  # candidates
_AT_ONCE = 16  # trials whose columns are drawn together
_SECONDS = 3  # for the trials of one find, and for a search without ties


def _trials(space: Space, degrees: list[int], tile: int | None) -> Iterator[tuple[Array, ...]]:
    """For each trial, random columns for each place of a generator. A small space has no trials.

    With a `tile`, they make only candidates that begin in it and that no symmetry leaves out.
    """
    starts = [0] * space.n
    end = space.column_count
    if tile is not None:
        starts[0] = tile * space.tile_size
        end = min(starts[0] + space.tile_size, end)
    # A candidate can be drawn with its columns in n! orders at most.
    room = math.prod(end - start for start in starts) // math.factorial(space.n)
    room = min(room // (4 * _limits.limit("optima")), _LARGEST_TRIAL)
    rng = np.random.default_rng(0)

    def draw(start: int, count: int) -> list[Array]:
        columns = space.columns(rng.integers(start, end, (_AT_ONCE, count)))
        kept = np.ones((_AT_ONCE, count), bool)
        if tile is not None:
            kept &= highest_tiles(space, degrees, columns) <= tile
        if (space.k, space.n) == (1, 2):  # see `undelayed`
            kept &= columns[..., 0] != 0
        return [each[mask] for each, mask in zip(columns, kept, strict=True)]

    if not room:
        return
    counts: list[int] = []
    for places_left in range(space.n, 0, -1):
        counts.append(int((room // math.prod(counts)) ** (1 / places_left)))
    while True:
        yield from zip(*map(draw, starts, counts), strict=True)


def _holds_a_tie(objective: Objective, find: Find, tiles: list[Array]) -> bool:
    if not all(map(len, tiles)):
        return False
    demand = objective.demands([find])["distances"]
    demand.limits[np.arange(len(demand.limits)) != find.d_free] = 0
    best = Best(objective, [find])
    scanner = Scanner(best, find.degrees, unordered(tiles), demand)
    while not scanner.scan.finished and best.finds == [find]:
        scanner.advance(demand)
    return best.finds != [find]


def _is_crowded(objective: Objective, find: Find, tile: int | None) -> bool:
    """Whether more generators than the limit all but surely tie with this one, or beat it."""
    evidence = 1.0
    with suppress(Cancelled), until(time.monotonic() + _SECONDS):
        for columns in _trials(objective.space, find.degrees, tile):
            evidence *= 2 if _holds_a_tie(objective, find, list(columns)) else 2 / 3
            if not _HOPELESS < evidence < _CONVINCING:
                break
    return evidence >= _CONVINCING


def check_ties(objective: Objective, all_optima: bool, tie_break: str | None) -> None:
    """Refuses a search whose optima are too many to keep, or too large for the tie-break.

    If the best code so far has too many ties, but is not known to be an optimum, it only warns.
    """
    # A tie-break keeps only the ties that are scanned. Most of those begin in the top two tiles.
    top = objective.space.highest_tile
    tiles = [None] if all_optima else [top, max(top - 1, 0)]

    def any_is_crowded(finds: list[Find]) -> bool:
        return any(_is_crowded(objective, find, tile) for find in finds for tile in tiles)

    without_ties = replace(objective, ties=False)
    finds = survey(without_ties).finds
    are_optimal = not without_ties.demands(finds)
    if not are_optimal:
        if finds and not any_is_crowded(finds):
            return
        job = SearchJob(without_ties, finds)
        outcome = shards.run(job, workers=1, seconds=_SECONDS)
        if outcome.interrupted:
            raise KeyboardInterrupt
        finds = job.best(outcome.unmerged).rivals
        are_optimal = outcome.finished
    if any_is_crowded(finds):
        what = "a sample shows that too many generators are tied"
        error = _limits.exceeded("optima", what, ", or ask for one code with no tie-break")
        if are_optimal:
            raise error
        warn(f"unless it meets a better code, this search will end in a refusal: {error}")
    if tie_break and are_optimal:
        for find in finds:
            TIE_BREAKS[tie_break](code_of_find(objective.space, find))
