"""A graph with no network code yet: it may be undirected, and may have cycles."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

from .. import _limits
from .._errors import InputError, quoted, unknown, warn
from ..networks.cuts import capacities, least_cut
from ..networks.description import Link
from .attributes import Attributes, Entry, Graph, attribute, composed
from .probabilities import read_probabilities
from .sizes import Reading


def _text(attributes: Attributes, name: str) -> str:
    value = attribute(attributes, name)
    return "" if value is None else str(value).strip()


def _caseless(name: str) -> str:
    return composed(name.casefold())


class Topology:
    """Nodes and links. Parallel links are kept; nodes that share a label are told apart by id."""

    nodes: list[str]
    """The nodes' names, each of which every function takes for that node."""
    links: list[Link]
    """The links in the file's order: `name`, `tail`, `head`, `delay`, `capacity`, `directed`,
    and a `probability` or None.
    """

    def __init__(
        self,
        labels: Mapping[str, str],
        links: Iterable[Link],
        keep_idle: bool = False,
        aliases: Mapping[str, str] | None = None,
    ) -> None:
        """`labels` maps each node's id to its label, and the links' ends are ids.

        With `keep_idle`, links that carry nothing stay in its networks, so their names stay valid.
        `aliases` maps ids to other names that their nodes answer to.
        """
        self._aliases = dict(aliases or {})
        self.keep_idle = keep_idle
        repeats = Counter(map(composed, labels.values()))
        self._labels = dict(labels)
        self._names = {
            i: label if repeats[composed(label)] == 1 else f"{label} (id {i})"
            for i, label in labels.items()
        }
        self.links = [
            link._replace(tail=self._names[link.tail], head=self._names[link.head])
            for link in links
        ]
        self.nodes = list(self._names.values())
        self._listed = {composed(node): node for node in self.nodes}
        if len(self._listed) < len(self.nodes):
            raise InputError("a node's label is the name that its id gives to another node")

    def __repr__(self) -> str:
        return f"<topology of {len(self.nodes)} nodes and {len(self.links)} links>"

    def node(self, name: object) -> str:
        """A node's name as it stands in `nodes`.

        Parameters
        ----------
        name : object
            That name, or else the node's label or id. "id:7" is an id, and "label:7" a label. Case
            matters only where it tells nodes apart.

        Returns
        -------
        str

        Examples
        --------
        >>> import cnecc, networkx as nx
        >>> cnecc.read_topology(nx.Graph([("Lyon", "Turin")])).node("lyon")
        'Lyon'
        """
        if isinstance(name, str) and composed(name) in self._listed:
            return self._listed[composed(name)]
        text = str(name).strip()
        for fold in (composed, _caseless):
            matches = []
            for i, label in self._labels.items():
                if fold(text) in map(fold, (label, i, self._names[i], f"id:{i}", f"label:{label}")):
                    matches.append(i)
            if len(matches) == 1:
                return self._names[matches[0]]
            if matches:
                listed = ", ".join(f"id:{i} ({self._labels[i]})" for i in matches)
                raise InputError(f"the node {quoted(text)} is ambiguous; name one of {listed}")
        called = [i for i, alias in self._aliases.items() if _caseless(alias) == _caseless(text)]
        if len(called) == 1:
            return self._names[called[0]]
        raise unknown("node", text, self._labels.values())

    @cached_property
    def _capacities(self) -> Any:
        return capacities(self.links, self.nodes)

    def min_cut(self, source: object, sink: object) -> int:
        """The most link-disjoint paths between two nodes, using each link any way it allows.

        Parameters
        ----------
        source, sink : object
            Two different nodes, as `node` takes them.

        Returns
        -------
        int

        Examples
        --------
        >>> import cnecc, networkx as nx
        >>> cnecc.read_topology(nx.cycle_graph(5)).min_cut(0, 2)
        2
        """
        source, sink = self.node(source), self.node(sink)
        if source == sink:
            raise InputError("the source and the sink must be different nodes")
        return least_cut(self._capacities, source, sink)[0]


def nodes_named(topology: Topology, given: Any) -> list[str]:
    """The nodes in a collection, or a lone one, which in a grid may itself be a tuple."""
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [topology.node(given)]
    try:
        lone = [topology.node(f"id:{given}")]
    except InputError:
        return [topology.node(each) for each in given]
    with suppress(InputError):
        several = [topology.node(each) for each in given]
        warn(f"{given} was taken for several nodes; for the one of that name, write [{given}]")
        return several
    return lone


def of_graph(
    graph: Graph, reading: Reading, in_file: bool = True, keep_idle: bool = False
) -> Topology:
    """The graph with its nodes named and its sizes read. Links with no name are e1, e2, ...

    A node goes by its `label`. In a file whose ids are mere numbers, `name` serves as well.
    """
    _limits.check("edges", len(graph.links), "the graph has {} links")
    numbered = in_file and all(re.fullmatch(r"n?\d+(::n\d+)*", node) for node in graph.nodes)
    labels, aliases = {}, {}
    for node, attributes in graph.nodes.items():
        if name := _text(attributes, "name"):
            aliases[node] = name
        labels[node] = _text(attributes, "label") or (name if numbered else "") or node
    if reading.directed and any(link.directed is False for link in graph.links):
        which = "some" if any(link.directed is not False for link in graph.links) else "its"
        warn(f"--directed has no effect where the graph says that {which} links are undirected")
    delays = reading.delay.sizes(graph.links)
    widths = reading.capacity.sizes(graph.links)
    chances: Sequence[float | None] = [None] * len(graph.links)
    if reading.probability and reading.probability.name:
        chances = read_probabilities(graph.links, reading.probability.name, labels)
    links = []
    for i, link in enumerate(graph.links):
        directed = reading.directed if link.directed is None else link.directed
        name = link.name or f"e{i + 1}"
        links.append(Link(name, link.tail, link.head, delays[i], widths[i], directed))
        links[-1].probability = chances[i]
    return Topology(labels, links, keep_idle, aliases)


def of_networkx(graph: Any, reading: Reading) -> Topology:
    nodes = [(str(node), attributes) for node, attributes in graph.nodes(data=True)]
    links = [Entry(str(a), str(b), x, graph.is_directed()) for a, b, x in graph.edges(data=True)]
    return of_graph(Graph(links, nodes), reading, in_file=False)
