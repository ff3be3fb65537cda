"""What GraphML and GEXF share: XML, in which nodes may hold graphs of their own."""

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ..._errors import InputError


def parse(text: str, kind: str) -> Element:
    if "<!ENTITY" in text:
        raise InputError("declares XML entities, which are not read")
    try:
        return ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    except ElementTree.ParseError as error:
        raise InputError(f"is not valid {kind}: {error}") from None


def only_graph(root: Element, kind: str) -> Element:
    graphs = root.findall("{*}graph")
    if len(graphs) != 1 or root.find(".//{*}hyperedge") is not None:
        raise InputError(f"must hold one {kind} graph with no hyperedges; it has {len(graphs)}")
    return graphs[0]


def required(element: Element, name: str) -> str:
    if (value := element.get(name)) is None:
        raise InputError(f"a <{element.tag.rpartition('}')[2]}> has no {name}")
    return value
