"""What can go wrong on a network, and how likely that is."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from .._errors import InputError, integer, located, one_of, probability, quoted, warn
from .._typing import Array
from ..algebra.packets import element_count
from . import sampling
from .circuit import ByEdge
from .description import listed
from .network import Network, circuit_of
from .pattern_files import pattern_names, read_patterns
from .patterns import ErrorPatterns

Sampler: TypeAlias = Callable[
    [np.random.Generator, Network, float, int], Iterable[tuple[int, str, int]]
]

_ASSUMED_P = 0.001  # by a receiver that is told none
# Errors of one value so rare that the fewest always win. A lower p would only slow a search.
_RARE = 1e-5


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
    """Under "independent", the user's probabilities, in place of the network's own and of p."""
    edge_costs: Mapping[int, float] | None = None
    """The costs that the user gave, if any."""
    p: float | None = None
    """The p of the law, where it is known."""
    packet_size: int | None = None
    """The elements of the packets that edges carry; None if they carry single symbols."""
    loss: float = 0
    """The probability that an edge loses what it carries, on top of the law's errors."""

    @classmethod
    def of(cls, network: Network, errors: int | None = None, patterns: Any = None) -> "ErrorModel":
        """From the user's `errors` at a time, or `patterns`: sets of edges, or a file of them."""
        law = "independent" if circuit_of(network).probabilities else "paper"
        if patterns is None:
            most = 1 if errors is None else integer(errors, "errors")
            return cls(network, ErrorPatterns(most), law)
        circuit = circuit_of(network)
        if isinstance(patterns, str | os.PathLike):
            patterns = read_patterns(patterns, circuit.names)
        if errors is not None:
            raise InputError("give either a number of errors or their patterns, not both")
        sets = []
        for names in pattern_names(patterns):
            with located(f"pattern {quoted(names)}"):
                edges = (edge for name in names for edge in circuit.edges_named(name))
                sets.append(tuple(sorted(set(map(circuit.edge, edges)))))
        return cls(network, ErrorPatterns(None, tuple(dict.fromkeys(sets))), law)

    def with_law(self, law: str | Sampler | None, edge_p: ByEdge | None = None) -> "ErrorModel":
        """A copy with the user's `model` and `edge_p`. The second implies "independent", which is
        also the default on a network with probabilities, and for a design with a p.
        """
        given = {} if edge_p is None else circuit_of(self.network).by_edge(edge_p, "edge_p")
        names_edges = edge_p is not None and len(edge_p) > 0  # though all may be left out
        if names_edges and law not in (None, "independent"):
            raise InputError('only the "independent" model takes probabilities for edges')
        if names_edges:
            law = "independent"
        elif not callable(law):
            law = one_of(law or self.law, "error model", ("paper", "independent"))
        names = self.network.edges
        fixed = {edge: probability(p, f"the p of {names[edge]}") for edge, p in given.items()}
        return replace(self, law=law, edge_p=dict(sorted(fixed.items())))

    def carrying(self, packet_size: int | None, loss: float | None) -> "ErrorModel":
        """A copy with the user's `packet_size` and `loss`. With either, "independent" is usual."""
        size = (
            self.packet_size if packet_size is None else integer(packet_size, "the packet size", 1)
        )
        law = self.law if packet_size is None and loss is None else "independent"
        return replace(self, law=law, packet_size=size, loss=probability(loss or 0, "the loss"))

    @property
    def _spoilt_by_loss(self) -> float:
        """A node takes a random packet for a lost one, and may happen on the right one."""
        q = self.network.field.order
        values = (
            element_count(self.network.field) ** min(self.packet_size, 64)
            if self.packet_size
            else q
        )
        return float(self.loss * (1 - 1 / values))

    def at(self, p: float) -> "ErrorModel":
        """A copy for a receiver that is told p. All values that are low enough give the same."""
        if self.is_uniform:
            p = max(p, min(_RARE * (self.network.field.order - 1), _ASSUMED_P))
        return replace(self, p=p)

    def with_costs(self, costs: ByEdge | None) -> "ErrorModel":
        """A copy with the user's `costs`."""
        if costs is None:
            return self
        given = circuit_of(self.network).by_edge(costs, "costs")
        if not given and (len(costs) or self.is_measured):  # they are all of links left out
            return self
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
        """Whether the user has said that some edges are likelier to fail than others.

        The network's own probabilities do not count: a design's guarantee covers all its links.
        """
        return bool(self.edge_p or self.edge_costs)

    @property
    def is_measured(self) -> bool:
        """Whether the network has probabilities of its own, and the law goes by them."""
        return self.law == "independent" and bool(circuit_of(self.network).probabilities)

    @property
    def is_uniform(self) -> bool:
        """Whether p alone says how likely each edge is to fail."""
        return not (self.edge_p or self.is_measured)

    @property
    def ignores_p(self) -> bool:
        """Whether every edge has a probability that does not depend on p."""
        return self.law == "independent" and len(self._fixed) == len(self.network.edges)

    @property
    def _fixed(self) -> dict[int, float]:
        """The probabilities that do not depend on p, in the order of the edges."""
        return dict(sorted({**circuit_of(self.network).probabilities, **self.edge_p}.items()))

    def chances(self, p: float) -> Array:
        """That each edge delivers something wrong under "independent", by an error or a loss.

        An error's probability is the user's, else the network's, else p.
        """
        fixed = self._fixed
        own = np.array([fixed.get(edge, p) for edge in range(len(self.network.edges))], float)
        return np.asarray(own * (1 - self.loss) + self._spoilt_by_loss)

    @property
    def odds(self) -> Array:
        """For each edge, the chance that it fails in a network use over the chance that it holds.

        A cost is read as a multiple of the logarithm of the usual odds, and the median cost as 1.
        """
        count = len(self.network.edges)
        usual = _ASSUMED_P
        if self.p and self.law == "paper":  # i edges fail with probability p^i
            usual = self.p / (1 - min(self.p, 0.5)) ** 2 / count
        elif self.law == "independent" and (self.p or (self.p == 0 and (self._fixed or self.loss))):
            usual = self.p
        if self.edge_costs is not None:
            finite = self.costs[self.costs < math.inf]
            scaled = self.costs / (np.median(finite) if len(finite) else 1)
            odds = np.maximum(min(usual or _ASSUMED_P, 0.1) ** scaled, 1e-300)
            return np.where(scaled < math.inf, odds, 0)
        chances = self.chances(usual) if self.law == "independent" else np.full(count, usual)
        chances = chances.clip(max=0.5)
        return np.asarray(chances / (1 - chances))

    def checked_p(self, value: object, name: str = "p") -> float:
        p = probability(value, name)
        if self.law == "paper":
            sampling.check_papers_p(p, len(self.network.edges))
        return p

    def values_of_p(self, p: object = None) -> list[float]:
        """The user's p, checked: a number, a list, or nothing, which is None or an empty list.

        Nothing serves only if every edge has a probability. It is then [0.0], which no edge takes.
        """
        given = np.ravel(np.array([] if p is None else p, object))
        values = list(dict.fromkeys(map(self.checked_p, given)))
        fixed = self._fixed if self.law == "independent" else {}
        lacking = [edge for edge in range(len(self.network.edges)) if edge not in fixed]
        if self.is_measured and any(values) and not lacking:
            warn("p has no effect, as every link has a probability; --model paper ignores those")
        if values or not lacking:
            return values or [0.0]
        if not fixed:
            raise InputError("the error model needs a value of p (--p)")
        links = list(dict.fromkeys(map(circuit_of(self.network).link_of, lacking)))
        more = f" and {len(links) - 3} more" if links[3:] else ""
        raise InputError(
            f"a value of p is needed for the links with no probability: {listed(links[:3])}{more}; "
            "with --p 0 they never fail"
        )

    def sample(self, rng: np.random.Generator, p: float, uses: int) -> Array:
        """Random errors and losses in so many network uses, as rows (use, edge, value).

        In packets the values are not used, and each error is a random packet.
        """
        errors = self._sample_law(rng, p, uses)
        if not self.loss:
            return errors
        edges = len(self.network.edges)
        losses = sampling.independently(rng, self._spoilt_by_loss, uses, edges, {})
        return np.concatenate([errors, self._with_values(rng, *losses)])

    def _sample_law(self, rng: np.random.Generator, p: float, uses: int) -> Array:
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
            places = sampling.independently(rng, p, uses, len(network.edges), self._fixed)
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
        if self.packet_size or self.loss:
            bare = replace(self, packet_size=None, loss=0)
            return [bare.describe_law(), self.packet_size, self.loss]
        if callable(self.law):
            return ["sampler", getattr(self.law, "__qualname__", type(self.law).__qualname__)]
        return "paper" if self.law == "paper" else ["independent", list(self.edge_p.items())]
