"""Places for the nodes of a graph, in layers, after Sugiyama."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import pairwise
from statistics import fmean

from ..networks.description import Link, node_order
from .ordering import untangled

Position = tuple[float, float]
_SWEEPS = 16


def _downwards(edges: Sequence[tuple[str, str]], source: str) -> dict[int, tuple[str, str]]:
    """Each edge's ends, upper first, in an order that has none after one that leaves its lower end.

    Where there are cycles, the nodes go by their distance from the source, and some edges run up.
    """
    if order := node_order([Link(str(i), *ends) for i, ends in enumerate(edges)]):
        return {int(link.name): (link.tail, link.head) for link in order}
    import networkx as nx

    graph = nx.DiGraph(list(edges))
    nodes = dict.fromkeys([*nx.bfs_tree(graph.to_undirected(), source), *graph])
    place = {node: i for i, node in enumerate(nodes)}
    pairs = {i: (a, b) if place[a] < place[b] else (b, a) for i, (a, b) in enumerate(edges)}
    return dict(sorted(pairs.items(), key=lambda item: (place[item[1][0]], place[item[1][1]])))


def layered(
    edges: Sequence[tuple[str, str]], source: str
) -> tuple[dict[str, Position], list[list[Position]]]:
    """Each node's (x, layer), and each edge's way points from its tail to its head.

    An edge has a way point between every two layers. That keeps it clear of nodes, parts parallel
    edges, and gives its label a place of its own.
    """
    level: dict[Hashable, int] = defaultdict(int)
    downwards = _downwards(edges, source)
    for upper, lower in downwards.values():
        level[lower] = max(level[lower], level[upper] + 2 * (upper != lower))
    chains: dict[int, list[Hashable]] = {}
    for i, (top, bottom) in downwards.items():
        between = {(i, y): y for y in range(level[top] + 1, max(level[bottom], level[top] + 2))}
        level.update(between.items())
        chains[i] = [top, *between, bottom]
    above, below = defaultdict(list), defaultdict(list)
    for u, v in (pair for chain in chains.values() for pair in pairwise(chain)):
        if level[u] < level[v]:  # all but the way back of an edge from a node to itself
            above[v].append(u)
            below[u].append(v)
    layers = [[v for v, y in level.items() if y == row] for row in range(max(level.values()) + 1)]
    layers = untangled(layers, above, below)
    x = {v: i - len(layer) / 2 for layer in layers for i, v in enumerate(layer)}

    def settle(layer: list[Hashable], wanted: dict[Hashable, float]) -> None:
        """As near the wanted places as a spacing of 1 allows (isotonic regression)."""
        groups: list[list[float]] = []
        for i, v in enumerate(layer):
            groups.append([wanted[v] - i])
            while len(groups) > 1 and fmean(groups[-2]) > fmean(groups[-1]):
                groups[-2:] = [groups[-2] + groups[-1]]
        starts = (fmean(group) for group in groups for _ in group)
        x.update((v, start + i) for i, (v, start) in enumerate(zip(layer, starts, strict=True)))

    for layer in layers * _SWEEPS:  # straighten, keeping the order
        settle(layer, {v: fmean(x[u] for u in above[v] + below[v]) for v in layer})
    if x[chains[0][1]] > fmean(x[v] for v in layers[level[chains[0][1]]]):
        x = {v: -place for v, place in x.items()}  # readers look for the first edge on the left
    nodes = {v: (x[v], level[v] / 2) for v in level if isinstance(v, str)}
    ways = [chains[i] if chains[i][0] == e[0] else chains[i][::-1] for i, e in enumerate(edges)]
    return nodes, [[(x[v], level[v] / 2) for v in way] for way in ways]
