"""Node-link JSON, of networkx, D3 and graphology: lists of `nodes`, and `edges` or `links`."""

from typing import Any

from ..._errors import InputError, quoted, warn
from ..attributes import Entry, Graph, attribute, is_directed, spelled_twice


def is_node_link(document: object) -> bool:
    """A network file has `edges` as well, but as a table, and beside a `source` and `sinks`."""
    if not isinstance(document, dict):
        return False
    if any(isinstance(attribute(document, key), list) for key in ("links", "edges")):
        return attribute(document, "source") is None or attribute(document, "sinks") is None
    is_other = "adjacency" in document or attribute(document, "source") is not None
    return isinstance(attribute(document, "nodes"), list) and not is_other


def _restored(value: object) -> object:
    """A node as networkx had it, before JSON made lists of its tuples."""
    return tuple(map(_restored, value)) if isinstance(value, list) else value


def _id(value: object) -> str:
    return str(_restored(value))


def _first(table: dict[str, Any], *keys: str) -> Any:
    return next((value for key in keys if (value := attribute(table, key)) is not None), None)


def _flat(table: dict[str, Any]) -> dict[str, Any]:
    """Graphology and Gephi Lite keep the attributes in a table of their own."""
    inner = table.get("attributes")
    return inner | table if isinstance(inner, dict) else table


def _node(given: object, place: int) -> tuple[str, dict[str, Any]]:
    """A node's id and attributes. In graphology the `key` is the id, and outranks the rest."""
    if not isinstance(given, dict):
        given = {"id": given}
    table = _flat(given)
    if "key" in given and "attributes" in given and "id" not in given:
        return _id(given["key"]), table | {"label": _first(table, "label", "name")}
    own = _first(table, "id", "name", "key")
    return _id(place if own is None else own), table


def _link(given: object, number: int, default: bool | None) -> Entry:
    table = _flat(given) if isinstance(given, dict) else {}
    default = False if table.get("undirected") is True else default
    ends = _first(table, "source", "from"), _first(table, "target", "to")
    if None in ends:
        raise InputError(f"link {number} needs a source and a target, and is {quoted(given)}")
    tail, head = map(_id, ends)
    return Entry(tail, head, table, is_directed(attribute(table, "directed"), default))


def read(document: dict[str, Any]) -> Graph:
    lists = [x for key in ("edges", "links") if isinstance(x := attribute(document, key), list)]
    if not lists or (len(lists) == 2 and all(lists) and lists[0] != lists[1]):
        raise InputError("node-link JSON needs one list of links, under `edges` or `links`")
    default = is_directed(attribute(document, "directed"), None)
    if isinstance(options := document.get("options"), dict) and "type" in options:
        default = options["type"] != "undirected"
    links = [_link(given, i, default) for i, given in enumerate(lists[0] or lists[-1], 1)]
    if not isinstance(listed := attribute(document, "nodes"), list) or not listed:
        graph = Graph(links)
        if doubt := spelled_twice(graph.nodes):
            warn(doubt)
        return graph
    nodes = [_node(given, place) for place, given in enumerate(listed)]
    at = {str(place): node for place, (node, _) in enumerate(nodes)}
    ends = {end for link in links for end in (link.tail, link.head)}
    if not ends <= set(at.values()) and ends <= at.keys():
        warn("the links' ends are no ids, and were taken for places in `nodes`, counted from 0")
        links = [link._replace(tail=at[link.tail], head=at[link.head]) for link in links]
    return Graph(links, nodes)
