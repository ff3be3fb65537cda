"""A network together with its linear network code."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .. import _limits
from .._errors import InputError, integer, located, quoted, unknown
from .._files.reading import FilePath
from .._files.writing import json_text, write_text
from .._typing import Array
from ..algebra.field import Field, FieldLike, as_field, as_keys
from ..algebra.filters import from_segments, to_segments
from ..algebra.matrix import PolynomialMatrix, from_coefficients
from ..algebra.packets import in_segments, read_packets
from . import packets
from .channel import Channel
from .circuit import NO_ERRORS, Circuit
from .cuts import capacities, least_cut
from .description import (
    ByNode,
    Combination,
    KernelReader,
    Link,
    ancestral_order,
    known_node,
    read_links,
    sink_names,
)

FORMAT = 2  # a file with no probabilities and no links left out is still written as 1
EdgeLike: TypeAlias = Sequence[object] | Mapping[str, object]  # (from, to, kernel), or a table
OutputLike: TypeAlias = str | Mapping[str, int]  # an incoming edge, or a combination of them


class Network:
    """A multigraph with one source, whose nodes send linear combinations over GF(q).

    Its nodes may lie on cycles, so long as no symbol returns to an edge that it has passed. The
    arguments have the shape of a network file.

    Parameters
    ----------
    edges : mapping
        From each edge's name to (from, to, kernel), or to a table with those keys and optionally
        `delay`, `capacity` and `probability`. Out of the source a kernel is n coefficients.
        Elsewhere it maps incoming edges to coefficients.
    source : str
    sinks : mapping, or list of str
        From each sink to its n outputs, each an incoming edge or a map of those to coefficients. A
        list of names will do where each sink has just n incoming edges.
    field : int or galois.GF class
    instantaneous : bool
        Whether symbols cross the edges with no delay.

    Examples
    --------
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
        edges: Mapping[str, EdgeLike],
        source: str,
        sinks: Mapping[str, Sequence[OutputLike]] | Sequence[str],
        field: FieldLike = 2,
        *,
        instantaneous: bool = False,
    ) -> None:
        own = as_field(field)
        links, kernels = read_links(edges)
        self._source = known_node(source, "source", links, "tail")
        reader = KernelReader(own, links)
        declared = []
        for link in links:
            with located(f"edge {link.name}"):
                declared += reader.edges(link, kernels.get(link.name), self._source)
        sizes = {len(e.kernel): e.name for e in reversed(declared) if e.tail == self._source}
        if len(sizes) > 1:
            found = " and ".join(f"{name} has {size}" for size, name in sizes.items())
            raise InputError(f"kernels out of the source need one length, but {found}")
        names = sink_names(sinks, self._source, links)
        given = sinks.values() if isinstance(sinks, Mapping) else [None] * len(names)
        self._outputs: dict[str, list[Combination]] = {}
        for sink, outputs in zip(names, given, strict=True):
            with located(f"sink {sink}"):
                self._outputs[sink] = reader.outputs(outputs, sink, min(sizes))
        ordered = ancestral_order(declared)
        self._circuit = Circuit(own, ordered, self._outputs, delay=0 if instantaneous else 1)
        self._channels = ByNode((sink, Channel(self._circuit, sink)) for sink in names)
        for sink in names:
            if (transfer := self.transfer_matrix(sink)).rank() < self.n:
                raise InputError(
                    f"sink {sink}: its transfer matrix {quoted(str(transfer))} is singular (rank "
                    f"{transfer.rank()} of {self.n}), so it cannot recover what the source sent"
                )

    def __repr__(self) -> str:
        kind = "instantaneous" if self.is_instantaneous else "unit-delay"
        sinks = "sinks" if len(self.sinks) > 1 else "sink"
        return (
            f"<{kind} network over {self.field}: {len(self.edges)} edges, "
            f"{len(self.sinks)} {sinks}, dimension {self.n}>"
        )

    def __eq__(self, other: object) -> bool:
        return self.to_dict() == other.to_dict() if isinstance(other, Network) else NotImplemented

    def __hash__(self) -> int:
        return hash((frozenset(self.edges), frozenset(self.sinks)))

    @property
    def field(self) -> Field:
        """The field of the symbols, and of the kernels' coefficients."""
        return self._circuit.field

    @property
    def n(self) -> int:
        """The dimension: the symbols sent in one network use."""
        return self._circuit.n

    @property
    def source(self) -> str:
        """The node that sends."""
        return self._source

    @property
    def sinks(self) -> tuple[str, ...]:
        """The nodes that receive."""
        return tuple(self._outputs)

    @property
    def edges(self) -> tuple[str, ...]:
        """The unit edges in ancestral order, which is that of every matrix."""
        return self._circuit.units

    @property
    def is_instantaneous(self) -> bool:
        """Whether its delays have been taken out."""
        return self._circuit.delay == 0

    @property
    def t_delay(self) -> int:
        """T_delay: one more than the highest power in F(z) = (I − zK)⁻¹."""
        return self._circuit.highest_power + 1

    def instantaneous(self) -> "Network":
        """The same network with no delays: z = 1.

        Returns
        -------
        Network

        Examples
        --------
        >>> from cnecc import read_network
        >>> network = read_network("example1")
        >>> print(network.transfer_matrix("T"), "|", network.instantaneous().transfer_matrix("T"))
        z, 0; 0, z^2 | 1, 0; 0, 1
        """
        table = self.to_dict()
        with located("without its delays"):
            edges = table["edges"]
            network = Network(edges, self.source, table["sinks"], self.field, instantaneous=True)
        circuit_of(network).left_out = self._circuit.left_out
        return network

    def source_matrix(self) -> Array:
        """A, which puts the source's symbols on the edges that leave it.

        Returns
        -------
        ndarray of shape (n, edges)

        Examples
        --------
        >>> from cnecc import read_network
        >>> network = read_network("example1")
        >>> network.source_matrix().tolist()
        [[1, 0, 0, 0, 0], [0, 1, 0, 0, 0]]
        """
        matrix = np.zeros((self.n, len(self.edges)), self.field.dtype)
        matrix[:, self._circuit.entries] = self._circuit.source.coefficients[0]
        return matrix

    def kernel_matrix(self) -> Array:
        """K, whose entry (i, j) is the coefficient of edge i in edge j.

        Returns
        -------
        ndarray of shape (edges, edges)

        Examples
        --------
        >>> from cnecc import read_network
        >>> network = read_network("example1")
        >>> np.argwhere(network.kernel_matrix()).tolist()
        [[0, 2], [1, 3], [3, 4]]
        """
        count = len(self.edges)
        _limits.check("memory", count**2 * self.field.dtype.itemsize, "K takes {} bytes")
        starts, feeders, coefficients = self._circuit.graph
        matrix = np.zeros((count, count), self.field.dtype)
        matrix[feeders, np.repeat(np.arange(count), np.diff(starts))] = coefficients
        return matrix

    def sink_matrix(self, sink: str) -> Array:
        """B, which makes a sink's outputs from what the edges carry.

        Parameters
        ----------
        sink : str

        Returns
        -------
        ndarray of shape (edges, n)

        Examples
        --------
        >>> from cnecc import read_network
        >>> network = read_network("example1")
        >>> network.sink_matrix("T").tolist()
        [[0, 0], [0, 0], [1, 0], [0, 0], [0, 1]]
        """
        edges, outputs = self._circuit.taps[channel_of(self, sink).sink]
        matrix = np.zeros((len(self.edges), self.n), self.field.dtype)
        matrix[edges] = outputs.coefficients[0]
        return matrix

    def error_matrix(self, sink: str) -> PolynomialMatrix:
        """F_T(z) = F(z)·B, whose row e is what the sink sees of an error on edge e.

        Parameters
        ----------
        sink : str

        Returns
        -------
        PolynomialMatrix of shape (edges, n)

        Examples
        --------
        >>> from cnecc import read_network
        >>> network = read_network("example1")
        >>> print(network.error_matrix("T"))
        z, 0; 0, z^2; 1, 0; 0, z; 0, 1
        """
        return from_coefficients(self.field, channel_of(self, sink).images.transpose(1, 0, 2))

    def transfer_matrix(self, sink: str) -> PolynomialMatrix:
        """M_T(z) = A·F_T(z), what the sink sees of the source's symbols.

        Parameters
        ----------
        sink : str

        Returns
        -------
        PolynomialMatrix of shape (n, n)

        Examples
        --------
        >>> from cnecc import read_network
        >>> print(read_network("butterfly").transfer_matrix("T1"))
        z, z^3; 0, z^4
        """
        return channel_of(self, sink).transfer

    def global_kernels(self) -> dict[str, PolynomialMatrix]:
        """What each edge carries of the source's symbols: its column of A·F(z), written as a row.

        Returns
        -------
        dict of str to PolynomialMatrix of shape (1, n)

        Examples
        --------
        >>> from cnecc import read_network
        >>> print(read_network("butterfly").global_kernels()["e7"])
        z^2, z^3
        """
        impulses = np.eye(self.n, dtype=self.field.dtype)[:, None]
        carried = self._circuit.run(
            impulses, NO_ERRORS, np.arange(len(self.edges)), self._circuit.depth + 1
        )
        return {
            edge: from_coefficients(self.field, carried[:, :, e].T[:, None])
            for e, edge in enumerate(self.edges)
        }

    def min_cut(self, sink: str | None = None) -> int:
        """The most edge-disjoint paths from the source to a sink.

        Parameters
        ----------
        sink : str, optional
            Without it, the result is the least over all sinks.

        Returns
        -------
        int

        Examples
        --------
        >>> from cnecc import read_network
        >>> read_network("butterfly").min_cut()
        2
        """
        graph = capacities(Link(e.name, e.tail, e.head) for e in self._circuit.edges)
        sinks = self.sinks if sink is None else [channel_of(self, sink).sink]
        return min(least_cut(graph, self.source, each)[0] for each in sinks)

    def transmit(
        self, word: ArrayLike, errors: Iterable[tuple[int, str, int]] | None = None
    ) -> ByNode[Array]:
        """What each sink outputs when the source sends n symbols of the word at each step.

        Symbols move edge by edge through the local kernels. The run goes on for as long as the
        network's longest path takes to empty, or further if a late error needs it.

        Parameters
        ----------
        word : array_like of shape (..., steps·n)
            Leading axes are a batch of frames.
        errors : list of (time, edge, value), optional
            Each adds its value to what the edge carries at that time, in every frame of a batch. A
            link that has one edge stands for it, by its name or by its ends, as in "Lyon-Turin".

        Returns
        -------
        dict of str to ndarray of shape (..., uses·n)
            What each sink outputs, in the network uses of the whole run.

        Examples
        --------
        >>> from cnecc import read_network
        >>> network = read_network("example1")
        >>> network.transmit([1, 1])
        {'T': array([0, 0, 1, 0, 0, 1], dtype=uint8)}
        >>> network.transmit([1, 1], errors=[(0, "e5", 1)])
        {'T': array([0, 1, 1, 0, 0, 1], dtype=uint8)}
        """
        symbols = self.field.array(word, "word")
        struck = self._circuit.error_rows(() if errors is None else errors)
        outputs = self._circuit.transmit(to_segments(symbols, self.n, "word"), struck)
        return ByNode(
            (sink, self.field.like(from_segments(streams, symbols.shape[:-1]), word))
            for sink, streams in outputs.items()
        )

    def transmit_packets(
        self,
        word: ArrayLike,
        errors: Iterable[tuple[int, str, ArrayLike]] | None = None,
        lost: Iterable[tuple[int, str]] | None = None,
        seed: int = 0,
    ) -> packets.Arrived:
        """What each sink outputs when the source sends n packets of the word at each step.

        Parameters
        ----------
        word : array of shape (packets, elements)
            Over GF(2), GF(4), GF(16) and GF(256) the elements are bytes, and else symbols.
        errors : list of (time, edge, packet), optional
            Each adds its packet to what the edge carries at that time.
        lost : list of (time, edge), optional
            The node that misses the packet takes random elements in its place. A sink does too.
        seed : int
            The seed of those elements.

        Returns
        -------
        Arrived
            An array of shape (packets, elements) for each sink. Its `erasures` mark the packets
            that each sink knows to be lost.

        Examples
        --------
        >>> network = Network({"a": ("s", "T", [1, 0]), "b": ("s", "T", [0, 1])}, "s", ["T"])
        >>> arrived = network.transmit_packets([b"hi", b"ho"], [(0, "a", [32, 0])], [(0, "b")])
        >>> bytes(arrived["T"][0]), arrived.erasures["T"]
        (b'Hi', array([False,  True]))
        """
        segments = in_segments(read_packets(self.field, word, "word"), self.n, "word")
        rng = np.random.default_rng(integer(seed, "the seed"))
        return packets.transmit(self._circuit, self._channels, segments, errors, lost, rng)

    def to_dict(self) -> dict[str, Any]:
        """The network in the shape of its file, less the links that it leaves out.

        Returns
        -------
        dict
            Data that JSON or TOML can hold.

        Examples
        --------
        >>> from cnecc import read_network
        >>> network = read_network("example1")
        >>> network.to_dict()["edges"]["e3"]
        {'from': 'v1', 'to': 'T', 'kernel': {'e1': 1}}
        """

        def output(combination: Combination) -> str | Combination:
            return next(iter(combination)) if [*combination.values()] == [1] else dict(combination)

        return {
            "format": FORMAT if self._circuit.probabilities else 1,
            **as_keys(self.field),
            "source": self.source,
            **({"instantaneous": True} if self.is_instantaneous else {}),
            "sinks": {sink: list(map(output, given)) for sink, given in self._outputs.items()},
            "edges": {
                edge.name: {
                    "from": edge.tail,
                    "to": edge.head,
                    **({"delay": edge.delay} if edge.delay > 1 else {}),
                    **({} if edge.probability is None else {"probability": edge.probability}),
                    "kernel": [*edge.kernel] if isinstance(edge.kernel, tuple) else {**edge.kernel},
                }
                for edge in self._circuit.edges
            },
        }

    def save(self, path: FilePath) -> None:
        """Writes the network to a file, for `read_network`.

        Parameters
        ----------
        path : str or path
            The file is JSON if its name ends in .json, and else TOML.

        Examples
        --------
        >>> from tempfile import TemporaryDirectory
        >>> from cnecc import read_network
        >>> network = read_network("example1")
        >>> with TemporaryDirectory() as folder:
        ...     network.save(f"{folder}/network.toml")
        ...     read_network(f"{folder}/network.toml") == network
        True
        """
        import tomli_w

        as_text = json_text if Path(path).suffix.lower() == ".json" else tomli_w.dumps
        write_text(path, as_text(file_of(self)))


def file_of(network: Network) -> dict[str, Any]:
    """`to_dict`, and the links that are left out. Those change no result, so equality and
    checkpoints go by `to_dict` alone.
    """
    left_out = {
        link.name: {
            "from": link.tail,
            "to": link.head,
            **({} if link.capacity == 1 else {"capacity": link.capacity}),
            **({} if link.directed else {"directed": False}),
        }
        for link in circuit_of(network).left_out
    }
    return network.to_dict() | ({"format": FORMAT, "left_out": left_out} if left_out else {})


def circuit_of(network: Network) -> Circuit:
    """The arrays behind a network. They are for this package, so no member gives them to users."""
    return network._circuit  # noqa: SLF001


def channel_of(network: Network, sink: object) -> Channel:
    """The channel to the sink that a user names. It too is for this package alone."""
    channels = network._channels  # noqa: SLF001
    if sink not in channels:
        raise unknown("sink", sink, channels)
    return channels[sink]
