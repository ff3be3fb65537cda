"""Local kernels for given paths, by the algorithm of Jaggi, Sanders, Chou, Effros, Egner, Jain and
Tolhuizen (2005). By the paper's Lemma 1, a code found without delays also serves with them.

Edges get their kernels in ancestral order, so that the latest edges on each sink's n paths always
carry a basis. The dual basis tells in one product whether a new vector keeps it so.
"""

import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple, TypeAlias

from ..algebra.field import Field
from ..networks.description import Edge, Link, ancestral_order, node_order
from .arcs import Arc, Digraph, Routes, Tree

Vector: TypeAlias = list[int]
Kernel: TypeAlias = Vector | dict[Arc, int]
"""An arc's coefficients on the source's symbols, or on the arcs that feed it."""
_Users: TypeAlias = dict[Arc, dict[str, Arc | None]]
"""For each arc, the sinks whose paths use it, each with the arc before it on that path."""
_RANDOM_TRIES = 24


class Code(NamedTuple):
    """Each arc's kernel, in ancestral order, and the arcs that each sink reads."""

    kernels: dict[Arc, Kernel]
    outputs: dict[str, list[Arc]]

    def needed_kernels(self) -> dict[Arc, Kernel]:
        """The kernels of the arcs whose symbols reach a sink's outputs."""
        needed = {arc for arcs in self.outputs.values() for arc in arcs}
        for arc, kernel in reversed(self.kernels.items()):
            if arc in needed and isinstance(kernel, dict):
                needed.update(kernel)
        return {arc: kernel for arc, kernel in self.kernels.items() if arc in needed}


class _Coder:
    """Vectors over a field, and the choice of an arc's coefficients."""

    def __init__(self, field: Field, rng: random.Random) -> None:
        self.field = field
        self._rng = rng

    def dot(self, a: Sequence[int], b: Sequence[int]) -> int:
        return reduce(self.field.add, map(self.field.mul, a, b), 0)

    def plus_multiple(self, a: Vector, c: int, b: Vector) -> Vector:
        return [self.field.add(x, self.field.mul(c, y)) for x, y in zip(a, b, strict=True)]

    def exchange(self, duals: list[Vector], slot: int, vector: Vector) -> None:
        """Updates a dual basis, now that `vector` takes that slot of the basis."""
        scale = self.field.inv(self.dot(vector, duals[slot]))
        pivot = [self.field.mul(scale, x) for x in duals[slot]]
        for i, dual in enumerate(duals):
            cancel = self.field.neg(self.dot(vector, dual))
            duals[i] = pivot if i == slot else self.plus_multiple(dual, cancel, pivot)

    def mixtures(self, effects: list[Vector], size: int) -> Iterator[Vector]:
        """Coefficients to try on `size` inputs, the plainest first.

        effects[t] is what each input gives against sink t's dual vector; none is all zero. One of
        the mixtures is non-zero against all of them whenever they number q or fewer.
        """
        units = _units(size)
        yield from units
        q = self.field.order
        mixture = [0] * size
        order = self._rng.sample(effects, len(effects))
        for done, effect in enumerate(order):
            if not self.dot(mixture, effect):
                # Each sink already served rules out one scale for the mixture so far, at most.
                unit = self._rng.choice([u for u in units if self.dot(u, effect)])
                scaled = (self.plus_multiple(unit, c, mixture) for c in range(q))
                serving = (m for m in scaled if all(self.dot(m, e) for e in order[:done]))
                mixture = next(serving, unit)
        yield mixture
        for _ in range(_RANDOM_TRIES):
            yield [self._rng.randrange(q) for _ in range(size)]


def _units(n: int) -> list[Vector]:
    return [[int(i == j) for j in range(n)] for i in range(n)]


def _in_order(users: _Users) -> list[Arc]:
    """Each arc after those that lead to it on some sink's path."""
    names = {arc: str(i) for i, arc in enumerate(users)}
    order: Sequence[Link | Edge] | None
    order = node_order([Link(name, arc.tail, arc.head) for arc, name in names.items()])
    if order is None:
        feeders = {arc: {names[a]: 1 for a in users[arc].values() if a} for arc in users}
        order = ancestral_order([Edge(names[a], a.tail, a.head, 1, feeders[a]) for a in users])
    arcs = list(users)
    return [arcs[int(each.name)] for each in order]


def forwarding(graph: Digraph, trees: Sequence[Tree]) -> Code:
    """The code in which the ith tree passes on the ith symbol."""
    kernels: dict[Arc, Kernel] = {}
    for tree, unit in zip(trees, _units(graph.n), strict=True):
        for arc in tree.values():
            before = tree.get(graph.tails[arc])
            kernels[graph.arcs[arc]] = unit if before is None else {graph.arcs[before]: 1}
    outputs = {graph.nodes[t]: [graph.arcs[tree[t]] for tree in trees] for t in graph.sinks}
    return Code(kernels, outputs)


def assign_kernels(routes: Routes, n: int, field: Field, rng: random.Random) -> Code | None:
    """A code on these paths, or None if this attempt fails.

    It cannot fail when the field has at least as many elements as there are sinks.
    """
    coder = _Coder(field, rng)
    users: _Users = defaultdict(dict)
    for sink, paths in routes.items():
        for path in paths:
            for before, arc in zip([None, *path], path, strict=False):
                users[arc][sink] = before
    units = _units(n)
    # A sink's basis has n slots. Each holds the latest arc of one path, and has a dual vector.
    latest: dict[str, list[Arc | None]] = {sink: [None] * n for sink in routes}
    duals = {sink: list(units) for sink in routes}
    carried: dict[Arc, Vector] = {}
    kernels: dict[Arc, Kernel] = {}

    for arc in _in_order(users):
        feeders = [before for before in dict.fromkeys(users[arc].values()) if before]
        inputs = [carried[feeder] for feeder in feeders] or units
        slots = {}  # an arc out of the source may take any slot that no path has begun in
        for sink, before in users[arc].items():
            slots[sink] = [i for i in range(n) if latest[sink][i] == before]
        effects = [[coder.dot(x, duals[sink][slots[sink][0]]) for x in inputs] for sink in slots]
        for mixture in coder.mixtures(effects, len(inputs)):
            vector = [coder.dot(mixture, column) for column in zip(*inputs, strict=True)]
            fits = {t: [i for i in slots[t] if coder.dot(vector, duals[t][i])] for t in slots}
            if all(fits.values()):
                break
        else:
            return None
        for sink, fitting in fits.items():
            coder.exchange(duals[sink], fitting[0], vector)
            latest[sink][fitting[0]] = arc
        carried[arc] = vector
        if feeders:
            kernels[arc] = {feeder: c for feeder, c in zip(feeders, mixture, strict=True) if c}
        else:
            kernels[arc] = mixture

    for sink, last in latest.items():  # a sink that passes symbols on may read those instead
        for arc in users:
            if arc.head != sink or arc in last or rng.random() >= 0.5:
                continue
            if fitting := [i for i in range(n) if coder.dot(carried[arc], duals[sink][i])]:
                slot = rng.choice(fitting)
                coder.exchange(duals[sink], slot, carried[arc])
                last[slot] = arc
    return Code(kernels, {sink: [arc for arc in last if arc] for sink, last in latest.items()})
