"""Minimum cuts of a set of links, by networkx."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from .description import Link

if TYPE_CHECKING:
    import networkx as nx


def capacities(links: Iterable[Link], nodes: Iterable[str] = ()) -> "nx.DiGraph[str]":
    """The graph whose `capacity` from each node to each other is that of all links between them."""
    import networkx as nx

    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_nodes_from(nodes)
    for link in links:
        ends = link.tail, link.head
        for a, b in [ends] if link.directed else [ends, ends[::-1]]:
            held = graph.get_edge_data(a, b, {"capacity": 0})["capacity"]
            graph.add_edge(a, b, capacity=held + link.capacity)
    return graph


def least_cut(graph: "nx.DiGraph[str]", source: str, sink: str) -> tuple[int, set[str]]:
    """Its capacity, and the nodes on the source's side. Of least cuts it is nearest the sink."""
    import networkx as nx

    size, (near, _) = nx.minimum_cut(graph, source, sink, flow_func=nx.flow.edmonds_karp)
    return int(size), near


def links_out_of(near: set[str], links: Iterable[Link]) -> list[Link]:
    return [
        link
        for link in links
        if (link.tail in near) != (link.head in near) and (link.tail in near or not link.directed)
    ]
