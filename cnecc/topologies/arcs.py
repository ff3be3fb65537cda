"""A topology's links as arcs that each carry one symbol, and shortest paths along them."""

import heapq
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from .._errors import InputError
from ..networks.description import DIRECTIONS, Link, wholes
from .topology import Topology


class Arc(NamedTuple):
    """One unit of a link's capacity, called a strand, in one direction."""

    link: Link
    strand: int
    tail: str
    head: str

    @property
    def reverse(self) -> "Arc":
        return Arc(self.link, self.strand, self.head, self.tail)

    def name(self, duplex: bool) -> str:
        """The name of this arc's edge in a network, such as e3#2+."""
        name = self.link.name
        if self.link.capacity > 1:
            name += f"#{self.strand + 1}"
        if duplex and not self.link.directed:
            name += DIRECTIONS[0 if self.tail == self.link.tail else 1]
        return name


def check_names(links: Sequence[Link], duplex: bool) -> None:
    """Refuses a link that has the name of another's arc, as a link "e1#2" or "e1+" may."""
    by_name = {link.name: link for link in links}
    for name in by_name:
        for link in filter(None, map(by_name.get, wholes(name))):
            rest = name.removeprefix(link.name)
            if duplex and not link.directed and rest.endswith(DIRECTIONS):
                rest = rest[:-1]
            strand = int(rest[1:]) if rest[1:].isdecimal() and link.capacity > 1 else 0
            if not rest or 0 < strand <= link.capacity:
                raise InputError(f"rename the link {name}: a part of {link.name} has that name")


Routes: TypeAlias = dict[str, list[list[Arc]]]
"""For each sink, n paths from the source that share no arc."""
Tree: TypeAlias = dict[int, int]
"""The arc into each node of a tree but the source. A node comes after its parent."""


class Digraph:
    """Numbered nodes and arcs, with every undirected link in both directions.

    A link has n strands at most, as no code of dimension n can use more. `lengths` take the
    place of the links' delays.
    """

    def __init__(
        self,
        topology: Topology,
        source: str,
        sinks: Sequence[str],
        n: int,
        lengths: Mapping[Link, float] | None = None,
    ) -> None:
        self.n = n
        self.nodes = topology.nodes
        number = {node: i for i, node in enumerate(self.nodes)}
        self.source = number[source]
        self.sinks = [number[sink] for sink in sinks]
        self.arcs: list[Arc] = []
        for link in topology.links:
            if link.tail == link.head:
                continue
            for strand in range(min(link.capacity, n)):
                arc = Arc(link, strand, link.tail, link.head)
                self.arcs += [arc] if link.directed else [arc, arc.reverse]
        self.tails = [number[arc.tail] for arc in self.arcs]
        self.heads = [number[arc.head] for arc in self.arcs]
        self.delays = [lengths[arc.link] if lengths else arc.link.delay for arc in self.arcs]
        self._leaving: list[list[tuple[int, int]]] = [[] for _ in self.nodes]
        for i, (tail, head) in enumerate(zip(self.tails, self.heads, strict=True)):
            self._leaving[tail].append((i, head))

    def arcs_named(self, patterns: Sequence[Sequence[str]]) -> list[set[int]]:
        """The arcs of each pattern, which may name links, strands and edges."""
        arcs = defaultdict(list)
        for i, arc in enumerate(self.arcs):
            for name in {arc.link.name, arc.name(duplex=False), arc.name(duplex=True)}:
                arcs[name].append(i)
        return [{i for name in pattern for i in arcs[name]} for pattern in patterns]

    def shortest_tree(self, lengths: Sequence[float], sinks: Sequence[int] = ()) -> Tree | None:
        """Dijkstra's tree to those sinks, or else to all. None if one is infinitely far."""
        sinks = sinks or self.sinks
        missing = set(sinks)
        entering = {}
        distances = [math.inf] * len(self.nodes)
        distances[self.source] = 0
        queue = [(0.0, self.source)]
        while missing and queue:
            distance, node = heapq.heappop(queue)
            if distance == distances[node]:
                missing.discard(node)
                for arc, head in self._leaving[node]:
                    if (further := distance + lengths[arc]) < distances[head]:
                        distances[head] = further
                        entering[head] = arc
                        heapq.heappush(queue, (further, head))
        if missing:
            return None
        tree: Tree = {}
        for node in sinks:
            branch = []
            while node != self.source and node not in tree:
                branch.append((node, entering[node]))
                node = self.tails[entering[node]]
            tree.update(reversed(branch))
        return tree

    def depths(self, tree: Tree) -> list[float]:
        """The delay from the source to each sink."""
        depth: dict[int, float] = {self.source: 0}
        for node, arc in tree.items():
            depth[node] = depth[self.tails[arc]] + self.delays[arc]
        return [depth[sink] for sink in self.sinks]

    def path(self, tree: Tree, node: int) -> list[int]:
        """The tree's arcs from the source to that node."""
        arcs = []
        while node != self.source:
            arcs.append(tree[node])
            node = self.tails[arcs[-1]]
        return arcs[::-1]
