"""Pajek's .net: numbered vertices, then sections of arcs, which are directed, and of edges."""

import re
from typing import Any

from ... import _limits
from ..._errors import InputError, located, quoted
from ..attributes import Entry, Graph
from ..sizes import NUMBER

START = re.compile(r"(?im)^[ \t]*\*(?:network|vertices)\b")
_LINK_SECTIONS = ("*arcs", "*arcslist", "*matrix", "*edges", "*edgeslist")
_DATA_ON_VERTICES = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


def _attributes(words: list[str]) -> dict[str, Any]:
    """A weight, if there is one, and then names and values in turn."""
    if words and NUMBER.fullmatch(words[0]):
        words = ["weight", *words]
    return dict(zip(words[::2], words[1::2], strict=False))


class _Reader:
    def __init__(self) -> None:
        self.labels: dict[str, str] = {}
        self.links: list[Entry] = []
        self.count: int | None = None
        self._section = ""
        self._row = 0  # of a matrix
        self._first_mode = 0  # in a matrix of two modes, the columns are the vertices after these

    def begin(self, section: str, words: list[str]) -> None:
        if section == "*vertices" and self._section in _DATA_ON_VERTICES:
            return
        if section == "*vertices":
            if self.count is not None:
                raise InputError("a second network begins, and a file must hold one")
            sizes = [int(word) for word in words[:2] if re.fullmatch(r"[0-9]{1,18}", word)]
            if not sizes:
                raise InputError("*Vertices needs their number")
            _limits.check("edges", sizes[0], "it has {} vertices")
            self.count = sizes[0]
            self._first_mode = sizes[1] if len(sizes) > 1 else 0
        elif section not in ("*network", *_LINK_SECTIONS, *_DATA_ON_VERTICES):
            raise InputError(f"Pajek's section {quoted(section)} is not read")
        self._section = section
        self._row = 0

    def add(self, words: list[str], line: int) -> None:
        if self._section == "*vertices":
            if words[0] in self.labels:
                raise InputError(f"two vertices have the number {words[0]}")
            self.labels[words[0]] = words[1] if len(words) > 1 else ""
        elif self._section in _LINK_SECTIONS:
            is_one_way_matrix = self._section == "*matrix" and not self._first_mode
            directed = self._section.startswith("*arcs") or is_one_way_matrix
            for tail, head, attributes in self._links(words):
                self.links.append(Entry(tail, head, attributes, directed, line=line))

    def _links(self, words: list[str]) -> list[tuple[str, str, dict[str, Any]]]:
        if self._section == "*matrix":
            self._row += 1
            if len(words) + self._first_mode != self.count or not all(map(NUMBER.fullmatch, words)):
                raise InputError("a row of the matrix needs a number for each vertex")
            return [
                (str(self._row), str(column), {"weight": word})
                for column, word in enumerate(words, self._first_mode + 1)
                if float(word.replace(",", "."))
            ]
        if self._section.endswith("list"):
            return [(words[0], head, {}) for head in words[1:]]
        if words[0].endswith(":"):  # the number of a relation may come first
            words = words[1:]
        if len(words) < 2:
            raise InputError("a link needs two vertices")
        return [(words[0], words[1], _attributes(words[2:]))]


def read(text: str) -> Graph:
    reader = _Reader()
    for line, row in enumerate(text.split("\n"), 1):
        words = [word.strip('"') for word in re.findall(r'"[^"]*"|\S+', row)]
        if words and not row.lstrip().startswith("%"):
            with located(f"line {line}"):
                if row.lstrip().startswith("*"):
                    reader.begin(words[0].lower(), words[1:])
                else:
                    reader.add(words, line)
    labels = reader.labels
    if len(labels) < (count := reader.count or 0):  # a vertex with no label needs no line
        labels = dict.fromkeys(map(str, range(1, count + 1)), "") | labels
    return Graph(reader.links, [(number, {"label": label}) for number, label in labels.items()])
