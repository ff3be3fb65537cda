"""What can go wrong on a network, and how likely that is."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from .._errors import InputError, integer, located, one_of, quoted
from .._typing import Array
from . import sampling
from .circuit import ByEdge
from .network import Network, circuit_of
from .pattern_files import pattern_names, read_patterns
from .patterns import ErrorPatterns

Sampler: TypeAlias = Callable[
    [np.random.Generator, Network, float, int], Iterable[tuple[int, str, int]]
]

_ASSUMED_P = 0.001  # by a receiver that is told none


def probability(value: object, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise InputError(f"{name} must be a probability, from 0 to 1, not {quoted(value)}")
    return float(value)


@dataclass(frozen=True)
class ErrorModel:
    """Where errors can strike, and how likely each is. Edges go by their numbers.

    A guarantee covers its `patterns`, a simulation takes a `sample` of it, and a receiver that
    weighs one explanation against another reads its `costs`.
    """

    network: Network
    patterns: ErrorPatterns
    law: str | Sampler = "paper"
    """How random errors follow from p: "paper", "independent", or a function of the user's."""
    edge_p: Mapping[int, float] = field(default_factory=dict)
    """Under "independent", the edges that have a probability of their own in place of p."""
    edge_costs: Mapping[int, float] | None = None
    """The costs that the user gave, if any."""
    p: float | None = None
    """The p of the law, where it is known."""

    @classmethod
    def of(cls, network: Network, errors: int | None = None, patterns: Any = None) -> "ErrorModel":
        """From the user's `errors` at a time, or `patterns`: sets of edges, or a file of them."""
        if patterns is None:
            return cls(network, ErrorPatterns(1 if errors is None else integer(errors, "errors")))
        circuit = circuit_of(network)
        if isinstance(patterns, str | os.PathLike):
            patterns = read_patterns(patterns, circuit.edge_names())
        if errors is not None:
            raise InputError("give either a number of errors or their patterns, not both")
        sets = []
        for names in pattern_names(patterns):
            with located(f"pattern {quoted(names)}"):
                edges = (edge for name in names for edge in circuit.parts.get(name, [name]))
                sets.append(tuple(sorted(set(map(circuit.edge, edges)))))
        return cls(network, ErrorPatterns(None, tuple(dict.fromkeys(sets))))

    def with_law(self, law: str | Sampler | None, edge_p: ByEdge | None = None) -> "ErrorModel":
        """A copy with the user's `model` and `edge_p`. The second implies "independent"."""
        given = {} if edge_p is None else circuit_of(self.network).by_edge(edge_p, "edge_p")
        if given and law not in (None, "independent"):
            raise InputError('only the "independent" model takes probabilities for edges')
        if given:
            law = "independent"
        elif not callable(law):
            law = one_of(law or "paper", "error model", ("paper", "independent"))
        names = self.network.edges
        fixed = {edge: probability(p, f"the p of {names[edge]}") for edge, p in given.items()}
        return replace(self, law=law, edge_p=dict(sorted(fixed.items())))

    def with_costs(self, costs: ByEdge | None) -> "ErrorModel":
        """A copy with the user's `costs`."""
        if costs is None:
            return self
        given = circuit_of(self.network).by_edge(costs, "costs")
        for edge, cost in given.items():
            if not (isinstance(cost, Real) and float(cost) > 0):
                name = self.network.edges[edge]
                raise InputError(f"the cost of {name} must be a number above 0, not {quoted(cost)}")
        return replace(self, edge_costs=given)

    @property
    def costs(self) -> Array:
        """For each edge, what an error on it adds to an explanation: 1 unless it was given."""
        given = self.edge_costs or {}
        return np.array([given.get(edge, 1) for edge in range(len(self.network.edges))], float)

    @property
    def tells_edges_apart(self) -> bool:
        """Whether some edges are known to be likelier to fail than others."""
        return bool(self.edge_p or self.edge_costs)

    @property
    def odds(self) -> Array:
        """For each edge, the chance that it fails in a network use over the chance that it holds.

        A cost is read as a multiple of the logarithm of the usual odds, and the median cost as 1.
        """
        count = len(self.network.edges)
        usual = _ASSUMED_P
        if self.p and self.law == "paper":  # i edges fail with probability p^i
            usual = self.p / (1 - min(self.p, 0.5)) ** 2 / count
        elif self.law == "independent" and (self.p or (self.p == 0 and self.edge_p)):
            usual = self.p
        if self.edge_costs is not None:
            finite = self.costs[self.costs < math.inf]
            scaled = self.costs / (np.median(finite) if len(finite) else 1)
            odds = np.maximum(min(usual or _ASSUMED_P, 0.1) ** scaled, 1e-300)
            return np.where(scaled < math.inf, odds, 0)
        chances = np.array([self.edge_p.get(edge, usual) for edge in range(count)]).clip(max=0.5)
        return np.asarray(chances / (1 - chances))

    def checked_p(self, value: object, name: str = "p") -> float:
        p = probability(value, name)
        if self.law == "paper":
            sampling.check_papers_p(p, len(self.network.edges))
        return p

    def sample(self, rng: np.random.Generator, p: float, uses: int) -> Array:
        """Random errors in so many network uses, as rows (use, edge, value)."""
        network = self.network
        if callable(self.law):
            with located("the sampler"):
                errors = circuit_of(network).error_rows(self.law(rng, network, p, uses))
                if (latest := errors[:, 0].max(initial=0)) >= uses:
                    raise InputError(f"it gave the time {latest}, in {uses} network uses")
            return errors
        if self.law == "paper":
            places = sampling.by_the_paper(rng, p, uses, len(network.edges))
        else:
            places = sampling.independently(rng, p, uses, len(network.edges), self.edge_p)
        return self._with_values(rng, *places)

    def sample_patterns(self, rng: np.random.Generator, times: Array) -> Array:
        """An error on a whole random pattern at each of the times, as rows (use, edge, value)."""
        which, edges = sampling.whole_patterns(
            rng, self.patterns, len(times), len(self.network.edges)
        )
        return self._with_values(rng, times[which], edges)

    def _with_values(self, rng: np.random.Generator, times: Array, edges: Array) -> Array:
        values = rng.integers(1, self.network.field.order, len(times))
        return np.column_stack([times, edges, values])

    def describe_law(self) -> Any:
        """JSON data that tells this law from others, for a checkpoint."""
        if callable(self.law):
            return ["sampler", getattr(self.law, "__qualname__", type(self.law).__qualname__)]
        return "paper" if self.law == "paper" else ["independent", list(self.edge_p.items())]
