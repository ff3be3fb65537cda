"""Arc-disjoint trees that each bring one symbol to every sink, made shallow and even.

No node mixes, so GF(2) serves, every M_T is a diagonal of monomials, and an error spoils one
symbol. What is left to choose is the depth. The longest path sets the separation and the latency,
and a sink must store each symbol until the slowest of its paths has delivered.
"""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from .arcs import Digraph, Tree
from .packing import pack_trees

_QUICK_ATTEMPTS = 3
_FIRST_TURNS_A_TREE = 20
_TURNS_A_TREE = 5
_MOST_MOVES_A_TRIAL = 12
_WORK_A_TRIAL = 6000  # moves × trees × arcs, which leaves a large graph fewer moves
_TRIALS_A_COOLING = 30
_HOTTEST = 0.3


class _Rank(NamedTuple):
    """How good some trees are. Less is better, and the first figure counts most."""

    t_s: int
    """The most arcs of one pattern that lie on the paths to one sink."""
    depth: float
    waiting: float
    """Over all sinks, n times the longest path, and the memory that evens the others up to it."""
    arcs: int


def _arcs_of_others(trees: list[Tree], but: int) -> Iterator[int]:
    return chain.from_iterable(tree.values() for i, tree in enumerate(trees) if i != but)


class TreeSearch:
    """Finds trees, and then better ones. `patterns` has the sets of arcs that may fail together."""

    def __init__(
        self, graph: Digraph, rng: random.Random, patterns: Sequence[Collection[int]] = ()
    ) -> None:
        self._graph = graph
        self._rng = rng
        self._unit = sum(graph.delays) / len(graph.delays)  # the scale of tolls, noise and heat
        self._patterns_with: dict[int, list[int]] = defaultdict(list)
        for i, pattern in enumerate(patterns):
            for arc in pattern:
                self._patterns_with[arc].append(i)

    def first(self) -> list[Tree] | None:
        """Any valid trees. With duplex links there always are some."""
        graph = self._graph
        for _ in range(_QUICK_ATTEMPTS):
            trees: list[Tree] = [{} for _ in range(graph.n)]
            if self._negotiate(trees, list(range(graph.n)), self._lengths()):
                return trees
        if (packed := pack_trees(graph)) is None:
            return None
        trees = []
        for own in map(set, packed):
            lengths = [delay if arc in own else math.inf for arc, delay in enumerate(graph.delays)]
            trees.append(graph.shortest_tree(lengths) or {})
        return trees

    def better(self, trees: list[Tree]) -> Iterator[list[Tree] | None]:
        """Endless trials of simulated annealing. A trial gives trees if their rank is a record.

        The last trial of a cooling also gives trees that tie with the record in t_s and depth,
        since the separation hangs on more than the rank.
        """
        best = trees
        record = self._rank(best)
        moves = min(_WORK_A_TRIAL // (len(trees) * len(self._graph.arcs)), _MOST_MOVES_A_TRIAL)
        while True:
            energy = self._energy(trees)
            for left in reversed(range(_TRIALS_A_COOLING)):
                heat = _HOTTEST * self._unit * left / _TRIALS_A_COOLING
                found = None
                for _ in range(max(moves, 1)):
                    if moved := self._move(trees):
                        if (rank := self._rank(moved)) < record:
                            record = rank
                            best = found = moved
                        if (new := self._energy(moved)) <= energy + heat * self._rng.expovariate(1):
                            trees, energy = moved, new
                if not found and left == 0 and self._rank(trees)[:2] == record[:2]:
                    found = trees
                yield found
            trees = best if self._rng.random() < 0.5 else self.first() or best

    def _lengths(self) -> list[float]:
        """The delays, with their ties broken at random."""
        chance = self._rng.random
        jitter = 1 / len(self._graph.nodes)
        return [delay + jitter * chance() for delay in self._graph.delays]

    def _negotiate(
        self,
        trees: list[Tree],
        unsettled: list[int],
        lengths: list[float],
        claimant: int | None = None,
        claimed: Collection[int] = (),
    ) -> bool:
        """Lays the unsettled trees again, in place, until no two share an arc.

        A tree pays a toll to take another's arc, and the toll rises each time that it is paid. So
        the tree with the cheaper way round gives way, as in McMurchie and Ebeling's PathFinder.
        No tree but the `claimant` may have the `claimed` arcs.
        """
        usual = self._unit * self._rng.choice((1, 3, 10))
        tolls: dict[int, float] = {}
        turns = _FIRST_TURNS_A_TREE if claimant is None else _TURNS_A_TREE
        for _ in range(turns * len(trees)):
            if not unsettled:
                break
            i = unsettled.pop(0)
            priced = lengths.copy()
            for arc in _arcs_of_others(trees, i):
                priced[arc] += tolls.get(arc, usual)
            if i != claimant:
                for arc in claimed:
                    priced[arc] = math.inf
            if (tree := self._graph.shortest_tree(priced)) is None:
                return False
            trees[i] = tree
            own = set(tree.values())
            for j, other in enumerate(trees):
                if j == i:
                    continue
                for arc in own.intersection(other.values()):
                    tolls[arc] = tolls.get(arc, usual) * self._rng.uniform(1.5, 4)
                    if j not in unsettled:
                        unsettled.append(j)
        return not unsettled

    def _move(self, trees: list[Tree]) -> list[Tree] | None:
        """One tree claims a new path to one sink, and the others make way. None if they cannot."""
        graph = self._graph
        rng = self._rng
        trees = trees.copy()
        paths = [
            (depth, i, sink)
            for i, tree in enumerate(trees)
            for sink, depth in zip(graph.sinks, graph.depths(tree), strict=True)
        ]
        _, i, sink = max(rng.choices(paths, k=rng.choice((1, 4, len(paths)))))  # mostly a long one
        lengths = self._lengths()
        noise = self._unit * rng.choice((0.5, 2, 6))
        priced = lengths.copy()
        for tree in trees:
            for arc in tree.values():
                priced[arc] += noise * rng.random() ** 2
        claimed = set((graph.shortest_tree(priced, [sink]) or {}).values())
        losers = [j for j, t in enumerate(trees) if j != i and not claimed.isdisjoint(t.values())]
        if not losers:
            return None
        released = graph.path(trees[i], sink)
        trees[i] = {node: arc for node, arc in trees[i].items() if arc not in released}
        if not self._negotiate(trees, [*losers, i], lengths, claimant=i, claimed=claimed):
            return None
        for i in rng.sample(range(graph.n), graph.n):  # each takes what short cuts are free
            free = lengths.copy()
            for arc in _arcs_of_others(trees, i):
                free[arc] = math.inf
            trees[i] = graph.shortest_tree(free) or trees[i]
        return trees

    def _heaviest(self, trees: list[Tree]) -> list[int]:
        """The weight of the heaviest error at each sink."""
        if not self._patterns_with:
            return [1]
        weights = []
        for sink in self._graph.sinks:
            arcs = (arc for tree in trees for arc in self._graph.path(tree, sink))
            hits = Counter(i for arc in arcs for i in self._patterns_with.get(arc, ()))
            weights.append(max(hits.values(), default=0))
        return weights

    def _rank(self, trees: list[Tree]) -> _Rank:
        by_sink = list(zip(*map(self._graph.depths, trees), strict=True))
        waiting = sum(2 * len(trees) * max(depths) - sum(depths) for depths in by_sink)
        t_s = max(self._heaviest(trees))
        return _Rank(t_s, depth=max(map(max, by_sink)), waiting=waiting, arcs=sum(map(len, trees)))

    def _energy(self, trees: list[Tree]) -> float:
        """What the annealing lowers. Unlike the rank, it falls whenever any path gets shorter."""
        depths = [depth for tree in trees for depth in self._graph.depths(tree)]
        longest = max(depths)
        norm: float = longest * sum((depth / longest) ** 8 for depth in depths) ** (1 / 8)
        return norm + 2 * self._unit * sum(self._heaviest(trees))
