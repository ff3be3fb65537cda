"""Proposing codes for a search. An objective scores them, and nothing here does."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .._typing import Array
from ..algebra.field import Field
from ..codes.bounds import griesmer_bound
from ..codes.code import ConvolutionalCode
from ..searches.least import least_code
from ..searches.parity_checks import AllChecks, CheckSpace, code_of

FEWEST_DRAWS = 6
_DRAWS, _KEPT = 20, 3  # of random codes, those with the best distances are proposed


class Guide(Protocol):
    """What steered draws need to hear of how the earlier ones fared."""

    work: int
    """The work that scoring has taken so far. It is counted, so that a seed gives one result."""

    def hardest_images(self, checks: Array, rng: np.random.Generator) -> Array:
        """The errors, as the source sees them, of a sink at which these checks do badly."""


@dataclass(frozen=True)
class Candidates:
    """The rate k/n codes of one degree. Some come as Hᵀ, in an array [power, n, n − k]."""

    field: Field
    k: int
    n: int
    degree: int
    seed: int

    @property
    def all_checks(self) -> AllChecks:
        return AllChecks(self.field, self.k, self.n, self.degree)

    def all_codes(self) -> Iterator[ConvolutionalCode]:
        return self._codes(self.all_checks)

    def _codes(self, checks: Iterable[Array]) -> Iterator[ConvolutionalCode]:
        codes = (code_of(self.field, each) for each in checks)
        return (code for code in codes if code and code.degree == self.degree)

    def _random(self) -> tuple[CheckSpace, np.random.Generator]:
        space = CheckSpace.of_degree(self.field, self.k, self.n, self.degree)
        return space, np.random.default_rng([self.seed, self.k, self.degree])

    def some_codes(self) -> Iterator[ConvolutionalCode]:
        """All if they are few, and else random ones. Those of a large field are much alike."""
        count = 64 if self.field.order <= 5 else 16
        if self.all_checks.size <= 2 * count:
            return self.all_codes()
        space, rng = self._random()
        return self._codes(space.sample(rng, count))

    def steered_checks(self, guide: Guide, work: int) -> Iterator[Array]:
        """Random checks, until the guide has done so much more work.

        They come from all, and then from ever smaller spaces in which the errors that reach the
        worst sink first show later. That shortens the spread of the starts there.
        """
        whole, rng = self._random()
        space = whole
        count = FEWEST_DRAWS
        end = guide.work + work
        while guide.work < end or count == FEWEST_DRAWS:
            for checks in space.sample(rng, count):
                yield checks
                if guide.work > end:
                    break
            space = space.delaying(guide.hardest_images(checks, rng)) or whole
            if space is whole:
                count = min(2 * count, 128)

    def codes_with_good_distances(self, deadline: float) -> Iterator[ConvolutionalCode]:
        """The paper's choices for the greatest d_free, if quick to find; and random codes."""
        branches = self.field.order ** (self.degree + self.k)
        if branches**self.n <= 1 << 20:
            most = griesmer_bound((self.k, self.n), self.degree, self.field)
            for d_free in range(most, max(most - 2, 2), -1):
                choice = least_code(self.field, self.k, self.n, d_free, branches, deadline)
                if choice and choice.code.degree == self.degree:
                    yield choice.code
        space, rng = self._random()
        codes = list(self._codes(space.sample(rng, _DRAWS)))
        codes.sort(key=lambda code: (-code.free_distance(), code.t_dfree()))
        yield from codes[:_KEPT]
