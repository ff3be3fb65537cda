"""The sequential receiver's search: the stack algorithm on one cluster of a syndrome.

The syndrome is a sum of shifted shapes, each times an unknown value. The search branches on where
the errors are, and lets the parity checks fix their values.

A *node* is a guess at all errors up to some time. Its score is Fano's metric: the cost of its
errors, less a reward for each check. The node of least score is always extended first. That soon
finds an explanation of the whole cluster. The search then goes on for a while, among the nodes that
could still prove cheaper.
"""

import heapq
from dataclasses import dataclass, replace

import numpy as np

from .._typing import Array, SearchRules
from .field import Field, plus_multiple, scaled


@dataclass(frozen=True)
class Node:
    time: int
    cost: int
    score: int
    owed: list[int]
    """What the errors of known value have yet to add to the syndrome, from `time` on."""
    free: list[list[int]]
    """The *free directions*: combinations of shapes whose values no check has fixed yet."""
    errors: tuple[tuple[int, int], ...]
    """(time, shape)"""
    is_last_open: bool = False
    """Whether the last free direction is that of the newest error."""
    earlier: "Node | None" = None
    """The same errors one step before, unless the newest of them starts now."""


class StackSearch:
    """`syndrome` and `erased` are the cluster, from a time at which no error is under way."""

    def __init__(self, field: Field, rules: SearchRules, syndrome: Array, erased: Array) -> None:
        self.field = field
        self.rules = rules
        self.syndrome = syndrome.tolist()
        self.erased = erased
        self.none = len(rules.costs)  # the shape that stands for no error
        self.shapes = rules.shapes.reshape(len(rules.shapes), -1).tolist()
        self.stack: list[tuple[int, int, int, Node]] = []
        self.pushed = 0

    def push(self, node: Node, shape: int) -> None:
        """`shape` is the node's newest. Of equal scores, the one that came last is taken first."""
        self.pushed += 1
        heapq.heappush(self.stack, (node.score, -self.pushed, shape, node))

    def erasures(self, time: int) -> list[int]:
        """The shapes of the symbols that are erased at that time."""
        return [self.none + 1 + int(i) for i in np.flatnonzero(self.erased[time : time + 1])]

    def adding(self, node: Node, shape: int) -> Node:
        """The node with one more error, or one more erasure."""
        node = replace(node, is_last_open=False, earlier=None)
        if shape == self.none:
            return node
        node = replace(node, errors=(*node.errors, (node.time, shape)))
        if shape > self.none:
            return replace(node, free=[*node.free, self.shapes[shape]])
        cost = int(self.rules.costs[shape])
        node = replace(node, cost=node.cost + cost, score=node.score + cost)
        if self.field.order == 2:  # the value can only be 1
            return replace(node, owed=plus_multiple(self.field, node.owed, 1, self.shapes[shape]))
        score = node.score - self.rules.reward  # for the check that will fix the value
        return replace(node, score=score, free=[*node.free, self.shapes[shape]], is_last_open=True)

    def checked(self, node: Node) -> Node | None:
        """The node one step later, or None if a check of its time fails."""
        field = self.field
        score = node.score
        owed = node.owed
        free = list(node.free)
        is_last_open = node.is_last_open
        segment = self.syndrome[node.time]
        for check, arrived in enumerate(segment):
            left = field.add(arrived, owed[check])
            pivot = next((i for i, direction in enumerate(free) if direction[check]), None)
            if pivot is None:
                if left:
                    return None
                score -= self.rules.reward
                continue
            if is_last_open and pivot == len(free) - 1:
                if not left:  # the newest error would have the value 0
                    return None
                is_last_open = False
            fixed = free.pop(pivot)
            fixed = scaled(field, field.neg(field.inv(fixed[check])), fixed)
            owed = plus_multiple(field, owed, left, fixed)
            free = [plus_multiple(field, each, each[check], fixed) for each in free]

        owed, *free = (row[len(segment) :] + [0] * len(segment) for row in [owed, *free])
        is_last_open = is_last_open and any(free[-1])
        free = list(filter(any, free))
        return Node(node.time + 1, node.cost, score, owed, free, node.errors, is_last_open, node)

    def branch(self, node: Node, shapes: range) -> None:
        """Stacks a child for each shape, moved on until a check fails or it meets an erasure."""
        for shape in shapes:
            child = self.adding(node, shape)
            while later := self.checked(child):
                child = later
                if child.time == len(self.syndrome) or self.erasures(child.time):
                    break
            self.push(child, shape)

    def run(self, most_steps: int) -> Node:
        """The cheapest node that got to the cluster's end; or if none did, that of least score.

        A step is a child, or eight symbols of a node, so the steps bound the memory too.
        """
        size = len(self.shapes[0])
        least_cost = min(self.rules.costs.tolist(), default=0)
        scores: dict[tuple[int, ...], int] = {}  # the least that each state was reached with
        lowest = Node(time=0, cost=0, score=0, owed=[0] * size, free=[], errors=())
        cheapest = None
        self.branch(lowest, range(self.none, self.none + 1))
        steps = 0
        while self.stack and steps < most_steps:
            _, _, shape, node = heapq.heappop(self.stack)
            if node.time == len(self.syndrome):
                if cheapest is None:
                    most_steps = min(most_steps, 2 * steps + self.rules.patience)
                if cheapest is None or node.cost < cheapest.cost:
                    cheapest = node
                continue
            erasures = self.erasures(node.time) if node.earlier else []
            if cheapest and node.cost + (0 if erasures else least_cost) >= cheapest.cost:
                continue
            steps += (1 + len(node.free) + len(erasures)) * (size // 8 + 1)

            first = shape + 1  # the errors of one time come in order, so that no set comes twice
            if node.earlier:
                first = 0
                self.push(node.earlier, shape)
                if not node.free:
                    state = (node.time, *node.owed)
                    if state in scores and scores[state] <= node.score:
                        continue
                    scores[state] = node.score
            if node.score < lowest.score:
                lowest = node
            for erasure in erasures:
                node = self.adding(node, erasure)
            # A node that an erasure stopped has yet to go on with no error.
            shapes = range(first, self.none + 1 if erasures else self.none)
            self.branch(node, shapes)
            steps += len(shapes)
        return cheapest or lowest
