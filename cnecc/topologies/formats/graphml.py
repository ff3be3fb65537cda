"""GraphML, with the labels that yEd keeps among its drawing instructions."""

from typing import Any
from xml.etree.ElementTree import Element

from ..._errors import warn
from ..attributes import Entry, Graph, is_directed
from .markup import only_graph, parse, required


def _drawn_label(node: Element) -> str | None:
    """yEd's desktop editor has the text in a NodeLabel, and its web editor in a Label."""
    tags = ("NodeLabel", "Label.Text", "Label")
    labels = (label for tag in tags for label in node.iterfind(f"{{*}}data//{{*}}{tag}"))
    texts = (" ".join((label.get("Text") or label.text or "").split()) for label in labels)
    return next(filter(None, texts), None)


def _has_no_arrowhead(edge: Element) -> bool:
    arrows = edge.find("{*}data//{*}Arrows")
    return arrows is not None and arrows.get("source") == arrows.get("target") == "none"


def read(text: str) -> Graph:
    root = parse(text, "GraphML")
    graph = only_graph(root, "GraphML")
    keys = root.findall("{*}key")
    names = {key.get("id"): key.get("attr.name", key.get("id")) for key in keys}
    defaults = {}
    for kind in ("node", "edge"):
        declared = [key for key in keys if key.get("for", "all") in (kind, "all")]
        defaults[kind] = {names[key.get("id")]: key.findtext("{*}default") for key in declared}

    def attributes(element: Element, kind: str) -> dict[Any, Any]:
        own = {names.get(x.get("key"), x.get("key")): x.text for x in element.iterfind("{*}data")}
        return defaults[kind] | own

    nodes = []
    for node in graph.iterfind(".//{*}node"):
        found = attributes(node, "node")
        if drawn := _drawn_label(node):
            found["label"] = found.get("label") or drawn
        nodes.append((required(node, "id"), found))
    outermost = graph.get("edgedefault")
    default = {
        edge: is_directed(inner.get("edgedefault", outermost), None)
        for inner in (graph, *graph.iterfind(".//{*}graph"))
        for edge in inner.iterfind("{*}edge")
    }
    links = []
    plain = 0
    for edge in graph.iterfind(".//{*}edge"):
        directed = is_directed(edge.get("directed"), default.get(edge))
        if directed and _has_no_arrowhead(edge):
            plain += 1
        tail, head = required(edge, "source"), required(edge, "target")
        links.append(Entry(tail, head, attributes(edge, "edge"), directed))
    if plain:
        warn(
            f"{plain} of the links are drawn with no arrowhead, yet the file says that they are "
            'directed, and so they were read; write edgedefault="undirected" in it if they are not'
        )
    return Graph(links, nodes)
