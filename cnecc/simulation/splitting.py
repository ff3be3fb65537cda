"""The chance of a rare failure, by splitting.

At some high rates of errors, failures are common enough to be drawn. A population of them is then
carried down a ladder of ever lower rates. At each rung the trials are weighed by how much less
likely they have become, drawn again by those weights, and changed by moves that keep their law.
This is sequential Monte Carlo: the product of the mean weights is the chance, with no bias.

The top of the ladder is a *hill* of errors in the middle of the scene, since errors elsewhere would
cost the decoder time and add nothing. Rates are [place in the window, edge].
"""

import math

import numpy as np

from .._typing import Array
from .path import Path, of_trials
from .scene import Failures, Scene, spread_over

_PILOT_TRIALS = 96
_COMMON = 0.15  # the share of trials that fail at the top of the ladder
_FOOT = 0.03  # of the hill's height
_MOVES = 5  # at each rung
_TOUCHED = 0.25  # the share of errors that one move changes
_STRIDE = 3  # the most places by which a move shifts an error


def rates_of(chances: Array, q: int) -> Array:
    """The Poisson rates at which hits of random non-zero values add up to these chances."""
    most = (q - 1) / q
    return np.asarray(-most * np.log1p(-np.minimum(chances / most, 1 - 1e-9)))


def _raised(scene: Scene, least: Array, hill: Array) -> tuple[Array, Array] | None:
    """Raises the hill until failures are common, and gives the rates and their anchors."""
    hill = np.outer(hill, least > 0)
    height = 0.5 / hill.sum()
    while height < 0.5:
        rates = np.maximum(least, height * hill)
        errors = scene.draw(rates, _PILOT_TRIALS)
        anchors = scene.anchors(errors, scene.some_messages(_PILOT_TRIALS))
        anchors = anchors[anchors < scene.length]
        if len(anchors) >= _COMMON * _PILOT_TRIALS:
            return rates, anchors
        height *= 1.3 if len(anchors) else 2
    return None


def pilot(path: Path, rng: np.random.Generator, least: Array) -> tuple[Scene, Array] | None:
    """A scene for this decoder's failures, and the rates at the top of its ladder.

    None if the decoder seldom fails, however often the edges with a `least` rate do.
    """
    width = path.reach / 2 + 1
    while (margin := 3 * width + path.reach + path.decoder.extra_reach) < path.length / 4:
        scene = Scene(path, rng, margin)
        hill = 1 / (1 + ((np.array(scene.window) - scene.middle) / width) ** 2)
        if top := _raised(scene, least, np.maximum(hill, _FOOT)):
            rates, anchors = top
            first, last = np.percentile(anchors, [20, 80]).astype(int)
            scene.zone = range(first, last + 1)
            return scene, rates
        width *= 2
    scene = Scene(path, rng, math.inf)
    top = _raised(scene, least, np.ones(len(scene.window)))
    return top and (scene, top[0])


class Population:
    """`size` trials that fail in the scene's zone, as likely as they are at the current `rates`."""

    chance: float
    """That of such a failure, for each segment of the zone."""

    def __init__(self, scene: Scene, rates: Array, size: int) -> None:
        self.scene = scene
        self.rng = scene.rng
        self.rates = rates
        self.size = size
        drawn = round(size / _COMMON)
        self.errors = scene.draw(rates, drawn)
        self.messages = scene.some_messages(drawn)
        self.anchors = scene.anchors(self.errors, self.messages)
        self.chance = 1 / len(scene.zone)
        self._draw_again(scene.in_zone(self.anchors).astype(float))

    def _draw_again(self, weights: Array) -> None:
        self.chance *= weights.mean()
        chosen = spread_over(self.rng, weights, self.size)
        self.errors = of_trials(self.errors, chosen)
        self.messages = self.messages[chosen]
        self.anchors = self.anchors[chosen]

    def _shifted(self, places: Array) -> tuple[Array, Array]:
        """Metropolis's step to a nearby place, and then any edge by its rate there."""
        window = self.scene.window
        totals = self.rates.cumsum(axis=1)
        old = places - window.start
        new = (old + self.rng.integers(-_STRIDE, _STRIDE + 1, len(old))) % len(window)
        new = np.where(self.rng.random(len(old)) * totals[old, -1] < totals[new, -1], new, old)
        marks = self.rng.random(len(new)) * totals[new, -1]
        return window.start + new, (totals[new] > marks[:, None]).argmax(axis=1)

    def _proposal(self) -> tuple[Array, Array]:
        """Changed errors, and the trials that differ.

        In each trial some errors go and new ones come, or some are shifted, or some change value.
        All three are reversible under the errors' own law, so any result that fails stands.
        """
        path = self.scene.path
        renew, shift, revalue = range(3)
        changes = self.rng.choice(
            [renew, shift, revalue if path.alphabet > 2 else shift], self.size
        )
        errors = self.errors.copy()
        change = changes[errors[:, 0]]
        is_touched = self.rng.random(len(errors)) < _TOUCHED
        errors[is_touched, 3] = path.values(self.rng, int(is_touched.sum()))
        moved = is_touched & (change == shift)
        errors[moved, 1], errors[moved, 2] = self._shifted(errors[moved, 1])
        born = self.scene.draw(_TOUCHED * self.rates, self.size)
        born = born[changes[born[:, 0]] == renew]
        differing = np.union1d(errors[is_touched, 0], born[:, 0])
        return np.concatenate([errors[~(is_touched & (change == renew))], born]), differing

    def _move(self) -> None:
        errors, trials = self._proposal()
        messages = self.scene.some_messages(len(trials))
        anchors = self.scene.anchors(of_trials(errors, trials), messages)
        fails = self.scene.in_zone(anchors)
        self.messages[trials[fails]] = messages[fails]
        self.anchors[trials[fails]] = anchors[fails]
        is_accepted = np.zeros(self.size, bool)
        is_accepted[trials[fails]] = True
        kept = self.errors[~is_accepted[self.errors[:, 0]]]
        self.errors = np.concatenate([kept, errors[is_accepted[errors[:, 0]]]])

    def descend(self, target: Array) -> None:
        """Rungs are close while trials have many errors, so that their weights stay alike."""
        while self.chance and (self.rates > target).any():
            for _ in range(_MOVES):
                self._move()
            falling = self.rates[self.rates > target].sum()
            lower = np.maximum(target, self.rates * math.exp(-0.8 / math.sqrt(falling + 0.1)))
            spots = self.errors[:, 1] - self.scene.window.start, self.errors[:, 2]
            logs = np.bincount(
                self.errors[:, 0], np.log(lower[spots] / self.rates[spots]), self.size
            )
            self._draw_again(np.exp(logs + (self.rates - lower).sum()))
            self.rates = lower

    def sample(self, count: int) -> Failures:
        everyone = Failures(
            self.errors, self.messages, self.anchors, np.full(self.size, self.chance / count)
        )
        return everyone.keep(spread_over(self.rng, np.ones(self.size), count if self.chance else 0))
