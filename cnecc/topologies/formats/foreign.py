"""Formats that are not read. Many would pass for an edge list, so each is known by its marks.

A conversion is advised only where it keeps the nodes' names, the directions and parallel links.
"""

import re

from ..._errors import InputError
from ..sizes import NUMBER

BY_HAND = "write its links a row each, under the header from,to"
# What may stand before the root of XML: the declaration, comments and a document type.
PROLOG = r"(?s:\s++|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*+(?:\[.*?\]\s*)?>)*+"


def refusal(name: str, cure: str = BY_HAND) -> InputError:
    return InputError(f"is {name}, which is not read; {cure}")


def by_networkx(graph: str) -> str:
    return f"convert it in Python, as nx.write_gml({graph}, 'out.gml')"


def _by_awk(program: str, header: str = "from to") -> str:
    start = f'BEGIN {{ print "{header}" }} {{ sub(/\\r/, "") }}'
    return f"convert it with awk '{start} {program}' FILE > out.txt"


def _matrix_market(symmetry: str, direction: str) -> tuple[str, str, str]:
    """Only a square matrix is a graph. Its first row of numbers is its size, and a 0 is no link."""
    start = rf"(?i)%%MatrixMarket matrix coordinate \w+ {symmetry}\s+(?:%.*\s+)*+(\d+)\s+\1\s"
    program = f'/^ *[0-9]/ && n++ && (NF == 2 || $3) {{ print $1, $2, "{direction}" }}'
    return "Matrix Market", start, _by_awk(program, "from to type")


_COMMENTS = r"(?:\s++|#.*+|//.*+|/\*(?s:.*?)\*/)*+"
_DOT_TITLE = r'(?i:(strict\s+)?(di)?graph)\b\s*("[^"]*"|[\w.]+)?'
_DOT = rf"""{_COMMENTS}{_DOT_TITLE}{_COMMENTS}\{{(?!\s*[}}'])"""
_GXL = PROLOG + r"<gxl\b"
_DIMACS = r"(?:c\b.*+|\s++)*+p[ \t]+{}[ \t]+\d+[ \t]+\d+\s*\n"
_ADJACENCY_LIST = r"#.*\n# GMT .*\n#.*\n"
_MULTIGRAPH = "create_using=nx.MultiGraph"
_IF_DIRECTED = ", or with MultiDiGraph if it is directed"

# Each format's name, what its text begins with, and a way to convert it. The first match counts.
_FORMATS = [
    (
        "Graphviz's DOT",
        _DOT + r'(?!(?s:.*)(\bdir\s*=|\\"))',
        "convert it with gv2gml FILE > out.gml",
    ),
    ("Graphviz's DOT", _DOT, BY_HAND),  # gv2gml ignores an edge's dir, and cuts a name at a quote
    (
        "GXL",
        _GXL + r'[^>]*>\s*<graph [^>]*edgemode="(un)?directed',
        "convert it with gxl2gv FILE | gv2gml > out.gml",
    ),
    ("GXL", _GXL, BY_HAND),  # gxl2gv takes any other edgemode for directed
    (
        "SNDlib's native format",
        rf"\s*\?SNDlib|{_COMMENTS}(META|NODES) \(\s*\n",
        _by_awk(r'/^LINKS/,/^\)/ { if ($5 == ")") print $3, $4 }'),
    ),
    (
        "SNDlib's XML",
        PROLOG + r"<network\b[^>]*sndlib",
        "convert it in Python with pandas, as "
        "pd.read_xml(FILE, xpath='.//{*}link', parser='etree', dtype=str).to_csv('out.csv')",
    ),
    _matrix_market("general", "directed"),
    _matrix_market("symmetric", "undirected"),
    ("Matrix Market", r"(?i)%%?MatrixMarket", BY_HAND),
    (
        "DIMACS",
        _DIMACS.format("max"),
        _by_awk('$1 == "a" { print $2, $3, $4, "directed" }', "from to capacity type"),
    ),
    (
        "DIMACS",
        _DIMACS.format("sp"),
        _by_awk('$1 == "a" { print $2, $3, $4, "directed" }', "from to length type"),
    ),
    ("DIMACS", _DIMACS.format("(edges?|col)"), _by_awk('$1 == "e" { print $2, $3 }')),
    ("DIMACS", _DIMACS.format(r"\w+"), BY_HAND),
    (
        "a bipartite graph of KONECT, with each side numbered from 1",
        r"\s*%\s*bip\b",
        _by_awk('/^ *[0-9]/ { print "L" $1, "R" $2 }'),
    ),
    (
        "a multiline adjacency list of networkx",
        _ADJACENCY_LIST + r"(?:.* 0\n)*+.* \d+\n.* \{",
        by_networkx(f"nx.read_multiline_adjlist(FILE, {_MULTIGRAPH})") + _IF_DIRECTED,
    ),
    (
        "an adjacency list of networkx",
        _ADJACENCY_LIST,
        by_networkx(f"nx.read_adjlist(FILE, {_MULTIGRAPH})") + _IF_DIRECTED,
    ),
    ("graph6", r">>graph6<<", by_networkx("nx.read_graph6(FILE)")),
    ("sparse6", r">>sparse6<<", by_networkx("nx.read_sparse6(FILE)")),
    (
        "UCINET's DL",
        r"(?is)\s*dl[\s,]+n\s*=.*\blabels\b",  # without labels, igraph numbers the nodes anew
        "convert it in Python, as igraph.Graph.Read_DL(FILE).write_gml('out.gml')",
    ),
    ("UCINET's DL", r"(?i)\s*dl[\s,]+n[rc]?\s*=", BY_HAND),
    ("LEDA", _COMMENTS + r"LEDA\.GRAPH", BY_HAND),
    ("XGMML", PROLOG + r"<graph\b[^>]*(?i:xgmml)", BY_HAND),
    ("GDF", r"\s*nodedef>", BY_HAND),
    ("Tulip's TLP", r"\s*\(tlp\b", BY_HAND),
]
# The key that marks each kind of JSON, with its name and a way to convert it.
_JSON_KEYS = {
    "elements": (
        "Cytoscape's JSON",
        "convert it in Python, as d = json.load(open(FILE)); json.dump(d | {k: [x['data'] for x "
        "in v] for k, v in d['elements'].items()}, open('out.json', 'w'))",
    ),
    "adjacency": ("adjacency JSON", by_networkx("nx.adjacency_graph(json.load(open(FILE)))")),
    "target": (
        "a table by columns",
        "convert it in Python with pandas, as pd.read_json(FILE, dtype=False).to_csv('out.csv')",
    ),
}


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
            raise refusal(name, cure)
    if re.match(r"# \S+\n", text) and _is_large_graph_layout(text):
        cure = _by_awk('$1 == "#" { node = $2; next } NF { print node, $1 }')
        raise refusal("the Large Graph Layout format", cure)
    if "\n#\n" in text and _is_trivial_graph_format(text):
        raise refusal("the Trivial Graph Format")


def refuse_document(document: object) -> None:
    for key, (name, cure) in _JSON_KEYS.items():
        if isinstance(document, dict) and key in document:
            raise refusal(name, cure)
