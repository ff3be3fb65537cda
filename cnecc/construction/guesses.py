"""Cheap scores of codes under random errors. They pick the few codes that are worth an estimate."""

import math
import time
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from .._limits.status import doing
from ..codes.code import ConvolutionalCode, encoder_of
from ..receivers.network_distance import lightest_unseen
from ..receivers.output_code import OutputCode
from ..receivers.sequential import SequentialReceiver
from ..receivers.shapes import kind_of_each
from ..receivers.sink import Sink
from ..simulation.events import guesses_at
from ..simulation.experiment import FRAME_LENGTH, path_to
from ..simulation.packet_events import chances_of_all_but_one
from .candidates import Candidates

_DEGREES = (0, 1, 2, 3, 4, 6, 8, 10, 13, 16)
_LAST_RESORTS = (20, 28, 40)  # the degrees that a default search goes on to while nothing works
_STEPS = 1 << 20  # to list one weight of unseen sets: some milliseconds
_OVERSHOOT = 16  # about how far Bhattacharyya's bound lies above a true rate
_SHORTLIST = 4
_HEAVY_NOISE = 0.02  # an error rate that a few frames tell well enough


class Guess(NamedTuple):
    """Less is better, and the first figure counts most."""

    spreading: int
    """The sinks at which a wrong symbol can spread."""
    rate: float
    """Roughly, at the worst sink. It is 0 if every unseen set is too heavy to list."""


class Rung(NamedTuple):
    """The best code of one degree."""

    guess: Guess
    code: ConvolutionalCode


class Guesser:
    """Scores codes on one network, whose edges fail at `p` unless they have a probability."""

    def __init__(self, sinks: Iterable[Sink], p: float, seed: int) -> None:
        self._sinks = list(sinks)
        self._network = self._sinks[0].network
        self._seed = seed
        self._chances = self._sinks[0].errors.chances(p)
        self._kinds = {}
        self._by_kind = {}
        for sink in self._sinks:
            images = sink.channel.images
            kinds = self._kinds[sink] = kind_of_each(self._network.field, images)
            self._by_kind[sink] = np.bincount(kinds, self._chances * images.any(axis=(1, 2)))
        self._sinks.sort(key=self.exposure, reverse=True)

    def exposure(self, sink: Sink) -> float:
        """The errors that reach the sink in a network use, on average."""
        return float(self._by_kind[sink].sum())

    def kinds(self, sink: Sink) -> int:
        """How many kinds of error can reach the sink."""
        return int(np.count_nonzero(self._by_kind[sink]))

    def hardest_sinks(self, most: int) -> list[Sink]:
        return self._sinks[:most]

    def by_unseen_sets(self, code: ConvolutionalCode, beat: Guess | None = None) -> Guess | None:
        """None if the code confuses single errors, or does not `beat` that guess."""
        guess = Guess(0, 0.0)
        for sink in self._sinks:
            output = OutputCode(sink.channel, code)
            sets, complete = lightest_unseen(output, _STEPS, enough=16)
            if not complete:
                return None
            chances = self._by_kind[sink].clip(1e-40, 0.5)
            kinds = self._kinds[sink][sets[:, :, 1]]
            is_there = sets[:, :, 2] > 0
            if sink.errors.packet_size:
                rate = chances_of_all_but_one(kinds, is_there, chances).sum()
            else:
                rate = guesses_at(kinds, is_there, chances, code.field.order).sum() / _OVERSHOOT
            guess = Guess(guess.spreading + output.is_catastrophic, max(guess.rate, rate))
            if beat is not None and guess >= beat:
                return None
        return guess

    def shortlist(self, codes: Iterable[ConvolutionalCode], end: float = math.inf) -> list[Rung]:
        """The best few by their unseen sets. After the time `end` one is enough."""
        best: list[Rung] = []
        for code in codes:
            beat = best[-1].guess if len(best) == _SHORTLIST else None
            if beat == Guess(0, 0) or (best and time.monotonic() > end):
                break
            if guess := self.by_unseen_sets(code, beat):
                best = sorted([*best, Rung(guess, code)], key=lambda rung: rung.guess)[:_SHORTLIST]
        return best

    def _tried(self, rung: Rung) -> Rung | None:
        """Adds the errors of a few frames, since unseen sets do not show where a search gives up.

        None if the code confuses errors that the design must correct.
        """
        worst = 0.0
        for sink in self._sinks:
            receiver = SequentialReceiver(sink, OutputCode(sink.channel, rung.code))
            if receiver.prove().value is None:
                return None
            if worst < _HEAVY_NOISE and self.exposure(sink):
                encoder = encoder_of(rung.code)
                path = path_to(encoder, sink.channel, receiver, sink.errors, FRAME_LENGTH)
                rng = np.random.default_rng([self._seed, 1])
                rates = path.simulate(rng, self._chances, 2)
                if rates.mean() < _HEAVY_NOISE:
                    rates = np.append(rates, path.simulate(rng, self._chances, 30))
                worst = max(worst, float(rates.mean()))
        return Rung(Guess(rung.guess.spreading, rung.guess.rate + worst), rung.code)

    def ladder(self, k: int, max_degree: int | None, end: float) -> Iterator[Rung]:
        """A rung for each of some rising degrees, until a few in a row seem to gain nothing."""
        degrees = [*_DEGREES, *_LAST_RESORTS]
        if max_degree is not None:
            degrees = [degree for degree in degrees if degree < max_degree] + [max_degree]
        network = self._network
        q = network.field.order
        patience = 4 if q == 2 else 3 if q <= 5 else 2  # a degree gains less in a small field
        best = None
        idle = 0
        for degree in degrees:
            is_last_resort = max_degree is None and degree in _LAST_RESORTS
            if best and (idle == patience or is_last_resort or time.monotonic() > end):
                return
            doing(f"codes of rate {k}/{network.n}: degree {degree}")
            codes = Candidates(network.field, k, network.n, degree, self._seed).some_codes()
            listed = self.shortlist(codes, end)
            if tried := list(filter(None, map(self._tried, listed))):
                rung = min(tried, key=lambda each: each.guess)
                gains = listed[0].guess.rate > 0 and (best is None or rung.guess < best)
                idle = 0 if gains else idle + 1
                best = min(best or rung.guess, rung.guess)
                yield rung
