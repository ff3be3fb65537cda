"""Error models. Each draws the errors of many network uses, as rows (use, edge, value)."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any, Protocol, TypeAlias

import numpy as np

from .._errors import InputError, located, one_of, quoted
from .._typing import Array
from ..networks.circuit import ByEdge
from ..networks.network import Network, circuit_of

Sampler: TypeAlias = Callable[
    [np.random.Generator, Network, float, int], Iterable[tuple[int, str, int]]
]


class Model(Protocol):
    def check(self, p: float) -> None: ...

    def sample(self, rng: np.random.Generator, p: float, uses: int) -> Array: ...

    def describe(self) -> Any:
        """JSON data that tells it from other models."""


def probability(value: object, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise InputError(f"{name} must be a probability, from 0 to 1, not {quoted(value)}")
    return float(value)


def _successes(rng: np.random.Generator, p: float, trials: int) -> Array:
    """Which of so many independent trials succeed. Drawing the gaps costs only the successes."""
    parts, reached = [np.zeros(0, np.int64)], -1.0
    while p > 0 and reached < trials:
        expected = p * (trials - reached)
        waits = rng.standard_exponential(int(expected + 4 * math.sqrt(expected)) + 1)
        gaps = np.floor(waits / max(-math.log1p(-p), 1e-300) if p < 1 else 0 * waits) + 1
        places = reached + np.cumsum(gaps)
        parts.append(places[places < trials].astype(np.int64))
        reached = places[-1]
    return np.concatenate(parts)


def _with_values(rng: np.random.Generator, uses: Array, edges: Array, order: int) -> Array:
    return np.stack([uses, edges, rng.integers(1, order, len(uses))], axis=1)


@dataclass(frozen=True)
class PaperModel:
    """In each use, exactly i edges fail with probability p^i; which, and by what, is uniform."""

    edges: int
    order: int

    def _chances(self, p: float) -> Array:
        return np.cumsum(p ** np.arange(1.0, min(self.edges, 1100) + 1))

    def check(self, p: float) -> None:
        if self._chances(p)[-1] > 1:
            low, high = 0.5, 1.0
            while high - low > 1e-9:
                middle = (low + high) / 2
                low, high = (low, middle) if self._chances(middle)[-1] > 1 else (middle, high)
            raise InputError(
                f"the paper's model cannot have p = {p}, as p + p^2 + ... passes 1; on "
                f"{self.edges} edges the largest p is {math.floor(low * 1e6) / 1e6}"
            )

    def sample(self, rng: np.random.Generator, p: float, uses: int) -> Array:
        chances = self._chances(p)
        struck = _successes(rng, chances[-1], uses)
        draws = rng.random(len(struck)) * chances[-1]
        parts = [(struck[:0], struck[:0])]
        taken = np.zeros((len(struck), 0), np.int64)  # in rising order
        while len(struck) and taken.shape[1] < len(chances):
            edges = rng.integers(self.edges - taken.shape[1], size=len(struck))
            for earlier in taken.T:
                edges += edges >= earlier
            parts.append((struck, edges))
            more = np.flatnonzero(draws >= chances[taken.shape[1]])
            struck, draws = struck[more], draws[more]
            taken = np.sort(np.column_stack([taken[more], edges[more]]), axis=1)
        times, edges = map(np.concatenate, zip(*parts, strict=True))
        return _with_values(rng, times, edges, self.order)

    def describe(self) -> Any:
        return "paper"


@dataclass(frozen=True)
class IndependentModel:
    """In each use each edge fails on its own: with probability p, or with one fixed for it."""

    edges: int
    order: int
    fixed: dict[int, float]

    def check(self, p: float) -> None:
        """Any probability will do."""

    def sample(self, rng: np.random.Generator, p: float, uses: int) -> Array:
        others = np.setdiff1d(np.arange(self.edges), list(self.fixed))
        times, places = np.divmod(_successes(rng, p, uses * len(others)), max(len(others), 1))
        parts = [(times, others[places])]
        for edge, own in sorted(self.fixed.items()):
            times = _successes(rng, own, uses)
            parts.append((times, np.full(len(times), edge)))
        times, edges = map(np.concatenate, zip(*parts, strict=True))
        return _with_values(rng, times, edges, self.order)

    def describe(self) -> Any:
        return ["independent", sorted(self.fixed.items())]


@dataclass(frozen=True)
class UserModel:
    sampler: Sampler
    network: Network

    def check(self, p: float) -> None:
        """The sampler gives p its own meaning."""

    def sample(self, rng: np.random.Generator, p: float, uses: int) -> Array:
        with located("the sampler"):
            errors = circuit_of(self.network).error_rows(self.sampler(rng, self.network, p, uses))
            if errors[:, 0].max(initial=0) >= uses:
                raise InputError(f"it gave the time {errors[:, 0].max()}, in {uses} network uses")
        return errors

    def describe(self) -> Any:
        return ["sampler", getattr(self.sampler, "__qualname__", type(self.sampler).__qualname__)]


def make_model(network: Network, model: str | Sampler | None, edge_p: ByEdge | None) -> Model:
    edges, order = len(network.edges), network.field.order
    given = {} if edge_p is None else circuit_of(network).by_edge(edge_p, "edge_p")
    if given and model not in (None, "independent"):
        raise InputError('only the "independent" model takes probabilities for edges')
    if callable(model):
        return UserModel(model, network)
    if not given and one_of(model or "paper", "error model", ("paper", "independent")) == "paper":
        return PaperModel(edges, order)
    fixed = {e: probability(p, f"the p of {network.edges[e]}") for e, p in given.items()}
    return IndependentModel(edges, order, fixed)
