"""Graph files as other programs write them."""

import bz2
import gzip
import json
import lzma
import pickle
import re
import warnings
from functools import partial

import networkx as nx
import numpy as np
import pytest

import cnecc
from cnecc import InputError, LimitError

from helpers import GRAPH_FILES

DIAMOND = "s-a s-b a-t b-t"


def read(path, **options):
    """The links as text, in which s>a:2x3 has a delay of 2 and a capacity of 3; and warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        links = cnecc.read_topology(path, **options).links
    shown = [
        f"{x.tail}{'->'[x.directed]}{x.head}"
        + f":{x.delay}" * (x.delay != 1)
        + f"x{x.capacity}" * (x.capacity != 1)
        for x in links
    ]
    return " ".join(shown), [str(each.message) for each in caught]


def check(path, links, *guesses, **options):
    found, warned = read(path, **options)
    assert found == links
    assert len(warned) == len(guesses), warned
    assert all(map(re.search, guesses, warned)), warned


SAMPLES = {
    "file-order.gml": ["s>a a>t s>b b>t"],
    "nodes-named-source-and-target.csv": [
        "source-a a-target source-target source-b b-target source-c c-target"
    ],
    "exponents.gml": ["s-tx1000000000 s-t:2"],
    "gephi-mixed.gml": ["s>a a>t s>b t-b"],
    "both-directions.txt": ["0-1 1-0 0-2 2-0 1-3 3-1 2-3 3-2", "count twice.*--directed"],
    "pandas-index-no-header.csv": ["1-2 1-3 2-4 3-4", "first column was taken for a row index"],
    "networkx-weighted.edgelist": ["s-a:40 s-b:40 a-t:40 b-t:40", "--delay none"],
    "networkx-default.edgelist": [DIAMOND],
    "gephi.csv": ["s>a s>b a>t b>t", "ignored: Label, timeset, Weight;"],
    "names-with-commas.txt": [
        "Oslo,+NO1-Rome,+IT2:2 Rome,+IT2-Oslo,+NO1:2 Oslo,+NO1-Bern,+CH3:3 Bern,+CH3-Oslo,+NO1:3",
        *("parted at ' '", "read as the delay", "--directed"),
    ],
    "yed.graphml": ["Lyon>Bern Bern>Oslo Lyon>Oslo"],
    "igraph-names.gml": ["a-s b-s t-a t-b"],
    "node-link.json": [DIAMOND],
    "graphology-id.json": ["A-B"],
    "graphology-name.json": ["Oslo-Bern"],
    "two-spellings.csv": ["s-Zürich Zürich-t s-a a-t s-b b-t"],
    "comment.graphml": ["a>b"],
    "no-default.graphml": ["a-b"],
    "two-mode.net": ["1-2 1-3"],
    "title.net": ["1-2"],
    "comment.gml": ["1-2"],
    "source-key.json": ["a-b"],
}


@pytest.mark.parametrize("name", SAMPLES)
def test_samples(file, name):
    for pack in (bytes, gzip.compress, bz2.compress, partial(lzma.compress, preset=0)):
        check(file(pack((GRAPH_FILES / name).read_bytes())), *SAMPLES[name])


def test_options_settle_the_guesses():
    check(GRAPH_FILES / "both-directions.txt", "0>1 1>0 0>2 2>0 1>3 3>1 2>3 3>2", directed=True)
    weighted = GRAPH_FILES / "networkx-weighted.edgelist"
    check(weighted, DIAMOND, delay="none")
    check(weighted, DIAMOND, delay=None)
    check(weighted, "s-a:40 s-b:40 a-t:40 b-t:40", delay=3)
    check(weighted, "s-a:2 s-b:2 a-t:2 b-t:2", delay_unit=20)
    for name in (3, "3", "weight"):
        check(weighted, "s-ax40 s-bx40 a-tx40 b-tx40", capacity=name)
    with pytest.raises(InputError, match=r"3 columns and no header.*--delay 3"):
        read(weighted, delay="latency")
    with pytest.raises(InputError, match=r"unknown column for the delay 'Wieght'.*'Weight'"):
        read(GRAPH_FILES / "gephi.csv", delay="Wieght")


LISTS = {
    's a # first\na t #second, "odd\n# t u\nt v\t# x;y': ["s-a a-t t-v"],
    's a # the "big one\na t': ["s-a a-t"],
    "s,a # one, two\na,t,# three\nt,s #four": ["s-a a-t t-s"],
    "s a # x, y\na t # z, w": ["s-a a-t"],
    "from,to,delay # ms\ns,a,2 # slow, old\na,t # no delay\nt,u,3#c": ["s-a:2 a-t t-u:3"],
    'Rack #1,Rack #2\nRack #2,Rack #B\nRack #B,"C # 3"': [
        "Rack #1-Rack #2 Rack #2-Rack #B Rack #B-C # 3"
    ],
    "from to colour delay\ns a #ff0000 2\na t # x y": ["s-a:2 a-t", "ignored: colour;"],
    "from,to,note,delay\ns,a,line # 3,2\na,t,x # y, z, w": ["s-a:2 a-t", "ignored: note;"],
    "% sym unweighted\n% 2 3 3\n1 2\n2 3": ["1-2 2-3"],
    "# Directed graph\n# FromNodeId\tToNodeId\n1\t2\n2\t3": ["1-2 2-3", "only --directed"],
    "from,to,delay\ns,POP #A,2\ns,POP #B,3": ["s-POP #A:2 s-POP #B:3"],
    "Rack # 1,Rack # 2\nRack # 2,Rack # 3": ["Rack # 1-Rack # 2 Rack # 2-Rack # 3"],
    "s,a\na,POP #B": ["s-a a-POP #B", "'POP #B' was taken for a node;"],
    "s,a\na,t # last": ["s-a a-t", "taken for a node and a comment"],
    "s a # short, fast\ns b # long, slow": ["s-a s-b"],
    'from,to,note\ns,a,"one\n# two"\na,t,"x"\n# "\ns,t,"y"': ["s-a a-t s-t", "ignored: note;"],
    "from,to\n#1,a\na,t\n#a,t": ["a-t", "if #1 is a node"],
    "# directed: from to\ns a\n# source -> target\na t": ["s-a a-t"],
    "# source target weight\ns a 2": ["s-a:2", "read as the delay"],
    "# to from capacity\ns,a,2": ["a-sx2"],
    "# from to\ns,a,2": ["s-a:2", "read as the delay"],
    # Headers, and rows that look like them
    "start,end\nstart,a\na,end": ["start-end start-a a-end", "line 1 was read as a link"],
    "s,start\nstart,end\nend,t": ["s-start start-end end-t"],
    "source,target,2\nsource,a,1": ["source-target:2 source-a", "read as the delay"],
    "source a 2\nsource target 3": ["source-a:2 source-target:3", "read as the delay"],
    "a to\nto from\nfrom b": ["a-to to-from from-b"],
    "source,target\nsource,a\na,target": ["source-a a-target", "line 1 was taken for a header"],
    "from,to\nsource,target\nsource,a": ["source-target source-a"],
    "source,target,km\nsource,target,5": ["source-target", "ignored: km;"],
    "Abilene, 2026\nfrom,to\ns,a": ["s-a", "line 1 is above the header"],
    "node_a,node_b,km\ns,a,2\na,t,1": ["s-a a-t", "line 1 touches no", "ignored: km;"],
    "0,1\ns,a\na,t": ["s-a a-t", "line 1 touches no other link"],
    "0,1\n0,1\n1,2": ["0-1 0-1 1-2", "pandas writes such a header"],
    "Start,End,Source,Target\n1,2,s,a": ["s-a", "ignored: Start, End;"],
    "source,from,to\nsurvey,s,a": ["s-a", "ignored: source;"],
    "from,to,dellay\na,b,2": ["a-b", "ignored: dellay; --delay"],
    "from,to,name\ns,a,x\na,t,x": ["s-a a-t", "two links are named x", "ignored: name;"],
    "u,v,capacity,delay\nu,a,5,2": ["u-a:2x5", "line 1 has headings"],
    "u,v,start,end\ns,a,2001,2005\na,t,2002,2003": ["s-a a-t", "header", "ignored: start, end;"],
    "target_id,Source Node\ns,a": ["a-s"],
    "from,to,note\ns,a,see graph [2]": ["s-a", "ignored: note;"],
    "from,to,geometry\ns,a," + "x" * 200_000: ["s-a", "ignored: geometry;"],
    "from,to\n1,2.0\n2,3": ["1-2.0 2-3", "2 and 2.0 were read as two nodes"],
    "from,to\ns,St Gall\nSt\xa0Gall,t": ["s-St Gall St\xa0Gall-t", "were read as two nodes"],
    "from,to\ns,Bern\nbern,t": ["s-Bern bern-t", "Bern and bern were read as two nodes"],
    "s Zu\u0308rich\nZÜRICH s": ["s-Zu\u0308rich ZÜRICH-s", "ZÜRICH and Zürich were read as two"],
    '"from" "to"\n"1" "s" "a"\n"3" "a" "t"': ["s-a a-t", "row index"],
    '"V1" "V2"\n"1" 0 1\n"2" 0 2': ["0-1 0-2", "taken for a header", "row index"],
    "0 1 1\n1 2 1\n2 2 1": ["0-1 1-2 2-2", "but was read as nodes"],
    # Indexes and other columns
    "Unnamed: 0,source,target\n0,s,a\n1,a,t": ["s-a a-t", "ignored: Unnamed: 0;"],
    '"from" "to"\n"1" "s" "a"\n"2" "a" "t"': ["s-a a-t", "row index"],
    ",0,1\n0,0,1\n1,1,2": ["0-1 1-2", "row index"],
    "0,s,a\n4,a,t\n7,t,u": ["s-a a-t t-u", "taken for a row index"],
    "0,Node 1,Node 2\n1,Node 2,Node 3": ["Node 1-Node 2 Node 2-Node 3", "parted", "row index"],
    "0 1 1\n1 2 1\n2 3 1\n3 0 1": ["0-1 1-2 2-3 3-0", "like a row index, but was read as nodes"],
    "s,a,fibre\na,t,radio": ["s-a a-t", "ignored: column 3;"],
    "s a 1 1 x\na t 1 1 y": ["s-a a-t", "ignored: column 5;"],
    "from,to,type\ns,a,fibre": ["s-a", "ignored: type;"],
    "Source,Target,Type\ns,a,Undirected\na,t,Directed\nt,u,": ["s-a a>t t-u"],
    "from,to,directed\ns,a,True\na,t,0": ["s>a a-t"],
    "from,to,capacity,delay\ns,a,1e3,2.0E0\na,t,NA,1": ["s-a:2x1000 a-t", "taken to be 1"],
    # Commas in names
    "Oslo,NO Bern\nBern Rome,IT": ["Oslo,NO-Bern Bern-Rome,IT", "parted at ' '"],
    "Portland, OR\tBern\nBern\tSalem, OR": ["Portland, OR-Bern Bern-Salem, OR"],
    '"Portland, OR",Bern': ["Portland, OR-Bern"],
    "Node 1,Node 2\nNode 1,Node 4": [
        "Node 1-Node 2 Node 1-Node 4",
        "parted at ','",
        "read as a link",
    ],
    "s, a\ns, b": ["s-a s-b"],
    "Paris,FR a 2\nLyon,FR a 3": ["Paris-FR a 2 Lyon-FR a 3", "parted at ','"],
    # Braces
    "Salem,OR Boston {}\nSalem,OR Miami {}": ["Salem,OR-Boston Salem,OR-Miami", "parted at ' '"],
    "s, a {'delay': 2}\ns, b {}": ["s-a:2 s-b"],
    "s (0, 1) {}\n(0, 1) (1, 1) {}\n(1, 1) t {}": ["s-(0, 1) (0, 1)-(1, 1) (1, 1)-t"],
    "s a {'delay': np.float64(2.0), 'x': {'delay': 5}, 'y': \"}, '#\"} # c": ["s-a:2"],
    "s a {'o': <object at 0x1>, 'w': nan, 'Capacity': 3}\na t": ["s-ax3 a-t"],
    's;a;{"delay": 2, "directed": true}': ["s>a:2"],
    "from,to,data\ns,a,\"{'delay': 2, 'w': 1}\"": ["s-a:2", "ignored: data;"],
}


@pytest.mark.parametrize("text", LISTS, ids=lambda text: text[:30])
def test_edge_lists(file, text):
    check(file(text), *LISTS[text])


MARKUP = {
    "graph [ node [ id Lyon ] node [ ID 01 Label Bern ] edge [ source Lyon target 1 ] ]": [
        "Lyon-Bern"
    ],
    'graph [ node [ id 0 label "Z&#252;rich &amp; AT&T" ] node [ id 1 label "a\n b" name "c" ]\n'
    'edge [ source 1 target 0 directed 1 w -Inf x NaN y 1,5 _z "C:\\" w [ ] capacity 1E3 ] ]': [
        "a b>Zürich & AT&Tx1000"
    ],
    'graph [ node [ id 0 label "the \\"hub\\" site" ] node [ id 1 LabelGraphics [ text "t" ] ]\n'
    "edge [ source 0 target 1 delay 2.000 ] ]": ['the "hub" site-t:2'],
    '<graphml><key id="n" for="node" attr.name="name"/><graph edgedefault="undirected">'
    '<node id="n0"><data key="n">s</data></node><node id="n1"><graph edgedefault="directed">'
    '<node id="n1::n0"><data key="n">t</data></node><edge source="n1::n0" target="n0"/></graph>'
    '</node><edge source="n0" target="n1"/><edge source="n0" target="n1" directed="true"/>'
    "</graph></graphml>": ["t>s s-n1 s>n1"],
    '<graphml xmlns:y="y"><graph edgedefault="directed"><node id="a"><data key="d"><y:N>'
    "<y:NodeLabel> </y:NodeLabel><y:NodeLabel>New\nYork<y:M/></y:NodeLabel></y:N></data></node>"
    '<node id="b"/><edge source="a" target="b"><data key="e"><y:E>'
    '<y:Arrows source="none" target="none"/></y:E></data></edge></graph></graphml>': [
        *("New York>b", "no arrowhead")
    ],
    '<gexf xmlns="http://gexf.net/1.3"><graph defaultedgetype="directed"><attributes class="edge">'
    '<attribute id="0" title="Delay"><default>3</default></attribute></attributes><nodes>'
    '<node id="0" label="s"/><node id="1" label="t"/></nodes><edges>'
    '<edge id="7" source="1" target="0"/><edge id="7" source="0" target="1" type="undirected">'
    '<attvalues><attvalue for="0" value="2e0"/></attvalues></edge>'
    '<edge source="0" target="1" type="mutual"/></edges></graph></gexf>': ["t>s:3 s-t:2 s-t:3"],
    '% a comment\n*Network n\n*Vertices 3\n1 "New York" 0.1 0.2\n2 t\n'
    '*Arcs :1 "r"\n2 1 0.5 delay 2\n'
    "*Edges\n1 3\n1 3\n*Arcslist\n3 1 2\n*Partition p\n*Vertices 3\n1\n1\n2": [
        "t>New York:2 New York-3 New York-3 3>New York 3>t"
    ],
    "*vertices 3\n*matrix\n0 1 0\n0 0 2.5\n0 0 0": ["1>2 2>3"],
    '{"nodes": [{"name": "s"}, {"name": "t"}], "links": [{"source": 1, "target": 0}]}': [
        *("t-s", "places in `nodes`")
    ],
    '{"directed": true, "nodes": [{"id": 1, "name": "s"}, {"id": 0, "name": "t"}],'
    '"links": [{"source": 1, "target": 0, "w": NaN}, {"source": 1, "target": 0, "delay": 2e0}]}': [
        "s>t s>t:2"
    ],
    'graph [ node [ id "01" ID 7 label "s" Label "Site" ] node [ id "1" ]\n'
    'edge [ source "01" target 1 Source "survey" directed "both" ] ]': ["s-1", "'both'.*ignored"],
    '<gexf><graph><node id="s"/><edge source="s" target="s" type="fibre"/></graph></gexf>': ["s-s"],
    '{"options": {"type": "mixed"}, "nodes": [{"key": "0", "attributes": {"label": "s"}}],'
    '"edges": [{"source": "0", "target": "0", "attributes": {"delay": 3}},'
    '{"source": "0", "target": "0", "undirected": true}]}': ["s>s:3 s-s"],
    '[{"source": "s", "target": "a", "delay": 2}]': ["s-a:2"],
    '[{"source": "s", "target": "a"}, {"source": "A", "target": "s"}]': ["s-a A-s", "A and a were"],
    # What stands around the graph does not decide its format
    '<?xml version="1.0"?><!-- a > b, <gxl>, <graphml> --><!DOCTYPE gexf [ ]><g:gexf xmlns:g="g">'
    '<graph defaultedgetype="directed"><node id="s"/><edge source="s" target="s"/></graph>'
    "</g:gexf>": ["s>s"],
    '<graphml><desc><![CDATA[<gexf>]]></desc><graph edgedefault="directed"><node id="s"/>'
    '<edge source="s" target="s"/></graph></graphml>': ["s>s"],
    "# a remark\n" * 2000 + "graph# [\n[ node # n\n[ id 1 ] edge [ source 1 target 1 ] ]": ["1-1"],
    "# made in 2026\nTwo towns\n\n*vertices 2\n1 s\n2 t\n*arcs\n2 1": ["t>s"],
    '{"source": "Zoo", "target": "all", "elements": 1, "edges": [{"from": "s", "to": "t"}]}': [
        "s-t"
    ],
    "*Vertices 4 2\n*Matrix\n1 0\n1 1\n*Arcs\n1 4": ["1-3 2-3 2-4 1>4"],
    '{"nodes": [{"key": "a", "attributes": {"id": "b"}}, {"key": "b", "attributes": {"id": "a"}}],'
    '"edges": [{"key": "b", "source": "a", "target": "b", "attributes": {"source": "b"}}]}': [
        "a-b"
    ],
}


@pytest.mark.parametrize("text", MARKUP, ids=range(len(MARKUP)))
def test_other_formats(file, text):
    check(file(text), *MARKUP[text])


def node_link(key):
    def write(graph, path):
        links = [{"source": a, "target": b, **data} for a, b, data in graph.edges(data=True)]
        nodes = [{"id": node} for node in graph]
        path.write_text(json.dumps({"directed": graph.is_directed(), "nodes": nodes, key: links}))

    return write


WRITERS = [nx.write_gml, nx.write_graphml, nx.write_gexf, nx.write_pajek, nx.write_edgelist]


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("write", [*WRITERS, node_link("edges"), node_link("links")])
def test_what_networkx_writes(tmp_path, rng, write, kind):
    graph = kind()
    for a, b, weight in rng.integers(1, 9, (30, 3)).tolist():
        graph.add_edge(f"Ort{a}", f"Ort{b + 4}", weight=weight / 2, note="a # b, 'c'")
    write(graph, tmp_path / "graph")
    options = {"delay": "weight", "delay_unit": 0.5, "directed": graph.is_directed()}
    assert read(tmp_path / "graph", **options) == read(graph, **options)
    assert read(graph, **options)[0].count(":") > 20


@pytest.mark.parametrize("write", [nx.write_edgelist, node_link("edges")])
def test_the_nodes_of_a_grid(tmp_path, write):
    write(grid := nx.grid_2d_graph(2, 3), tmp_path / "grid")
    assert read(tmp_path / "grid") == read(grid)


@pytest.mark.parametrize(
    ("content", "named"),
    [
        ((GRAPH_FILES / "graphviz.dot").read_text(), "DOT.*gv2gml"),
        ('/* a */ strict graph "g" {\ngraph [ label = "x" ]\nlabel = "y"\na -- b }', "DOT"),
        ("?SNDlib native format; type: network; version: 1.0\n", "SNDlib.*awk"),
        ("# network\nNODES (\n  a ( 1 2 )\n)\n", "SNDlib"),
        (
            '<?xml version="1.0"?>\n<network xmlns="http://sndlib.zib.de/network"/>',
            "SNDlib.*pandas",
        ),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n", "Matrix Market"),
        ("c x\np max 2 1\na 1 2 1\n", "DIMACS"),
        ("1 Lyon\n2 Bern\n#\n1 2\n", "Trivial Graph Format"),
        ("# s\na 2\n# a\nt 1\n", "Large Graph Layout"),
        ("nodedef>name VARCHAR\ns\n", "GDF"),
        ("#x\n# GMT Sun\n# \n0 1 2\n1 2\n", "adjacency list"),
        ("0 1 1\n1 0 1\n1 1 0\n", "adjacency matrix.*loadtxt"),
        (",s,a,t\ns,0.0,1,1\na,1,0.0,1\nt,1,1,0.0\n", "adjacency matrix.*read_csv"),
        (json.dumps(nx.cytoscape_data(nx.path_graph(2))), "Cytoscape"),
        (json.dumps(nx.adjacency_data(nx.path_graph(2))), "adjacency JSON"),
        ('{"source": {"0": "s"}, "target": {"0": "a"}}', "table by columns"),
        (pickle.dumps([1]), "pickle"),
        (b"PK\3\4\x14\0", "spreadsheet"),
        (gzip.compress(b"s a\n" * 99)[:-9], "compressed, but damaged"),
    ],
    ids=lambda value: value if len(value) < 12 and isinstance(value, str) else "",
)
def test_a_format_that_is_not_read_is_named(file, content, named):
    with pytest.raises(InputError, match=named):
        cnecc.read_topology(file(content))


def test_lists_that_only_resemble_other_formats(file):
    check(file("graph a {}\na b {}"), "graph-a a-b")
    check(file("1 2\n2 3\n#\n3 1\n"), "1-2 2-3 3-1")
    check(file("# core\n1 2\n# access\n2 3\n"), "1-2 2-3")


def test_the_size_limit_is_on_what_is_unpacked(file, monkeypatch):
    monkeypatch.setenv("CNECC_MAX_FILE_BYTES", "1e4")
    with pytest.raises(LimitError, match=r"unpacks to .* CNECC_MAX_FILE_BYTES"):
        cnecc.read_topology(file(gzip.compress(b"s a\n" * 10**5)))


def test_physical_units(file):
    sample = GRAPH_FILES / "physical-units.csv"
    with pytest.raises(InputError, match=r"line 2: .*--delay-unit and --capacity-unit"):
        read(sample)
    check(sample, "s-a:2 s-bx2 a-t:4 b-t", delay_unit=2, capacity_unit=1e9)
    check(sample, DIAMOND, delay="none", capacity="None")
    exact = file('from,to,delay,capacity\ns,a,2.1,0.3\na,t,0,0.7\nt,u,"0,4",1.500')
    check(exact, "s-a:7x3 a-tx7 t-u:2x15", delay_unit=np.float64(0.3), capacity_unit=0.1)
    graph = nx.Graph([("s", "a", {"ms": 3}), ("a", "t")])
    check(graph, "s-a:3 a-t", "1 where there is none: the link from a to t", delay="MS")
    with pytest.raises(InputError, match=r"no link has a delay to read.*did you mean 'ms'"):
        read(graph, delay="mss")
    with pytest.raises(InputError, match="1,500 may be in thousands"):
        read(file('from,to,delay\ns,a,"1,500"'), delay_unit=1)
    check(file("from;to;delay\ns;a;1,500"), "s-a:2", delay_unit=1)


@pytest.mark.parametrize("unit", [0, -1, float("nan"), float("inf"), "fast", True])
def test_bad_units(unit):
    with pytest.raises(InputError, match="unit must be a number above 0"):
        cnecc.read_topology(nx.path_graph(2), delay_unit=unit)


@pytest.mark.parametrize("value", ["-1", "Inf", "1e999999999", "1e30", "5ms", "#N/A", "#DIV/0!"])
def test_bad_sizes(file, value):
    with pytest.raises(InputError, match="line 2: the capacity must be"):
        cnecc.read_topology(file(f"from,to,capacity\ns,a,{value}"), capacity_unit=2)


@pytest.mark.parametrize("duplex", [False, True])
def test_a_capacity_under_the_unit_carries_nothing(file, duplex):
    with pytest.warns(cnecc.CneccWarning, match=r"rounds down to 0.*line 2"):
        graph = cnecc.read_topology(
            file("from,to,capacity\ns,t,0.9\ns,t,1\ns,a,1\na,t,1"), capacity_unit=1
        )
    joint = cnecc.joint_design(graph, "s", "t", patterns=[["e1"], ["e2"]], duplex=duplex, trials=3)
    assert (joint.min_cut, joint.patterns) == (2, [[], ["e2"]])
    assert "e1" in joint.left_out


@pytest.mark.parametrize("patterns", [[["e1#999999999", "e2"]], "e1#999999999, E2"])
def test_a_huge_capacity_is_not_counted_out(file, patterns):
    patterns = file(patterns, "p") if isinstance(patterns, str) else patterns
    path = file("from,to,capacity\ns,a,1e9\na,t,2")
    assert cnecc.joint_design(path, "s", "t", patterns=patterns, trials=2).patterns == [["e2"]]
    for name in ("e1#1000000001", "e1#0", "e2#3", "e1#1#1", "e3"):
        with pytest.raises(InputError, match="unknown link"):
            cnecc.joint_design(path, "s", "t", patterns=[[name]])


@pytest.mark.parametrize("name", ["igraph-names.gml", "node-link.json", "gephi-mixed.gml"])
def test_directed_cannot_overrule_a_file(name):
    check(GRAPH_FILES / name, SAMPLES[name][0], "--directed has no effect", directed=True)
    check(GRAPH_FILES / "file-order.gml", "s>a a>t s>b b>t", directed=True)


def test_directed_is_obeyed_where_xml_says_nothing(file):
    check(GRAPH_FILES / "no-default.graphml", "a>b", directed=True)
    gexf = '<gexf><graph><node id="a"/><node id="b"/><edge source="a" target="b"/></graph></gexf>'
    check(file(gexf), "a>b", directed=True)


COMPOSED, DECOMPOSED = "Z\u00fcrich", "Zu\u0308rich"


@pytest.mark.parametrize(("first", "other"), [(COMPOSED, DECOMPOSED), (DECOMPOSED, COMPOSED)])
def test_both_unicode_spellings_are_one_node(file, first, other):
    graph = nx.Graph([("s", first), (other, "t"), ("s", "t")])
    links = [{"source": a, "target": b} for a, b in graph.edges]
    declared = json.dumps({"nodes": ["s", "t", first], "links": links})
    for text in (f"from,to\ns,{first}\n{other},t\ns,t", declared, None):
        topology = cnecc.read_topology(file(text) if text else graph)
        assert set(topology.nodes) == {"s", "t", first}
        assert topology.min_cut("s", "t") == 2
        assert cnecc.multicast_network(topology, other, "t").source == first
        assert cnecc.multicast_network(topology, "s", [other]).sinks == (first,)


def test_labels_and_names_answer_to_both_spellings():
    graph = nx.path_graph("abcd")
    nx.set_node_attributes(graph, {"a": COMPOSED, "b": COMPOSED.lower()}, "label")
    graph.nodes["c"]["name"] = "Gen\u00e8ve"
    topology = cnecc.read_topology(graph)
    assert topology.node(DECOMPOSED) == topology.node(f"label:{DECOMPOSED}") == COMPOSED
    assert topology.node("Gene\u0300ve") == "c"
    graph.nodes["d"]["label"] = DECOMPOSED
    with pytest.raises(InputError, match=r"ambiguous; name one of id:a .*, id:d"):
        cnecc.read_topology(graph).node(COMPOSED)


def test_every_listed_name_is_its_node():
    graph = nx.cycle_graph([3, 11, 5, 6, " x", "x"])
    nx.set_node_attributes(graph, {3: "11", 11: "B", 5: "B", 6: "id:3"}, "label")
    topology = cnecc.read_topology(graph)
    assert [topology.node(name) for name in topology.nodes] == topology.nodes
    assert topology.node("id:11") == "B (id 11)"
    assert cnecc.multicast_network(topology, "11", " x").sinks == (" x",)


def test_telling_ids_stay_the_names(file):
    """Programs name the sinks by them."""
    graph = nx.Graph([("SEA", "DEN")])
    graph.nodes["SEA"]["name"] = "Seattle"
    topology = cnecc.read_topology(file("\n".join(nx.generate_graphml(graph))))
    assert (topology.nodes, topology.node("Seattle")) == (["SEA", "DEN"], "SEA")


@pytest.mark.parametrize(
    ("graph", "source", "sink"),
    [
        (nx.cycle_graph(4), 0, 2),
        (nx.cycle_graph(4), 0, np.int64(2)),
        (nx.grid_2d_graph(2, 2), (0, 0), (1, 1)),
    ],
)
def test_a_sink_may_be_any_node(graph, source, sink):
    network = cnecc.multicast_network(graph, source, sink)
    assert cnecc.joint_design(graph, source, sink, trials=1).network.sinks == network.sinks
    design = cnecc.design(network)
    received = network.transmit(design.encode([1, 0, 1]))
    assert sink in received
    assert received.get(sink) is received[sink] is received[str(sink)]
    assert design.decode(received[sink], sink).tolist() == [1, 0, 1]
    assert design.sinks[sink].name == str(sink)
    assert list(pickle.loads(pickle.dumps(received))) == [str(sink)]


@pytest.mark.usefixtures("few_attempts")
def test_a_tuple_that_is_both_a_node_and_nodes():
    graph = nx.relabel_nodes(nx.complete_graph(4), {3: (1, 2)})
    with pytest.warns(cnecc.CneccWarning, match="taken for several nodes"):
        assert cnecc.multicast_network(graph, 0, (1, 2)).sinks == ("1", "2")
