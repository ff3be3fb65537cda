"""The chance of the lightest error events, by importance sampling.

A good decoder fails when the errors hold about half of a set that goes unseen, with just that set's
values. Over a large field no random move finds those values. So the lightest unseen sets are
listed, and each trial has one *planted* in it. Each of the set's errors strikes with its own value,
or does not strike, or strikes with any value. The first two are equally likely.

An *event* is what a set adds to the message, up to a shift and a factor. A trial counts if the
decoder makes just the event that was planted. Its weight is its true probability over that of being
drawn. Failures of other events are left to `splitting`, and so are those that would weigh too much.
"""

import numpy as np

from .._backend import kernels
from .._typing import Array
from ..algebra.field import Field
from .path import Path, matches
from .scene import Failures, Scene, spread_over

_LEAST_ANY = 0.12  # the least chance that a planted error takes any value
_MOST_WEIGHT = 100  # times the guess at all events' chance


def _overlaps(chances: Array, q: int) -> tuple[Array, Array]:
    """Bhattacharyya's overlap of each kind's errors with those errors plus a fixed value.

    The first array is the part in which one of the two is no error, and the second is the whole.
    """
    halves = 2 * np.sqrt(chances * (1 - chances) / (q - 1))
    return halves, halves + chances * (q - 2) / (q - 1)


def guesses_at(kinds: Array, is_there: Array, chances: Array, q: int) -> Array:
    """A rough chance that each unseen set, times any factor, misleads a decoder at one place.

    `kinds` and `is_there` are [set, error], and `chances` is by kind. Bhattacharyya's bound is a
    product over the set. An odd set has no halves, so it takes one more error than that supposes.
    """
    _, overlaps = _overlaps(chances, q)
    bounds = overlaps[kinds].prod(axis=1, where=is_there)
    one_more = (chances / overlaps)[kinds].sum(axis=1, where=is_there).clip(max=1)
    return np.asarray((q - 1) * bounds * np.where(is_there.sum(axis=1) % 2, one_more, 1))


def hashed(field: Field, words: Array, key: Array) -> tuple[Array, Array]:
    """A hash of each word up to a factor, and its first non-zero symbol, or 0 if it has none."""
    words = words.reshape(len(words), len(key))
    factors = words[np.arange(len(words)), (words != 0).argmax(axis=1)]
    scaled = field.products(words, field.inverses(np.maximum(factors, 1))[:, None])
    return scaled @ key, factors


class Events:
    """`sets` is from `lightest_unseen`. The arrays here are [set, error], in the order of `names`.

    Each set is scaled so that its first wrong symbol is 1, and its places count from its anchor.
    """

    def __init__(self, path: Path, sets: Array) -> None:
        self.path = path
        self.field = field = path.field
        times, edges, values = sets.transpose(2, 0, 1)
        places = times + path.delays[edges]
        places = np.where(values > 0, places - places[:, :1], 0)
        scene = Scene(path, np.random.default_rng(0), abs(places).max() + 2 * path.reach)
        self._key = scene.rng.integers(1 << 63, size=2 * path.reach * path.encoder.k)
        owners = np.broadcast_to(np.arange(len(sets))[:, None], places.shape)
        errors = np.stack([owners, places + scene.middle, edges, values], axis=2).reshape(-1, 4)
        names, anchors, factors = self.named(scene, errors, np.zeros(len(sets), int))

        order = np.argsort(names, kind="stable")
        order = order[factors[order] > 0]
        self.names = names[order]
        self.places = (places + scene.middle - anchors[:, None])[order]
        self.kinds = path.kinds[edges[order]]
        values = field.products(values, path.leading[edges])[order]
        self.values = field.products(values, field.inverses(factors[order])[:, None])

    def named(self, scene: Scene, errors: Array, messages: Array) -> tuple[Array, Array, Array]:
        """For each trial a hash of its event, its anchor, and its first wrong symbol.

        That symbol is 0 if the decoder is right, or is stuck.
        """
        anchors, added, is_stuck = scene.screen(errors, messages, span=2 * self.path.reach)
        names, factors = hashed(self.field, added, self._key)
        return names, anchors, factors * ~is_stuck

    def planted_in(self, scene: Scene, rates: Array) -> "Planting":
        return Planting(self, scene, rates)


class Planting:
    """The events in one scene, where each edge fails by its `rates`."""

    def __init__(self, events: Events, scene: Scene, rates: Array) -> None:
        self.events = events
        self.scene = scene
        self.rates = rates
        self.path = scene.path
        self.field = scene.path.field
        others = self.field.order - 1
        most = others / self.field.order
        chances = -most * np.expm1(-np.bincount(self.path.kinds, rates) / most)
        self.chances = np.maximum(chances, 1e-40)
        """That each kind has an error at one place."""

        halves, either = _overlaps(self.chances, self.field.order)
        self.any_value = np.maximum(1 - halves / either, _LEAST_ANY)
        guesses = guesses_at(events.kinds, events.values > 0, self.chances, self.field.order)
        self.guess = guesses.sum()
        self.shares = (
            guesses / guesses.sum() if self.guess else np.full(len(guesses), 1 / len(guesses))
        )

    def _by_kind(self, errors: Array, trials: int) -> Array:
        """The sum of the errors, as [trial, place, kind], for images that begin with 1."""
        path = self.path
        units = np.zeros((len(path.kinds), 1, len(self.chances)), self.field.dtype)
        units[np.arange(len(units)), 0, path.kinds] = path.leading
        sums = np.zeros((trials, self.scene.length, len(self.chances)), self.field.dtype)
        kernels.add_images(self.field, sums, units, errors)
        return sums

    def _weights(self, errors: Array, names: Array, anchors: Array, factors: Array) -> Array:
        """The weight of each trial whose failure belongs to the events, and 0 for any other."""
        events = self.events
        others = self.field.order - 1
        trials, sets = matches(events.names, names)
        kinds = events.kinds[sets]
        places = (events.places[sets] + anchors[trials, None]).clip(0, self.scene.length - 1)
        found = self._by_kind(errors, len(names))[trials[:, None], places, kinds]
        is_own = found == self.field.products(events.values[sets], factors[trials, None])
        half = (1 - self.any_value[kinds]) / 2
        planted = half * ((found == 0) | is_own) + self.any_value[kinds] / others * (found != 0)
        true = np.where(found == 0, 1 - self.chances[kinds], self.chances[kinds] / others)
        ratios = (planted / true).prod(axis=1, where=events.values[sets] > 0)
        drawn = np.bincount(trials, self.shares[sets] * ratios / others, len(names))
        belongs = (factors > 0) & (drawn * self.guess * _MOST_WEIGHT > 1)
        return np.asarray(belongs / np.where(belongs, drawn, 1))

    def rest_of(self, failures: Failures) -> Failures:
        """Those that do not belong to the events."""
        named = self.events.named(self.scene, failures.errors, failures.messages)
        return failures.keep(np.flatnonzero(self._weights(failures.errors, *named) == 0))

    def _planted(self, sets: Array, factors: Array) -> Array:
        """A trial's errors for each of the sets, which is anchored at the scene's middle."""
        events = self.events
        rng = self.scene.rng
        trials, which = np.nonzero(events.values[sets])
        spots = sets[trials], which
        kinds = events.kinds[spots]
        values = self.field.products(events.values[spots], factors[trials])
        values *= rng.random(len(values)) < 0.5
        takes_any = rng.random(len(values)) < self.any_value[kinds]
        values[takes_any] = self.path.values(rng, int(takes_any.sum()))

        sums = self._by_kind(self.scene.draw(self.rates, len(sets)), len(sets))
        places = (events.places[spots] + self.scene.middle).clip(0, self.scene.length - 1)
        sums[trials, places, kinds] = values
        trials, places, kinds = np.nonzero(sums)
        edges = self.path.likeliest_edges(self.rates)[kinds]
        scales = self.field.inverses(self.path.leading[edges])
        values = self.field.products(sums[trials, places, kinds], scales)
        return np.column_stack([trials, places, edges, values])

    def sample(self, drawn: int, kept: int) -> Failures:
        rng = self.scene.rng
        sets = spread_over(rng, self.shares, drawn)
        factors = self.path.values(rng, drawn)
        errors = self._planted(sets, factors)
        messages = self.scene.some_messages(drawn)
        names, anchors, found = self.events.named(self.scene, errors, messages)
        is_planted = (names == self.events.names[sets]) & (anchors == self.scene.middle)
        weights = self._weights(errors, names, anchors, found) * (is_planted & (found == factors))
        everyone = Failures(errors, messages, anchors, np.full(drawn, weights.mean() / kept))
        return everyone.keep(spread_over(rng, weights, kept if weights.any() else 0))
