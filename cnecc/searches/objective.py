"""What a search is after, as a limit on T_dfree for each d_free."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from .. import _limits
from .._typing import Array
from ..codes.bounds import t_dfree_bound


class Find(NamedTuple):
    d_free: int
    t_dfree: int
    degrees: list[int]
    columns: list[list[int]]


@dataclass(frozen=True)
class Objective:
    goal: Literal["t_dfree", "d_free", "front"]
    """Which of the two comes first, or neither."""
    floor: int
    ceiling: int
    """A bound on d_free."""
    degree: int
    ties: bool

    def allowed_by(self, rival: Find, d_free: int, ties: bool) -> int:
        """The greatest T_dfree at which a code of that d_free is not beaten by the rival."""
        if d_free == rival.d_free:
            return rival.t_dfree - (not ties)
        if d_free < rival.d_free:
            return 0 if self.goal == "d_free" else rival.t_dfree - 1
        return rival.t_dfree if self.goal == "t_dfree" else self._any(d_free)

    def _any(self, d_free: int) -> int:
        return t_dfree_bound(d_free, self.degree) if self.floor <= d_free <= self.ceiling else 0

    def limit(self, rivals: list[Find], d_free: int) -> int:
        return min([self._any(d_free), *(self.allowed_by(r, d_free, self.ties) for r in rivals)])

    def limits(self, best: "Best") -> Array:
        return np.array([self.limit(best.rivals, d) for d in range(self.ceiling + 2)], np.int64)


class Best:
    """The finds that nothing has beaten. Of equal ones it keeps the first, or with `ties` all."""

    def __init__(self, objective: Objective, finds: list[Any]) -> None:
        self._objective = objective
        self._groups: dict[tuple[int, int], list[Find]] = {}
        for find in finds:
            self.offer(Find(*find))

    @property
    def rivals(self) -> list[Find]:
        """One find for each pair of figures, in order of d_free."""
        return [group[0] for group in self.groups]

    @property
    def groups(self) -> list[list[Find]]:
        return [self._groups[figures] for figures in sorted(self._groups)]

    @property
    def finds(self) -> list[Find]:
        return [find for group in self.groups for find in group]

    def offer(self, find: Find) -> None:
        if find.t_dfree > self._objective.limit(self.rivals, find.d_free):
            return
        self._groups = {
            (d_free, t_dfree): group
            for (d_free, t_dfree), group in self._groups.items()
            if t_dfree <= self._objective.allowed_by(find, d_free, ties=True)
        }
        group = self._groups.setdefault((find.d_free, find.t_dfree), [])
        group.append(find)
        _limits.check("optima", len(group), "{} generators or more are tied")
