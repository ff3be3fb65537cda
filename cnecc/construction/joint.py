"""Joint design: choosing the network code so that the convolutional code has little to do."""

import math
import os
import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeAlias

from .._errors import OutOfTime, integer, probability, seconds_or_none, unknown
from .._limits.budget import proofs_until
from .._limits.deadline import Deadline
from .._limits.status import doing
from ..algebra.field import FieldLike
from ..codes.bounds import read_rate
from ..networks.description import Link, LinkNames
from ..networks.error_model import ErrorModel
from ..networks.names import Names
from ..networks.network import Network, circuit_of
from ..networks.pattern_files import PatternsLike, pattern_names, read_patterns
from ..receivers.sink import Sink, sinks_under
from ..searches.least import least_code
from ..topologies.reading import TopologyLike, read_topology
from .plan import Plan
from .remarks import only_forwards

if TYPE_CHECKING:
    from ..topologies.multicast import Multicast

TRIALS = 300
_FINALISTS = 12
Patterns: TypeAlias = list[list[str]]  # the edges of each pattern


@dataclass(frozen=True)
class Score:
    """What a joint design minimises, in this order."""

    t_s: int
    """The greatest weight of an error after a sink's processing."""
    non_monomial: int
    """Sinks whose processing function is not a monomial."""
    separation: int | None
    """None where it was not computed, or none is safe."""
    memory: int
    """The delay elements of all the sinks' processing matrices."""
    depth: int = 0
    """The most unit edges on a path from the source to a sink."""


@dataclass(frozen=True)
class JointDesign:
    """A network code that was chosen for a topology, and what the choosing gained."""

    network: Network
    """The best network found, ready for `design`."""
    min_cut: int
    """The graph's own min-cut to the sinks. `network.n` is the dimension reached."""
    first: Score
    """The score of the first valid network code."""
    best: Score
    """The score of `network`."""
    trials: int
    """How many were made."""
    patterns: Patterns | None
    """The given patterns without the links that the network leaves out, ready for `design`."""
    duplex: bool = False
    """Whether undirected links run both ways."""
    duplex_dimension: int | None = None
    """What `duplex=True` reaches, where that is more than `network.n`."""
    left_out: frozenset[str] = frozenset()
    """The links, and the directions of links, that the network does not use."""
    first_network: Network | None = None
    """The first valid network code, where the choice was for a p. `design` tells its error rate."""
    first_patterns: Patterns | None = None
    """`patterns`, for that network."""

    def to_dict(self) -> dict[str, Any]:
        """What the command line's JSON has under `topology`.

        Returns
        -------
        dict

        Examples
        --------
        >>> import networkx as nx
        >>> joint_design(nx.cycle_graph(4), 0, [2], trials=3).to_dict()["dimension"]
        2
        """
        scores = {"first": asdict(self.first), "best": asdict(self.best)}
        return {
            "min_cut": self.min_cut,
            "dimension": self.network.n,
            "duplex": self.duplex,
            "duplex_dimension": self.duplex_dimension,
            "trials": self.trials,
            **scores,
        }

    def __str__(self) -> str:
        def change(name: str) -> str:
            values = (getattr(score, name) for score in (self.first, self.best))
            return " -> ".join("?" if value is None else str(value) for value in values)

        reached = f"dimension {self.network.n} reached"
        gain = f"t_s {change('t_s')}, non-monomial sinks {change('non_monomial')}"
        if self.duplex:
            reached += " on duplex links"
            gain = f"t_s {change('t_s')}, depth {change('depth')}"
        gain += f", separation {change('separation')}, sink memory {change('memory')}"
        if self.first_network:
            gain = f"{self.first_network.field} -> {self.network.field}, depth {change('depth')}"
        first = "trees" if self.duplex and only_forwards(self.network) else "code"
        return (
            f"topology   {reached}; its min-cut is {self.min_cut}\n"
            f"gain       from the first valid {first} to the best of {self.trials} trials: {gain}"
        )


def _on_links(patterns: Any, links: Sequence[Link]) -> Patterns:
    """The user's patterns, in the links' own names."""
    names = Names(links, LinkNames(links))
    if isinstance(patterns, str | os.PathLike):
        patterns = read_patterns(patterns, names)
    listed = pattern_names(patterns)
    if strangers := [name for pattern in listed for name in pattern if name not in names]:
        raise unknown("link", min(strangers), names)
    return [list(map(names.resolved, pattern)) for pattern in listed]


def _in_use(patterns: Patterns | None, network: Network) -> Patterns | None:
    if patterns is None:
        return None
    used = set(circuit_of(network).edge_names())
    return [[name for name in pattern if name in used] for pattern in patterns]


def _left_out(links: Sequence[Link], network: Network) -> frozenset[str]:
    """No network takes more than a link's first n strands, and the rest may be too many to list."""
    return frozenset(LinkNames(links, network.n)).difference(circuit_of(network).edge_names())


@dataclass(eq=False)
class _Candidate:
    network: Network
    sinks: dict[str, Sink]
    score: Score
    ran_out_of_time: bool = False
    """If so it was the first in line, and stays ahead of those that were never measured."""

    @classmethod
    def of(cls, network: Network, errors: int | None, named: Patterns | None) -> "_Candidate":
        sinks = sinks_under(ErrorModel.of(network, errors, _in_use(named, network)))
        score = Score(
            t_s=max(each.t_processed for each in sinks.values()),
            non_monomial=sum(each.processing.spreads_errors for each in sinks.values()),
            separation=None,
            memory=sum(sum(each.processing.matrix.row_degrees) for each in sinks.values()),
            depth=1 + max(each.channel.transfer.degree for each in sinks.values()),
        )
        return cls(network, sinks, score)

    def rank(self) -> tuple[int, ...]:
        """Separations are slow to find, so memory and depth choose for whom they are found."""
        size = self.score.memory + circuit_of(self.network).depth
        return self.score.t_s, self.score.non_monomial, size, len(self.network.edges)

    def rank_of_trees(self) -> tuple[int, ...]:
        return self.score.t_s, self.score.non_monomial, self.score.depth, self.score.memory

    def outcome(self) -> tuple[float, bool, int]:
        return self.score.separation or math.inf, not self.ran_out_of_time, self.score.memory

    def measure_separation(self, k: int, end: float) -> None:
        network = self.network
        d_free = 2 * self.score.t_s + 1
        rules = dict.fromkeys(network.sinks, "paper")
        try:
            choice = least_code(network.field, k, network.n, d_free, deadline=end)
        except OutOfTime:
            self.ran_out_of_time = True
            return
        with proofs_until(end, quietly=True):
            separation = Plan(self.sinks, k, choice, rules).separation
        self.score = replace(self.score, separation=separation)


def _least_score(
    multicast: "Multicast",
    first: _Candidate,
    errors: int | None,
    patterns: Patterns | None,
    k: int,
    trials: int,
    deadline: Deadline,
) -> tuple[_Candidate, int]:
    """The best candidate, and the trials that there was time for."""
    finalists = [first]
    done = 1
    rank = _Candidate.rank_of_trees if multicast.are_trees else _Candidate.rank
    for network in islice(multicast.others(), trials - 1):
        done += 1
        doing(f"network codes: trial {done} of {trials}")
        if network is not None and all(network != each.network for each in finalists):
            finalists.append(_Candidate.of(network, errors, patterns))
            finalists = sorted(finalists, key=rank)[:_FINALISTS]
        if time.monotonic() > deadline.at(0.8):
            break
    tied = 3 if multicast.are_trees else 2  # deeper trees seldom have a lesser separation
    leaders = [each for each in finalists if rank(each)[:tied] == rank(finalists[0])[:tied]]
    # The first code's separation is worth knowing only where it needs no search for another code.
    also = [first] if first.score.t_s == leaders[0].score.t_s else []
    for each in dict.fromkeys([leaders[0], *also, *leaders]):
        if time.monotonic() < deadline.at(1):
            each.measure_separation(k, deadline.for_a_stage(1))
    if multicast.are_trees:
        leaders += also
    return min(leaders, key=_Candidate.outcome), done


def joint_design(
    topology: TopologyLike,
    source: object,
    sinks: object,
    errors: int | None = None,
    *,
    patterns: PatternsLike | None = None,
    k: int | None = None,
    field: FieldLike | None = None,
    dimension: int | None = None,
    seed: int = 0,
    trials: int = TRIALS,
    time_limit: float | None = 5,
    duplex: bool = False,
    p: float | None = None,
) -> JointDesign:
    """The network code of least `Score`, among random orientations, paths, kernels and outputs.

    Parameters
    ----------
    topology : Topology, networkx graph, str or path
        Anything that `read_topology` takes.
    source, sinks
        As in `multicast_network`.
    errors, patterns
        As in `design`. Patterns name the topology's links.
    k : int, optional
        The message symbols in a network use. The default is 1, or n − 1 with a `p`.
    field, dimension
        As in `multicast_network`.
    seed : int
        One seed gives one result, unless the time runs out.
    trials : int
        The most network codes to try.
    time_limit : float or None
        The seconds after which no more are tried.
    duplex : bool
        As in `multicast_network`. The trials then make the trees shallow and even.
    p : float, optional
        The probability of an error on each hop of a link that has none of its own. With it, the aim
        is the least error rate instead. Routes then avoid bad links, and the field is chosen too.

    Returns
    -------
    JointDesign
        Its `network` and `patterns` are ready for `design`.

    Examples
    --------
    >>> import networkx as nx
    >>> joint = joint_design(nx.cycle_graph(4), 0, [2], trials=3)
    >>> joint.network.n, joint.best.t_s
    (2, 1)
    """
    from ..topologies.multicast import Multicast
    from .routes import least_exposed

    time_limit = seconds_or_none(time_limit)
    graph = read_topology(topology)
    named = None if patterns is None else _on_links(patterns, graph.links)
    doing("a first network code")
    multicast = Multicast(graph, source, sinks, field, dimension, seed, duplex, named or ())
    n = multicast.first.n
    if k is None:
        k = 1 if p is None else n - 1
    k, _ = read_rate((k, n))
    deadline = Deadline(time_limit)
    trials = integer(trials, "trials", 1)
    first = _Candidate.of(multicast.first, errors, named)
    if p is None:
        best, done = _least_score(multicast, first, errors, named, k, trials, deadline)
    else:
        p = probability(p, "p")
        network, done = least_exposed(
            multicast, p, k, seed, trials, deadline.at(0.8), field is None
        )
        best = _Candidate.of(network, errors, named)
    return JointDesign(
        network=best.network,
        min_cut=multicast.min_cut,
        first=first.score,
        best=best.score,
        trials=done,
        patterns=_in_use(named, best.network),
        duplex=multicast.duplex,
        duplex_dimension=multicast.duplex_dimension(),
        left_out=_left_out(graph.links, best.network),
        first_network=None if p is None else first.network,
        first_patterns=None if p is None else _in_use(named, first.network),
    )
