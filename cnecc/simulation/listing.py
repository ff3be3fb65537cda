"""The leading term c·p^w of an error rate, by decoding every set of w errors.

Every edge is taken to fail with the same p. A set is listed once for all its shifts, so its first
error stands at the scene's middle. Edges of one kind are listed as one, and counted as many.
"""

import math
from itertools import combinations, count

import numpy as np

from .._typing import Array
from .path import Path
from .scene import Failures, Scene, spread_over

_MOST_TRIALS = 300_000  # for one weight
_MOST_WORK = 3e9  # their segments times the decoder's operations
_ENOUGH_TRIALS = 30_000
_TIES = 4  # the least messages for each set and choice of values, since ties depend on them
_BATCHES = 16
_MEASURED = 128  # failures of each batch


class _Sets:
    """All sets of `weight` errors within `span` places, each in `copies` trials."""

    def __init__(self, path: Path, rng: np.random.Generator, weight: int, span: int) -> None:
        self.path = path
        self.weight = weight
        self.span = span
        self.scene = Scene(path, rng, span, messages=4096)
        self.counts = np.bincount(path.kinds, path.is_felt)
        self.kinds = np.flatnonzero(self.counts)
        self.spots = span * len(self.kinds)
        size = math.comb(self.spots, weight) - math.comb(self.spots - len(self.kinds), weight)
        choices = (path.field.order - 1) ** (weight - 1)
        work = self.scene.length * (path.decoder.operations + 1)
        affordable = int(min(_MOST_TRIALS, _MOST_WORK / work)) // size
        self.copies = min(affordable, max(_TIES * choices, _ENOUGH_TRIALS // size))
        self.has_all_values = self.copies >= _TIES * choices

    def _turns(self, trials: int) -> Array:
        """A number for each trial. Those of a set's copies count up from a random one."""
        starts = self.scene.rng.integers(1 << 40, size=trials // self.copies)
        return np.arange(trials) + starts.repeat(self.copies)

    def _errors(self) -> Array:
        """As [trial, error, column]. The copies of a set run through the ratios of its values."""
        path = self.path
        sets = [
            (first, *rest)
            for first in range(len(self.kinds))
            for rest in combinations(range(first + 1, self.spots), self.weight - 1)
        ]
        places, kinds = np.divmod(np.array(sets).repeat(self.copies, axis=0), len(self.kinds))
        edges = path.likeliest_edges(path.is_felt * 1.0)[self.kinds[kinds]]
        trials = len(places)
        ratios = np.ones_like(places)
        turns = self._turns(trials)
        for error in range(1, self.weight):
            turns, digits = np.divmod(turns, path.field.order - 1)
            ratios[:, error] += digits
        values = path.field.products(ratios, path.values(self.scene.rng, trials)[:, None])
        columns = np.arange(trials)[:, None], self.scene.middle + places, edges, values
        return np.stack(np.broadcast_arrays(*columns), axis=2)

    def failures(self) -> tuple[Failures, Array]:
        """The trials that fail, whose chances are multiples of p^weight, and a batch for each."""
        scene = self.scene
        errors = self._errors()
        messages = scene.some_messages(len(errors))
        chances = self.counts[self.path.kinds[errors[:, :, 2]]].prod(axis=1) / self.copies
        anchors = np.full(len(errors), scene.middle)
        trials = Failures(errors.reshape(-1, 4), messages, anchors, chances)
        numbers = np.flatnonzero(scene.anchors(trials.errors, messages) < scene.length)
        suspects = trials.keep(numbers)
        wrong = self.path.wrong_symbols(scene.messages[suspects.messages], suspects.errors)
        numbers = numbers[wrong > 0]
        return trials.keep(numbers), self._turns(len(errors))[numbers] % _BATCHES


def _coefficients(scene: Scene, failures: Failures, batches: Array) -> list[float]:
    """An estimate of c from each batch of the trials."""
    estimates = []
    for batch in range(_BATCHES):
        chances = failures.chances * (batches == batch) * _BATCHES
        chosen = failures.keep(spread_over(scene.rng, chances, _MEASURED))
        chosen.chances[:] = chances.sum() / _MEASURED
        estimates.append(float(scene.losses(chosen).sum()))
    return estimates


def leading_term(path: Path, rng: np.random.Generator) -> tuple[int, list[float]] | None:
    """w, and independent estimates of c. None if the sets are too many, or too long for a frame."""
    for weight in count(1):
        span = path.reach + min(path.decoder.extra_reach, path.length)
        while True:
            if span > path.length / 4:
                return None
            sets = _Sets(path, rng, weight, math.ceil(span))
            if not sets.copies:
                return None
            failures, batches = sets.failures()
            longest = failures.errors[:, 1].max(initial=0) - sets.scene.middle
            if longest < 0.75 * span:
                break
            span *= 1.5
        if len(failures.chances):
            return weight, _coefficients(sets.scene, failures, batches)
        if not sets.has_all_values:
            break
    return None
