"""From a topology, a source and sinks to networks with a working code."""

import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from .._errors import InputError, LimitError, NoSolutionError, integer, warn
from ..algebra.field import Field, FieldLike, as_field
from ..networks.cuts import capacities, least_cut, links_out_of
from ..networks.description import DIRECTIONS, listed, node_order, wholes
from ..networks.network import Network
from .arcs import Arc, Digraph
from .linear_codes import Code, Vector, forwarding
from .mixing import Mixing
from .topology import Topology, nodes_named
from .trees import TreeSearch

_LARGEST_DIMENSION = 32


class _Found(NamedTuple):
    n: int
    field: Field
    first: Code
    others: Iterator[Code | None]
    are_trees: bool = False


class Multicast:
    """Settles the dimension and the field, and gives a `first` network and then `others`.

    `patterns` has the names of the links that may fail together, for trees to keep them apart.
    """

    duplex: bool
    """Whether its undirected links run both ways, on request or because no orientation serves."""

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
        self._topology, self._source = topology, topology.node(source)
        self._sinks = nodes_named(topology, sinks)
        if not self._sinks or len({self._source, *self._sinks}) <= len(self._sinks):
            raise InputError("name a source and one or more sinks, all different nodes")
        self._seed, self._patterns = integer(seed, "the seed"), patterns
        self._field = None if field is None else as_field(field)
        dimension = None if dimension is None else integer(dimension, "the dimension", 2)
        self._dimensions = self._check_cut(dimension)
        self._one_way = all(link.directed for link in topology.links)
        if duplex and self._one_way:
            warn("every link of this topology is directed, so none of them becomes duplex")
        self._found, self._cycles = (self._with_cycles(), True) if duplex else self._plainest()
        self.duplex, self.are_trees = self._cycles and not self._one_way, self._found.are_trees
        self._check_names()
        self.first = self._network(self._found.first)

    def others(self) -> Iterator[Network | None]:
        """Endless trials; None for each that gives nothing new."""
        return (self._network(code) if code else None for code in self._found.others)

    def duplex_dimension(self) -> int | None:
        """What `duplex` reaches, if that is more than this has and no dimension was asked for."""
        widest = self._dimensions[0]
        if self._cycles or self._found.n == widest:
            return None
        if not any(link.directed for link in self._topology.links):
            return widest
        with suppress(NoSolutionError):
            return n if (n := self._with_cycles().n) > self._found.n else None
        return None

    def _check_cut(self, dimension: int | None) -> Sequence[int]:
        """Sets `min_cut`, and returns the dimensions to try."""
        graph = capacities(self._topology.links, self._topology.nodes)
        cuts = {sink: least_cut(graph, self._source, sink) for sink in self._sinks}
        sink = min(cuts, key=lambda name: cuts[name][0])
        self.min_cut, near = cuts[sink]
        if self.min_cut < (dimension or 2):
            need = f"dimension {dimension} needs {dimension}" if dimension else "a code needs 2"
            raise NoSolutionError(
                f"the min-cut from {self._source} to {sink} is {self.min_cut}, and {need}; "
                f"the links that limit it: {listed(links_out_of(near, self._topology.links))}"
            )
        if (dimension or self.min_cut) > _LARGEST_DIMENSION:
            raise LimitError(
                f"the min-cut is {self.min_cut}; name a dimension of {_LARGEST_DIMENSION} or less"
                ", or a --capacity-unit if the capacities are in physical units"
            )
        return [dimension] if dimension else range(self.min_cut, 1, -1)

    def _check_names(self) -> None:
        links = {link.name: link for link in self._topology.links}
        for name in links:
            for link in filter(None, map(links.get, wholes(name))):
                rest = name.removeprefix(link.name)
                if self.duplex and not link.directed and rest.endswith(DIRECTIONS):
                    rest = rest[:-1]
                strand = int(rest[1:]) if rest[1:].isdecimal() and link.capacity > 1 else 0
                if not rest or 0 < strand <= link.capacity:
                    raise InputError(f"rename the link {name}: a part of {link.name} has that name")

    def _plainest(self) -> tuple[_Found, bool]:
        """With no cycle of nodes if that can be had, and whether it has to have some."""
        try:
            return self._oriented(), False
        except NoSolutionError:
            if self._one_way and node_order(self._topology.links):
                raise
        found = self._with_cycles()
        what = f"no acyclic orientation was found with a code of dimension {self._dimensions[-1]}"
        over = f" over {self._field}" if self._field else ""
        how = "its nodes lie on cycles" if self._one_way else "its links are duplex, as by --duplex"
        warn(f"{what}{over}, so in this network {how}")
        return found, True

    def _oriented(self) -> _Found:
        rng = random.Random(self._seed)
        for n in self._dimensions:
            mixing = Mixing(self._topology, self._source, self._sinks, n, rng, cycles=False)
            with suppress(NoSolutionError):
                routes = mixing.routes()
                break
        else:
            raise NoSolutionError("no acyclic orientation was found")
        field, first = mixing.first(routes, self._field)
        return _Found(n, field, first, mixing.others(field))

    def _with_cycles(self) -> _Found:
        """Trees, which duplex links always have. Directed links may call for mixing."""
        for n in self._dimensions:
            rng = random.Random(self._seed)
            graph = Digraph(self._topology, self._source, self._sinks, n)
            search = TreeSearch(graph, rng, self._failing_arcs(graph))
            if trees := search.first():
                others = (forwarding(graph, t) if t else None for t in search.better(trees))
                return _Found(n, self._field or as_field(2), forwarding(graph, trees), others, True)
            mixing = Mixing(self._topology, self._source, self._sinks, n, rng, cycles=True)
            try:
                routes = mixing.routes()
                break
            except NoSolutionError as error:
                failure = error
        else:
            raise NoSolutionError(f"the min-cut is {self.min_cut}, but {failure}")
        field, first = mixing.first(routes, self._field)
        return _Found(n, field, first, mixing.others(field))

    def _failing_arcs(self, graph: Digraph) -> list[set[int]]:
        arcs = defaultdict(list)
        for i, arc in enumerate(graph.arcs if self._patterns else ()):
            for name in {arc.link.name, arc.name(duplex=False), arc.name(duplex=True)}:
                arcs[name].append(i)
        return [{i for name in pattern for i in arcs[name]} for pattern in self._patterns]

    def _network(self, code: Code) -> Network:
        kernels, outputs = code
        needed = {arc for arcs in outputs.values() for arc in arcs}
        for arc, kernel in reversed(kernels.items()):
            needed.update(kernel if arc in needed and isinstance(kernel, dict) else ())
        sent: dict[Arc, Vector | dict[Arc, int]] = {}
        for link in self._topology.links if self._topology.keep_idle else ():
            for strand in range(link.capacity):
                idle = Arc(link, strand, link.tail, link.head)
                sent[idle] = [0] * self._found.n if link.tail == self._source else {}
        sent.update((arc, kernel) for arc, kernel in kernels.items() if arc in needed)
        edges = {arc.name(self.duplex): self._edge(arc, kernel) for arc, kernel in sent.items()}
        sinks = {sink: [arc.name(self.duplex) for arc in arcs] for sink, arcs in outputs.items()}
        return Network(edges, self._source, sinks, self._found.field)

    def _edge(self, arc: Arc, kernel: Vector | dict[Arc, int]) -> dict[str, Any]:
        named: Any = kernel
        if isinstance(kernel, dict):
            named = {feeder.name(self.duplex): c for feeder, c in kernel.items()}
        return {"from": arc.tail, "to": arc.head, "delay": arc.link.delay, "kernel": named}
