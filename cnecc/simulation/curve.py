"""One sink's error rates under one decoder. Each `repeat` estimates them anew, with no bias.

A rate that is high enough is simulated. Any other is the sum of two parts: the lightest error
events, if the decoder has a list of them, and the rest by splitting.
"""

import math
from copy import copy
from typing import NamedTuple

import numpy as np

from .._limits.budget import costly_property
from .._typing import Array
from ..receivers.network_distance import Unseen, unseen_for_estimates
from .events import Events
from .packet_events import PacketEvents
from .packet_path import PacketPath
from .path import Path, of_trials
from .scene import Failures, Scene, spread_over
from .splitting import Population, pilot, rates_of

_WORK = 3e9  # a repeat's population times the decoder's operations for a whole frame
_LEAST_SIZE = 16
_MOST_SIZE = 256
_SIZE_BESIDE_EVENTS = 48  # those are the greater part, and a search can take long on the rest
_PLANTED = 30  # trials, for each of the population
_ENOUGH_FAILURES = 3  # of the pilot's frames, for simulation to be the better way
_MANY_VALUES = 1 << 60
_CORES = 12  # that a repeat explains


def is_worth_counting(path: Path, chances: Array) -> bool:
    """Whether a frame often has an error, and takes a repeat's work or little more."""
    is_quick = path.operations * path.length < 2 * _WORK
    return is_quick and chances.sum() * path.length > 0.05


class Finding(NamedTuple):
    """What one repeat found at one p."""

    rate: float
    doubt: float = 0
    """What the rate would gain, had one more trial shown a kind of failure that none did."""


class Repeat(NamedTuple):
    findings: list[Finding]
    shares: Array
    """Each edge's part of the rate at the last p."""
    culprit: list[list[int]]
    """The likeliest errors that it saw fail at the last p, as rows (time, edge, value)."""


class Curve:
    """`chances` has those of all edges at each p. They fall from p to p, but not to 0."""

    explains = False
    """Whether a repeat is to say where the failures come from."""

    def __init__(
        self, path: Path, chances: list[Array], only_counts: bool = False, scale: float = 1
    ) -> None:
        self.path = path
        self.chances = [each * path.is_felt for each in chances]
        self.only_counts = only_counts
        """Whether the decoder is too slow for more than a few frames a repeat."""
        self._scale = scale

    @costly_property
    def _events(self) -> tuple[Events | PacketEvents | None, int]:
        """The events if there are any, and the fewest errors of a failure that they leave out."""
        path = self.path
        if not isinstance(path, PacketPath):
            sets, complete = path.decoder.unseen_sets()
            return Events(path, sets) if len(sets) else None, complete and complete // 2 + 1
        sets, complete = unseen_for_estimates(path.receiver.output) if path.receiver else Unseen()
        if complete and path.alphabet < _MANY_VALUES:  # errors may then have just the right values
            complete = complete // 2 + 1
        return PacketEvents(path, sets) if len(sets) else None, complete

    @property
    def _size(self) -> int:
        size = round(_WORK / (self.path.operations * self.path.length + 1))
        most = _SIZE_BESIDE_EVENTS if self._events[1] else _MOST_SIZE
        return max(min(size, round(self._scale * most)), _LEAST_SIZE)

    def _simulated(self, rng: np.random.Generator, chances: Array) -> Finding | None:
        """None if a pilot finds that frames fail too seldom.

        Splitting takes a frame's failures to add up. Those that spread do so only if they are rare.
        """
        path = self.path
        if not is_worth_counting(path, chances):
            return None
        frames = 0
        failed = 0
        while frames < (48 if path.spreads_errors else 12):
            failed += int(np.count_nonzero(path.simulate(rng, chances, 4)))
            frames += 4
            if failed >= _ENOUGH_FAILURES:
                fresh = math.ceil(self._size / 8 * frames / failed)
                return Finding(float(path.simulate(rng, chances, fresh).mean()))
        return None

    def _doubt(self, scene: Scene, top: Population, rates: Array, harmless: Array) -> float:
        """A suspect that proved harmless might have failed. And over GF(q > 2) the population might
        have missed errors of just the right values, of a set too heavy to be listed.
        """
        path = self.path
        chance = harmless.mean() if len(harmless) else 0
        if path.alphabet > 2 and (fewest := self._events[1]):
            rarer = rates.sum() / top.rates.sum(axis=1).max()
            chance += top.chance * rarer**fewest / top.size
        spoilt = path.length if path.spreads_errors else path.reach
        return float(chance * spoilt)

    def _explanation(
        self, scene: Scene, parts: list[tuple[Failures, Array]]
    ) -> tuple[Array, list[list[int]]]:
        """The edges' shares, and the culprit. The errors of a failure's core share it evenly."""
        path = self.path
        chances = self.chances[-1]
        likeliest = path.likeliest_edges(chances)
        of_kinds = np.zeros(len(likeliest))
        culprits = [(math.inf, np.zeros((0, 4), np.int64))]
        for failures, losses in parts:
            if not losses.any():
                continue
            chosen = failures.keep(spread_over(scene.rng, losses, _CORES))
            cores = scene.cores(chosen.errors, chosen.messages)
            trials, _, edges, values = cores.T
            kinds = path.kinds[edges]
            portions = losses.sum() / _CORES / np.bincount(trials)[trials]
            of_kinds += np.bincount(kinds, portions, len(of_kinds))
            if isinstance(path, PacketPath):  # its values cannot be written down
                continue
            scales = path.field.inverses(path.leading[likeliest[kinds]])
            cores[:, 3] = path.field.products(
                path.field.products(values, path.leading[edges]), scales
            )
            cores[:, 2] = likeliest[kinds]
            costs = np.bincount(trials, np.log((path.field.order - 1) / chances[cores[:, 2]]))
            culprits.append((costs.min(), of_trials(cores, np.argsort(costs)[:1])))
        _, places, edges, values = min(culprits, key=lambda pair: pair[0])[1].T
        culprit = np.column_stack([places - path.delays[edges], edges, values])
        totals = np.bincount(path.kinds, chances)[path.kinds]
        return of_kinds[path.kinds] * chances / np.where(totals, totals, 1), culprit.tolist()

    def _counted(self, rng: np.random.Generator, findings: list[Finding], frames: int) -> Repeat:
        """The last resort, for the points that have no finding yet: so many frames each."""
        rest = self.chances[len(findings) :]
        rates = [float(self.path.simulate(rng, chances, frames).mean()) for chances in rest]
        counted = [Finding(rate, 1 / frames) for rate in rates]
        return Repeat(findings + counted, np.zeros(len(self.path.kinds)), [])

    def repeat(self, rng: np.random.Generator) -> Repeat:
        path = self.path
        findings: list[Finding] = []
        if self.only_counts:
            return self._counted(rng, findings, math.ceil(_WORK / path.operations / path.length))
        while len(findings) < len(self.chances):
            if not (finding := self._simulated(rng, self.chances[len(findings)])):
                break
            findings.append(finding)
        targets = [rates_of(each, path.alphabet) for each in self.chances[len(findings) :]]
        if not targets and self.explains:  # a scene has room for one failure at a time
            targets = [self.chances[-1] / max(self.chances[-1].sum() * path.reach, 1)]
        staged = pilot(path, rng, targets[0]) if targets else None
        if staged is None:
            return self._counted(rng, findings, self._size)

        scene, top_rates = staged
        events = None if scene.is_whole else self._events[0]
        population = Population(scene, top_rates, self._size)
        top = copy(population)
        for rates in targets:
            population.descend(rates)
            failures = [population.sample(self._size // 2)]
            if events:
                planting = events.planted_in(scene, rates)
                planted = planting.sample(_PLANTED * self._size, self._size)
                failures = [planting.rest_of(failures[0]), planted]
            parts = [(each, scene.losses(each)) for each in failures]
            rest, losses = parts[0]
            doubt = self._doubt(scene, top, rates, rest.chances * (losses == 0))
            findings.append(Finding(float(sum(losses.sum() for _, losses in parts)), doubt))
        explanation = self._explanation(scene, parts if self.explains else [])
        return Repeat(findings[: len(self.chances)], *explanation)
