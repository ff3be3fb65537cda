"""A short frame at one sink, in which a rare failure can be staged again and again.

A failure is *anchored* at its first wrong segment. Errors strike in the scene's `window`, and only
the failures that are anchored in its `zone` count. The window reaches far past the zone, so a
segment of the zone is as likely to anchor a failure as one in the middle of a long frame.
"""

import math
from typing import NamedTuple

import numpy as np

from .._limits.workers import check_cancelled
from .._typing import Array
from .path import Path, of_trials


class Failures(NamedTuple):
    """Some trials that fail, which together stand for all failures that one segment anchors."""

    errors: Array
    messages: Array
    """The number of each trial's message, among those of its scene."""
    anchors: Array
    chances: Array
    """The probability that each trial stands for."""

    def keep(self, trials: Array) -> "Failures":
        return Failures(of_trials(self.errors, trials), *(column[trials] for column in self[1:]))


def spread_over(rng: np.random.Generator, weights: Array, count: int) -> Array:
    """So many indices, each as often as its weight says, to within one."""
    marks = (np.arange(count) + rng.random()) / max(count, 1) * weights.sum()
    return np.asarray(np.searchsorted(weights.cumsum(), marks, "right").clip(max=len(weights) - 1))


class Scene:
    """The window has a `margin` of places on each side of its middle.

    With an infinite margin the scene is the path's whole frame, and nothing is assumed. The trials
    draw from so many `messages`, since a decoder's ties can depend on the message.
    """

    def __init__(
        self, path: Path, rng: np.random.Generator, margin: float, messages: int = 64
    ) -> None:
        self.path = path
        self.rng = rng
        self.is_whole = margin == math.inf
        earliest = int(path.delays.min())
        latest = int(path.delays.max())
        if self.is_whole:
            self.length = path.length
            self.window = range(earliest, path.length + path.encoder.memory + latest)
        else:
            start = max(latest, 0) + path.reach // 2
            self.window = range(start, start + 2 * math.ceil(margin))
            self.length = self.window.stop + max(path.reach // 2, -earliest)
        self.middle = self.window[len(self.window) // 2]
        self.zone = range(self.length)
        self.messages = path.messages(rng, messages, self.length)
        self._received = path.received(self.messages)

    def draw(self, rates: Array, trials: int) -> Array:
        """Errors for so many trials, from a Poisson process of `rates` [place, edge] or [edge]."""
        totals = np.broadcast_to(rates, (len(self.window), rates.shape[-1])).cumsum()
        count = self.rng.poisson(totals[-1] * trials)
        spots = np.searchsorted(totals, self.rng.random(count) * totals[-1], "right")
        places, edges = np.divmod(spots, rates.shape[-1])
        owners = self.rng.integers(trials, size=count)
        values = self.path.values(self.rng, count)
        return np.column_stack([owners, self.window.start + places, edges, values])

    def some_messages(self, trials: int) -> Array:
        """The number of a random message for each trial."""
        return self.rng.integers(len(self.messages), size=trials)

    def screen(self, errors: Array, messages: Array, span: int) -> tuple[Array, Array, Array]:
        """What the decoder's `screen` makes of each trial: its anchor, what it adds to `span`
        segments of the message from there on, and whether it is stuck.

        A segment where it is stuck counts as wrong. With no such segment the anchor is `length`.
        """
        parts = []
        for part, own in self.path.batches(errors, len(messages), self.length):
            check_cancelled()
            chosen = messages[part]
            parts.append(self.path.screen(self.messages[chosen], self._received[chosen], own, span))
        if not parts:
            return np.zeros(0, np.int64), np.zeros((0, span, 0), int), np.zeros(0, bool)
        anchors, added, is_stuck = map(np.concatenate, zip(*parts, strict=True))
        return anchors, added, is_stuck

    def anchors(self, errors: Array, messages: Array) -> Array:
        return self.screen(errors, messages, span=0)[0]

    def in_zone(self, anchors: Array) -> Array:
        return np.asarray((anchors >= self.zone.start) & (anchors < self.zone.stop))

    def cores(self, errors: Array, messages: Array) -> Array:
        """Each trial's errors, less those that it still fails without."""
        errors = of_trials(self.rng.permutation(errors), np.arange(len(messages)))
        turns = np.arange(len(errors)) - np.searchsorted(errors[:, 0], errors[:, 0])
        is_kept = np.ones(len(errors), bool)
        for turn in range(turns.max(initial=-1) + 1):
            (tried,) = np.nonzero(turns == turn)
            trials = errors[tried, 0]
            rest = of_trials(errors[is_kept & (turns != turn)], trials)
            is_kept[tried] = self.anchors(rest, messages[trials]) == self.length
        # A core may leave the screen stuck, and yet not defeat the decoder.
        fails = self.path.wrong_symbols(self.messages[messages], errors[is_kept]) > 0
        return np.asarray(errors[is_kept | ~fails[errors[:, 0]]])

    def losses(self, failures: Failures) -> Array:
        """Each trial's part of the symbol error rate.

        The trial is moved to a random place of a whole frame, and decoded in earnest. So the
        frame's ends are allowed for, and a wrong symbol spreads as far as it really does.
        """
        path = self.path
        errors, messages, anchors, chances = failures
        if self.is_whole:
            wrong = path.wrong_symbols(self.messages[messages], errors)
            return np.asarray(chances * wrong / path.encoder.k)
        places = path.length + 2 * path.reach
        new_anchors = spread_over(self.rng, np.ones(places), len(anchors)) - path.reach
        shifts = self.rng.permutation(new_anchors) - anchors
        whole = path.messages(self.rng, len(shifts), path.length)
        for frame, own, shift in zip(whole, self.messages[messages], shifts, strict=True):
            overlap = frame[max(shift, 0) : max(shift + self.length, 0)]
            overlap[:] = own[max(-shift, 0) :][: len(overlap)]
        moved = errors.copy()
        moved[:, 1] += shifts[errors[:, 0]]
        wrong = path.wrong_symbols(whole, moved)
        return np.asarray(chances * wrong * places / (path.length * path.encoder.k))
