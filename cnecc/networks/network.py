"""A network together with its linear network code."""

from collections import ChainMap
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from .. import _limits
from .._errors import InputError, integer, located, quoted
from .._files import FilePath, json_text, write_text
from .._typing import Array
from ..algebra.field import Field, FieldLike, as_field
from ..algebra.filters import from_segments, multiply, to_segments
from ..algebra.matrix import PolynomialMatrix, from_coefficients
from .circuit import Circuit
from .description import Combination, KernelReader, Link, known_node, read_links, sink_names
from .topology import Topology

FORMAT = 1
ByEdge: TypeAlias = Mapping[str, float] | Sequence[float]


class Network:
    """An acyclic multigraph with one source, whose nodes send linear combinations over GF(q).

    The arguments have the shape of a network file. `edges` maps each name to (from, to, kernel), or
    to a table with those keys and optionally `delay` and `capacity`. Out of the source a kernel is
    n coefficients; elsewhere it maps incoming edges to coefficients. `sinks` maps each sink to its
    n outputs, each an incoming edge or such a map.

    >>> network = Network(
    ...     {"a": ("s", "v", [1, 0]), "b": ("s", "T", [0, 1]), "c": ("v", "T", {"a": 1})},
    ...     source="s", sinks={"T": ["c", "b"]}, field=2)
    >>> print(network.transfer_matrix("T"))
    z, 0; 0, 1
    >>> network.transmit([1, 1], errors=[(1, "b", 1)])
    {'T': array([0, 1, 1, 1], dtype=uint8)}
    """

    def __init__(
        self,
        edges: Mapping[str, Any],
        source: str,
        sinks: Mapping[str, Sequence[Any]] | Sequence[str],
        field: FieldLike = 2,
        *,
        instantaneous: bool = False,
    ) -> None:
        own = as_field(field)
        links, kernels = read_links(edges)
        self._source = known_node(source, "source", links, "tail")
        reader = KernelReader(own, links)
        self._edges = []
        for link in links:
            with located(f"edge {link.name}"):
                self._edges += reader.edges(link, kernels.get(link.name), self._source)
        sizes = {len(e.kernel): e.name for e in reversed(self._edges) if e.tail == self._source}
        if len(sizes) > 1:
            found = " and ".join(f"{name} has {size}" for size, name in sizes.items())
            raise InputError(f"kernels out of the source need one length, but {found}")
        names = sink_names(sinks, self._source, links)
        given = sinks.values() if isinstance(sinks, Mapping) else [None] * len(names)
        self._outputs: dict[str, list[Combination]] = {}
        for sink, outputs in zip(names, given, strict=True):
            with located(f"sink {sink}"):
                self._outputs[sink] = reader.outputs(outputs, sink, min(sizes))
        self._circuit = Circuit(own, self._edges, self._outputs, 0 if instantaneous else 1)
        self._transfers = {sink: self._circuit.transfer(sink) for sink in names}
        for sink, transfer in self._transfers.items():
            if transfer.rank() < self.n:
                raise InputError(
                    f"sink {sink}: its transfer matrix {quoted(str(transfer))} is singular (rank "
                    f"{transfer.rank()} of {self.n}), so it cannot recover what the source sent"
                )

    def __repr__(self) -> str:
        kind = "instantaneous" if self.is_instantaneous else "unit-delay"
        return (
            f"<{kind} network over {self.field}: {len(self.edges)} edges, "
            f"{len(self.sinks)} sink{'s' * (len(self.sinks) > 1)}, dimension {self.n}>"
        )

    def __eq__(self, other: object) -> bool:
        return self.to_dict() == other.to_dict() if isinstance(other, Network) else NotImplemented

    def __hash__(self) -> int:
        return hash((frozenset(self.edges), frozenset(self.sinks)))

    @property
    def field(self) -> Field:
        return self._circuit.field

    @property
    def n(self) -> int:
        """The dimension: the symbols sent in one network use."""
        return self._circuit.n

    @property
    def source(self) -> str:
        return self._source

    @property
    def sinks(self) -> tuple[str, ...]:
        return tuple(self._outputs)

    @cached_property
    def edges(self) -> tuple[str, ...]:
        """The unit edges in ancestral order, which is that of every matrix."""
        return tuple(self._circuit.index)

    @property
    def is_instantaneous(self) -> bool:
        return self._circuit.delay == 0

    @property
    def t_delay(self) -> int:
        """T_delay: one more than the highest power in F(z) = (I − zK)⁻¹."""
        return self._circuit.highest_power + 1

    def instantaneous(self) -> "Network":
        """The same network with no delays: z = 1."""
        table = self.to_dict()
        with located("without its delays"):
            edges, sinks = table["edges"], table["sinks"]
            return Network(edges, self.source, sinks, self.field, instantaneous=True)

    def source_matrix(self) -> Array:
        """A, of n rows and a column for each edge."""
        matrix = np.zeros((self.n, len(self.edges)), self.field.dtype)
        matrix[:, self._circuit.entries] = self._circuit.source.coefficients[0]
        return matrix

    def kernel_matrix(self) -> Array:
        """K, whose entry (i, j) is the coefficient of edge i in edge j."""
        count = len(self.edges)
        _limits.check("memory", count**2 * self.field.dtype.itemsize, "K takes {} bytes")
        starts, feeders, coefficients = self._circuit.graph
        matrix = np.zeros((count, count), self.field.dtype)
        matrix[feeders, np.repeat(np.arange(count), np.diff(starts))] = coefficients
        return matrix

    def sink_matrix(self, sink: str) -> Array:
        """B for that sink, of a row for each edge and n columns."""
        edges, outputs = self._circuit.taps(sink)
        matrix = np.zeros((len(self.edges), self.n), self.field.dtype)
        matrix[edges] = outputs.coefficients[0]
        return matrix

    def error_matrix(self, sink: str) -> PolynomialMatrix:
        """F_T(z) = F(z)·B, whose row e is what the sink sees of an error on edge e."""
        return from_coefficients(self.field, self._circuit.images(sink).transpose(1, 0, 2))

    def transfer_matrix(self, sink: str) -> PolynomialMatrix:
        """M_T(z) = A·F_T(z), what the sink sees of the source's symbols."""
        self._circuit.taps(sink)
        return self._transfers[str(sink)]

    def global_kernels(self) -> dict[str, PolynomialMatrix]:
        """For each edge, its column of A·F(z), written as a row."""
        impulses = np.eye(self.n, dtype=self.field.dtype)[:, None]
        carried = self._circuit.run(
            impulses, self._errors(()), np.arange(len(self.edges)), self._circuit.depth + 1
        )
        return {
            edge: from_coefficients(self.field, carried[:, :, e].T[:, None])
            for e, edge in enumerate(self.edges)
        }

    def min_cut(self, sink: str | None = None) -> int:
        """The most edge-disjoint paths to that sink, or the least of those numbers over all."""
        graph = Topology.of_links(Link(e.name, e.tail, e.head) for e in self._edges)
        if sink is not None:
            self._circuit.taps(sink)
        sinks = self.sinks if sink is None else [str(sink)]
        return min(graph.min_cut(self.source, each) for each in sinks)

    @cached_property
    def _strands(self) -> dict[str, list[str]]:
        """The edges e#1, e#2, ... of each link e that has a capacity."""
        links: dict[str, list[str]] = {}
        for edge in self._edges:
            link, mark, number = edge.name.rpartition("#")
            if mark and number.isdecimal() and link not in self._circuit.index:
                links.setdefault(link, []).append(edge.name)
        return links

    def _edge_names(self) -> list[str]:
        """All that a pattern may name: the unit edges, and the links that have strands."""
        return [*self.edges, *self._strands]

    def _by_edge(self, values: Any, what: str) -> dict[int, Any]:
        """A value for each unit edge that has one, from a list for all, or from a map by name.

        A link's value goes to all its strands and hops, but for those that have their own.
        """
        if not isinstance(values, Mapping):
            if np.shape(values) != (len(self.edges),):
                raise InputError(f"{what} must map edges to values, or list all {len(self.edges)}")
            return dict(enumerate(values))
        delays = {edge.name: edge.delay for edge in self._edges}
        covered = []
        for name, value in values.items():
            ends = {e: self._circuit.edge(e) for e in self._strands.get(str(name), [str(name)])}
            units = [last - hop for e, last in ends.items() for hop in range(delays.get(e, 1))]
            covered.append(dict.fromkeys(units, value))
        return dict(ChainMap(*sorted(covered, key=len)))

    def _errors(self, errors: Iterable[tuple[int, str, int]]) -> Array:
        if not isinstance(errors, Iterable):
            raise InputError(f"errors are a list of (time, edge, value), not {quoted(errors)}")
        rows = []
        for error in errors:
            with located(f"error {quoted(error)}"):
                if not isinstance(error, tuple | list) or len(error) != 3:
                    raise InputError("an error is (time, edge, value)")
                time, value = integer(error[0], "the time"), integer(error[2], "the value")
                if value >= self.field.order:
                    raise InputError(f"the value {value} is outside {self.field}")
                _limits.check("memory", time, "running that long takes {} bytes")
                rows.append((time, self._circuit.edge(error[1]), value))
        return np.array(rows, np.int64).reshape(-1, 3)

    def transmit(
        self, word: Any, errors: Iterable[tuple[int, str, int]] | None = None
    ) -> dict[str, Array]:
        """What each sink outputs when the source sends n symbols of the word at each step.

        Symbols move edge by edge through the local kernels. An error (time, edge, value) adds its
        value to what the edge carries at that time, in every frame of a batch. The run goes on for
        as long as the network's longest path takes to empty, or further if a late error needs it.
        """
        symbols = self.field.array(word, "word")
        struck = self._errors(() if errors is None else errors)
        outputs = self._transmit(to_segments(symbols, self.n, "word"), struck)
        return {
            sink: self.field.like(from_segments(streams, symbols.shape[:-1]), word)
            for sink, streams in outputs.items()
        }

    def _transmit(self, words: Array, errors: Array) -> dict[str, Array]:
        circuit = self._circuit
        taps = {sink: circuit.taps(sink) for sink in self.sinks}
        watched = np.concatenate([edges for edges, _ in taps.values()])
        usual = words.shape[1] + circuit.depth
        steps = max(usual, int(errors[:, 0].max(initial=-1)) + 1 + circuit.depth)
        carried = circuit.run(words, errors, watched, steps)
        late = np.flatnonzero(carried[:, usual:].any(axis=(0, 2)))
        carried = carried[:, : usual + late[-1] + 1 if late.size else usual]
        parts = np.split(carried, np.cumsum([len(edges) for edges, _ in taps.values()]), axis=2)
        return {
            sink: multiply(part, taps[sink][1]) for sink, part in zip(taps, parts, strict=False)
        }

    def to_dict(self) -> dict[str, Any]:
        """The network in the shape of its file."""

        def output(combination: Combination) -> str | Combination:
            return next(iter(combination)) if [*combination.values()] == [1] else dict(combination)

        return {
            "format": FORMAT,
            "field": self.field.order,
            "source": self.source,
            **({"instantaneous": True} if self.is_instantaneous else {}),
            "sinks": {sink: list(map(output, given)) for sink, given in self._outputs.items()},
            "edges": {
                edge.name: {
                    "from": edge.tail,
                    "to": edge.head,
                    **({"delay": edge.delay} if edge.delay > 1 else {}),
                    "kernel": [*edge.kernel] if isinstance(edge.kernel, tuple) else {**edge.kernel},
                }
                for edge in self._edges
            },
        }

    def save(self, path: FilePath) -> None:
        """Writes the network as JSON if the name ends in .json, and else as TOML."""
        import tomli_w

        as_text = json_text if Path(path).suffix.lower() == ".json" else tomli_w.dumps
        write_text(path, as_text(self.to_dict()))
