"""A search as shards: one block of candidates each."""

import sys
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import chain, islice
from typing import Any

from .. import _limits
from .._backend import kernels
from .._jobs.shards import Progress
from .._limits.budget import budgeted
from .._limits.workers import Cancelled, check_cancelled
from ..algebra.field import as_keys
from ..codes.distance import supports_are_cheaper
from .best import Best
from .objective import KINDS_OF_DEMAND, Demand, Find, Objective
from .space import Block, Sample, Tiles
from .symmetries import needed_tiles, typical_blocks


def by_supports(objective: Objective) -> bool:
    """Whether the kernel is to measure a candidate by its supports, and not by its states."""
    space = objective.space
    q = space.field.order
    return space.k == 1 and supports_are_cheaper(q, 1, space.n, space.degree, objective.ceiling)


class Scanner:
    """Goes through the candidates of some tiles, and offers `best` those that meet a demand."""

    def __init__(self, best: Best, degrees: Sequence[int], tiles: Tiles, demand: Demand) -> None:
        self._best = best
        self._degrees = list(degrees)
        self._tiles, ordered = tiles
        field = best.objective.space.field
        memory = _limits.limit("memory")
        self.scan = kernels.Scan(
            field, degrees, self._tiles, ordered, demand.limits, memory, by_supports(best.objective)
        )

    def advance(self, demand: Demand) -> bool:
        """Works until a find or a pause, and tells whether there is a new rival."""
        check_cancelled()
        with budgeted("the search"):
            found = self.scan.advance(demand.limits, demand.profile)
        if found is None:
            return False
        choices, d_free, t_dfree = found
        columns = [tile[i].tolist() for tile, i in zip(self._tiles, choices, strict=True)]
        find = Find(d_free, t_dfree, self._degrees, columns)
        measured = self._best.objective.measured(find, self._best.rivals)
        return measured is not None and self._best.offer(measured)


def scan_block(
    objective: Objective, block: Block, rivals: list[Find], bounds: list[Find]
) -> list[Find]:
    """The block's finds that neither the rivals, from earlier blocks, nor each other beat."""
    best = Best(objective, rivals)
    with suppress(Cancelled):
        if (tiles := needed_tiles(objective.space, block)) is None:
            return []
        for kind in KINDS_OF_DEMAND:
            if demand := objective.demands(best.rivals, bounds).get(kind):
                scanner = Scanner(best, block.degrees, tiles, demand)
            while demand and not scanner.scan.finished:
                if scanner.advance(demand):
                    demand = objective.demands(best.rivals, bounds).get(kind)
    return [find for find in best.finds if find not in rivals]


class SearchJob:
    """`bounds` has codes of the space that are known already. They spare it all that they beat,
    but the answer is still the first of its kind in the order of the blocks. `d_free` is that of
    another such code, whose T_dfree is not known.
    """

    def __init__(self, objective: Objective, bounds: Sequence[Find] = (), d_free: int = 0) -> None:
        space = objective.space
        self.space = space
        self.objective = objective
        self._bounds = list(bounds)
        self.task: dict[str, Any] = {
            "kind": "search",
            **as_keys(space.field),
            "rate": [space.k, space.n],
            "goal": objective.goal,
            "floor": objective.floor,
            "ceiling": objective.ceiling,
            "degree": space.degree,
            "ties": objective.ties,
            "seed": space.seed if isinstance(space, Sample) else None,
            "blocks": space.block_count,
        }
        self._unmeasured = [Find(d_free, sys.maxsize, [], [])] if d_free else []
        self.state: Any = {"merged": 0, "best": []}

    @cached_property
    def _best(self) -> Best:
        """The state's finds, once a checkpoint has been read."""
        return Best(self.objective, self.state["best"])

    @property
    def is_settled(self) -> bool:
        """Whether the best so far meets the bounds that hold for every code."""
        return not self.objective.demands(self._best.rivals)

    def best(self, unmerged: list[list[Find]]) -> Best:
        """The best of all that is known, the finds of the shards that were not merged included."""
        return Best(self.objective, chain(self.state["best"], *unmerged, self._bounds))

    def shards(self) -> Iterator[Callable[[], list[Find]]]:
        blocks = () if self.is_settled else self.space.blocks()
        for block in islice(blocks, self.state["merged"], None):
            bounds = self._bounds + self._unmeasured
            yield partial(scan_block, self.objective, block, self._best.rivals, bounds)

    def merge(self, result: list[Find]) -> bool:
        changes = [self._best.offer(find) for find in result]
        finds = self.state["best"]
        if result:  # a checkpoint leaves out an empty `more`
            finds = [find if find.more else find[:-1] for find in self._best.finds]
        self.state = {"merged": self.state["merged"] + 1, "best": finds}
        return any(changes) and self.is_settled

    @cached_property
    def _milestones(self) -> list[int]:
        """Numbers of blocks between which there is equal work. Symmetries empty the later ones."""
        return sorted(self.space.block_number(block) for block, _ in typical_blocks(self.space))

    def progress(self) -> Progress:
        rivals = Best(self.objective, self._best.rivals + self._bounds).rivals
        summary = "no code yet"
        if rivals:
            summary = f"d_free {rivals[-1].d_free}, T_dfree {rivals[-1].t_dfree}"
        merged, total = self.state["merged"], self.task["blocks"]
        fraction = merged / total if total else 0
        if 0 < fraction < 1 and self.space.field.order > 2 and not isinstance(self.space, Sample):
            passed = bisect_left(self._milestones, merged) / len(self._milestones)
            fraction = 0.9 * passed + 0.1 * fraction
        return Progress(1 if self.is_settled else fraction, summary)
