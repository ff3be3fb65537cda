"""Reading topologies: GML, GraphML and edge lists."""

import re
from typing import Any

from .. import _limits
from .._errors import InputError, located, unknown, warn
from .._files import check_nesting, parse_rows
from ..networks.description import Link
from .topology import Topology, link_size

_COLUMNS = {
    **dict.fromkeys(("from", "source", "src", "tail", "node1", "start"), "from"),
    **dict.fromkeys(("to", "target", "dst", "head", "node2", "end", "destination"), "to"),
    **dict.fromkeys(("name", "id", "edge", "link"), "name"),
    "delay": "delay",
    "capacity": "capacity",
}
_GML_START = re.compile(r'(?im)^(?:[^"#\n]|"[^"\n]*")*?\bgraph\s*\[')


def is_graph_markup(text: str) -> bool:
    return text.lstrip().startswith("<") or _GML_START.search(text[:10_000]) is not None


def parse_topology(text: str, directed: bool) -> Topology:
    """`directed` is for edge lists, as the other formats say it themselves."""
    if text.lstrip().startswith("<"):
        return _parse_graphml(text)
    return _parse_gml(text) if is_graph_markup(text) else _parse_edge_list(text, directed)


def _parse_gml(text: str) -> Topology:
    import networkx as nx

    def normalised(match: re.Match[str]) -> str:
        # networkx refuses parallel links unless the graph is flagged, or if their keys repeat.
        word = (match[1] or "").lower()
        return f"given_{word}" if word in ("key", "multigraph") else word or match[0]

    check_nesting(text)
    text = re.sub(r'"[^"]*"|#.*|\b(?!INF\b|NAN\b)([A-Za-z]\w*)', normalised, text)
    text = _GML_START.sub(r"\g<0> multigraph 1 ", text, count=1)
    try:
        graph = nx.parse_gml(text.split("\n"), label="id")
    except (nx.NetworkXError, AttributeError, IndexError, TypeError, ValueError) as error:
        raise InputError(f"is not valid GML: {str(error)[:200]}") from None
    return Topology.of_networkx(graph)


def _parse_graphml(text: str) -> Topology:
    """Not by networkx, which merges parallel links that have the same id or key."""
    from xml.etree import ElementTree

    if "<!ENTITY" in text:
        raise InputError("declares XML entities, which are not read")
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    except ElementTree.ParseError as error:
        raise InputError(f"is not valid GraphML: {error}") from None
    graphs = root.findall("{*}graph")
    if len(graphs) != 1 or root.find(".//{*}hyperedge") is not None:
        raise InputError(f"must hold one GraphML graph with no hyperedges; it has {len(graphs)}")
    keys = {key.get("id"): key for key in root.iterfind("{*}key")}

    def attributes(element: ElementTree.Element, kind: str) -> dict[Any, Any]:
        found = {
            key.get("attr.name"): key.findtext("{*}default")
            for key in keys.values()
            if key.get("for", "all") in (kind, "all")
        }
        for data in element.iterfind("{*}data"):
            name = data.get("key")
            found[keys[name].get("attr.name") if name in keys else name] = data.text
        return found

    default = "true" if graphs[0].get("edgedefault") == "directed" else "false"
    return Topology.of_attributes(
        ((node.get("id"), attributes(node, "node")) for node in root.iterfind(".//{*}node")),
        (
            (
                e.get("source"),
                e.get("target"),
                attributes(e, "edge"),
                e.get("directed", default) in ("true", "1"),
            )
            for e in root.iterfind(".//{*}edge")
        ),
    )


def _is_header(line: str) -> bool:
    columns = [_COLUMNS.get(word) for word in re.findall(r"\w+", line.lower())]
    return {"from", "to"} <= set(columns) and len(set(columns) - {None}) == len(columns)


def _uncommented_header(text: str) -> str:
    """A header may stand in a comment above the first link, if there is no other."""
    lines = text.split("\n", 50)
    found = [i for i, line in enumerate(lines[:50]) if _is_header(line)]
    if found and all(lines[i].lstrip()[:1] in ("", "#") for i in [*range(found[0]), *found]):
        lines[found[0]] = lines[found[0]].lstrip("# \t")
    return "\n".join(lines)


def _header(rows: list[tuple[int, list[str]]]) -> tuple[int, list[str]]:
    """Where the links begin, and what each column is. All above a header is a title."""
    for i, (line, cells) in enumerate(rows[:10]):
        words = [re.sub(r"[\s_]", "", cell.lower()) for cell in cells]
        if {"from", "to"} <= {_COLUMNS.get(word) for word in words}:
            if len(words) == 2 and i and words not in (["from", "to"], ["source", "target"]):
                continue  # a link between nodes that are called "start" and "end", say
            with located(f"line {line}"):
                for word, cell in zip(words, cells, strict=True):
                    if word and word not in _COLUMNS:
                        raise unknown("column", cell, dict.fromkeys(_COLUMNS.values()))
                columns = [_COLUMNS.get(word, "") for word in words]
                if any(column and columns.count(column) > 1 for column in columns):
                    raise InputError("two columns have the same meaning")
            return i + 1, columns
    # A first row that touches no other could carry nothing as a link.
    top, rest = rows[0][1] if rows else [], {cell for _, cells in rows[1:] for cell in cells[:2]}
    titled = len(rest) > 2 and len(top) == 2 and rest.isdisjoint(top) and len(rows[1][1]) > 1
    if titled:
        warn(f"line {rows[0][0]} touches no other link, and was taken for a header")
    return int(titled), ["from", "to", "delay", "capacity"]


def _parse_edge_list(text: str, directed: bool) -> Topology:
    _limits.check("edges", text.count("\n") // 2, "the list has {} links or more")
    text = _uncommented_header(text)
    rows = parse_rows(text)
    if marked := {cell for _, cells in rows for cell in cells if re.fullmatch(r"#\S+", cell)}:
        rows = parse_rows(text, tuple(marked))
    first, columns = _header(rows)
    links: dict[str, Link] = {}
    for line, cells in rows[first:]:
        with located(f"line {line}"):
            cells[0] *= bool(columns[0])  # a spreadsheet's row numbers have no header
            row = {
                column: cell
                for column, cell in zip(columns, cells, strict=False)
                if column and cell
            }
            if "from" not in row or "to" not in row or len(row) < sum(map(bool, cells)):
                wanted = ", ".join(filter(None, columns))
                raise InputError(f"expected the columns {wanted}, and found {cells[:6]}")
            name = row.get("name", f"e{len(links) + 1}")
            if name in links:
                raise InputError(f"two links are named {name}")
            delay, capacity = (link_size(row.get(key), key) for key in ("delay", "capacity"))
            links[name] = Link(name, row["from"], row["to"], delay, capacity, directed)
    if not links:
        raise InputError("has no links")
    return Topology.of_links(links.values())
