"""The exact method for n arc-disjoint trees from the source to all sinks.

It cannot fail on an Eulerian digraph, such as one of duplex links, whose min-cut to every sink is n
or more (Bang-Jensen, Frank and Jackson, 1995). First every relay, a node that is neither source nor
sink, is split off. Then Lovász's proof of Edmonds' branching theorem grows one tree after another.
"""

import heapq
from collections import defaultdict
from typing import NamedTuple

from .arcs import Digraph


class _Walk(NamedTuple):
    """Arcs in a row, which stand as one now that the relays between them are split off."""

    tail: int
    head: int
    arcs: tuple[int, ...]
    delay: float


class _Connections:
    """A digraph of walks, and a flow to each sink as the proof that its min-cut is high enough.

    A change to the digraph is allowed just if every flow can be led round it.
    """

    def __init__(self, graph: Digraph) -> None:
        self._source = graph.source
        self._sinks = graph.sinks
        self.leaving: dict[int, dict[_Walk, None]] = defaultdict(dict)
        self.entering: dict[int, dict[_Walk, None]] = defaultdict(dict)
        self._flows: list[set[_Walk]] = []
        for i, delay in enumerate(graph.delays):
            self._add(_Walk(graph.tails[i], graph.heads[i], (i,), delay))

    def _add(self, walk: _Walk) -> None:
        self.leaving[walk.tail][walk] = self.entering[walk.head][walk] = None

    def _drop(self, walk: _Walk) -> None:
        del self.leaving[walk.tail][walk], self.entering[walk.head][walk]

    def _augment(self, flow: set[_Walk], start: int, end: int) -> bool:
        """Sends one more unit from start to end, if the residual graph has a path."""
        reached: dict[int, _Walk | None] = {start: None}
        queue = [start]
        for node in queue:
            if end in reached:
                break
            steps = [(walk.head, walk) for walk in self.leaving[node] if walk not in flow]
            steps += [(walk.tail, walk) for walk in self.entering[node] if walk in flow]
            for other, walk in steps:
                if other not in reached:
                    reached[other] = walk
                    queue.append(other)
        if end not in reached:
            return False
        while step := reached[end]:
            flow ^= {step}
            end = step.tail if step.head == end else step.head
        return True

    def demand(self, size: int) -> None:
        """From now on every sink must keep a min-cut of this size, which it has."""
        self._flows = [set() for _ in self._sinks]
        for flow, sink in zip(self._flows, self._sinks, strict=True):
            for _ in range(size):
                self._augment(flow, self._source, sink)

    def replace(self, old: list[_Walk], new: _Walk | None = None) -> bool:
        """Takes out walks that follow each other, for one that joins them, if the cuts allow."""
        for walk in old:
            self._drop(walk)
        if new:
            self._add(new)
        mended = {}
        for i, flow in enumerate(self._flows):
            if lost := [walk for walk in old if walk in flow]:
                mended[i] = flow.difference(lost)
                if not self._augment(mended[i], lost[0].tail, lost[-1].head):
                    if new:
                        self._drop(new)
                    for walk in old:
                        self._add(walk)
                    return False
        for i, flow in mended.items():
            self._flows[i] = flow
        return True

    def split_off(self, relay: int) -> bool:
        """Joins each walk out of the relay to one into it, so that nothing passes through it."""
        for out in list(self.leaving[relay]):
            # A walk that turns back is of no use, so that pairing is tried last.
            choices = sorted(self.entering[relay], key=lambda w: (w.tail == out.head, w.delay))
            is_joined = any(self.replace([into, out], _joined(into, out)) for into in choices)
            if not is_joined and not self.replace([out]):
                return False
        return all(self.replace([into]) for into in list(self.entering[relay]))

    def take_tree(self) -> list[int]:
        """Removes a tree that spans what is left, nearest nodes first, and returns its arcs."""
        spanned = {self._source}
        arcs: list[int] = []
        queue = sorted((walk.delay, walk) for walk in self.leaving[self._source])
        while queue:
            depth, walk = heapq.heappop(queue)
            if walk.head not in spanned and self.replace([walk]):
                spanned.add(walk.head)
                arcs += walk.arcs
                for onward in self.leaving[walk.head]:
                    heapq.heappush(queue, (depth + onward.delay, onward))
        return arcs


def _joined(into: _Walk, out: _Walk) -> _Walk | None:
    walk = _Walk(into.tail, out.head, into.arcs + out.arcs, into.delay + out.delay)
    return None if walk.tail == walk.head else walk


def pack_trees(graph: Digraph) -> list[list[int]] | None:
    """n disjoint sets of arcs that each lead to every sink, or None if a relay cannot be split."""
    connections = _Connections(graph)
    connections.demand(graph.n)
    relays = set(range(len(graph.nodes))) - {graph.source, *graph.sinks}
    if not all(map(connections.split_off, sorted(relays))):
        return None
    trees = []
    for still_to_come in reversed(range(graph.n)):
        connections.demand(still_to_come)
        trees.append(connections.take_tree())
    return trees
