"""Networks and topologies from files, built-in names and networkx graphs."""

import os
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from .._errors import InputError, located, quoted, unknown
from .._files import FilePath, check_format, fields, is_json, parse_document, read_text
from ..algebra.field import FieldLike
from .description import known_node, read_links, sink_names
from .examples import BUILT_IN
from .graph_files import is_graph_markup, parse_topology
from .network import FORMAT, Network
from .topology import Topology

_TOML_LINE = re.compile(r"""(?m)^[ \t]*(\[+[\w."' ]+\]+[ \t]*(#|$)|[\w."']+[ \t]*=[ \t]*["'{\[])""")


class Uncoded(NamedTuple):
    """A network file with no kernels."""

    topology: Topology
    source: str
    sinks: list[str]
    field: int | None
    dimension: int | None
    instantaneous: bool


def from_document(document: object) -> Network | Uncoded:
    check_format(document, FORMAT)
    table = fields(document, ("source", "sinks", "edges"), ("format", "field", "instantaneous"))
    edges, sinks, instantaneous = table["edges"], table["sinks"], table.get("instantaneous", False)
    if not isinstance(instantaneous, bool):
        raise InputError(f"instantaneous must be true or false, not {quoted(instantaneous)}")

    def has_kernel(edge: object) -> bool:
        if isinstance(edge, Mapping):
            return any(str(key).strip().lower() == "kernel" for key in edge)
        return isinstance(edge, list) and len(edge) == 3

    if isinstance(edges, Mapping) and any(map(has_kernel, edges.values())):
        if "field" not in table:
            raise InputError("the key 'field' is missing")
        return Network(edges, table["source"], sinks, table["field"], instantaneous=instantaneous)
    links, _ = read_links(edges)
    source = known_node(table["source"], "source", links, "tail")
    names = sink_names(sinks, source, links)
    outputs = sinks if isinstance(sinks, Mapping) else {}
    listed = {str(sink): given for sink, given in outputs.items() if isinstance(given, list)}
    for sink, given in listed.items():
        entering = [x for link in links if link.head == sink for x in (link.name, *link.strands)]
        if strangers := [x for x in given if isinstance(x, str) and x not in entering]:
            raise unknown(f"edge into {sink}", strangers[0], entering)
    dimension = min((len(given) for given in listed.values() if len(given) > 1), default=None)
    topology = Topology.of_links(links, keep_idle=True)
    return Uncoded(topology, source, names, table.get("field"), dimension, instantaneous)


def read_any(
    name: FilePath, directed: bool = False, encoding: str | None = None
) -> Network | Uncoded | Topology:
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
            return from_document(parse_document(text))
        return parse_topology(text, directed)


def read_network(name: FilePath, *, encoding: str | None = None) -> Network:
    """The network in a TOML or JSON file, or the built-in "butterfly", "combination" or "example1".

    Where the file has no kernels, a network code is constructed.
    """
    found = read_any(name, encoding=encoding)
    if isinstance(found, Topology):
        raise InputError(f"{name} is a bare topology, and needs a source and sinks")
    if isinstance(found, Network):
        return found
    topology, source, sinks, field, dimension, instantaneous = found
    network = multicast_network(topology, source, sinks, field=field, dimension=dimension)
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
    if isinstance(found, Network):
        raise InputError(f"{source} has a network code already; read it with read_network")
    return found.topology if isinstance(found, Uncoded) else found


def multicast_network(
    topology: Any,
    source: object,
    sinks: Sequence[object],
    *,
    field: FieldLike | None = None,
    dimension: int | None = None,
    seed: int = 0,
) -> Network:
    """An acyclic network with a linear multicast code, on anything that `read_topology` takes.

    By default it has the greatest dimension found, and the least field that was found to work.
    """
    from .multicast import Multicast

    return Multicast(read_topology(topology), source, sinks, field, dimension, seed).first
