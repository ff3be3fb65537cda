import json
import random
import re

import networkx as nx
import pytest

import cnecc
from cnecc import InputError
from cnecc.topologies.reading import read_any

from helpers import GRAPH_FILES, quiet_design

NETWORK = """\
field = 3
source = "Zürich"
[sinks]
T = ["a", "c"]
[edges]
a = { from = "Zürich", to = "T", kernel = [1, 0] }
b = { from = "Zürich", to = "v", kernel = [1, 2], delay = 2 }
c = { from = "v", to = "T", kernel = { b = 2 } }
"""
LIST = "from,to,delay,capacity\nZürich,New York,2,\nZürich,v,,2\nv,New York,1,1\nv,New York,1,1\n"
GML = """graph [ node [ id 0 label "A" ] node [ id 1 label "B" ] node [ id 2 label "B" ]
edge [ source 0 target 1 key 0 ] edge [ source 1 target 0 key 0 delay 3 ]
edge [ source 1 target 2 ] ]"""
GRAPHML = """<?xml version="1.0"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="d" for="edge" attr.name="Delay"/><key id="l" for="node" attr.name="label"/><graph>
<node id="0"><data key="l">A</data></node><node id="1"><data key="l">B</data></node>
<node id="2"><data key="l">B</data></node><edge id="x" source="0" target="1"/>
<edge id="x" source="0" target="1"><data key="d">3.0</data></edge><edge source="1" target="2"/>
</graph></graphml>"""
AS_SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "blank rows": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    "capitals": lambda text: re.sub(
        r"\b(from|to|kernel|field|edges|delay)\b", lambda m: m[0].upper(), text
    ).encode(),
}


@pytest.mark.parametrize("save", AS_SAVED.values(), ids=AS_SAVED)
def test_files_as_people_save_them(file, save):
    network = cnecc.read_network(file(NETWORK))
    assert cnecc.read_network(file(save(NETWORK))) == network
    assert cnecc.read_network(file(save(json.dumps(network.to_dict(), indent=1)))) == network
    assert cnecc.read_topology(file(save(LIST))).links == cnecc.read_topology(file(LIST)).links
    assert cnecc.design(network, patterns=file(save("a\nb, c\n")))._plan.patterns.sets == (
        (0,),
        (2, 3),
    )


def test_a_legacy_code_page_is_never_guessed_silently(file):
    with pytest.warns(cnecc.CneccWarning, match="cp1252; if 'Zürich' is wrong"):
        assert cnecc.read_network(file(NETWORK.encode("cp1252"))).source == "Zürich"
    russian = file(NETWORK.replace("Zürich", "Омск").encode("cp1251"))
    assert cnecc.read_network(russian, encoding="cp1251").source == "Омск"


@pytest.mark.parametrize(
    "text",
    [
        LIST.replace(",", ";"),
        LIST.replace(",", "\t"),
        "Backbone links, 2026\n\n" + LIST + ",,,\n",
        "sep=;\n" + LIST.replace(",", ";").replace(";2;", ";2,0;"),
        'Capacity, Source, Target, Delay\n,Zürich,"New York",2\n'
        "2,Zürich,v\n,v,New York\n,v,New York",
        '# no header\nZürich   "New York" 2\nZürich v 1 2\nv "New York"\nv\t"New York"\n',
    ],
)
@pytest.mark.filterwarnings("ignore:column . has no heading")
def test_edge_lists(file, text):
    expected = cnecc.read_topology(file(LIST))
    assert cnecc.read_topology(file(text)).links == expected.links
    assert expected.min_cut("Zürich", "New York") == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,delay,Delay\na,b,1,2", "two columns have the heading 'delay'"),
        ('a,b\nb,"c\nc,d', "line 2: a quote is never closed"),
        ("New York Boston\nBoston Bern", "line 1 has a third node, 'Boston'"),
        ("New York Boston {}", "line 1: .* put a name that holds a delimiter in quotes"),
        ("from,to\nPortland, OR,Bern", "line 2: expected the columns from, to"),
        ("from,to,type\na,b,directed\nb,c,dircted", "line 3: the direction 'dircted' is neither"),
        ("*Vertices 2\n*Edges\n1 3", "line 3: there is no node 3"),
        ("*Vertices 2\n*Vertices 3", "line 2: a second network"),
        ("*Vertices 2000000000", "over the limit"),
        ('{"nodes": [{"id": 1}], "links": [{"source": 1}]}', "link 1 needs a source and a target"),
        ("[[0, 1], [1, 0]]", r"link 1 needs a source and a target, and is \[0, 1\]"),
        ('{"nodes": [{"id": 1}]}', "one list of links"),
        ("<gexf><graph><edge source='a'/></graph></gexf>", "a <edge> has no target"),
        ("graph [ node [ id 0 label ] ]", "line 1: expected a value for 'label'"),
        ("from,to,delay\na,b,1.5", "line 2: the delay must be a whole number"),
        ("from,to,capacity\na,b,1.000", "line 2: the capacity must be a whole number"),
        ("a,b\nc\nd,e", "line 2: expected the columns"),
        ("", "no links"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(1, 256)), "not"),
        ("graph [ node [ id 0 ] edge [ source 0 target 1 ] ]", "not valid GML"),
        ("<graphml><graph>", "not valid GraphML"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><graphml/>', "entities"),
        (NETWORK.replace("field", "feild"), "unknown key 'feild'; did you mean 'field'"),
        ("format = 3\nnew = 1\n" + NETWORK, "format 3"),
        ('{"field": 2, "field": 3}', "appears twice"),
    ],
)
def test_bad_files_name_the_place(file, text, message):
    with pytest.raises(InputError, match=f"input: .*{message}"):
        cnecc.read_topology(file(text))


def test_pattern_files(file):
    expected = cnecc.design("butterfly", patterns=[{"e1"}, {"e3", "e7"}]).source_errors()
    for text in (
        "e1\nE3;e7\n",
        "e1\ne3 e7",
        '[["e1"], ["e3", "e7"]]',
        'Patterns = [["e1"], ["e3", "e7"]]',
    ):
        assert cnecc.design("butterfly", patterns=file(text)).source_errors() == expected
    with pytest.warns(cnecc.CneccWarning, match="title"):
        assert (
            cnecc.design("butterfly", patterns=file("Failure groups\ne1\ne3,e7")).source_errors()
            == expected
        )
    with pytest.raises(InputError, match="unknown edge 'e11'"):
        cnecc.design("butterfly", patterns=file("e11\ne3"))


@pytest.mark.parametrize("text", [GML, GRAPHML])
def test_parallel_links_and_repeated_labels(file, text):
    topology = cnecc.read_topology(file(text))
    assert [link.delay for link in topology.links] == [1, 3, 1]
    assert topology.nodes == ["A", "B (id 1)", "B (id 2)"]
    assert topology.min_cut("a", 1) == 2
    with pytest.raises(InputError, match=r"ambiguous; name one of id:1 \(B\), id:2 \(B\)"):
        topology.node("B")


def test_networkx_graphs():
    assert cnecc.read_topology(nx.MultiGraph([(0, 1), (1, 0)])).min_cut(0, 1) == 2
    assert cnecc.read_topology(nx.MultiDiGraph([(0, 1), (1, 0)])).min_cut(0, 1) == 1
    with pytest.raises(InputError, match="did you mean 'Seattle'"):
        cnecc.read_topology(nx.Graph([("Seattle", "Denver")])).node("Seatle")


def test_a_file_with_no_kernels_gets_a_network_code(file):
    table = cnecc.read_network("combination").to_dict()
    edges = {name: {"from": e["from"], "to": e["to"]} for name, e in table["edges"].items()}
    edges["spur"] = {"from": "v1", "to": "nowhere"}
    network = cnecc.read_network(
        file(json.dumps({"source": "s", "sinks": list(table["sinks"]), "edges": edges}))
    )
    assert (network.field.order, network.n, set(network.edges)) == (3, 2, set(edges))


@pytest.mark.parametrize(
    ("name", "nodes", "links"),
    [("Abilene.gml", 11, 14), ("Geant2012.gml", 40, 61), ("Airtel.gml", 16, 37),
     ("BtEurope.gml", 24, 37),
     ("Easynet.gml", 19, 29), ("Easynet.graphml", 19, 29)],
)  # fmt: skip
@pytest.mark.usefixtures("few_attempts")
def test_the_zoo_loses_no_link(shared, name, nodes, links):
    topology = cnecc.read_topology(shared / "topologies" / name)
    assert (len(topology.nodes), len(topology.links)) == (nodes, links)
    busiest = sorted(
        topology.nodes, key=lambda v: -sum(v in (x.tail, x.head) for x in topology.links)
    )
    joint = cnecc.joint_design(topology, busiest[0], busiest[1:3], trials=2)
    assert quiet_design(joint.network).meets_requirement


UNDAMAGED = [
    *(NETWORK, LIST, GML, GRAPHML, json.dumps(cnecc.read_network("example1").to_dict())),
    *(path.read_text(encoding="utf-8") for path in sorted(GRAPH_FILES.iterdir())),
    "<gexf><graph><nodes><node id='0'/><node id='1'/></nodes>"
    "<edges><edge source='0' target='1' type='directed'/></edges></graph></gexf>",
    '*Vertices 3\n1 "a b"\n*Arcs\n1 2 1.5\n*Matrix\n0 1 0\n0 0 1\n1 0 0\n*Edgeslist\n1 2 3',
    "# from to\ns a {'delay': 2, 'x': [1, {}]} # first\n(0, 1) (1, 1) {}\n",
]
ODD_WORDS = ["", "-1", "[]", "{}", "true", "null", "1e99", "9" * 30]


@pytest.mark.filterwarnings("ignore::cnecc.CneccWarning")
@pytest.mark.parametrize("rounds", [30, pytest.param(40, marks=pytest.mark.exhaustive)])
def test_any_damage_gives_a_result_or_a_clear_error(file, rounds):
    rng = random.Random(rounds)
    for text in UNDAMAGED * rounds:
        words = re.findall(r"\w+|.", text, re.DOTALL)
        for _ in range(rng.randint(1, 3)):
            words[rng.randrange(len(words))] = rng.choice(rng.choice([words, ODD_WORDS]))
        try:
            found = read_any(file("".join(words)))
        except cnecc.CneccError as error:
            found = str(error)
        assert not isinstance(found, str) or "input: " in found


@pytest.mark.filterwarnings("ignore:line 1 touches no other link", "ignore:line 4 was taken")
@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("# from to capacity\ns a 2\na t 1", [("s", "a", 2), ("a", "t", 1)]),
        ("from,to\ns,#1\n#1,t\n#2,t\n# s,t", [("s", "#1", 1), ("#1", "t", 1)]),
        ("From Node,To Node\ns,a\na,t", [("s", "a", 1), ("a", "t", 1)]),
        ("s a\n# from to\na t", [("s", "a", 1), ("a", "t", 1)]),
        ("# from, to\nfrom,to\ns,a\na,t", [("s", "a", 1), ("a", "t", 1)]),
        ("# source to target\ns a\na t", [("s", "a", 1), ("a", "t", 1)]),
        (",from,to\n0,s,a\n1,a,t", [("s", "a", 1), ("a", "t", 1)]),
    ],
)
def test_edge_lists_that_are_easy_to_misread(tmp_path, text, links):
    (tmp_path / "links").write_text(text)
    found = cnecc.read_topology(tmp_path / "links").links
    assert [(link.tail, link.head, link.capacity) for link in found] == links
    assert [(link.name, link.delay) for link in found] == [("e1", 1), ("e2", 1)]


@pytest.mark.parametrize("title", ["Error patterns for run 2", "Edge 1,Edge 2", "edge1,edge2"])
def test_a_title_above_patterns(tmp_path, title):
    (tmp_path / "p").write_text(f"{title}\ne1\nE3,e7\ne77")
    with (
        pytest.warns(cnecc.CneccWarning, match="title"),
        pytest.raises(cnecc.InputError, match="line 4: unknown edge 'e77'"),
    ):
        cnecc.design("butterfly", patterns=tmp_path / "p")


def test_names_match_however_their_accents_are_composed(tmp_path):
    (tmp_path / "links").write_text("Zu\u0308rich,Oslo", encoding="utf-8")
    assert cnecc.read_topology(tmp_path / "links").node("Zürich") == "Zu\u0308rich"


def test_outputs_are_checked_where_there_are_no_kernels(tmp_path):
    text = 'source = "s"\nsinks.T = ["a", "c"]\nedges = { a = ["s", "T"], b = ["s", "T"] }'
    (tmp_path / "n.toml").write_text(text)
    with pytest.raises(cnecc.InputError, match="unknown edge into T 'c'"):
        cnecc.read_network(tmp_path / "n.toml")
