"""GML: nested lists of keys and values, as igraph, Gephi, yEd and the Topology Zoo write."""

import html
import re
from contextlib import suppress
from typing import Any, TypeAlias

from ... import _limits
from ..._errors import InputError, LimitError, located, quoted
from ..attributes import Entry, Graph, attribute, gathered, is_directed

START = re.compile(
    r'(?im)^[ \t]*(?:\w+[ \t]+(?:"[^"\n]*"[ \t]*|[\w.+-]+[ \t]+))*?graph(?:\s|#.*+)*+\['
)
_Pairs: TypeAlias = list[tuple[str, Any]]  # a value is text, or such a list


def _value(token: str, escapes: bool) -> str:
    if not token.startswith('"'):
        return str(int(token)) if re.fullmatch(r"[+-]?[0-9]{1,30}", token) else token
    text = re.sub(r"[ \t]*\n\s*", " ", token[1:-1])
    text = text.replace('\\"', '"') if escapes else text
    return re.sub(r"&#?\w{1,32};", lambda entity: html.unescape(entity[0]), text)


def _pairs(text: str, escapes: bool) -> _Pairs:
    opened: list[_Pairs] = [[]]  # the lists whose ] is still to come, the outermost first
    key = None
    string = r'"(?:[^"\\]|\\.)*+"' if escapes else r'"[^"]*"'
    for match in re.finditer(rf'#.*|({string}|graph(?=#)|[^\s\]\["]+|\S)', text):
        if (token := match[1]) is None:
            continue
        if key is None and token == "]" and len(opened) > 1:
            opened.pop()
        elif key is None and re.fullmatch(r"(?!\d+$)\w[^\\]*", token):
            key = token
        elif key is not None and token == "[":
            opened.append([])
            opened[-2].append((key, opened[-1]))
            key = None
            _limits.check("nesting", len(opened) - 1, "brackets nest {} deep or more")
        elif key is not None and token not in ("]", '"'):
            opened[-1].append((key, _value(token, escapes)))
            key = None
        else:
            line = text.count("\n", 0, match.start()) + 1
            wanted = f"a value for {quoted(key)}" if key else "a key"
            raise InputError(f"line {line}: expected {wanted}, and found {quoted(token)}")
    if key or len(opened) > 1:
        raise InputError("it ends too soon")
    return opened[0]


def _document(text: str) -> _Pairs:
    """GML has no escapes, so a string may end in a backslash. Yet some programs write \\"."""
    try:
        return _pairs(text, escapes=False)
    except LimitError:
        raise
    except InputError:
        with suppress(InputError):
            return _pairs(text, escapes=True)
        raise


def _lists(pairs: _Pairs, key: str) -> list[_Pairs]:
    return [value for name, value in pairs if name.lower() == key and isinstance(value, list)]


def _id(attributes: dict[str, Any], key: str, what: str) -> str:
    if not isinstance(value := attribute(attributes, key), str):
        raise InputError(f"{what} needs one {key}")
    return value


def _node(pairs: _Pairs, number: int) -> tuple[str, dict[str, Any]]:
    attributes = gathered(pairs)
    for drawing in _lists(pairs, "labelgraphics"):
        attributes["label"] = attribute(attributes, "label") or attribute(dict(drawing), "text")
    return _id(attributes, "id", f"node {number}"), attributes


def read(text: str) -> Graph:
    with located("is not valid GML"):
        graphs = _lists(_document(text), "graph")
        if len(graphs) != 1:
            raise InputError(f"it must hold one graph, and has {len(graphs)}")
        default = is_directed(attribute(dict(graphs[0]), "directed"), False)
        nodes = [_node(pairs, i) for i, pairs in enumerate(_lists(graphs[0], "node"), 1)]
        links = []
        for i, attributes in enumerate(map(gathered, _lists(graphs[0], "edge")), 1):
            tail, head = (_id(attributes, end, f"edge {i}") for end in ("source", "target"))
            directed = is_directed(attribute(attributes, "directed"), default)
            links.append(Entry(tail, head, attributes, directed))
        return Graph(links, nodes)
