"""Formats that are not read. Many would pass for an edge list, so each is known by its marks.

A conversion is advised only where it keeps the nodes' names, the directions and parallel links.
"""

import re

from ..._errors import InputError
from ..sizes import NUMBER

BY_HAND = "write its links a row each, under headings such as from, to and delay"
# What may stand before the root of XML: the declaration, comments and a document type.
PROLOG = r"(?s:\s++|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*+(?:\[.*?\]\s*)?>)*+"


def refusal(name: str, cure: str = BY_HAND) -> InputError:
    return InputError(f"is {name}, which is not read; {cure}")


def by_networkx(graph: str) -> str:
    return f"convert it in Python, as nx.write_gml({graph}, 'out.gml')"


def _by_awk(program: str, header: str = "from to") -> str:
    start = f'BEGIN {{ print "{header}" }} {{ sub(/\\r/, "") }}'
    return f"convert it with awk '{start} {program}' FILE > out.txt"


def _by_pandas(reading: str) -> str:
    return f"convert it in Python with pandas, as pd.{reading}.to_csv('out.csv')"


_SPARSE_SQUARE = r"(?i)\S+ matrix coordinate \w+ (general|symmetric)\s+(?:%.*\s+)*+(\d+)\s+\2\s"
_COMMENTS = r"(?:\s++|#.*+|//.*+|/\*(?s:.*?)\*/)*+"
_DOT_TITLE = r'(?i:(strict\s+)?(di)?graph)\b\s*("[^"]*"|[\w.]+)?'
# What the text of each format begins with.
_STARTS = {
    "Graphviz's DOT": _COMMENTS + _DOT_TITLE + _COMMENTS + r"\{(?!\s*[}'])",
    "GXL": PROLOG + r"<gxl\b",
    "SNDlib's native format": rf"\s*\?SNDlib|{_COMMENTS}(META|NODES) \(\s*\n",
    "SNDlib's XML": PROLOG + r"<network\b[^>]*sndlib",
    "Matrix Market": r"(?i)%%?MatrixMarket",
    "DIMACS": r"(?:c\b.*+|\s++)*+p[ \t]+\w+[ \t]+\d+[ \t]+\d+\s*\n",
    "a bipartite graph of KONECT": r"\s*%\s*bip\b",
    "an adjacency list of networkx": r"#.*\n# GMT .*\n#.*\n",
    "graph6": r">>graph6<<",
    "sparse6": r">>sparse6<<",
    "UCINET's DL": r"(?i)\s*dl[\s,]+n[rc]?\s*=",
    "LEDA": _COMMENTS + r"LEDA\.GRAPH",
    "XGMML": PROLOG + r"<graph\b[^>]*(?i:xgmml)",
    "GDF": r"\s*nodedef>",
    "Tulip's TLP": r"\s*\(tlp\b",
}
# The key that marks each kind of JSON, with its name and a way to convert it.
_JSON_KEYS = {
    "elements": (
        "Cytoscape's JSON",
        "convert it in Python, as d = json.load(open(FILE)); json.dump(d | {k: [x['data'] for x "
        "in v] for k, v in d['elements'].items()}, open('out.json', 'w'))",
    ),
    "adjacency": ("adjacency JSON", by_networkx("nx.adjacency_graph(json.load(open(FILE)))")),
    "target": ("a table by columns", _by_pandas("read_json(FILE, dtype=False)")),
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


def _cure(name: str, text: str) -> str:
    """The way to convert this text, which is in the format of that name."""
    match name:
        case "Graphviz's DOT" if not re.search(r'\bdir\s*=|\\"', text):  # gv2gml misreads both
            return "convert it with gv2gml FILE > out.gml"
        case "GXL" if re.search('edgemode="(un)?directed', text):  # gxl2gv knows no other mode
            return "convert it with gxl2gv FILE | gv2gml > out.gml"
        case "SNDlib's native format":
            return _by_awk(r'/^LINKS/,/^\)/ { if ($5 == ")") print $3, $4 }')
        case "SNDlib's XML":
            return _by_pandas("read_xml(FILE, xpath='.//{*}link', parser='etree', dtype=str)")
        case "Matrix Market" if square := re.match(_SPARSE_SQUARE, text):
            way = "directed" if square[1].lower() == "general" else "undirected"
            is_link = "/^ *[0-9]/ && n++ && (NF == 2 || $3)"  # neither the size, nor an entry of 0
            return _by_awk(f'{is_link} {{ print $1, $2, "{way}" }}', "from to type")
        case "DIMACS" if problem := re.search(r"(?m)^\s*p\s+(max|sp)\s", text):
            header = "from to capacity type" if problem[1] == "max" else "from to length type"
            return _by_awk('$1 == "a" { print $2, $3, $4, "directed" }', header)
        case "DIMACS" if re.search(r"(?m)^\s*p\s+(edges?|col)\s", text):
            return _by_awk('$1 == "e" { print $2, $3 }')
        case "a bipartite graph of KONECT":  # each side is numbered from 1
            return _by_awk('/^ *[0-9]/ { print "L" $1, "R" $2 }')
        case "an adjacency list of networkx":
            reader = "read_multiline_adjlist" if re.search(r" \{.*\}\n", text) else "read_adjlist"
            graph = f"nx.{reader}(FILE, create_using=nx.MultiGraph)"
            return f"{by_networkx(graph)}, or with MultiDiGraph if it is directed"
        case "graph6" | "sparse6":
            return by_networkx(f"nx.read_{name}(FILE)")
        case "UCINET's DL" if "labels" in text.lower():  # or else igraph numbers the nodes anew
            return "convert it in Python, as igraph.Graph.Read_DL(FILE).write_gml('out.gml')"
    return BY_HAND


def refuse_text(text: str) -> None:
    for name, start in _STARTS.items():
        if re.match(start, text[:100_000]):
            raise refusal(name, _cure(name, text))
    if re.match(r"# \S+\n", text) and _is_large_graph_layout(text):
        cure = _by_awk('$1 == "#" { node = $2; next } NF { print node, $1 }')
        raise refusal("the Large Graph Layout format", cure)
    if "\n#\n" in text and _is_trivial_graph_format(text):
        raise refusal("the Trivial Graph Format")


def refuse_document(document: object) -> None:
    for key, (name, cure) in _JSON_KEYS.items():
        if isinstance(document, dict) and key in document:
            raise refusal(name, cure)
