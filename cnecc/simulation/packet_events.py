"""The chance of the lightest error events of packets, by importance sampling.

Linear algebra finds where the errors are, whatever their values. It is at a loss when they strike
all places of an unseen set but one, since any of the set's places might be the one that held. So
each trial has a listed set *planted* in it, less one place, and counts if the decoder takes off
that set's image wrongly. Its weight is the chance of all plantings, over the number that it holds
of those with that image (Karp and Luby). Other failures are left to `splitting`.
"""

import numpy as np

from .._backend import kernels
from .._typing import Array
from ..algebra.filters import fitted
from .events import hashed
from .path import Path, matches
from .scene import Failures, Scene, spread_over


def chances_of_all_but_one(kinds: Array, is_there: Array, chances: Array) -> Array:
    """[set, error]: the chance that the set's other errors all strike. `chances` is by kind."""
    own = np.where(is_there, chances[kinds], 1)
    return np.asarray(own.prod(axis=1, keepdims=True) / own * is_there)


class PacketEvents:
    """`sets` is from `lightest_unseen`. The arrays here are [set, error], in the order of `names`.

    Each set's places count from the anchor of its image.
    """

    def __init__(self, path: Path, sets: Array) -> None:
        self.path = path
        self.span = 2 * path.reach
        self._key = np.random.default_rng(0).integers(1 << 63, size=self.span * path.encoder.n)
        times, edges, values = sets.transpose(2, 0, 1)
        times = np.where(values > 0, times - times.min(axis=1, keepdims=True), 0)
        images = path.channel.images
        steps = times.max() + images.shape[1]
        words = np.zeros((len(sets), steps, path.encoder.n), path.field.dtype)
        owners = np.broadcast_to(np.arange(len(sets))[:, None], times.shape)
        errors = np.stack([owners, times, edges, values], axis=2).reshape(-1, 4)
        kernels.add_images(path.field, words, images, errors)
        firsts = words.any(axis=2).argmax(axis=1)[:, None]
        names = self.names_of(
            fitted(words, steps + self.span)[owners[:, :1], firsts + np.arange(self.span)]
        )

        order = np.argsort(names, kind="stable")
        self.names = names[order]
        self.places = (times + path.delays[edges] - firsts + path.delay)[order]
        self.kinds = path.kinds[edges[order]]
        self.is_there = values[order] > 0

    def names_of(self, words: Array) -> Array:
        """A hash of each word, up to a factor."""
        return hashed(self.path.field, words, self._key)[0]

    def planted_in(self, scene: Scene, rates: Array) -> "PacketPlanting":
        return PacketPlanting(self, scene, rates)


class PacketPlanting:
    """The events in one scene, where each edge fails by its `rates`."""

    def __init__(self, events: PacketEvents, scene: Scene, rates: Array) -> None:
        self.events = events
        self.scene = scene
        self.rates = rates
        self.path = scene.path
        by_kind = np.maximum(-np.expm1(-np.bincount(self.path.kinds, rates)), 1e-40)
        self.chances = chances_of_all_but_one(events.kinds, events.is_there, by_kind)

    def _outcomes(self, errors: Array, messages: Array) -> tuple[Array, Array, Array]:
        """Each trial's event by name, its anchor, and the plantings of that event it holds."""
        events = self.events
        anchors, added, _ = self.scene.screen(errors, messages, events.span)
        names = events.names_of(added)
        is_struck = np.zeros((len(names), self.scene.length, self.path.kinds.max() + 1), bool)
        is_struck[errors[:, 0], errors[:, 1], self.path.kinds[errors[:, 2]]] = True
        trials, sets = matches(events.names, names)
        places = (events.places[sets] + anchors[trials, None]).clip(0, self.scene.length - 1)
        is_there = events.is_there[sets]
        missing = (is_there & ~is_struck[trials[:, None], places, events.kinds[sets]]).sum(axis=1)
        held = np.where(missing == 0, is_there.sum(axis=1), missing == 1)
        return names, anchors, np.bincount(trials, held, len(names))

    def rest_of(self, failures: Failures) -> Failures:
        """Those that do not belong to the events."""
        _, _, held = self._outcomes(failures.errors, failures.messages)
        return failures.keep(np.flatnonzero(held == 0))

    def sample(self, drawn: int, kept: int) -> Failures:
        events = self.events
        scene = self.scene
        chosen = spread_over(scene.rng, self.chances.ravel(), drawn)
        sets, spared = np.divmod(chosen, self.chances.shape[1])
        strikes = events.is_there[sets]
        strikes[np.arange(drawn), spared] = False
        trials, which = np.nonzero(strikes)
        places = (events.places[sets[trials], which] + scene.middle).clip(0, scene.length - 1)
        edges = self.path.likeliest_edges(self.rates)[events.kinds[sets[trials], which]]
        planted = np.column_stack([trials, places, edges, self.path.values(scene.rng, len(edges))])
        errors = np.concatenate([planted, scene.draw(self.rates, drawn)])

        messages = scene.some_messages(drawn)
        names, anchors, held = self._outcomes(errors, messages)
        counts = (names == events.names[sets]) & (anchors == scene.middle) & (held > 0)
        weights = counts * self.chances.sum() / np.maximum(held, 1)
        everyone = Failures(errors, messages, anchors, np.full(drawn, weights.mean() / kept))
        return everyone.keep(spread_over(scene.rng, weights, kept if weights.any() else 0))
