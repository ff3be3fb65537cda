"""A short sample of a search's real work: how long the whole will take, and some good codes.

The time of a candidate depends on the codes to beat, by a factor of hundreds. So the sample first
finds good ones, and then times what they demand.
"""

import math
import time
from collections import defaultdict
from itertools import cycle
from statistics import fmean
from typing import NamedTuple

import numpy as np

from .._limits.workers import Cancelled, until
from .._typing import Array
from .best import Best
from .job import Scanner
from .objective import Demand, Find, Objective
from .space import Block, unordered
from .symmetries import typical_blocks, undelayed

BRIEF = 0.6  # seconds, before a refusal
THOROUGH = 4  # seconds, before a search
_SLICE = 0.005  # seconds in one block, as a rule
_STALL = 0.06  # seconds
_RECORDS = 10  # about so many times does a search meet a new best code
_A_BRANCH = 3e-8  # seconds, in an exact test that is too long to time
_SHARE = 0.02  # of the whole search, at most
_ENOUGH = 4  # samples
_FEW = 20_000  # candidates, which are not worth a sample


class Survey(NamedTuple):
    seconds: float
    """The estimated time of the whole search, on one core."""
    finds: list[Find]
    d_free: int = 0
    """The d_free of a code whose T_dfree took too long to find, if there was one."""


class _Sample(NamedTuple):
    seconds: float
    candidates: int
    whole: float
    """The seconds that the whole space would take at this pace."""


class _Sampler:
    def __init__(self, objective: Objective) -> None:
        self._space = objective.space
        self._rng = np.random.default_rng(0)
        self.best = Best(objective)
        self.d_free = 0  # the greatest of a code whose exact test was too long to sample
        self.a_record = 0.0  # the seconds that it takes to measure a new best code
        self._blocks = cycle(typical_blocks(self._space))

    def sample(self, demand: Demand, earlier: list[_Sample]) -> _Sample | None:
        """Scans a little of a block: as many candidates as lately took a slice of time.

        To stop by the clock would make too much of each slow candidate. None if one stalls it.
        """
        block, share = next(self._blocks)
        began = time.monotonic()
        tiles, whole = self._tiles(block)
        if not (size := math.prod(map(len, tiles))):
            return _Sample(0, 0, 0)
        scanner = Scanner(self.best, block.degrees, unordered(tiles), demand)
        scan = scanner.scan
        ready = time.monotonic()
        rivals = self.best.rivals
        seconds = sum(sample.seconds for sample in earlier[-8:]) + 1e-9
        covered = sum(sample.candidates for sample in earlier[-8:])
        # Only with one row is a candidate known to be minimal and basic before its long test.
        may_suppose = self._space.k == 1 and self.best.objective.goes_by_t_dfree
        try:
            with until(ready + _STALL if may_suppose else math.inf):
                while not scanner.advance(demand) and not scan.finished:
                    spent = time.monotonic() - ready
                    if scan.covered * seconds > covered * _SLICE or spent > _STALL / 2:
                        break
        except Cancelled:
            if may_suppose and scan.d_free and demand.limits[scan.d_free]:
                self._suppose_a_find(scan.d_free, int(demand.limits[scan.d_free]))
                return None
        spent = time.monotonic() - ready
        if self.best.rivals != rivals:
            self.a_record = max(self.a_record, spent)
        each = (ready - began) * (1 / whole) + spent / max(scan.covered, 1) * (size / whole)
        return _Sample(spent, scan.covered, each * share * min(self._space.size, 10**300))

    def _suppose_a_find(self, d_free: int, limit: int) -> None:
        """Few but good codes get as far as a long exact test. Such a one stands, with no columns,
        for a rival that the search will soon have.
        """
        t_dfree = min(limit, 4 * d_free) * 7 // 8
        self.best.offer(Find(d_free, t_dfree, [], []))
        self.d_free = max(self.d_free, d_free)
        self.a_record = self._space.field.order ** (self._space.degree + 1) * t_dfree * _A_BRANCH

    @property
    def finds(self) -> list[Find]:
        return [find for find in self.best.rivals if find.columns]

    def _tiles(self, block: Block) -> tuple[list[Array], int]:
        """The block's tiles, each from a random column on, and its size before any is left out."""
        tiles, _ = self._space.tiles(block)
        kept = undelayed(self._space, tiles)
        turned = [np.roll(tile, self._rng.integers(len(tile) + 1), axis=0) for tile in kept]
        return turned, math.prod(map(len, tiles))


def _from(floor: int, demand: Demand) -> Demand:
    """The demand, for a d_free of `floor` or more alone."""
    limits = demand.limits.copy()
    limits[:floor] = 0
    return demand._replace(limits=limits)


def survey(objective: Objective, seconds: float = BRIEF, of_interest: float = 0) -> Survey:
    """Samples the search for `seconds` at most. It takes less where the whole search is short,
    unless that is near enough to the seconds `of_interest` to be worth knowing well.

    It descends from the greatest d_free until it meets a code. Then it samples each of the
    objective's demands, and also the demand for a greater d_free alone.
    """
    if objective.space.size <= _FEW:
        return Survey(0, [])
    began = time.monotonic()
    sampler = _Sampler(objective)
    floor = objective.ceiling + 1
    samples: dict[str, list[_Sample]] = defaultdict(list)
    estimate = 0.0
    with until(began + seconds):
        while demands := objective.demands(rivals := sampler.best.rivals):
            if not rivals and floor > objective.floor:  # poor codes are many, and dear to measure
                floor -= 1
                demands = {"descent": _from(floor, demands["distances"])}
            elif rivals and objective.wants_any_greater_d_free:
                demands["greater"] = _from(rivals[0].d_free + 1, demands["distances"])
            wanted = {kind: samples[kind] for kind, each in demands.items() if each.limits.any()}
            for kind, earlier in wanted.items():
                if sample := sampler.sample(demands[kind], earlier):
                    earlier.append(sample)
            spent = time.monotonic() - began
            estimate = _estimate(wanted, spent) or estimate
            is_steady = "descent" not in wanted and min(map(len, wanted.values())) >= _ENOUGH
            is_clear = estimate < of_interest / 50 or spent > BRIEF
            if (is_steady and is_clear and spent > _SHARE * estimate) or spent > seconds:
                break
    whole = estimate + _RECORDS * sampler.a_record
    is_open = bool(objective.demands(sampler.finds))
    return Survey(whole if is_open else 0, sampler.finds, sampler.d_free)


def _estimate(samples: dict[str, list[_Sample]], spent: float) -> float:
    """The search's seconds, from the later samples, which had the better rivals. The slowest is
    left out, since as a rule it met a code which the search will soon have beaten.

    The search gets faster if it meets a greater d_free than the sample did. That is the likelier,
    the less of the space the sample has seen.
    """
    paces = {}
    for kind, taken in samples.items():
        later = sorted(sample.whole for sample in taken[len(taken) // 3 :])
        paces[kind] = fmean(later[:-1] or later or [0])
    faster = paces.pop("greater", 0)
    seconds = sum(paces.values())
    if not 0 < faster < seconds:
        return seconds
    hope = min(max(math.log10(seconds / spent) - 2, 0) / 4, 1)
    return float(seconds * (faster / seconds) ** hope)
