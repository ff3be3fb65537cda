"""From a topology, a source and sinks to networks with a working code."""

import random
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

from .._errors import InputError, LimitError, NoSolutionError, integer, warn
from ..algebra.field import Field, FieldLike, as_field
from ..networks.cuts import capacities, least_cut, links_out_of
from ..networks.description import Link, listed, node_order
from ..networks.network import Network, circuit_of
from .arcs import Arc, Digraph, check_names
from .linear_codes import Code, Kernel, forwarding
from .mixing import Mixing
from .routing import Router
from .topology import Topology, nodes_named
from .trees import TreeSearch

_LARGEST_DIMENSION = 32


class _Found(NamedTuple):
    """A first code of dimension n, and endless trials at others."""

    n: int
    field: Field
    first: Code
    others: Iterator[Code | None]
    has_cycles: bool
    """Whether nodes were allowed to lie on cycles."""
    are_trees: bool = False


class Multicast:
    """Settles the dimension and the field, and gives a `first` network and then `others`.

    `patterns` has the names of the links that may fail together, for trees to keep them apart.
    """

    duplex: bool
    """Whether undirected links run both ways, on request or because no orientation serves."""

    def __init__(
        self,
        topology: Topology,
        source: object,
        sinks: object,
        field: FieldLike | None,
        dimension: int | None,
        seed: int,
        duplex: bool = False,
        patterns: Sequence[Sequence[str]] = (),
    ) -> None:
        self._topology = topology
        self.links = topology.links
        self._source = topology.node(source)
        self._sinks = nodes_named(topology, sinks)
        if not self._sinks or len({self._source, *self._sinks}) <= len(self._sinks):
            raise InputError("name a source and one or more sinks, all different nodes")
        self._seed = integer(seed, "the seed")
        self._patterns = patterns
        self._field = None if field is None else as_field(field)
        dimension = None if dimension is None else integer(dimension, "the dimension", 2)
        self.min_cut = self._checked_min_cut(dimension)
        self._dimensions = [dimension] if dimension else range(self.min_cut, 1, -1)
        self._one_way = all(link.directed for link in topology.links)
        if duplex and self._one_way:
            warn("every link of this topology is directed, so none of them becomes duplex")
        self._found = self._widest(cycles=True) if duplex else self._plainest()
        self.duplex = self._found.has_cycles and not self._one_way
        self.are_trees = self._found.are_trees
        check_names(topology.links, self.duplex)
        self.first = self._network(self._found.first)

    def others(self) -> Iterator[Network | None]:
        """Endless trials; None for each that gives nothing new."""
        return (self._network(code) if code else None for code in self._found.others)

    def others_by(self, lengths: Mapping[Link, float], field: Field) -> Iterator[Network | None]:
        """Endless trials over that field, on paths that are short by those lengths."""
        found = self._found
        rng = random.Random(self._seed)
        if not found.are_trees:
            router = Router(
                self._topology, self._source, self._sinks, found.n, found.has_cycles, lengths
            )
            codes = Mixing(router, rng).others(field)
        elif on_trees := self._on_trees(found.n, rng, lengths):
            codes = chain([on_trees.first], on_trees.others)
        else:
            codes = chain([found.first], found.others)  # trees serve over any field
        return (self._network(code, field) if code else None for code in codes)

    def duplex_dimension(self) -> int | None:
        """What `duplex` reaches, if that is more than this has and no dimension was asked for."""
        widest = self._dimensions[0]
        if self._found.has_cycles or self._found.n == widest:
            return None
        if not any(link.directed for link in self._topology.links):
            return widest
        try:
            reached = self._widest(cycles=True).n
        except NoSolutionError:
            return None
        return reached if reached > self._found.n else None

    def _checked_min_cut(self, dimension: int | None) -> int:
        graph = capacities(self._topology.links, self._topology.nodes)
        cuts = {sink: least_cut(graph, self._source, sink) for sink in self._sinks}
        sink = min(cuts, key=lambda name: cuts[name][0])
        min_cut, near = cuts[sink]
        if min_cut < (dimension or 2):
            need = f"dimension {dimension} needs {dimension}" if dimension else "a code needs 2"
            raise NoSolutionError(
                f"the min-cut from {self._source} to {sink} is {min_cut}, and {need}; "
                f"the links that limit it: {listed(links_out_of(near, self._topology.links))}"
            )
        if (dimension or min_cut) > _LARGEST_DIMENSION:
            raise LimitError(
                f"the min-cut is {min_cut}; name a dimension of {_LARGEST_DIMENSION} or less"
                ", or a --capacity-unit if the capacities are in physical units"
            )
        return min_cut

    def _plainest(self) -> _Found:
        """A code with no cycle of nodes if one is found; else one with cycles, and a warning."""
        try:
            return self._widest(cycles=False)
        except NoSolutionError:
            if self._one_way and node_order(self._topology.links):
                raise
        found = self._widest(cycles=True)
        what = f"no acyclic orientation was found with a code of dimension {self._dimensions[-1]}"
        over = f" over {self._field}" if self._field else ""
        how = "its nodes lie on cycles" if self._one_way else "its links are duplex, as by --duplex"
        warn(f"{what}{over}, so in this network {how}")
        return found

    def _widest(self, cycles: bool) -> _Found:
        """A code of the greatest dimension for which paths are found.

        With `cycles` trees are tried first, and duplex links always have some.
        """
        rng = random.Random(self._seed)
        for n in self._dimensions:
            if cycles:
                rng = random.Random(self._seed)
                if found := self._on_trees(n, rng):
                    return found
            mixing = Mixing(Router(self._topology, self._source, self._sinks, n, cycles), rng)
            try:
                routes = mixing.routes()
            except NoSolutionError as error:
                failure = f"the min-cut is {self.min_cut}, but {error}"
                continue
            field, first = mixing.first(routes, self._field)
            return _Found(n, field, first, mixing.others(field), has_cycles=cycles)
        raise NoSolutionError(failure if cycles else "no acyclic orientation was found")

    def _on_trees(
        self, n: int, rng: random.Random, lengths: Mapping[Link, float] | None = None
    ) -> _Found | None:
        graph = Digraph(self._topology, self._source, self._sinks, n, lengths)
        search = TreeSearch(graph, rng, graph.arcs_named(self._patterns) if self._patterns else ())
        trees = search.first()
        if trees is None:
            return None
        others = (forwarding(graph, t) if t else None for t in search.better(trees))
        field = self._field or as_field(2)
        return _Found(n, field, forwarding(graph, trees), others, has_cycles=True, are_trees=True)

    def _network(self, code: Code, field: Field | None = None) -> Network:
        kernels: dict[Arc, Kernel] = {}
        if self._topology.keep_idle:
            for link in self._topology.links:
                for strand in range(link.capacity):
                    idle = Arc(link, strand, link.tail, link.head)
                    kernels[idle] = [0] * self._found.n if link.tail == self._source else {}
        kernels.update(code.needed_kernels())
        edges = {arc.name(self.duplex): self._edge(arc, kernel) for arc, kernel in kernels.items()}
        sinks = {t: [arc.name(self.duplex) for arc in arcs] for t, arcs in code.outputs.items()}
        network = Network(edges, self._source, sinks, field or self._found.field)
        circuit_of(network).left_out = self._left_out(kernels)
        return network

    def _left_out(self, used: Iterable[Arc]) -> list[Link]:
        """The links that have a strand, or a direction of one, which is not among those arcs."""
        counts = Counter(arc.link.name for arc in used)
        links = []
        for link in self._topology.links:
            ways = 2 if self.duplex and not link.directed else 1
            if counts[link.name] < max(ways * link.capacity, 1):
                links.append(link)
        return links

    def _edge(self, arc: Arc, kernel: Kernel) -> dict[str, Any]:
        edge = {"from": arc.tail, "to": arc.head, "delay": arc.link.delay, "kernel": kernel}
        edge["probability"] = arc.link.probability
        if isinstance(kernel, dict):
            edge["kernel"] = {feeder.name(self.duplex): c for feeder, c in kernel.items()}
        return edge
