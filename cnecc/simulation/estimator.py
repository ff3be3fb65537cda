"""Estimating error rates at any p: independent repeats of each curve, until they agree enough."""

import math
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import count, product
from typing import Any, NamedTuple

import numpy as np

from .._errors import InputError
from .._jobs.shards import Progress
from .._typing import Array
from ..networks.network import channel_of
from .curve import Curve, is_worth_counting
from .decoders import Decoder
from .estimates import NARROW, EstimatedPoint, LeadingTerm
from .experiment import Experiment, path_to
from .listing import leading_term
from .path import Path
from .statistics import FEWEST_REPEATS, Estimate, from_repeats

_AMPLE_SECONDS = 20
_LEAST_P = 1e-30
_SLACK = 0.03  # for what a scene leaves out: failures that meet, and errors past its window


class Effort(NamedTuple):
    """When a curve has had enough repeats."""

    span: float = NARROW
    """The ratio of an interval's ends that is narrow enough."""
    least: int = 8
    most: float = 32
    most_if_near: float = 256
    """In place of `most`, while a curve's intervals are within the square of `span`."""
    seconds: float = 40
    """After so long, only the curves that have no interval yet go on."""
    operations: float = 100_000
    """A decoder with more for each network use is only simulated, and only where that can tell."""
    lists_terms: bool = True
    size: float = 1
    """Of each repeat, as a share of the usual."""

    def within(self, seconds: float | None) -> "Effort":
        """In a short time the repeats are smaller, so that there are enough for an interval."""
        return self._replace(size=1 / 3) if seconds and seconds < _AMPLE_SECONDS else self


class _Part(NamedTuple):
    """The points of one experiment and sink that one curve serves, by falling p."""

    experiment: Experiment
    sink: str
    ps: list[float]
    curve: Curve

    def repeat(self, place: int, number: int) -> tuple[str, int, Any]:
        sinks = self.experiment.errors.network.sinks
        stream = [
            self.experiment.seed,
            number,
            sinks.index(self.sink),
            *self.ps[0].as_integer_ratio(),
        ]
        return "repeat", place, self.curve.repeat(np.random.default_rng(stream))

    def list_term(self, place: int) -> tuple[str, int, Any]:
        path = _path(self.experiment, self.sink, _LEAST_P)
        return "term", place, leading_term(path, np.random.default_rng(self.experiment.seed))


def _path(experiment: Experiment, sink: str, p: float) -> Path:
    network = experiment.errors.network
    decoder = experiment.decoders[network.sinks.index(sink)].tuned_to(p)
    channel = channel_of(network, sink)
    return path_to(experiment.encoder, channel, decoder, experiment.errors, experiment.length)


def _parts(experiment: Experiment, sink: str, ps: Sequence[float], effort: Effort) -> list[_Part]:
    """Values of p share a curve if the decoder is the same for them, and so are the edges that can
    fail. A p at which no error reaches the sink gets none.
    """
    groups: dict[tuple[Decoder, bytes], list[float]] = defaultdict(list)
    for p in sorted(ps, reverse=True):
        path = _path(experiment, sink, p)
        chances = experiment.errors.chances(p) * path.is_felt
        if 0 < chances.max() < _LEAST_P:
            raise InputError(f"probabilities below {_LEAST_P:g} are past the estimator's range")
        is_slow = path.operations > effort.operations
        if is_worth_counting(path, chances) if is_slow else chances.any():
            groups[path.decoder, (chances > 0).tobytes()].append(p)
    parts = []
    for own in groups.values():
        path = _path(experiment, sink, own[0])
        all_chances = list(map(experiment.errors.chances, own))
        curve = Curve(path, all_chances, path.operations > effort.operations, effort.size)
        parts.append(_Part(experiment, sink, own, curve))
    return parts


def _proven_bound(experiment: Experiment, sink: str, p: float, separation: int | None) -> float:
    """A frame is right unless it has an error; or two, less than the decoder's separation apart."""
    is_felt = channel_of(experiment.errors.network, sink).images.any(axis=(1, 2))
    a_use = float(experiment.errors.chances(p) @ is_felt)
    another = 1 if separation is None else min(a_use * separation, 1)
    return min((experiment.length + experiment.encoder.memory) * a_use * another, 1)


class Estimator:
    """A job for `shards.run`. If it `explains`, it also finds the first experiment's leading terms,
    and where its failures come from.

    Repeats are merged in one order, and those of a curve that is done are dropped. So only a
    shortage of time lets the workers change the result.
    """

    state: Any
    """For each curve: the "findings" of every repeat, the sum of their "shares", their "culprits",
    and once it has been sought, the leading "term".
    """

    def __init__(
        self,
        experiments: Sequence[Experiment],
        ps: Sequence[float],
        effort: Effort,
        explains: bool = False,
        task: dict[str, Any] | None = None,
    ) -> None:
        self.task = task or {}
        self._ps = ps
        self._effort = effort
        self._parts: list[_Part] = []
        for experiment in experiments:
            for sink in experiment.errors.network.sinks:
                parts = _parts(experiment, sink, ps, effort)
                if parts and explains and experiment is experiments[0]:
                    parts[-1].curve.explains = not parts[-1].curve.only_counts
                self._parts += parts
        self.state = [{"findings": [], "shares": 0, "culprits": []} for _ in self._parts]
        self._started = time.monotonic()
        self._done: set[int] = set()
        self._extra: Counter[str] = Counter()

    def ask_for_more(self, sink: str, repeats: int) -> None:
        """Raises the least number of repeats at that sink, for another run of this job."""
        self._extra[sink] += repeats

    def _estimates(self, place: int) -> list[Estimate]:
        part = self._parts[place]
        findings = np.reshape(self.state[place]["findings"], (-1, len(part.ps), 2))
        slack = _SLACK + min(part.curve.path.reach / part.experiment.length, _SLACK)
        return [from_repeats(rates, doubts, slack) for rates, doubts in findings.transpose(1, 2, 0)]

    def _repeats(self, place: int) -> int:
        return len(self.state[place]["findings"])

    def _has_enough(self, place: int) -> bool:
        effort = self._effort
        repeats = self._repeats(place)
        intervals = [estimate.interval for estimate in self._estimates(place)]
        span = max(high / low if low else math.inf for low, high in intervals)
        most = effort.most_if_near if span <= effort.span**2 else effort.most
        least = effort.least + self._extra[self._parts[place].sink]
        return repeats >= least and (span <= effort.span or repeats >= most)

    def _lacks_term(self, place: int) -> bool:
        part = self._parts[place]
        errors = part.experiment.errors
        is_wanted = part.curve.explains and errors.is_uniform
        is_wanted = is_wanted and not (errors.packet_size or errors.loss)
        return is_wanted and self._effort.lists_terms and "term" not in self.state[place]

    def shards(self) -> Iterator[Callable[[], Any]]:
        places = range(len(self._parts))
        self._done = set(filter(self._has_enough, places))
        for number in count():
            if number == FEWEST_REPEATS:
                for place in filter(self._lacks_term, places):
                    yield partial(self._parts[place].list_term, place)
            waiting = [place for place in places if place not in self._done]
            if number >= FEWEST_REPEATS and not waiting:
                return
            for place in waiting:
                is_late = time.monotonic() > self._started + self._effort.seconds
                if is_late and number >= FEWEST_REPEATS:
                    return
                if number >= self._repeats(place) and place not in self._done:
                    yield partial(self._parts[place].repeat, place, number)

    def merge(self, result: tuple[str, int, Any]) -> bool:
        kind, place, found = result
        own = self.state[place]
        if kind == "term":
            self.state[place] = {**own, "term": found}
        elif place not in self._done:
            is_new = found.culprit and found.culprit not in own["culprits"]
            self.state[place] = {
                **own,
                "findings": [*own["findings"], found.findings],
                "shares": (found.shares + own["shares"]).tolist(),
                "culprits": [*own["culprits"], found.culprit] if is_new else own["culprits"],
            }
            if self._has_enough(place):
                self._done.add(place)
        places = range(len(self._parts))
        return len(self._done) == len(places) and not any(map(self._lacks_term, places))

    def progress(self) -> Progress:
        places = range(len(self._parts))
        left = [self._repeats(place) for place in places if place not in self._done]
        lacking = sum(self._effort.least / (self._effort.least + 3 * repeats) for repeats in left)
        summary = f"{len(places) - len(left)} of {len(places)} curves are done"
        return Progress(1 - lacking / max(len(places), 1), summary)

    def points(
        self, experiment: Experiment, separations: Mapping[str, int | None] | None = None
    ) -> list[EstimatedPoint]:
        """By sink, and then by p. Proven `separations` of single errors tighten the bounds."""
        found = {
            (part.sink, p): (estimate, self._repeats(place))
            for place, part in enumerate(self._parts)
            if part.experiment is experiment
            for p, estimate in zip(part.ps, self._estimates(place), strict=True)
        }
        points = []
        for sink, p in product(experiment.errors.network.sinks, self._ps):
            (rate, interval), repeats = found.get((sink, p), (Estimate(0, (0, 1)), 0))
            bound = _proven_bound(experiment, sink, p, (separations or {}).get(sink))
            rate, low, high = (float(min(each, bound)) for each in (rate, *interval))
            points.append(EstimatedPoint(sink, p, rate if low else high, (low, high), repeats))
        return points

    def leading_terms(self) -> list[LeadingTerm]:
        terms = []
        for part, own in zip(self._parts, self.state, strict=True):
            if own.get("term"):
                power, estimates = own["term"]
                coefficient = from_repeats(np.array(estimates), np.zeros(1), _SLACK)
                terms.append(LeadingTerm(part.sink, power, *coefficient))
        return terms

    def _explaining(self) -> list[tuple[_Part, Any]]:
        """The curves that explain the least p at which anything fails, each with its state."""
        pairs = [
            pair for pair in zip(self._parts, self.state, strict=True) if pair[0].curve.explains
        ]
        least = min((part.ps[-1] for part, _ in pairs), default=math.inf)
        return [(part, own) for part, own in pairs if part.ps[-1] == least and own["findings"]]

    def shares(self) -> tuple[float, Array] | None:
        """That p, and each edge's share of the wrong symbols there, at all sinks together."""
        pairs = self._explaining()
        rates = np.sum([np.divide(own["shares"], len(own["findings"])) for _, own in pairs], axis=0)
        return (pairs[0][0].ps[-1], rates / rates.sum()) if rates.any() else None

    def suspects(self) -> list[tuple[str, Array]]:
        """Each sink and set of errors (time, edge, value) that was seen to fail at that p."""
        pairs = self._explaining()
        return [(part.sink, np.array(rows)) for part, own in pairs for rows in own["culprits"]]
