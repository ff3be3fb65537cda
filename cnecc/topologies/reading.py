"""Whatever users name as a network: a file of any kind, a built-in name or a networkx graph."""

import os
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from .._errors import InputError, located, quoted, unknown
from .._files import FilePath, is_json, parse_document, read_text
from ..algebra.field import FieldLike
from ..networks.examples import BUILT_IN
from ..networks.network import Network
from ..networks.network_file import Uncoded, from_document
from .graph_files import is_graph_markup, parse_topology
from .topology import Topology

_TOML_LINE = re.compile(r"""(?m)^[ \t]*(\[+[\w."' ]+\]+[ \t]*(#|$)|[\w."']+[ \t]*=[ \t]*["'{\[])""")


class DesignDocument(NamedTuple):
    """A saved design, parsed and no more. The layers above make sense of it."""

    document: dict[str, Any]


def read_any(
    name: FilePath, directed: bool = False, encoding: str | None = None
) -> Network | Uncoded | Topology | DesignDocument:
    """Whatever the file holds. Its content decides, not its extension."""
    path = os.fspath(name)
    if not os.path.exists(path) or os.path.isdir(path):
        if path.lower() in BUILT_IN:
            return BUILT_IN[path.lower()]()
        if re.fullmatch(r"\w+", path):
            raise unknown("file or built-in network", path, BUILT_IN)
    with located(path):
        text = read_text(path, encoding)
        is_toml = _TOML_LINE.search(text) and not is_graph_markup(text)
        if path.lower().endswith((".toml", ".json")) or is_json(text) or is_toml:
            document = parse_document(text)
            if isinstance(document, dict) and document.get("kind") == "design":
                return DesignDocument(document)
            return from_document(document)
        return parse_topology(text, directed)


def topology_of(uncoded: Uncoded) -> Topology:
    return Topology.of_links(uncoded.links, keep_idle=True)


def read_network(name: FilePath, *, encoding: str | None = None) -> Network:
    """The network in a TOML or JSON file, or the built-in "butterfly", "combination" or "example1".

    A saved design gives its network. Where the file has no kernels, a network code is constructed.
    """
    return network_in(read_any(name, encoding=encoding), name)


def network_in(found: Network | Uncoded | Topology | DesignDocument, name: FilePath) -> Network:
    if isinstance(found, DesignDocument):
        with located(name):
            found = from_document(found.document.get("network"))
    if isinstance(found, Topology):
        raise InputError(f"{name} is a bare topology, and needs a source and sinks")
    if isinstance(found, Network):
        return found
    _, source, sinks, field, dimension, instantaneous = found
    network = multicast_network(topology_of(found), source, sinks, field=field, dimension=dimension)
    return network.instantaneous() if instantaneous else network


def as_network(network: Network | FilePath) -> Network:
    if isinstance(network, Network):
        return network
    if not isinstance(network, str | os.PathLike):
        raise InputError(f"expected a network, a file or a built-in name, not {quoted(network)}")
    return read_network(network)


def read_topology(source: Any, *, directed: bool = False, encoding: str | None = None) -> Topology:
    """The graph in a GML, GraphML or edge-list file, or that of a networkx graph.

    `directed` says that the links of an edge list run one way only.
    """
    if isinstance(source, Topology):
        return source
    if hasattr(source, "is_multigraph"):
        return Topology.of_networkx(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a topology, a file or a networkx graph, not {quoted(source)}")
    found = read_any(source, directed, encoding)
    if isinstance(found, Network | DesignDocument):
        raise InputError(f"{source} has a network code already; read it with read_network")
    return topology_of(found) if isinstance(found, Uncoded) else found


def multicast_network(
    topology: Any,
    source: object,
    sinks: Sequence[object],
    *,
    field: FieldLike | None = None,
    dimension: int | None = None,
    seed: int = 0,
    duplex: bool = False,
) -> Network:
    """A network with a linear multicast code, on anything that `read_topology` takes.

    By default it has the greatest dimension found, and the least field that was found to work.
    Each link is used one way, unless no such orientation is found; a warning then says so.

    With `duplex` an undirected link e is the two edges e+ and e-. If all links are undirected, the
    dimension is then the min-cut, the field GF(2), and no node mixes.

    >>> import networkx as nx
    >>> ring = multicast_network(nx.cycle_graph(6), 0, [2, 4], duplex=True)
    >>> ring.n, ring.transfer_matrix("2").determinant().degree
    (2, 4)
    """
    from .multicast import Multicast

    return Multicast(read_topology(topology), source, sinks, field, dimension, seed, duplex).first
