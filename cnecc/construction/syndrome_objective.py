"""Scoring codes by their separation under the syndrome receiver.

It works on the source's parity check H. After P_T a sink sees p_T·G_I plus the errors' processed
images, and those times Hᵀ are its syndromes, but for a factor that changes no `need`. So a
candidate costs a product and a sort at each sink, and most fail at the first.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .._backend import kernels
from .._typing import Array
from ..codes.code import ConvolutionalCode
from ..networks.channel import span_of
from ..receivers.output_code import OutputCode
from ..receivers.sink import Sink
from ..searches.parity_checks import code_of

_TIES_A_DEGREE = 24  # that are examined, in the hope of one whose errors do not spread


class ScoredCode(NamedTuple):
    code: ConvolutionalCode
    separation: int
    spreading: int
    """The sinks at which a wrong symbol can spread."""


class Syndromes:
    """One sink's errors, ready to be multiplied by candidates."""

    work: int
    """What one candidate takes here, in units of a microsecond or two."""

    def __init__(self, sink: Sink) -> None:
        self.sink = sink
        self._kinds = sink.kinds
        images = sink.processing.images[self._kinds.edges]
        self.images = np.ascontiguousarray(images[:, span_of(images)])
        self.work = 14 + len(self._kinds) // 5 + self.images.size // 100

    def separation(self, checks: Array, most: int | None = None) -> int | None:
        """None if it is above `most`, or the code confuses two errors."""
        syndromes = kernels.convolve(self._kinds.field, self.images, checks)
        kernels.level(self._kinds.field, syndromes, len(syndromes))
        return self._kinds.separation(syndromes, most)

    def spreads_errors(self, code: ConvolutionalCode) -> bool:
        """Where p_T is a monomial, no output generator is catastrophic."""
        sink = self.sink
        return sink.processing.spreads_errors and OutputCode(sink.channel, code).is_catastrophic


class SyndromeObjective:
    """Is offered codes of rising degree. `best` has each that beats all of less degree: by its
    separation, or at the same separation by spreading errors at fewer sinks.
    """

    def __init__(self, sinks: Iterable[Syndromes], k: int) -> None:
        self._sinks = list(sinks)
        self._network = self._sinks[0].sink.network
        self._floor = max(each.sink.kinds.floor(self._network.n - k) for each in self._sinks)
        self._ties = 0
        self.best: list[ScoredCode] = []
        self.work = 0

    @property
    def is_settled(self) -> bool:
        """Whether no code can do better."""
        if not self.best:
            return False
        return self.best[-1].separation == self._floor and not self.best[-1].spreading

    def begin_degree(self) -> None:
        self._ties = 0

    def offer(self, checks: Array) -> None:
        best = self.best[-1] if self.best else None
        if best is None:
            most = None
        elif best.spreading and self._ties < _TIES_A_DEGREE:
            most = best.separation
        else:
            most = best.separation - 1
        if (separation := self._separation(checks, most)) is None:
            return
        if best is not None and separation == best.separation:
            self._ties += 1
        if (code := code_of(self._network.field, checks)) is None:
            return
        spreading = sum(sink.spreads_errors(code) for sink in self._sinks)
        if best is None or (separation, spreading) < (best.separation, best.spreading):
            self.best = [each for each in self.best if each.code.degree < code.degree]
            self.best.append(ScoredCode(code, separation, spreading))

    def _separation(self, checks: Array, most: int | None) -> int | None:
        """The greatest at any sink. None if that is above `most`, or two errors are confused."""
        separation = 0
        for place, sink in enumerate(self._sinks):
            self.work += sink.work
            if most == 0 or (own := sink.separation(checks, most)) is None:
                self._sinks.insert(0, self._sinks.pop(place))  # it will likely stop the next too
                return None
            separation = max(separation, own)
        return separation

    def hardest_images(self, checks: Array, rng: np.random.Generator) -> Array:
        """The errors of the sink with the greatest separation, or by chance of one close to it."""
        values = [sink.separation(checks) or 0 for sink in self._sinks]
        self.work += sum(sink.work for sink in self._sinks) + 300 * checks.shape[2]
        return self._sinks[int(np.argmax(values + 1.5 * rng.random(len(values))))].images
