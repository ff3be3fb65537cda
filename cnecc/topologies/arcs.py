"""A topology's links as arcs that each carry one symbol, and shortest paths along them."""

import heapq
import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from ..networks.description import DIRECTIONS, Link
from .topology import Topology


class Arc(NamedTuple):
    """One unit of a link's capacity, in one direction."""

    link: Link
    strand: int
    tail: str
    head: str

    @property
    def reverse(self) -> "Arc":
        return Arc(self.link, self.strand, self.head, self.tail)

    def name(self, duplex: bool) -> str:
        """That of its edge in a network."""
        link = self.link
        strand = f"#{self.strand + 1}" * (link.capacity > 1)
        direction = DIRECTIONS[self.tail != link.tail] * (duplex and not link.directed)
        return link.name + strand + direction


Routes: TypeAlias = dict[str, list[list[Arc]]]
"""For each sink, n paths from the source that share no arc."""
Tree: TypeAlias = dict[int, int]
"""The arc into each of its nodes but the source. A node comes after its parent."""


class Digraph:
    """Numbered nodes and arcs, with every undirected link in both directions.

    A link has n strands at most, as no code of dimension n can use more.
    """

    def __init__(self, topology: Topology, source: str, sinks: Sequence[str], n: int) -> None:
        self.n, self.nodes = n, topology.nodes
        number = {node: i for i, node in enumerate(self.nodes)}
        self.source, self.sinks = number[source], [number[sink] for sink in sinks]
        self.arcs: list[Arc] = []
        for link in topology.links:
            for strand in range(min(link.capacity, n) if link.tail != link.head else 0):
                arc = Arc(link, strand, link.tail, link.head)
                self.arcs += [arc] if link.directed else [arc, arc.reverse]
        self.tails = [number[arc.tail] for arc in self.arcs]
        self.heads = [number[arc.head] for arc in self.arcs]
        self.delays = [arc.link.delay for arc in self.arcs]
        self._leaving: list[list[tuple[int, int]]] = [[] for _ in self.nodes]
        for i, (tail, head) in enumerate(zip(self.tails, self.heads, strict=True)):
            self._leaving[tail].append((i, head))

    def shortest_tree(self, lengths: Sequence[float], sinks: Sequence[int] = ()) -> Tree | None:
        """Dijkstra's tree to those sinks, or else to all. None if one is infinitely far."""
        sinks = sinks or self.sinks
        missing, entering = set(sinks), {}
        distances = [math.inf] * len(self.nodes)
        distances[self.source] = 0
        queue = [(0.0, self.source)]
        while missing and queue:
            distance, node = heapq.heappop(queue)
            if distance == distances[node]:
                missing.discard(node)
                for arc, head in self._leaving[node]:
                    if (further := distance + lengths[arc]) < distances[head]:
                        distances[head], entering[head] = further, arc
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

    def depths(self, tree: Tree) -> list[int]:
        """The delay from the source to each sink."""
        depth = {self.source: 0}
        for node, arc in tree.items():
            depth[node] = depth[self.tails[arc]] + self.delays[arc]
        return [depth[sink] for sink in self.sinks]

    def path(self, tree: Tree, node: int) -> list[int]:
        arcs = []
        while node != self.source:
            arcs.append(tree[node])
            node = self.tails[arcs[-1]]
        return arcs[::-1]
