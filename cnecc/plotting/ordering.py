"""The order from left to right within each layer of a drawing, for few crossings."""

import random
from bisect import bisect_right, insort
from collections.abc import Hashable, Mapping
from statistics import fmean
from typing import TypeAlias

Layers: TypeAlias = list[list[Hashable]]
Neighbours: TypeAlias = Mapping[Hashable, list[Hashable]]

_SWEEPS = 8
_MOST_STARTS = 64
_POINTS_IN_ALL_STARTS = 8000  # a large drawing gets fewer starts, so that it is not slow


def _places(layers: Layers) -> dict[Hashable, float]:
    return {v: i - len(layer) / 2 for layer in layers for i, v in enumerate(layer)}


def _crossings(layers: Layers, below: Neighbours) -> int:
    place = _places(layers)
    count = 0
    for layer in layers:
        ends: list[float] = []  # of the lines that start further left
        for u in layer:
            for end in sorted(place[v] for v in below[u]):
                count += len(ends) - bisect_right(ends, end)
                insort(ends, end)
    return count


def _depth_first(layers: Layers, below: Neighbours, rng: random.Random) -> Layers:
    """The order of a random walk downwards, in which the tree that it walks has no crossing."""
    visited: dict[Hashable, int] = {}
    stack = [v for layer in reversed(layers) for v in layer]
    while stack:
        u = stack.pop()
        if u not in visited:
            visited[u] = len(visited)
            stack += rng.sample(below[u], len(below[u]))
    return [sorted(layer, key=visited.__getitem__) for layer in layers]


def _swept(layers: Layers, near: Neighbours) -> Layers:
    """Each layer in turn, sorted by the mean place of its points' neighbours in the one before."""
    place = _places(layers)
    result = []
    for layer in layers:
        means = {v: fmean([place[u] for u in near[v] or [v]]) for v in layer}
        result.append(sorted(layer, key=means.__getitem__))
        place.update(_places(result[-1:]))
    return result


def untangled(layers: Layers, above: Neighbours, below: Neighbours) -> Layers:
    """The order with the fewest crossings that was found. One graph always gets the same.

    Sweeps alone cannot move a long edge to the other side of its neighbours, so they start again
    from several orders.
    """
    rng = random.Random(0)
    starts = min(_MOST_STARTS, 1 + _POINTS_IN_ALL_STARTS // sum(map(len, layers)))
    best = layers
    fewest = _crossings(layers, below)
    for start in range(starts):
        order = _depth_first(layers, below, rng) if start else layers
        for sweep in range(_SWEEPS):
            if not fewest:
                return best
            order = _swept(order[::-1], below)[::-1] if sweep % 2 else _swept(order, above)
            if (count := _crossings(order, below)) < fewest:
                best = order
                fewest = count
    return best
