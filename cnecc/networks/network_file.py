"""Reading a network file, once it is parsed. `file_of` writes the same shape."""

from collections.abc import Mapping
from typing import NamedTuple

from .._errors import InputError, integer, located, quoted, unknown
from .._files.reading import check_format, fields
from ..algebra.field import Field, field_modulo
from .description import Link, as_name, known_node, read_links, sink_names
from .network import FORMAT, Network, circuit_of

_OPTIONAL = ("format", "field", "modulus", "instantaneous", "left_out")


class Uncoded(NamedTuple):
    """A network file with no kernels."""

    links: list[Link]
    source: str
    sinks: list[str]
    field: Field | None
    dimension: int | None
    instantaneous: bool


def _true_or_false(value: object, key: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{key} must be true or false, not {quoted(value)}")
    return value


def _left_out(given: object) -> list[Link]:
    if not isinstance(given, Mapping):
        raise InputError(f"left_out must be a table from names to links, not {quoted(given)}")
    links = []
    for name, link in given.items():
        with located(f"left_out {name}"):
            table = fields(link, ("from", "to"), ("capacity", "directed"))
            ends = as_name(table["from"], "from"), as_name(table["to"], "to")
            capacity = integer(table.get("capacity", 1), "capacity")
            directed = _true_or_false(table.get("directed", True), "directed")
        links.append(Link(name, *ends, capacity=capacity, directed=directed))
    return links


def from_document(document: object) -> Network | Uncoded:
    check_format(document, FORMAT)
    table = fields(document, ("source", "sinks", "edges"), _OPTIONAL)
    edges, sinks = table["edges"], table["sinks"]
    instantaneous = _true_or_false(table.get("instantaneous", False), "instantaneous")

    if "modulus" in table and table.get("field") is None:
        raise InputError("the key 'field' is missing")
    order = table.get("field")
    field = None if order is None else field_modulo(order, table.get("modulus"))

    def has_kernel(edge: object) -> bool:
        if isinstance(edge, Mapping):
            return any(str(key).strip().lower() == "kernel" for key in edge)
        return isinstance(edge, list) and len(edge) == 3

    if isinstance(edges, Mapping) and any(map(has_kernel, edges.values())):
        if field is None:
            raise InputError("the key 'field' is missing")
        network = Network(edges, table["source"], sinks, field, instantaneous=instantaneous)
        circuit_of(network).left_out = _left_out(table.get("left_out", {}))
        return network
    if "left_out" in table:
        raise InputError("left_out is for a network with kernels; move its links to edges")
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
    return Uncoded(links, source, names, field, dimension, instantaneous)
