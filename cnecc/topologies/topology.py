"""A graph with no network code yet: it may be undirected, and may have cycles."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from .. import _limits
from .._errors import InputError, located, quoted, unknown
from ..networks.cuts import capacities, least_cut
from ..networks.description import Link

if TYPE_CHECKING:
    import networkx as nx


def link_size(value: object, what: str) -> int:
    """A delay or a capacity as files have it: 2, 2.0, "2", "2,0", or nothing for 1."""
    text = "" if value is None else str(value).strip()
    whole, _, fraction = text.replace(",", ".").partition(".")
    if not text:
        return 1
    if whole.isdecimal() and len(whole) < 19 and int(whole) and fraction in ("", "0", "00"):
        return int(whole)
    raise InputError(f"the {what} must be a whole number above 0, not {quoted(value)}")


class Topology:
    """Nodes and links. Parallel links are kept; nodes that share a label are told apart by id."""

    def __init__(
        self, labels: Mapping[str, str], links: Iterable[Link], keep_idle: bool = False
    ) -> None:
        """`labels` maps each node's id to its label, and the links' ends are ids.

        With `keep_idle`, links that carry nothing stay in its networks, so their names stay valid.
        """
        self.keep_idle = keep_idle
        repeats = Counter(labels.values())
        self._labels = dict(labels)
        self._names = {i: s if repeats[s] == 1 else f"{s} (id {i})" for i, s in labels.items()}
        self.links = [
            link._replace(tail=self._names[link.tail], head=self._names[link.head])
            for link in links
        ]
        self.nodes = list(self._names.values())
        if len(set(self.nodes)) < len(self.nodes):
            raise InputError("a node's label is the name that its id gives to another node")
        _limits.check("edges", len(self.links), "the graph has {} links")

    @classmethod
    def of_links(cls, links: Iterable[Link], keep_idle: bool = False) -> "Topology":
        links = list(links)
        return cls({end: end for link in links for end in (link.tail, link.head)}, links, keep_idle)

    @classmethod
    def of_attributes(
        cls,
        nodes: Iterable[tuple[object, Mapping[Any, Any]]],
        edges: Iterable[tuple[object, object, Mapping[Any, Any], bool]],
    ) -> "Topology":
        """From (id, attributes) and (id, id, attributes, directed). Links are named e1, e2, ..."""

        def lower(attributes: Mapping[Any, Any]) -> dict[str, Any]:
            return {str(key).lower(): value for key, value in attributes.items()}

        labels: dict[str, str] = {}
        for node, attributes in nodes:
            if str(node) in labels:
                raise InputError(f"two nodes have the id {node}")
            label = lower(attributes).get("label")
            labels[str(node)] = str(node) if label in (None, "") else str(label).strip()
        links = []
        for i, (a, b, attributes, directed) in enumerate(edges, 1):
            with located(f"the link from {a} to {b}"):
                if missing := {str(a), str(b)} - labels.keys():
                    raise InputError(f"there is no node {min(missing)}")
                given = lower(attributes)
                delay, capacity = (link_size(given.get(key), key) for key in ("delay", "capacity"))
            links.append(Link(f"e{i}", str(a), str(b), delay, capacity, directed))
        return cls(labels, links)

    @classmethod
    def of_networkx(cls, graph: Any) -> "Topology":
        edges = ((a, b, data, graph.is_directed()) for a, b, data in graph.edges(data=True))
        return cls.of_attributes(graph.nodes(data=True), edges)

    def __repr__(self) -> str:
        return f"<topology of {len(self.nodes)} nodes and {len(self.links)} links>"

    def node(self, name: object) -> str:
        """The node with that label or id. "id:7" is always an id, and "label:7" a label."""
        text = str(name).strip()
        for fold in (str, lambda x: unicodedata.normalize("NFC", x.casefold())):
            matches = [
                i
                for i, label in self._labels.items()
                if fold(text) in map(fold, (label, i, self._names[i], f"id:{i}", f"label:{label}"))
            ]
            if len(matches) == 1:
                return self._names[matches[0]]
            if matches:
                listed = ", ".join(f"id:{i} ({self._labels[i]})" for i in matches)
                raise InputError(f"the node {quoted(text)} is ambiguous; name one of {listed}")
        raise unknown("node", text, self._labels.values())

    @cached_property
    def _capacities(self) -> "nx.DiGraph[str]":
        return capacities(self.links, self.nodes)

    def min_cut(self, source: str, sink: str) -> int:
        """The most link-disjoint paths between two nodes, using each link any way it allows."""
        source, sink = (
            end if end in self._capacities else self.node(end) for end in (source, sink)
        )
        if source == sink:
            raise InputError("the source and the sink must be different nodes")
        return least_cut(self._capacities, source, sink)[0]
