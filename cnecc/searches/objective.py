"""What a search is after, and what that demands of each further candidate."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from .._backend import kernels
from .._limits.budget import budgeted
from .._typing import Array
from ..algebra.field import Field
from ..codes.bounds import griesmer_bound, t_dfree_bound
from ..codes.code import ConvolutionalCode
from .profiles import greatest_profile
from .space import Space

KINDS_OF_DEMAND = ("profile", "distances")  # in which a code may be better; each takes a scan


class Find(NamedTuple):
    """A candidate that a scan has measured: its distances, its row degrees and its columns."""

    d_free: int
    t_dfree: int
    degrees: list[int]
    columns: list[list[int]]
    more: Sequence[int] = ()
    """Whatever else its objective goes by: input weights, or column distances."""

    @property
    def figures(self) -> tuple[int, ...]:
        return self.d_free, self.t_dfree, *self.more


class Demand(NamedTuple):
    """What a scan is to look for."""

    limits: Array
    """For each d_free the greatest T_dfree that is wanted, or 0 for none."""
    profile: Sequence[int] = ()
    """The least first column distances, in lexicographic order."""


@dataclass
class Objective:
    """The greatest d_free, and then the least T_dfree. Its subclasses are the other goals."""

    goal: ClassVar[str] = "d_free"
    """The objective's name in a checkpoint."""
    wants_any_greater_d_free: ClassVar[bool] = True
    goes_by_t_dfree: ClassVar[bool] = True
    """Whether d_free and T_dfree are all that it goes by."""
    space: Space
    floor: int
    """The least d_free of interest."""
    ties: bool
    """Whether every code that ties with the best is wanted."""

    def __post_init__(self) -> None:
        space = self.space
        self.ceiling = griesmer_bound((space.k, space.n), space.degree, space.field)

    def rank(self, find: Find) -> tuple[int, ...]:
        """A key that is least for the best find."""
        return -find.d_free, find.t_dfree

    def beats(self, rival: Find, find: Find) -> bool:
        return self.rank(rival) < self.rank(find)

    def measured(self, find: Find, rivals: Sequence[Find]) -> Find | None:
        """The find with its `more` filled in; or None, if a part of that shows it beaten."""
        return find

    def demands(self, rivals: Sequence[Find], bounds: Sequence[Find] = ()) -> dict[str, Demand]:
        """A code must beat the rivals, unless ties are wanted, and at least tie with the bounds.

        There are none once no code can do so.
        """
        others = [(r, self.ties) for r in rivals] + [(bound, True) for bound in bounds]
        limits = self._limits(others)
        return {"distances": Demand(limits)} if limits.any() else {}

    def _allowed_by(self, rival: Find, d_free: int, ties: bool) -> int | None:
        """The greatest T_dfree at which a code of that d_free holds its own. None is any."""
        if d_free == rival.d_free:
            return rival.t_dfree if ties else rival.t_dfree - 1
        return 0 if d_free < rival.d_free else None

    def _limits(self, others: Sequence[tuple[Find, bool]]) -> Array:
        """T_dfree has two floors. The jth column distance is (n − k)·j + 1 at most; and a lightest
        word has its weight only at its end, which at rate 1/n is δ + 1 segments on or more.
        """
        space = self.space
        shortest = space.degree + 1 if space.k == 1 else 1
        limits = np.zeros(self.ceiling + 2, np.int64)
        for d in range(self.floor, self.ceiling + 1):
            allowed = (self._allowed_by(other, d, ties) for other, ties in others)
            most = min([t_dfree_bound(d, space.degree), *(t for t in allowed if t is not None)])
            if (space.n - space.k) * most + 1 >= d and most >= shortest:
                limits[d] = most
        return limits


class Soonest(Objective):
    """The least T_dfree, and then the greatest d_free."""

    goal = "t_dfree"
    wants_any_greater_d_free = False

    def rank(self, find: Find) -> tuple[int, ...]:
        return find.t_dfree, -find.d_free

    def _allowed_by(self, rival: Find, d_free: int, ties: bool) -> int | None:
        may_equal = d_free > rival.d_free or (ties and d_free == rival.d_free)
        return rival.t_dfree if may_equal else rival.t_dfree - 1


class Front(Objective):
    """Each code that no other matches in both d_free and T_dfree, and beats in one."""

    goal = "front"
    wants_any_greater_d_free = False

    def beats(self, rival: Find, find: Find) -> bool:
        matches = rival.d_free >= find.d_free and rival.t_dfree <= find.t_dfree
        return matches and rival.figures != find.figures

    def _allowed_by(self, rival: Find, d_free: int, ties: bool) -> int | None:
        if d_free < rival.d_free:
            return rival.t_dfree - 1
        return super()._allowed_by(rival, d_free, ties)


def spectrum_terms(field: Field) -> int:
    """How many terms of a spectrum are compared. Each has some q times the paths of the last."""
    return min(8, 16 // (field.order - 1).bit_length())


class BestSpectrum(Objective):
    """The optimum distance spectrum, of Frenger, Orten and Ottosson (1999): the greatest d_free,
    and then the least input weights in lexicographic order. T_dfree breaks ties.
    """

    goal = "spectrum"
    goes_by_t_dfree = False

    def rank(self, find: Find) -> tuple[int, ...]:
        return -find.d_free, *find.more, find.t_dfree

    def measured(self, find: Find, rivals: Sequence[Find]) -> Find | None:
        """It takes one more term at a time, as most codes lose on the first."""
        field = self.space.field
        degrees = find.degrees
        places = np.ascontiguousarray(np.array(find.columns, np.uint16).T)
        inputs = np.zeros((len(places), len(degrees)), np.uint16)
        inputs[np.cumsum([0, *degrees[:-1]]) + np.arange(len(degrees))] = np.eye(len(degrees))
        most = spectrum_terms(field)
        to_match = min((list(r.more) for r in rivals if r.d_free == find.d_free), default=[])
        terms = 1 if to_match else most
        while True:
            with budgeted("a candidate's spectrum") as (steps, memory):
                weights = kernels.spectrum(field, degrees, places, inputs, terms, steps, memory)[2]
            if to_match and weights > to_match[:terms]:
                return None
            if terms == most:
                return find._replace(more=weights)
            terms = terms + 1 if weights == to_match[:terms] else most

    def _allowed_by(self, rival: Find, d_free: int, ties: bool) -> int | None:
        return 0 if d_free < rival.d_free else None


class BestProfile(Objective):
    """The optimum distance profile: the greatest first δ + 1 column distances in lexicographic
    order, and then the greatest d_free. T_dfree breaks ties.
    """

    goal = "profile"
    wants_any_greater_d_free = False
    goes_by_t_dfree = False

    @cached_property
    def _greatest(self) -> list[int]:
        return greatest_profile(self.space, self.ceiling)

    def rank(self, find: Find) -> tuple[int, ...]:
        return *(-distance for distance in find.more), *super().rank(find)

    def measured(self, find: Find, rivals: Sequence[Find]) -> Find | None:
        code = ConvolutionalCode(self.space.generator(find.degrees, find.columns))
        return find._replace(more=code.column_distances(self.space.degree + 1))

    def demands(self, rivals: Sequence[Find], bounds: Sequence[Find] = ()) -> dict[str, Demand]:
        """A greater profile, whatever its d_free; and as great a one, with better distances."""
        profile = max((list(find.more) for find in (*rivals, *bounds)), default=[0])
        rivals = [find for find in rivals if list(find.more) == profile]
        bounds = [find for find in bounds if list(find.more) == profile]
        demands = super().demands(rivals, bounds)
        demands = {kind: Demand(demand.limits, profile) for kind, demand in demands.items()}
        if profile < self._greatest:
            demands["profile"] = Demand(self._limits(()), [*profile[:-1], profile[-1] + 1])
        return demands
