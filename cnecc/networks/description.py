"""A network as users write it, in a file or as Python data, checked and put in order."""

import heapq
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from numbers import Integral
from typing import Any, NamedTuple, TypeAlias, TypeVar, overload

from .. import _limits
from .._errors import InputError, integer, located, probability, quoted, unknown
from .._files.reading import fields
from ..algebra.field import Field

Combination: TypeAlias = dict[str, int]
Kernel: TypeAlias = tuple[int, ...] | Combination
DIRECTIONS = ("+", "-")  # a duplex link e is the edges e+, from its tail to its head, and e-


class _LinkFields(NamedTuple):
    name: str
    """What patterns and costs call it."""
    tail: str
    """The node that it leaves, as it is written."""
    head: str
    """The node that it enters."""
    delay: int = 1
    """The steps that a symbol takes along it."""
    capacity: int = 1
    """The symbols that it carries in a step."""
    directed: bool = True
    """Whether it runs from its tail to its head alone."""


class Link(_LinkFields):
    """A connection between two nodes, before it is counted out into unit edges.

    It unpacks and compares as (name, tail, head, delay, capacity, directed).
    """

    probability: float | None = None
    """The chance that a symbol crosses it wrongly; None where that is not known."""

    def _replace(self, **changes: Any) -> "Link":
        """As for any named tuple, but that the probability is kept, or changed, too."""
        chance = changes.pop("probability", self.probability)
        link = super()._replace(**changes)
        link.probability = chance
        return link

    @property
    def strands(self) -> list[str]:
        """The names of the parallel edges that it stands for."""
        if self.capacity == 1:
            return [self.name]
        return [f"{self.name}#{i + 1}" for i in range(self.capacity)]


class LinkNames(Collection[str]):
    """The names of the links, of their strands, and of the directions of undirected ones.

    A capacity may be in billions, so only each link's first strands are listed. All are members.
    """

    def __init__(self, links: Iterable[Link], strands: int = 32) -> None:
        self._links = {link.name: link for link in links}
        self._strands = strands

    def __iter__(self) -> Iterator[str]:
        for link in self._links.values():
            count = min(link.capacity, self._strands) if link.capacity > 1 else 0
            ways = [""] if link.directed else ["", *DIRECTIONS]
            for name in (link.name, *(f"{link.name}#{i + 1}" for i in range(count))):
                yield from (name + way for way in ways)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __contains__(self, name: object) -> bool:
        for link in filter(None, map(self._links.get, (str(name), *wholes(str(name))))):
            part = re.fullmatch(r"(?:#([1-9][0-9]{0,18}))?([+-]?)", str(name)[len(link.name) :])
            if not part or (part[2] and link.directed):
                continue
            if not part[1] or max(int(part[1]), 2) <= link.capacity:
                return True
        return False


def listed(links: Iterable[Link]) -> str:
    return ", ".join(f"{link.name} ({link.tail} - {link.head})" for link in links) or "none"


def wholes(edge: str) -> Iterator[str]:
    """What an edge is a part of, by its name: e#2- is one way of e#2, a strand of the link e."""
    if len(edge) > 1 and edge.endswith(DIRECTIONS):
        yield (edge := edge[:-1])
    link, mark, number = edge.rpartition("#")
    if mark and number.isdecimal():
        yield link


_Value = TypeVar("_Value")
_Default = TypeVar("_Default")


class ByNode(dict[str, _Value]):
    """A table under the names of nodes. The node 7 finds the entry "7", as it does everywhere, and
    a name finds its entry whichever way Unicode spells its accents.
    """

    def _key(self, node: object) -> str:
        name = str(node)
        if super().__contains__(name):
            return name
        composed = unicodedata.normalize("NFC", name)
        return next((key for key in self if unicodedata.normalize("NFC", key) == composed), name)

    def __getitem__(self, node: object) -> _Value:
        return super().__getitem__(self._key(node))

    def __contains__(self, node: object) -> bool:
        return super().__contains__(self._key(node))

    @overload
    def get(self, node: object, default: None = None) -> _Value | None: ...

    @overload
    def get(self, node: object, default: _Value | _Default) -> _Value | _Default: ...

    def get(
        self, node: object, default: _Value | _Default | None = None
    ) -> _Value | _Default | None:
        """A node's entry, or the default if it has none.

        Parameters
        ----------
        node : object
            The node's name, or anything whose `str` is that name.
        default : object, optional

        Returns
        -------
        object

        Examples
        --------
        >>> table = ByNode({"7": "seven"})
        >>> table.get(7), table.get(8, "none")
        ('seven', 'none')
        """
        return super().get(self._key(node), default)


class Edge(NamedTuple):
    """One symbol a step. The kernel is a column of A out of the source, else a combination."""

    name: str
    tail: str
    head: str
    delay: int
    kernel: Kernel
    probability: float | None = None
    """That of all its hops together."""


def as_name(value: object, what: str) -> str:
    if isinstance(value, bool) or not (isinstance(value, str) or hasattr(value, "__index__")):
        raise InputError(f"{what} must be a name, not {quoted(value)}")
    return str(value)


def read_links(edges: object) -> tuple[list[Link], dict[str, Any]]:
    """The links, in `node_order` if they have one, and their kernels as given."""
    if not isinstance(edges, Mapping) or not edges:
        raise InputError(f"edges must be a table from names to edges, not {quoted(edges)}")
    _limits.check("edges", len(edges), "the network has {} edges")
    links, kernels = [], {}
    for key, given in edges.items():
        name = as_name(key, "an edge's key")
        with located(f"edge {name}"):
            if isinstance(given, tuple | list) and len(given) in (2, 3):
                given = dict(zip(("from", "to", "kernel"), given, strict=False))
            table = fields(given, ("from", "to"), ("kernel", "delay", "capacity", "probability"))
            ends = as_name(table["from"], "from"), as_name(table["to"], "to")
            sizes = {size: integer(table.get(size, 1), size, 1) for size in ("delay", "capacity")}
            link = Link(name, *ends, sizes["delay"], sizes["capacity"])
            if table.get("probability") is not None:
                link.probability = probability(table["probability"], "the key 'probability'")
            links.append(link)
        if table.get("kernel") is not None:
            kernels[name] = table["kernel"]
    total = sum(link.delay * link.capacity for link in links)
    _limits.check("edges", total, "with delays and capacities the network has {} edges")
    return node_order(links) or links, kernels


def node_order(links: Sequence[Link]) -> list[Link] | None:
    """Each link after all that enter its tail, and otherwise as given. None if there is a cycle."""
    order = _topological([[link.tail] for link in links], [link.head for link in links])
    return [links[i] for i in order] if len(order) == len(links) else None


def ancestral_order(edges: Sequence[Edge]) -> list[Edge]:
    """Each edge after those in its kernel, and otherwise as given. Its nodes may lie on cycles."""
    feeders = [list(e.kernel) if isinstance(e.kernel, dict) else [] for e in edges]
    order = _topological(feeders, [edge.name for edge in edges])
    if len(order) == len(edges):
        return [edges[i] for i in order]
    placed = set(order)
    stuck = {edge.name: i for i, edge in enumerate(edges) if i not in placed}
    walked: dict[int, Edge] = {}
    i = min(stuck.values())
    while i not in walked:
        walked[i] = edges[i]
        i = next(stuck[feeder] for feeder in feeders[i] if feeder in stuck)
    loop = list(walked.values())[list(walked).index(i) :]
    steps = ", ".join(f"{edge.name} ({edge.tail} -> {edge.head})" for edge in reversed(loop))
    raise InputError(f"the kernels form a cycle, round which a symbol would go for ever: {steps}")


def _topological(needs: Sequence[Sequence[str]], gives: Sequence[str]) -> list[int]:
    """Each i after every j whose gives[j] is in needs[i]. What a cycle holds up is left out."""
    owed = Counter(gives)
    users = defaultdict(list)
    waiting = [0] * len(needs)
    for i, names in enumerate(needs):
        for name in filter(owed.__contains__, names):
            users[name].append(i)
            waiting[i] += 1
    ready = [i for i, count in enumerate(waiting) if not count]
    order = []
    while ready:
        order.append(i := heapq.heappop(ready))
        owed[gives[i]] -= 1
        if owed[gives[i]]:
            continue
        for user in users[gives[i]]:
            waiting[user] -= 1
            if not waiting[user]:
                heapq.heappush(ready, user)
    return order


def known_node(value: object, what: str, links: Iterable[Link], end: str) -> str:
    name = as_name(value, what)
    nodes = dict.fromkeys(getattr(link, end) for link in links)
    if name not in nodes:
        verb = "leaves" if end == "tail" else "enters"
        raise InputError(f"{unknown(what, name, nodes)} (no edge {verb} it)")
    return name


def sink_names(sinks: object, source: str, links: Sequence[Link]) -> list[str]:
    if isinstance(sinks, str | Integral):
        sinks = [sinks]
    if not isinstance(sinks, Mapping | list | tuple) or not sinks:
        raise InputError(f"sinks must be a table or a list of nodes, not {quoted(sinks)}")
    names = [known_node(sink, "sink", links, "head") for sink in sinks]
    if source in names or len(set(names)) < len(names):
        raise InputError("the source and the sinks must all be different nodes")
    return names


class KernelReader:
    """Turns links with kernels into edges, and reads the sinks' outputs."""

    def __init__(self, field: Field, links: Sequence[Link]) -> None:
        self._field = field
        self._strands = {link.name: link.strands for link in links}
        self._heads = {strand: link.head for link in links for strand in self._strands[link.name]}
        if len(self._heads) < sum(link.capacity for link in links):
            raise InputError("two edges have one name; those of a link e are e#1, e#2 and so on")

    def _symbol(self, value: object) -> int:
        symbol = integer(value, "a coefficient")
        if symbol >= self._field.order:
            raise InputError(f"the coefficient {symbol} is outside {self._field}")
        return symbol

    def combination(self, given: object, node: str) -> Combination:
        if isinstance(given, str):
            given = {given: 1}
        if not isinstance(given, Mapping):
            raise InputError(f"expected a table of edges into {node}, not {quoted(given)}")
        combination: Combination = {}
        for key, value in given.items():
            strands = self._strands.get(str(key), [str(key)])
            values = value if isinstance(value, list | tuple) else [value]
            if strands[0] not in self._heads:
                raise unknown("edge", key, self._heads)
            if self._heads[strands[0]] != node:
                raise InputError(
                    f"{key} does not enter {node}: it enters {self._heads[strands[0]]}"
                )
            if len(values) != len(strands):
                raise InputError(f"{key} needs a coefficient for each of {', '.join(strands)}")
            combination.update(zip(strands, map(self._symbol, values), strict=True))
        return {edge: coefficient for edge, coefficient in combination.items() if coefficient}

    def edges(self, link: Link, given: Any, source: str) -> list[Edge]:
        if given is None:
            raise InputError("it has no kernel, though other edges do")
        given = given.tolist() if hasattr(given, "tolist") else given
        kernels = [given] if link.capacity == 1 else given
        if not isinstance(kernels, list | tuple) or len(kernels) != link.capacity:
            raise InputError(f"with capacity {link.capacity} it needs a list of as many kernels")
        edges = []
        for name, kernel in zip(link.strands, kernels, strict=True):
            checked: Kernel
            if link.tail != source:
                checked = self.combination(kernel, link.tail)
            elif isinstance(kernel, list | tuple) and kernel:
                checked = tuple(map(self._symbol, kernel))
            else:
                raise InputError(f"out of the source a kernel is a list, not {quoted(kernel)}")
            edges.append(Edge(name, link.tail, link.head, link.delay, checked, link.probability))
        return edges

    def outputs(self, given: object, sink: str, n: int) -> list[Combination]:
        if given is None:
            given = [strand for strand, head in self._heads.items() if head == sink]
        if not isinstance(given, list | tuple):
            raise InputError(f"its outputs are a list, not {quoted(given)}")
        items = [
            strand
            for item in given
            for strand in (self._strands.get(item, [item]) if isinstance(item, str) else [item])
        ]
        outputs = [self.combination(item, sink) for item in items]
        if len(outputs) != n:
            raise InputError(f"it has {len(outputs)} outputs, and the source sends {n} symbols")
        return outputs
