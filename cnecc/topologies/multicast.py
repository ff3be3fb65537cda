"""From a topology, a source and sinks to networks with a working code."""

import random
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

from .._errors import InputError, LimitError, NoSolutionError, integer
from ..algebra.field import Field, FieldLike, as_field, prime_powers
from ..networks.cuts import capacities, least_cut, links_out_of
from ..networks.description import Link
from ..networks.network import Network
from .linear_codes import Vector, assign_kernels
from .routing import Arc, Blocked, Router, Routes
from .topology import Topology

_LARGEST_DIMENSION = 32


def _listed(links: Sequence[Link]) -> str:
    return ", ".join(f"{link.name} ({link.tail} - {link.head})" for link in links) or "none"


class Multicast:
    """Settles the dimension and the field, and gives a `first` network and then `others`."""

    def __init__(
        self,
        topology: Topology,
        source: object,
        sinks: Sequence[object],
        field: FieldLike | None,
        dimension: int | None,
        seed: int,
    ) -> None:
        self._topology, self._source = topology, topology.node(source)
        self._sinks = list(map(topology.node, [sinks] if isinstance(sinks, str) else sinks))
        if not self._sinks or len({self._source, *self._sinks}) <= len(self._sinks):
            raise InputError("name a source and one or more sinks, all different nodes")
        self._rng = random.Random(integer(seed, "the seed"))
        self._attempts = max(20_000 // (len(topology.links) * len(self._sinks) + 1), 3)
        given = None if field is None else as_field(field)
        dimension = None if dimension is None else integer(dimension, "the dimension", 2)
        routes = self._widest_routes(dimension)
        self._field, self.first = self._least_field(routes, given)

    def _widest_routes(self, dimension: int | None) -> Routes:
        graph = capacities(self._topology.links, self._topology.nodes)
        cuts = {sink: least_cut(graph, self._source, sink) for sink in self._sinks}
        sink = min(cuts, key=lambda name: cuts[name][0])
        self.min_cut, near = cuts[sink]
        if self.min_cut < (dimension or 2):
            need = f"dimension {dimension} needs {dimension}" if dimension else "a code needs 2"
            raise NoSolutionError(
                f"the min-cut from {self._source} to {sink} is {self.min_cut}, and {need}; "
                f"the links that limit it: {_listed(links_out_of(near, self._topology.links))}"
            )
        if (dimension or self.min_cut) > _LARGEST_DIMENSION:
            raise LimitError(
                f"the min-cut is {self.min_cut}; name a dimension of {_LARGEST_DIMENSION} or less"
            )
        for n in [dimension] if dimension else range(self.min_cut, 1, -1):
            self._n, self._router = n, Router(self._topology, self._source, self._sinks, n)
            failures = []
            for _ in range(max(2 * self._attempts // n, 6)):
                try:
                    return self._router.flows(self._rng)
                except Blocked as blocked:
                    failures.append((blocked.sink, _listed(blocked.links)))
        (sink, links), _ = Counter(failures).most_common(1)[0]
        raise NoSolutionError(
            f"the min-cut is {self.min_cut}, but no acyclic orientation was found that gives every "
            f"sink {self._n} paths; most often {sink} fell short, at the links {links}"
        )

    def _least_field(self, routes: Routes, given: Field | None) -> tuple[Field, Network]:
        for field in [given] if given else map(as_field, prime_powers()):
            for attempt in range(self._attempts):
                if attempt % 2:
                    routes = self._other_routes(attempt // 2) or routes
                if network := self._coded(routes, field):
                    return field, network
        raise NoSolutionError(
            f"no network code of dimension {self._n} was found over {given}; any field of order "
            f"{len(self._sinks)} or more has one"
        )

    def _other_routes(self, attempt: int) -> Routes | None:
        try:
            return (self._router.flows if attempt % 3 == 2 else self._router.trees)(self._rng)
        except Blocked:
            return None

    def others(self) -> Iterator[Network | None]:
        """Endless random attempts; None for each that fails."""
        for attempt in count():
            routes = self._other_routes(attempt)
            yield self._coded(routes, self._field) if routes else None

    def _coded(self, routes: Routes, field: Field) -> Network | None:
        found = assign_kernels(routes, self._n, field, self._rng)
        if found is None:
            return None
        kernels, outputs = found
        needed = {arc for arcs in outputs.values() for arc in arcs}
        edges: dict[str, Any] = {}
        for link in self._topology.links if self._topology.keep_idle else ():
            for strand in range(link.capacity):
                arc = Arc(link, strand, link.tail, link.head)
                edges[_name(arc)] = _edge(arc, [0] * self._n if arc.tail == self._source else {})
        for arc, kernel in reversed(kernels.items()):
            needed.update(kernel if arc in needed and isinstance(kernel, dict) else ())
        for arc, kernel in kernels.items():
            if arc in needed:
                edges[_name(arc)] = _edge(arc, kernel)
        sinks = {sink: list(map(_name, arcs)) for sink, arcs in outputs.items()}
        return Network(edges, self._source, sinks, field)


def _name(arc: Arc) -> str:
    return arc.link.name if arc.link.capacity == 1 else f"{arc.link.name}#{arc.strand + 1}"


def _edge(arc: Arc, kernel: Vector | dict[Arc, int]) -> dict[str, Any]:
    named = {_name(a): c for a, c in kernel.items()} if isinstance(kernel, dict) else kernel
    return {"from": arc.tail, "to": arc.head, "delay": arc.link.delay, "kernel": named}
