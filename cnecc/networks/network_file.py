"""Reading a network file, once it is parsed. `Network.to_dict` writes the same shape."""

from collections.abc import Mapping
from typing import NamedTuple

from .._errors import InputError, quoted, unknown
from .._files.reading import check_format, fields
from ..algebra.field import Field, field_modulo
from .description import Link, known_node, read_links, sink_names
from .network import FORMAT, Network

_OPTIONAL = ("format", "field", "modulus", "instantaneous")


class Uncoded(NamedTuple):
    """A network file with no kernels."""

    links: list[Link]
    source: str
    sinks: list[str]
    field: Field | None
    dimension: int | None
    instantaneous: bool


def from_document(document: object) -> Network | Uncoded:
    check_format(document, FORMAT)
    table = fields(document, ("source", "sinks", "edges"), _OPTIONAL)
    edges, sinks = table["edges"], table["sinks"]
    instantaneous = table.get("instantaneous", False)
    if not isinstance(instantaneous, bool):
        raise InputError(f"instantaneous must be true or false, not {quoted(instantaneous)}")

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
        return Network(edges, table["source"], sinks, field, instantaneous=instantaneous)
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
