"""A graph as a file or networkx has it: nodes and links with attributes of any name and kind."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from .._errors import InputError, quoted, warn

Attributes: TypeAlias = Mapping[Any, Any]


class Entry(NamedTuple):
    """One link. Its ends are the ids of nodes."""

    tail: str
    head: str
    attributes: Attributes
    directed: bool | None
    """None where the file does not say."""
    name: str | None = None
    line: int | None = None

    @property
    def place(self) -> str:
        return f"line {self.line}" if self.line else f"the link from {self.tail} to {self.head}"


class Graph:
    """The attributes of each node under its id, and the links in the order of the file.

    With no `nodes`, the links' ends are the nodes. An id keeps the first of its Unicode spellings.
    """

    def __init__(
        self, links: list[Entry], nodes: Sequence[tuple[str, Attributes]] | None = None
    ) -> None:
        if nodes is None:
            ends = dict.fromkeys(end for link in links for end in (link.tail, link.head))
            nodes = [(end, {}) for end in ends]
        self.nodes: dict[str, Attributes] = {}
        ids: dict[str, str] = {}  # by their composed forms
        for node, attributes in nodes:
            if node in self.nodes:
                raise InputError(f"two nodes have the id {node}")
            if ids.setdefault(composed(node), node) == node:
                self.nodes[node] = attributes
        self.links = []
        for link in links:
            if missing := [end for end in (link.tail, link.head) if composed(end) not in ids]:
                raise InputError(f"{link.place}: there is no node {min(missing)}")
            if link.tail not in self.nodes or link.head not in self.nodes:
                link = link._replace(tail=ids[composed(link.tail)], head=ids[composed(link.head)])
            self.links.append(link)


def composed(name: str) -> str:
    """Unicode can write ü as one character, or as u and an accent. This is the first form."""
    return unicodedata.normalize("NFC", name)


def spelled_twice(nodes: Iterable[str]) -> str | None:
    """A warning of two names that may be one node: Bern and bern, or 2 and a program's 2.0."""
    spellings: dict[str | float, str] = {}
    for node in sorted(set(map(composed, nodes))):
        is_whole = re.fullmatch(r"\d+(\.0+|(\.\d+)?[eE]\+?\d+)?", node) and float(node) < 2**53
        key = float(node) if is_whole else " ".join(node.casefold().split())
        other = spellings.setdefault(key, node)
        if other != node:
            return f"{other} and {node} were read as two nodes; spell one node one way"
    return None


def attribute(attributes: Attributes, name: str) -> Any:
    """The value under that name, or failing that under the name in another letter case."""
    if attributes.get(name) is not None:
        return attributes[name]
    alike = (value for key, value in attributes.items() if str(key).lower() == name.lower())
    return next((value for value in alike if value is not None), None)


def gathered(pairs: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    """The pairs as attributes. A name that has several different values gets a list of them."""
    values: dict[Any, list[Any]] = {}
    for name, value in pairs:
        values.setdefault(name, []).append(value)
    return {name: own[0] if own.count(own[0]) == len(own) else own for name, own in values.items()}


# A mutual link runs both ways, as an undirected one does when it is duplex.
DIRECTION_WORDS = {
    **dict.fromkeys(("1", "true", "yes", "directed"), True),
    **dict.fromkeys(("0", "false", "no", "undirected", "mutual"), False),
}


def is_directed(value: object, default: bool | None) -> bool | None:
    """What a file's word for a direction means, or the default where it has none."""
    word = "" if value is None else str(value).strip().lower().removesuffix(".0")
    if word and word not in DIRECTION_WORDS:
        warn(f"the direction {quoted(value)} is neither directed nor undirected, and was ignored")
    return DIRECTION_WORDS.get(word, default)
