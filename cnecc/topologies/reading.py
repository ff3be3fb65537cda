"""Whatever users name as a network: a file of any kind, a built-in name or a networkx graph."""

import os
import re
from typing import Any, NamedTuple, Protocol, TypeAlias

from .._errors import InputError, located, quoted, unknown, warn
from .._files.reading import FilePath, is_json, parse_document, read_text
from ..algebra.field import FieldLike
from ..networks.examples import BUILT_IN
from ..networks.network import Network
from ..networks.network_file import Uncoded, from_document
from .attributes import Entry, Graph
from .formats import edge_list, foreign, gml, node_link, pajek
from .sizes import Measure, Reading
from .topology import Topology, of_graph, of_networkx

_TOML_LINE = re.compile(r"""(?m)^[ \t]*(\[+[\w."' ]+\]+[ \t]*(#|$)|[\w."']+[ \t]*=[ \t]*["'{\[])""")
AS_WRITTEN = Reading()


class DesignDocument(NamedTuple):
    """A saved design, parsed and no more. The layers above make sense of it."""

    document: dict[str, Any]


Content: TypeAlias = Network | Uncoded | Topology | DesignDocument


class NetworkxGraph(Protocol):
    """Stands for the graphs of networkx in type hints, since networkx is slow to import."""

    def is_multigraph(self) -> bool: ...


TopologyLike: TypeAlias = Topology | NetworkxGraph | FilePath


def read_any(name: FilePath, reading: Reading = AS_WRITTEN, encoding: str | None = None) -> Content:
    """Whatever the file holds. Its content decides, not its extension."""
    path = os.fspath(name)
    if not os.path.exists(path) or os.path.isdir(path):
        if path.lower() in BUILT_IN:
            return BUILT_IN[path.lower()]()
        if re.fullmatch(r"\w+", path):
            raise unknown("file or built-in network", path, BUILT_IN)
    with located(path):
        text = read_text(path, encoding)
        foreign.refuse_text(text)
        if text.lstrip().startswith("<"):
            return of_graph(_in_xml(text), reading)
        if pajek.START.search(text[:100_000]):
            return of_graph(pajek.read(text), reading)
        is_document = path.lower().endswith((".toml", ".json")) or is_json(text)
        if not is_document and gml.START.search(text[:100_000]):
            return of_graph(gml.read(text), reading)
        if is_document or _TOML_LINE.search(text):
            return _in_document(parse_document(text), reading)
        graph, guesses = edge_list.read(text, reading)
        topology = of_graph(graph, reading)
    for guess in guesses:
        warn(guess)
    return topology


def _in_xml(text: str) -> Graph:
    from .formats import gexf, graphml

    tag = re.match(foreign.PROLOG + r"<(?:[\w.-]+:)?([\w.-]+)", text)
    root = tag[1] if tag else ""
    if root.lower() == "gexf":
        return gexf.read(text)
    if root.lower() in ("graphml", ""):
        return graphml.read(text)
    raise foreign.refusal(f"XML with the root <{root[:80]}>")


def _in_document(document: Any, reading: Reading) -> Content:
    if isinstance(document, dict) and document.get("kind") == "design":
        return DesignDocument(document)
    if isinstance(document, list):  # the rows of a table, as pandas writes them
        document = {"links": document}
    if node_link.is_node_link(document):
        return of_graph(node_link.read(document), reading)
    foreign.refuse_document(document)
    return from_document(document)


def topology_of(uncoded: Uncoded, reading: Reading = AS_WRITTEN) -> Topology:
    """The topology of a network file that has no kernels. Its networks keep every link."""
    entries = []
    for link in uncoded.links:
        attributes = {key: getattr(link, key) for key in ("delay", "capacity", "probability")}
        entries.append(Entry(link.tail, link.head, attributes, link.directed, link.name))
    if reading.probability is None and any(x.probability is not None for x in uncoded.links):
        reading = reading._replace(probability=Measure("probability"))
    return of_graph(Graph(entries), reading, keep_idle=True)


def read_network(name: FilePath, *, encoding: str | None = None) -> Network:
    """The network in a file, or a built-in one.

    Parameters
    ----------
    name : str or path
        A TOML or JSON file, or "butterfly", "combination" or "example1". A saved design gives its
        network. Where the file has no kernels, a network code is constructed.
    encoding : str, optional
        The file's text encoding. The default is the one that it declares, and else UTF-8.

    Returns
    -------
    Network

    Examples
    --------
    >>> read_network("butterfly")
    <unit-delay network over GF(2): 10 edges, 2 sinks, dimension 2>
    """
    return network_in(read_any(name, encoding=encoding), name)


def network_in(found: Content, name: FilePath) -> Network:
    if isinstance(found, DesignDocument):
        with located(name):
            found = from_document(found.document.get("network"))
    if isinstance(found, Topology):
        raise InputError(f"{name} is a bare topology, and needs a source and sinks")
    if isinstance(found, Network):
        return found
    network = multicast_network(
        topology_of(found), found.source, found.sinks, field=found.field, dimension=found.dimension
    )
    return network.instantaneous() if found.instantaneous else network


def as_network(network: Network | FilePath) -> Network:
    if isinstance(network, Network):
        return network
    if not isinstance(network, str | os.PathLike):
        raise InputError(f"expected a network, a file or a built-in name, not {quoted(network)}")
    return read_network(network)


def read_topology(
    source: TopologyLike,
    *,
    directed: bool = False,
    encoding: str | None = None,
    delay: str | int | None = "auto",
    capacity: str | int | None = "auto",
    delay_unit: float | None = None,
    capacity_unit: float | None = None,
    probability: str | int | None = None,
) -> Topology:
    """The graph in a file, or that of a networkx graph.

    Parameters
    ----------
    source : str, path, networkx graph or Topology
        A file is GML, GraphML, GEXF, Pajek, node-link JSON or an edge list, and may be compressed.
    directed : bool
        Whether the links run one way, where the file does not say.
    encoding : str, optional
        The file's text encoding. The default is the one that it declares, and else UTF-8.
    delay, capacity : str, int or None
        The attribute or column to read, which by default has that very name. "none" or None reads
        none.
    delay_unit, capacity_unit : float, optional
        Each value is divided by its unit. A delay then rounds up, and a capacity down.
    probability : str or int, optional
        The attribute or column that holds each link's error probability. Without it a graph gives
        none.

    Returns
    -------
    Topology

    Examples
    --------
    >>> import networkx as nx
    >>> graph = nx.Graph([("s", "t", {"ms": 7.1, "capacity": 2.5e9})])
    >>> read_topology(graph, delay="ms", delay_unit=2, capacity_unit=1e9).links
    [Link(name='e1', tail='s', head='t', delay=4, capacity=2, directed=False)]
    """
    reading = Reading.of(directed, delay, capacity, delay_unit, capacity_unit, probability)
    if isinstance(source, Topology):
        if reading.names_attributes:
            raise InputError("this topology is read already; give the options with its file")
        return source
    if hasattr(source, "is_multigraph"):
        return of_networkx(source, reading)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a topology, a file or a networkx graph, not {quoted(source)}")
    found = read_any(source, reading, encoding)
    if isinstance(found, Network | DesignDocument):
        raise InputError(f"{source} has a network code already; read it with read_network")
    return topology_of(found, reading) if isinstance(found, Uncoded) else found


def multicast_network(
    topology: TopologyLike,
    source: object,
    sinks: object,
    *,
    field: FieldLike | None = None,
    dimension: int | None = None,
    seed: int = 0,
    duplex: bool = False,
) -> Network:
    """A network with a linear multicast code, on a bare graph.

    Each link is used one way, unless no such orientation is found; a warning then says so.

    Parameters
    ----------
    topology : Topology, networkx graph, str or path
        Anything that `read_topology` takes.
    source : object
        A node, as `Topology.node` takes it.
    sinks : object
        A collection of nodes, or a lone one.
    field : int or galois.GF class, optional
        The default is the least field that was found to work.
    dimension : int, optional
        The symbols sent in a network use. The default is the greatest number found.
    seed : int
        One seed gives one result.
    duplex : bool
        Whether an undirected link e is the two edges e+ and e-. If all links are undirected, the
        dimension is then the min-cut, the field GF(2), and no node mixes.

    Returns
    -------
    Network

    Examples
    --------
    >>> import networkx as nx
    >>> ring = multicast_network(nx.cycle_graph(6), 0, [2, 4], duplex=True)
    >>> ring.n, ring.transfer_matrix("2").determinant().degree
    (2, 4)
    """
    from .multicast import Multicast

    graph = read_topology(topology)
    return Multicast(
        graph, source, sinks, field=field, dimension=dimension, seed=seed, duplex=duplex
    ).first
