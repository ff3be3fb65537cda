"""Formats that are not read. Many would pass for an edge list, so each is known by its marks."""

import re
from collections.abc import Sequence

from ..._errors import InputError
from ..sizes import NUMBER


def _by_networkx(graph: str) -> str:
    return f"convert it in Python with networkx, as nx.write_gml({graph}, 'out.gml')"


def _by_igraph(reader: str) -> str:
    return f"convert it in Python with igraph.Graph.{reader}(FILE).write_gml('out.gml')"


_BY_GEPHI = "open it in Gephi, and export it as GraphML or GEXF"
_BY_CYTOSCAPE = "open it in Cytoscape, and export it as GraphML"
_COMMENTS = r"(?:\s++|#.*+|//.*+|/\*(?s:.*?)\*/)*+"
_XML = r"(?:\s++|<[?!](?s:.*?)>)*+"

# Each format's name, what its text begins with, and a way to convert it.
_FORMATS = [
    (
        "Graphviz's DOT",
        _COMMENTS + r"""(?i:(strict\s+)?(di)?graph)\b\s*("[^"]*"|[\w.]+)?\s*\{(?!\s*[}'])""",
        "convert it with Graphviz, as gv2gml FILE > out.gml",
    ),
    (
        "SNDlib's native format",
        r"\s*\?SNDlib|" + _COMMENTS + r"(META|NODES) \(\s*\n",
        """list its links with awk '/^LINKS/,/^\\)/ { if ($5 == ")") print $3, $4 }' FILE""",
    ),
    (
        "SNDlib's XML",
        _XML + r"<network\b[^>]*sndlib",
        "convert it in Python with pandas, as "
        """pd.read_xml(FILE, xpath=".//{*}link", parser="etree").to_csv("out.csv")""",
    ),
    ("XGMML", _XML + r"<graph\b[^>]*(?i:xgmml)", _BY_CYTOSCAPE),
    ("GXL", _XML + r"<gxl\b", "convert it with Graphviz, as gxl2gv FILE | gv2gml > out.gml"),
    ("Matrix Market", r"%%MatrixMarket", _by_networkx("nx.Graph(scipy.io.mmread(FILE))")),
    ("DIMACS", r"(?:c\b.*\n|\n)*+p \w+ \d+ \d+\s*\n", _by_igraph("Read_DIMACS")),
    ("UCINET's DL", r"(?i)\s*dl[\s,]+n\s*=", _by_igraph("Read_DL")),
    ("LEDA", _COMMENTS + r"LEDA\.GRAPH", _by_networkx("nx.read_leda(FILE)")),
    ("graph6", r">>graph6<<", _by_networkx("nx.read_graph6(FILE)")),
    ("sparse6", r">>sparse6<<", _by_networkx("nx.read_sparse6(FILE)")),
    ("GDF", r"\s*nodedef>", _BY_GEPHI),
    ("Tulip's TLP", r"\s*\(tlp\b", _BY_GEPHI),
    (
        "an adjacency list of networkx",
        r"#.*\n# GMT .*\n#.*\n",
        _by_networkx("nx.read_adjlist(FILE)") + ", or with read_multiline_adjlist",
    ),
]
_JSON_KEYS = {
    "elements": ("Cytoscape's JSON", _by_networkx("nx.cytoscape_graph(json.load(open(FILE)))")),
    "target": ("a table by columns", "convert it with pd.read_json(FILE).to_csv('out.csv')"),
    "adjacency": ("adjacency JSON", _by_networkx("nx.adjacency_graph(json.load(open(FILE)))")),
}


def _refusal(name: str, cure: str) -> InputError:
    return InputError(f"is {name}, which is not read; {cure}")


def _is_trivial_graph_format(text: str) -> bool:
    """Lines of a number and a label, a line of #, and then links between those numbers."""
    above, _, below = text.partition("\n#\n")
    ids = [line.split()[0] for line in above.split("\n") if line.strip()]
    ends = {end for line in below.split("\n") for end in line.split()[:2]}
    labels = {word for line in above.split("\n") for word in line.split()[1:2]}
    numbered = all(map(str.isdecimal, ids)) and len(set(ids)) == len(ids)
    return bool(ends) and numbered and ends <= set(ids) and not labels & ends


def _is_large_graph_layout(text: str) -> bool:
    """A line "# node" for each node, and under it its neighbours, each perhaps with a weight."""
    rows = [line.split() for line in text[:100_000].split("\n")[:-1] if line.strip()]
    nodes = {row[-1] for row in rows if row[0] == "#"}
    below = [row for row in rows if row[0] != "#"]
    weighted = all(NUMBER.fullmatch(w) or w == "Inf" for row in below for w in row[1:])
    return weighted and max(map(len, rows)) == 2 and any(row[0] in nodes for row in below)


def refuse_text(text: str) -> None:
    for name, start, cure in _FORMATS:
        if re.match(start, text[:100_000]):
            raise _refusal(name, cure)
    if re.match(r"# \S+\n", text) and _is_large_graph_layout(text):
        raise _refusal("the Large Graph Layout format", _by_igraph("Read_Lgl"))
    if "\n#\n" in text and _is_trivial_graph_format(text):
        raise _refusal("the Trivial Graph Format", "open it in yEd, and save it as GraphML")


def refuse_document(document: object) -> None:
    for key in _JSON_KEYS.keys() & document.keys() if isinstance(document, dict) else ():
        raise _refusal(*_JSON_KEYS[key])


def _is_matrix(rows: Sequence[Sequence[str]]) -> bool:
    return len(rows) > 2 and all(
        len(row) == len(rows) and all(map(NUMBER.fullmatch, row)) and not row[i].strip("0.e+")
        for i, row in enumerate(rows)
    )


def refuse_matrix(rows: Sequence[Sequence[str]]) -> None:
    """A square of numbers with zeros down its diagonal, with or without the names of the nodes."""
    if _is_matrix(rows):
        raise _refusal("an adjacency matrix", _by_networkx("nx.Graph(np.loadtxt(FILE))"))
    named = rows and list(rows[0][1 - len(rows) :]) == [row[0] for row in rows[1:]]
    if named and _is_matrix([row[1:] for row in rows[1:]]):
        graph = "nx.from_pandas_adjacency(pd.read_csv(FILE, index_col=0))"
        raise _refusal("an adjacency matrix", _by_networkx(graph))
