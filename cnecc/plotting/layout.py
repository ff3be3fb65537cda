"""Places for the nodes of an acyclic graph, in layers, after Sugiyama."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import combinations, pairwise
from statistics import fmean

Position = tuple[float, float]
_SWEEPS = 16


def layered(edges: Sequence[tuple[str, str]]) -> tuple[dict[str, Position], list[list[Position]]]:
    """For edges in ancestral order: each node's (x, layer), and each edge's way points.

    An edge has a way point between every two layers. That keeps it clear of nodes, parts parallel
    edges, and gives its label a place of its own.
    """
    level: dict[Hashable, int] = defaultdict(int)
    for tail, head in edges:
        level[head] = max(level[head], level[tail] + 2)
    chains: list[list[Hashable]] = []
    for i, (tail, head) in enumerate(edges):
        between = {(i, y): y for y in range(level[tail] + 1, level[head])}
        level.update(between.items())
        chains.append([tail, *between, head])
    above, below = defaultdict(list), defaultdict(list)
    for upper, lower in (pair for chain in chains for pair in pairwise(chain)):
        above[lower].append(upper)
        below[upper].append(lower)
    layers = [[v for v, y in level.items() if y == row] for row in range(max(level.values()) + 1)]
    x = {v: i - len(layer) / 2 for layer in layers for i, v in enumerate(layer)}

    def crossings() -> int:
        return sum(
            (x[a] - x[c]) * (x[b] - x[d]) < 0
            for layer in layers
            for (a, b), (c, d) in combinations([(u, v) for u in layer for v in below[u]], 2)
        )

    def settle(layer: list[Hashable], wanted: dict[Hashable, float]) -> None:
        """As near the wanted places as a spacing of 1 allows (isotonic regression)."""
        groups: list[list[float]] = []
        for i, v in enumerate(layer):
            groups.append([wanted[v] - i])
            while len(groups) > 1 and fmean(groups[-2]) > fmean(groups[-1]):
                groups[-2:] = [groups[-2] + groups[-1]]
        starts = (fmean(group) for group in groups for _ in group)
        x.update((v, start + i) for i, (v, start) in enumerate(zip(layer, starts, strict=True)))

    best = crossings(), dict(x)
    for sweep in range(_SWEEPS):
        for layer in layers[:: -1 if sweep % 2 else 1]:
            near = below if sweep % 2 else above
            wanted = {v: fmean(x[u] for u in near[v] or [v]) for v in layer}
            layer.sort(key=wanted.__getitem__)
            settle(layer, wanted)
        if (count := crossings()) <= best[0]:
            best = count, dict(x)
    x.update(best[1])
    for layer in layers * _SWEEPS:  # straighten, keeping the order
        layer.sort(key=x.__getitem__)
        settle(layer, {v: fmean(x[u] for u in above[v] + below[v]) for v in layer})
    nodes = {v: (x[v], level[v] / 2) for v in level if isinstance(v, str)}
    return nodes, [[(x[v], level[v] / 2) for v in chain] for chain in chains]
