"""GEXF, the format of Gephi."""

from typing import Any
from xml.etree.ElementTree import Element

from ..attributes import DIRECTION_WORDS, Entry, Graph, gathered, is_directed
from .markup import only_graph, parse, required


class _Columns:
    """The attributes that are declared for nodes, or for edges."""

    def __init__(self, graph: Element, kind: str) -> None:
        declared = graph.findall(f"{{*}}attributes[@class='{kind}']/{{*}}attribute")
        self._titles = {x.get("id"): x.get("title", x.get("id")) for x in declared}
        self._defaults = {self._titles[x.get("id")]: x.findtext("{*}default") for x in declared}

    def of(self, element: Element) -> dict[Any, Any]:
        values = element.findall("{*}attvalues/{*}attvalue")
        keys = (value.get("for", value.get("id")) for value in values)
        titles = (self._titles.get(key, key) for key in keys)
        own = gathered(zip(titles, (value.get("value") for value in values), strict=True))
        return self._defaults | element.attrib | own


def read(text: str) -> Graph:
    graph = only_graph(parse(text, "GEXF"), "GEXF")
    of_nodes, of_edges = _Columns(graph, "node"), _Columns(graph, "edge")
    nodes = []
    for node in graph.iterfind(".//{*}node"):
        attributes = of_nodes.of(node)
        if attributes.get("label") == node.get("id"):  # networkx's stand-in, which hides a name
            attributes.pop("label", None)
        nodes.append((required(node, "id"), attributes))
    default = is_directed(graph.get("defaultedgetype"), None)
    links = [  # networkx writes any attribute that is called type as the edge's own
        Entry(
            required(edge, "source"),
            required(edge, "target"),
            of_edges.of(edge),
            DIRECTION_WORDS.get(edge.get("type", ""), default),
        )
        for edge in graph.iterfind(".//{*}edge")
    ]
    return Graph(nodes, links)
