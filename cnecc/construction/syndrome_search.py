"""The search for codes that have a short separation under the syndrome receiver.

It works on the source's parity check H. After P_T a sink sees p_T·G_I plus the errors' processed
images, and those times Hᵀ are its syndromes, but for a factor that changes no `need`. So a
candidate costs a product and a sort at each sink, and most fail at the first.
"""

import time
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from .._backend import kernels
from .._limits.status import doing
from .._typing import Array
from ..codes.code import ConvolutionalCode, encoder_of
from ..receivers.processing import Processing
from ..searches.parity_checks import AllChecks, CheckSpace, code_of

# Work is counted, not timed, so that a seed gives one result. The unit is a microsecond or two.
_WORK_TO_LIST = 120_000  # the most that is spent to try all the codes of a degree
_WORK_A_DEGREE = 30_000  # and otherwise
_TIES_A_DEGREE = 24  # that are examined, in the hope of one that is not catastrophic
_FEWEST_DRAWS = 6


class Find(NamedTuple):
    code: ConvolutionalCode
    separation: int
    catastrophic: int
    """The sinks at which its output generator is."""


class Syndromes:
    """One sink's errors, ready to be multiplied by candidates."""

    def __init__(self, processing: Processing) -> None:
        self.processing, self._kinds = processing, processing.kinds
        images = processing.images(processed=True)[self._kinds.edges]
        powers = np.flatnonzero(images.any(axis=(0, 2))).tolist() or [0]
        self.images = np.ascontiguousarray(images[:, powers[0] : powers[-1] + 1])
        self.work = 14 + len(self._kinds) // 5 + self.images.size // 100

    def separation(self, checks: Array, most: int | None = None) -> int | None:
        """None if it is above `most`, or the code confuses two errors."""
        syndromes = kernels.convolve(self._kinds.field, self.images, checks)
        kernels.level(self._kinds.field, syndromes, len(syndromes))
        return self._kinds.separation(syndromes, most)


class SyndromeSearch:
    """Takes the degrees in rising order. `finds` has each code that beats all of less degree: by
    its separation, or at the same separation by being catastrophic at fewer sinks.
    """

    def __init__(self, sinks: Iterable[Syndromes], k: int, seed: int, deadline: float) -> None:
        self._sinks, self._k, self._seed, self._deadline = list(sinks), k, seed, deadline
        self._network = self._sinks[0].processing.network
        self.finds: list[Find] = []
        self.cut_short = False
        self._work = self._ties = 0
        self._floor = max(sink.processing.kinds.floor(self._network.n - k) for sink in self._sinks)

    def run(self, degree: int) -> bool:
        """Returns whether the codes of that degree are few enough that none is left to chance."""
        doing(f"the direct method at rate {self._k}/{self._network.n}: degree {degree}")
        self._ties = 0
        every = AllChecks(self._network.field, self._k, self._network.n, degree)
        is_small = every.size * max(sink.work for sink in self._sinks) <= _WORK_TO_LIST
        for checks in every if is_small else self._draws(degree):
            if self.finds and self.finds[-1][1:] == (self._floor, 0):
                break
            self._offer(checks)
            if time.monotonic() > self._deadline:
                self.cut_short = True
                return False
        return is_small

    def try_a_few(self, degree: int) -> None:
        """For when the time is up and nothing has worked: most codes of a high degree do."""
        self._deadline = float("inf")
        for _, checks in zip(range(_FEWEST_DRAWS), self._draws(degree), strict=False):
            self._offer(checks)

    def _draws(self, degree: int) -> Iterator[Array]:
        """Random checks: from all, and then from ever smaller spaces in which the errors that reach
        the worst sink first show later. That shortens the spread of the starts there.
        """
        network, rng = self._network, np.random.default_rng([self._seed, self._k, degree])
        whole = CheckSpace.of_degree(network.field, self._k, network.n, degree)
        space, count, end = whole, _FEWEST_DRAWS, self._work + _WORK_A_DEGREE
        while self._work < end or count == _FEWEST_DRAWS:
            for checks in space.sample(rng, count):
                yield checks
                if self._work > end:
                    break
            values = [sink.separation(checks) or 0 for sink in self._sinks]
            worst = self._sinks[int(np.argmax(values + 1.5 * rng.random(len(values))))]
            self._work += sum(sink.work for sink in self._sinks) + 300 * checks.shape[2]
            space = space.delaying(worst.images) or whole
            if space is whole:
                count = min(2 * count, 128)

    def _offer(self, checks: Array) -> None:
        best = self.finds[-1] if self.finds else None
        may_tie = best is not None and best.catastrophic > 0 and self._ties < _TIES_A_DEGREE
        most, separation = best and best.separation - (not may_tie), 0
        for place, sink in enumerate(self._sinks):
            self._work += sink.work
            if most == 0 or (own := sink.separation(checks, most)) is None:
                self._sinks.insert(0, self._sinks.pop(place))  # it will likely stop the next too
                return
            separation = max(separation, own)
        self._ties += best is not None and separation == best.separation
        if (code := code_of(self._network.field, checks)) is None:
            return
        catastrophic = sum(
            (encoder_of(code).numerator @ sink.processing.transfer).minors_gcd().weight > 1
            for sink in self._sinks
            if sink.processing.function.weight > 1
        )
        if best is None or (separation, catastrophic) < best[1:]:
            self.finds = [find for find in self.finds if find.code.degree < code.degree]
            self.finds.append(Find(code, separation, catastrophic))
