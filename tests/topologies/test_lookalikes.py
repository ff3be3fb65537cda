"""Text that has rows and cells, and is no edge list."""

import warnings

import pytest

import cnecc
from cnecc import InputError

from helpers import GRAPH_FILES

BRITE = """Topology: ( 3 Nodes, 2 Edges )
Model (1 - RTWaxman):  3 1000 100 1  2  0.15 0.2 1 1 10.0 1024.0

Nodes: ( 3 )
0\t92\t12\t1\t1\t-1\tRT_NODE
1\t41\t77\t2\t2\t-1\tRT_NODE
2\t15\t30\t1\t1\t-1\tRT_NODE

Edges: ( 2 )
0\t0\t1\t82.6\t0.27\t10.0\t-1\t-1\tE_RT\tU
1\t1\t2\t53.7\t0.17\t10.0\t-1\t-1\tE_RT\tU
"""
REPETITA = """NODES 3
label x y
0_Oslo 10.7 59.9
1_Bern 7.4 46.9
2_Lyon 4.8 45.7

EDGES 2
label src dest weight bw delay
edge_0 0 1 10 9953280 1913
edge_1 1 2 10 9953280 552
"""
COUNTS, MATRIX = "line . seems to count the nodes", "is an adjacency matrix"
NEIGHBOURS, NO_LIST = "a node and all its neighbours", "does not look like an edge list"
REFUSED = {
    (GRAPH_FILES / "counts-first.txt").read_text(): COUNTS,
    "4 4\n1 2\n2 3\n3 4\n4 1": COUNTS,
    "5 3 4\n1 2 3\n0 1 1Gbps 1us 0\n1 2 1Gbps 1us 0\n2 3 1Gbps 1us 0\n3 4 1Gbps 1us 0": COUNTS,
    "4 3\n1 2\n2 3\n3 4": COUNTS,
    "4 3\n1 2 7\n2 3 7\n3 4 7": COUNTS,
    "4 6\n1 2 7\n2 3 7\n3 4 7": COUNTS,  # each link counted both ways
    "My net\n5 3\n1 2\n2 3\n3 5": COUNTS,
    "4 3 1 4\n1 2 7\n2 3 7\n3 4 7": COUNTS,  # with a source and a sink
    "4 4 3\n2 1 5\n3 2 5\n4 3 5": COUNTS,  # Matrix Market with no banner
    "4 3\n0 651 213\n1 70 88\n2 931 45\n3 16 502\n0 1 594\n0 2 326\n1 3 417": COUNTS,  # Inet
    "% METIS\n4 5\n2 3\n1 3 4\n1 2 4\n2 3": COUNTS,
    "4 6 0\n2 3 4\n1 3 4\n1 2 4\n1 2 3": COUNTS,
    "3 3 011\n9 2 1 3 5\n8 1 1 3 2\n7 1 5 2 2": COUNTS,
    "4\n3\n0 1\n1 2\n2 3": f"{NO_LIST}: line 1: expected the columns",
    BRITE: NO_LIST,
    BRITE.replace("\t", " "): NO_LIST,
    REPETITA: NO_LIST,
    "a 1 2 5\na 2 3 5\nn 1 s\nn 3 t": NO_LIST,
    (GRAPH_FILES / "triangle.max").read_text(): "is DIMACS",
    "c a remark\n\np\ttw 3 2\n1 2\n2 3": "is DIMACS",
    "%%matrixmarket matrix coordinate real general\n2 3 2\n1 2 1\n2 1 1": "Matrix Market",
    (GRAPH_FILES / "bipartite.txt").read_text(): "bipartite graph of KONECT",
    "%bip positive\n% 2 2 2\n1 1 4\n2 1 5": "bipartite graph of KONECT",
    "graph // a remark\n{ a -- b }": "DOT",
    "<network><graph><node id='a'/></graph></network>": "XML with the root <network>",
    # Matrices
    (GRAPH_FILES / "matrix.csv").read_text(): MATRIX,
    "1 1 0\n1 1 1\n0 1 1": MATRIX,
    "1 1 1\n0 1 1\n1 0 1": MATRIX,
    "9,2,0,\n3,8,2,\n1,4,7,": MATRIX,
    "1 .5 .2\n.5 1 .3\n.2 .3 1": MATRIX,
    "1 2 3 4\n2 5 6 7\n3 6 8 9\n4 7 9 2": MATRIX,
    "1 2 3 4 5\n" * 5: MATRIX,
    "0 2 inf\n2 0 3\ninf 3 0": f"{MATRIX}.*write its links",
    ";A;B;C\nA;;1;\nB;1;;1\nC;;1;": f"{MATRIX}.*write its links",
    "town,A,B\nA,3,1\nB,1,2": MATRIX,
    "A,B,C\n0,1,1\n1,0,1\n1,1,0": MATRIX,
    "0,1,2\n0,1,1\n1,0,1\n1,1,0": MATRIX,
    "A 0 1 1\nB 1 0 1\nC 1 1 0": MATRIX,
    "3\n0 1 1\n1 0 1\n1 1 0": MATRIX,
    "Links, 2026\n,1,2,3\n1,1,1,0\n2,1,1,1\n3,0,1,1": MATRIX,
    ",source,target,a\nsource,0,1,1\ntarget,1,0,1\na,1,1,0": MATRIX,
    ",A,B,C\nA,1,1,0\nB,1,1,1\nC,0,1,1\nTotal,2,3,2": "its columns have the same names",
    ",A,B,note\nA,0,2,old\nB,2,0,new": "its columns have the same names",
    "1 0 0 1 1\n1 1 0 0 0\n0 1 1 0 1\n0 0 1 1 0": "0s and 1s alone",  # nodes by links
    # Adjacency lists
    "0 1 2\n1 0 2 3\n2 0 1\n3 1": NEIGHBOURS,
    "0 1 3\n1 0 2\n2 1 3\n3 0 2": NEIGHBOURS,
    "1,2,3\n2,4,\n3,4,": NEIGHBOURS,
    "s a b\na t\nb t": "a third node, 'b', as in an adjacency list",
    "s,a,t\na,b": "rows are not all alike",
    "s: a b\na: t c\nb: t c": "has '.:' where a node should be",
    "a pp b\nb pp c": "line 1 has a third node, 'b'",  # Cytoscape's SIF
    # Arrows and other notations
    (GRAPH_FILES / "arrows.txt").read_text(): "line 1 has the arrow '->'",
    **{f"1 {x} 2\n2 {x} 3": f"the arrow '{x}'" for x in ("--", "<-", "=>", "→", "⟷", "<->", "-->")},
    **{f"1 {x} 2\n2 {x} 3": f"has '{x}' where a node" for x in ("-", ">", ":", "=", "–")},
    "a->b\nb->c": "the arrow '->'",
    "a->b 2\nb->c 2": "the arrow '->'",
    "a → b, 2\nb → c, 2": "the arrow '→'",
    "a -- b;\nb -- c;": "the arrow '--'",
    "graph TD\nA-->B\nB-->C": "the arrow '-->'",
    "from,to,delay\na,->,b": "line 2 has the arrow '->'",
    "(0, 1)\n(1, 2)": r"has '\(0' where a node",
    "src=a dst=b\nsrc=b dst=c": "has 'src=a' where a node",
    "name: ring\nnodes: 4": "has 'name:' where a node",
    # Prose, and tables of other things
    "This is a note about the network.\nIt has three nodes.": NO_LIST,
    "hello big world": NO_LIST,
    "Go from here to there\nand then come back home": NO_LIST,
    "Dear all, here is the network\nthat you asked for, at last": NO_LIST,
    "The ring has four nodes\nThe mesh has many more than that": NO_LIST,
    "id,x,y\n0,1.5,2.5\n1,3.5,4.5\n2,5.5,6.5": "no two of its rows have a node in common",
}
AS_EACH_ASKS = [{}, {"delay": "none", "capacity": "none"}, {"delay": None, "directed": True}]


@pytest.mark.parametrize("text", REFUSED, ids=lambda text: text[:24])
def test_no_option_makes_a_graph_of_it(file, text):
    path = file(text)
    for options in AS_EACH_ASKS:
        with pytest.raises(InputError, match=REFUSED[text]) as refusal:
            cnecc.read_topology(path, **options)
        assert "--delay" not in str(refusal.value)


READ = {
    "0 1\n0 2 5\n0 3 5": "0-1 0-2 0-3",
    "2 3\n2 4 5\n2 5 5": "2-3 2-4 2-5",
    "1 2\n2 3 5\n1 3 5": "1-2 2-3 1-3",
    "4 2\n1 2\n2 3\n3 4": "4-2 1-2 2-3 3-4",
    "9 3\n0 1\n1 2\n2 4": "0-1 1-2 2-4",  # a header, as it touches no link
    "0 1 2\n1 2 3\n2 3 4": "0-1 1-2 2-3",
    "0 1 2\n1 2 3\n2 3 1\n3 0 2": "0-1 1-2 2-3 3-0",
    "1 2 2 3\n1 3 1 1\n2 4 5 1\n3 4 1 2": "1-2 1-3 2-4 3-4",
    "3 2 {}\n1 2 {}\n1 3 {}": "3-2 1-2 1-3",
    "5 1 2\n4 3 1\n2 4\n2 3\n3 5 2\n1 2\n1 3": "5-1 4-3 2-4 2-3 3-5 1-2 1-3",
    "0 1 10\n1 2\n2 3": "0-1 1-2 2-3",
    "0 1 100Gbps 1us 0\n1 2 100Gbps 1us 0": "0-1 1-2",
    "1|2|-1\n1|3|0\n2|4|-1\n3|4|0": "1-2 1-3 2-4 3-4",
    "from to\n1 2\n3 4\n5 6": "1-2 3-4 5-6",
    "1 2 5\n3 4 5": "1-2 3-4",
    "s a 2 the main link\na t 1 backup": "s-a a-t",
    "s,a,fibre\na,t,": "s-a a-t",
    "s,a,fibre": "s-a",
    "s,Zu\u0308rich\nZ\u00fcrich,a\na,t": "s-Zu\u0308rich Zu\u0308rich-a a-t",
    "s,Halle--Saale\ns,a\na,t": "s-Halle--Saale s-a a-t",
    "fe80:: ::1\n::1 fe81::": "fe80::-::1 ::1-fe81::",
    "src sport dst dport\ns 80 a 22\na 80 t 22": "s-a a-t",
    # The header that a refusal advises settles the doubt
    "from,to\n4,3\n1,2\n2,3\n3,4": "4-3 1-2 2-3 3-4",
    "from,to,delay\n0,1,1\n1,0,1\n0,1,1": "0-1 1-0 0-1",
    "from,to,delay\n1,2,3\n2,3,1\n3,1,2": "1-2 2-3 3-1",
    "from,to,owner\ns,a,s\na,t": "s-a a-t",
    "from,to\na->b,b->c": "a->b-b->c",
}


@pytest.mark.parametrize("text", READ, ids=lambda text: text[:24])
def test_edge_lists_that_come_close_are_read(file, text):
    with warnings.catch_warnings(action="ignore"):
        links = cnecc.read_topology(file(text), delay=None, capacity=None).links
    assert " ".join(f"{link.tail}-{link.head}" for link in links) == READ[text]
