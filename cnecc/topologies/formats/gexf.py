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
        own = []
        for value in element.iterfind("{*}attvalues/{*}attvalue"):
            key = value.get("for", value.get("id"))
            own.append((self._titles.get(key, key), value.get("value")))
        return self._defaults | element.attrib | gathered(own)


def read(text: str) -> Graph:
    graph = only_graph(parse(text, "GEXF"), "GEXF")
    of_nodes = _Columns(graph, "node")
    of_edges = _Columns(graph, "edge")
    nodes = []
    for node in graph.iterfind(".//{*}node"):
        attributes = of_nodes.of(node)
        if attributes.get("label") == node.get("id"):  # networkx's stand-in, which hides a name
            attributes.pop("label", None)
        nodes.append((required(node, "id"), attributes))
    default = is_directed(graph.get("defaultedgetype"), None)
    links = []
    for edge in graph.iterfind(".//{*}edge"):
        tail, head = required(edge, "source"), required(edge, "target")
        # Any other type passes in silence, as networkx writes an attribute of that name here.
        directed = DIRECTION_WORDS.get(edge.get("type", ""), default)
        links.append(Entry(tail, head, of_edges.of(edge), directed))
    return Graph(links, nodes)
