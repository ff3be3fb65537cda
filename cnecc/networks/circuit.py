"""A network as arrays: its unit edges in ancestral order, and what passes along them."""

import math
from collections import ChainMap
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from .. import _limits
from .._backend import kernels
from .._errors import InputError, integer, located, quoted, unknown
from .._typing import Array
from ..algebra.field import Field
from ..algebra.filters import multiply
from ..algebra.matrix import PolynomialMatrix, from_coefficients
from .cuts import capacities, least_cut
from .description import DIRECTIONS, Combination, Edge, Link, LinkNames, wholes
from .names import Names

ByEdge: TypeAlias = Mapping[str, float] | Sequence[float]
NO_ERRORS = np.zeros((0, 3), np.int64)


def _indices(values: list[int]) -> Array:
    return np.array(values, np.int64)


def _hops_share(chance: float, hops: int) -> float:
    """1 − (1 − chance)^(1/hops), so that one hop or more fails with that chance."""
    if hops == 1 or chance in (0, 1):
        return chance
    return -math.expm1(math.log1p(-chance) / hops)


class Circuit:
    """An edge e of delay d is the unit edges e@1, ..., e@(d−1) and then e itself."""

    delay: int
    """The steps that a unit edge takes: 1, or 0 in an instantaneous network."""
    graph: tuple[Array, Array, Array]
    """(starts, feeders, coefficients). Edge e has the items from starts[e] to starts[e + 1]."""
    entries: Array
    """The edges out of the source. `source` has their columns of A."""
    taps: dict[str, tuple[Array, PolynomialMatrix]]
    """For each sink, the edges that it reads, and the rows of B for them."""
    probabilities: dict[int, float]
    """The network's own, for the unit edges that have one."""
    left_out: Sequence[Link] = ()
    """The links of its topology that it does not use, or uses only in part. Whoever makes the
    network sets them, before any name is looked up.
    """

    def __init__(
        self,
        field: Field,
        edges: Sequence[Edge],
        outputs: Mapping[str, list[Combination]],
        delay: int,
    ) -> None:
        self.field = field
        self.edges = edges
        self.delay = delay
        self.index: dict[str, int] = {}
        self.probabilities = {}
        starts, feeders, entries, columns = [0], [], [], []
        coefficients: list[int] = []
        self._levels: list[int] = []  # the most steps that a symbol takes to reach each edge
        for edge in edges:
            kernel = edge.kernel
            if isinstance(kernel, tuple):
                entries.append(len(self.index))
                columns.append(kernel)
                kernel = {}
            for name in [*(f"{edge.name}@{hop}" for hop in range(1, edge.delay)), edge.name]:
                if name in self.index:
                    raise InputError(f"two edges are named {name}")
                incoming = [self.index[feeder] for feeder in kernel]
                feeders += incoming
                coefficients += kernel.values()
                starts.append(len(feeders))
                self._levels.append(max((self._levels[i] + delay for i in incoming), default=0))
                if edge.probability is not None:
                    self.probabilities[len(self.index)] = _hops_share(edge.probability, edge.delay)
                self.index[name] = len(self.index)
                kernel = {name: 1}  # the next hop forwards this one
        self.units = tuple(self.index)
        self.depth = max(self._levels)
        self.graph = _indices(starts), _indices(feeders), _indices(coefficients)
        self.entries = _indices(entries)
        self.source = self._constant(np.array(columns).T)
        self.n = self.source.shape[0]
        self.taps = {sink: self._read_taps(given) for sink, given in outputs.items()}

    def _constant(self, matrix: Array) -> PolynomialMatrix:
        return from_coefficients(self.field, matrix[None])

    def _read_taps(self, outputs: list[Combination]) -> tuple[Array, PolynomialMatrix]:
        names = list(dict.fromkeys(name for output in outputs for name in output))
        rows = [[output.get(name, 0) for output in outputs] for name in names]
        edges = _indices([self.index[name] for name in names] or [0])
        return edges, self._constant(np.array(rows or [[0] * self.n]))

    def _back_from(self, edges: Array, matrix: PolynomialMatrix, block: bool = False) -> Array:
        """F(z) times the matrix that has these rows at these edges, as [edge, power, column].

        With `block`, nothing passes on from these edges.
        """
        starts, feeders, coefficients = self.graph
        if block:
            coefficients = np.where(np.isin(feeders, edges), 0, coefficients)
        span = max(self._levels[edge] for edge in edges) + matrix.degree + 1
        shape = len(self.index), span, matrix.shape[1]
        size = shape[0] * span * shape[2] * self.field.dtype.itemsize
        _limits.check("memory", 4 * size, "the edges' transfer functions take {} bytes")
        rows = np.zeros(shape, self.field.dtype)
        rows[edges, : matrix.degree + 1] = matrix.coefficients.transpose(1, 0, 2)
        kernels.propagate_back(self.field, starts, feeders, coefficients, self.delay, rows)
        return rows

    def images(self, sink: str, processing: PolynomialMatrix | None = None) -> Array:
        """F_T(z), times the processing matrix if there is one, as [edge, power, column]."""
        edges, outputs = self.taps[sink]
        return self._back_from(edges, outputs if processing is None else outputs @ processing)

    def transfer(self, sink: str) -> PolynomialMatrix:
        return self._from_the_source(self.images(sink))

    def transfer_to(self, cut: Array) -> PolynomialMatrix:
        """What carries the source's symbols to where they first reach one of these edges."""
        unit = self._constant(np.eye(len(cut), dtype=int))
        return self._from_the_source(self._back_from(cut, unit, block=True))

    def _from_the_source(self, images: Array) -> PolynomialMatrix:
        return self.source @ from_coefficients(self.field, images[self.entries].transpose(1, 0, 2))

    def first_cut(self, sink: str) -> Array:
        """The edges of the least cut before the sink that is nearest the source."""
        if len(self.entries) == self.n:  # no cut is smaller, and networkx is slow to import
            leaving = [edge for edge in self.edges if isinstance(edge.kernel, tuple)]
        else:
            source = next(edge.tail for edge in self.edges if isinstance(edge.kernel, tuple))
            backwards = capacities(Link(edge.name, edge.head, edge.tail) for edge in self.edges)
            _, far = least_cut(backwards, sink, source)
            leaving = [edge for edge in self.edges if edge.head in far and edge.tail not in far]
        return _indices([self.index[edge.name] for edge in leaving])

    @cached_property
    def highest_power(self) -> int:
        """The degree of F(z). It is the depth, unless the longest paths cancel each other."""
        unit = self._constant(np.ones((1, 1), int))
        best = 0
        for edge in np.argsort(self._levels)[::-1]:
            if self._levels[edge] <= best:
                break
            powers = self._back_from(np.array([edge]), unit).any(axis=(0, 2))
            best = max(best, int(np.flatnonzero(powers)[-1]))
        return best

    def run(self, words: Array, errors: Array, watched: Array, steps: int) -> Array:
        """What the watched edges carry, as [frame, time, edge]."""
        size = len(words) * steps * (len(watched) + len(self.entries)) * self.field.dtype.itemsize
        _limits.check("memory", size, "this transmission takes {} bytes")
        sent = multiply(words, self.source)
        in_order = errors[np.argsort(errors[:, 0])]
        return kernels.transmit(
            self.field, *self.graph, self.delay, self.entries, sent, in_order, watched, steps
        )

    @cached_property
    def parts(self) -> dict[str, list[str]]:
        """The edges of each link that has several: its strands e#1, e#2, or directions e+, e-."""
        links: dict[str, list[str]] = {}
        for edge in self.edges:
            for link in wholes(edge.name):
                if link not in self.index:
                    links.setdefault(link, []).append(edge.name)
        return links

    def edge_names(self) -> list[str]:
        """The own names of all that is in use: the unit edges, and the links that have parts."""
        return [*self.units, *self.parts]

    @cached_property
    def _links(self) -> list[Link]:
        """The whole link of each unit edge. Edges that join different nodes are no one link."""
        ends = {edge.name: frozenset((edge.tail, edge.head)) for edge in self.edges}
        whole = {name for name, own in self.parts.items() if len({ends[e] for e in own}) == 1}
        for link in self.left_out:  # a topology's link x#2 shows that x#1 is no strand
            whole.difference_update(wholes(link.name))
        links = []
        for edge in self.edges:
            name = [edge.name, *filter(whole.__contains__, wholes(edge.name))][-1]
            is_duplex = name != edge.name and edge.name.endswith(DIRECTIONS)
            tail, head = edge.tail, edge.head
            if is_duplex and edge.name.endswith("-"):
                tail, head = head, tail
            links += [Link(name, tail, head, edge.delay, directed=not is_duplex)] * edge.delay
        return links

    def link_of(self, edge: int) -> Link:
        """The `name`, `tail` and `head` of that unit edge's link, which are the same for all its
        hops, strands and directions.
        """
        return self._links[edge]

    @cached_property
    def names(self) -> Names:
        """All that a user may name, whether or not it is in use."""
        links = {link.name: link for link in (*self._links, *self.left_out)}
        return Names(list(links.values()), self.index, self.parts, LinkNames(self.left_out))

    def edges_named(self, name: object) -> list[str]:
        """The edges that a user's name stands for; none if the network leaves it out."""
        own = self.names.resolved(name)
        if own in self.index or own in self.parts:
            return self.parts.get(own, [own])
        if own not in self.names:
            raise unknown("edge", name, self.names)
        if own.endswith(DIRECTIONS) and own[:-1] in self.names:
            # One way of a link is left out only if all the link's edges run the other way.
            other_way = "-" if own.endswith("+") else "+"
            edges = self.edges_named(own[:-1])
            if not all(edge.endswith(other_way) for edge in edges):
                raise unknown("edge", name, edges)
        return []

    def edge(self, name: object) -> int:
        """The number of the one edge that a user's name stands for."""
        edges = self.edges_named(name)
        if not edges:
            raise InputError(f"the network leaves out {name}, so no error can strike there")
        if len(edges) > 1:
            raise InputError(f"{name} is a link; name an edge: {quoted(edges)}")
        return self.index[edges[0]]

    def by_edge(self, values: Any, what: str) -> dict[int, Any]:
        """A value for each unit edge that has one, from a list for all, or from a map by name.

        A link's value goes to all its parts and hops, but for those that have their own. That of
        a link that is left out goes nowhere.
        """
        if not isinstance(values, Mapping):
            if np.shape(values) != (len(self.units),):
                raise InputError(f"{what} must map edges to values, or list all {len(self.units)}")
            return dict(enumerate(values))
        delays = {edge.name: edge.delay for edge in self.edges}
        covered = []
        first_names: dict[str, Any] = {}
        for name, value in values.items():
            ends = {e: self.index[e] for e in self.edges_named(name)}
            first = first_names.setdefault(self.names.resolved(name), name)
            if ends and first != name and values[first] != value:
                raise InputError(f"{first} and {name} are one link, and {what} gives it two values")
            units = [last - hop for e, last in ends.items() for hop in range(delays.get(e, 1))]
            covered.append(dict.fromkeys(units, value))
        return dict(ChainMap(*sorted(covered, key=len)))

    def error_rows(self, errors: Iterable[tuple[int, str, int]]) -> Array:
        """A user's errors, checked, as rows (time, number of the edge, value)."""
        if not isinstance(errors, Iterable):
            raise InputError(f"errors are a list of (time, edge, value), not {quoted(errors)}")
        rows = []
        for error in errors:
            with located(f"error {quoted(error)}"):
                if not isinstance(error, tuple | list) or len(error) != 3:
                    raise InputError("an error is (time, edge, value)")
                time = integer(error[0], "the time")
                value = integer(error[2], "the value")
                if value >= self.field.order:
                    raise InputError(f"the value {value} is outside {self.field}")
                _limits.check("memory", time, "running that long takes {} bytes")
                rows.append((time, self.edge(error[1]), value))
        return np.array(rows, np.int64).reshape(-1, 3)

    def transmit(self, words: Array, errors: Array) -> dict[str, Array]:
        """What each sink outputs, as [frame, time, symbol]."""
        taps = self.taps
        watched = np.concatenate([edges for edges, _ in taps.values()])
        usual = words.shape[1] + self.depth
        steps = max(usual, int(errors[:, 0].max(initial=-1)) + 1 + self.depth)
        carried = self.run(words, errors, watched, steps)
        late = np.flatnonzero(carried[:, usual:].any(axis=(0, 2)))
        carried = carried[:, : usual + late[-1] + 1 if late.size else usual]
        parts = np.split(carried, np.cumsum([len(edges) for edges, _ in taps.values()]), axis=2)
        return {
            sink: multiply(part, taps[sink][1]) for sink, part in zip(taps, parts, strict=False)
        }
