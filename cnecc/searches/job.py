"""A search as shards: one block of candidates each."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from itertools import islice
from typing import Any

from .. import _limits
from .._backend import kernels
from .._shards import Progress
from .._workers import Cancelled, check_cancelled
from .objective import Best, Find, Objective
from .space import Block, Sample, Space


def scan_block(space: Space, objective: Objective, block: Block, rivals: list[Find]) -> list[Find]:
    """The block's finds that neither the rivals, from earlier blocks, nor each other beat."""
    best = Best(objective, rivals)
    tiles, ordered = space.tiles(block)
    limits = objective.limits(best)
    scan = kernels.Scan(space.field, block[0], tiles, ordered, limits, _limits.limit("memory"))
    with suppress(Cancelled), _limits.budgeted("the search"):
        while not scan.finished:
            check_cancelled()
            if found := scan.advance(limits):
                choices, d_free, t_dfree = found
                columns = [tile[i].tolist() for tile, i in zip(tiles, choices, strict=True)]
                best.offer(Find(d_free, t_dfree, list(block[0]), columns))
                limits = objective.limits(best)
    return [find for find in best.finds if find not in rivals]


class SearchJob:
    def __init__(self, space: Space, objective: Objective) -> None:
        self.space, self.objective = space, objective
        self.task: dict[str, Any] = {
            "kind": "search",
            "field": space.field.order,
            "rate": [space.k, space.n],
            **asdict(objective),
            "seed": space.seed if isinstance(space, Sample) else None,
            "blocks": space.block_count,
        }
        self.state: Any = {"merged": 0, "best": []}

    def best(self, more: list[Find]) -> Best:
        return Best(self.objective, self.state["best"] + more)

    def _rivals(self) -> list[Find]:
        return [
            Find(*find) for find in {tuple(find[:2]): find for find in self.state["best"]}.values()
        ]

    def shards(self) -> Iterator[Callable[[], list[Find]]]:
        for block in islice(self.space.blocks(), self.state["merged"], None):
            yield partial(scan_block, self.space, self.objective, block, self._rivals())

    def merge(self, result: list[Find]) -> None:
        best = self.best(result).finds if result else self.state["best"]
        self.state = {"merged": self.state["merged"] + 1, "best": best}

    def progress(self) -> Progress:
        figures = [f"d_free {find.d_free}, T_dfree {find.t_dfree}" for find in self._rivals()[-1:]]
        total = self.task["blocks"]
        return Progress(self.state["merged"] / total if total else 0, [*figures, "no code yet"][0])
