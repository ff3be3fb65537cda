"""Each conversion that a refusal advises is taken from the message, and run."""

import json
import re
import shutil
import subprocess
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import cnecc

from helpers import GRAPH_FILES

ONE_WAY = nx.MultiDiGraph([("s", "a"), ("s", "a"), ("a", "t"), ("t", "s")])
BOTH_WAYS = ONE_WAY.to_undirected()
DIRECTED, UNDIRECTED = "a>t s>a s>a t>s", "a-s a-s a-t s-t"


def convert(content, edit=str):
    """The topology that comes of following the advice, in the working directory."""
    Path("in").write_bytes(content.encode())
    with pytest.raises(cnecc.InputError) as refusal:
        cnecc.read_topology("in")
    advice = edit(str(refusal.value))
    if command := re.search(r"convert it with (.*)", advice):
        for program in re.findall(r"(?:^|FILE \| )(\w+)", command[1]):
            if not shutil.which(program):
                pytest.skip(f"{program} is not installed")
        subprocess.run(command[1].replace("FILE", "in"), shell=True, check=True)
    else:
        code = re.search(r"convert it in Python.*?, as (.*\))", advice)[1]
        names = {"FILE": "in", "json": json, "np": np, "nx": nx}
        if "pd." in code:
            names["pd"] = pytest.importorskip("pandas")
        if "igraph." in code:
            names["igraph"] = pytest.importorskip("igraph")
        with warnings.catch_warnings(action="ignore", category=ResourceWarning):
            exec(code, names)
    (converted,) = Path().glob("out.*")
    with warnings.catch_warnings(action="ignore", category=cnecc.CneccWarning):
        return cnecc.read_topology(converted)


def shown(topology):
    """The links in sorted order, in which s>ax3 is directed and has a capacity of 3."""
    links = []
    for link in topology.links:
        ends = link.tail, link.head
        text = ">".join(ends) if link.directed else "-".join(sorted(ends))
        links.append(text if link.capacity == 1 else f"{text}x{link.capacity}")
    return " ".join(sorted(links))


def adjacency_list(lines):
    return "#program\n# GMT Sun Jan  4 10:00:00 2026\n# \n" + "\n".join(lines) + "\n"


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


MARKET = "%%MatrixMarket matrix coordinate "
CONVERSIONS = {
    "DOT": ("digraph { s -> a; s -> a; a -> t -> s }", DIRECTED),
    "DOT, undirected": ('graph { 7 -- 3 -- "New York"; 7 -- 3 }', "3-7 3-7 3-New York"),
    "GXL": (
        '<gxl><graph id="g" edgemode="directed"><node id="s"/><node id="a"/>'
        '<edge from="a" to="s"/><edge from="a" to="s"/></graph></gxl>',
        "a>s a>s",
    ),
    "SNDlib": (
        "?SNDlib native format\nNODES (\n  s ( 1 2 )\n  a ( 3 4 )\n)\nLINKS (\n"
        "  L1 ( s a ) 0.00 0.00 0.00 0.00 ( 40.00 3290.00 )\n  L2 ( a s ) 0 0 0 0 ( )\n)\n"
        "DEMANDS (\n  D1 ( s t ) 1 2.00 UNLIMITED\n)\n",
        "a-s a-s",
    ),
    "SNDlib's XML": (
        '<network xmlns="http://sndlib.zib.de/network"><networkStructure><links>'
        '<link id="L1"><source>s</source><target>01</target><additionalModules><addModule>'
        "<capacity>40.0</capacity></addModule></additionalModules></link></links>"
        '</networkStructure><demands><demand id="D"><source>s</source><target>t</target>'
        "</demand></demands></network>",
        "01-s",
    ),
    "Matrix Market": (MARKET + "real general\n% c\n3 3 3\n1 2 .5\n 2 3 -2\n3 1 0.0\n", "1>2 2>3"),
    "Matrix Market, CRLF": (MARKET + "pattern symmetric\r\n3 3 2\r\n2 1\r\n3 2\r\n", "1-2 2-3"),
    "DIMACS flows": ("c x\np max 3 2\nn 1 s\nn 3 t\na 1 2 4\na 3 2 1\n", "1>2x4 3>2"),
    "DIMACS paths": ("p sp 3 2\na 1 2 803\na 3 2 158\n", "1>2 3>2"),
    "DIMACS colouring": ("p edge 4 3\ne 4 2\ne 1 2\ne 2 3\n", "1-2 2-3 2-4"),
    "KONECT": ((GRAPH_FILES / "bipartite.txt").read_text(), "L1-R2 L2-R3 L3-R1"),
    "Large Graph Layout": ("# s\na 2\na\nt\n# a\nt 1\n", UNDIRECTED),
    "adjacency list": (adjacency_list(nx.generate_adjlist(BOTH_WAYS)), UNDIRECTED),
    "multiline": (adjacency_list(nx.generate_multiline_adjlist(BOTH_WAYS)), UNDIRECTED),
    "UCINET": ("dl n=3\nformat=edgelist1\nlabels:\ns,a,t\ndata:\n1 2\n1 2\n3 2\n", "s>a s>a t>a"),
    "graph6": (nx.to_graph6_bytes(nx.path_graph(3)).decode(), "0-1 1-2"),
    "sparse6": (nx.to_sparse6_bytes(nx.MultiGraph([(0, 1), (0, 1)])).decode(), "0-1 0-1"),
    "adjacency JSON": (json.dumps(nx.adjacency_data(ONE_WAY)), DIRECTED),
    "Cytoscape by networkx": (json.dumps(nx.cytoscape_data(ONE_WAY)), DIRECTED),
    "Cytoscape": (
        '{"elements": {"nodes": [{"data": {"id": "61", "name": "s"}}, {"data": {"id": "62", '
        '"name": "a"}}], "edges": [{"data": {"id": "63", "source": "61", "target": "62"}}, '
        '{"data": {"id": "64", "source": "61", "target": "62"}}]}}',
        "a-s a-s",
    ),
    "columns": ('{"source": {"0": "01", "1": "2"}, "target": {"0": "2", "1": "3"}}', "01-2 2-3"),
    "matrix": ("0 1 0\n1 0 1\n0 1 0\n", "0-1 1-2"),
    "matrix, directed": ("0;1;0\n0;0;1\n1;0;0\n", "0>1 1>2 2>0"),
    "named matrix": ((GRAPH_FILES / "matrix.csv").read_text(), "A-A A-B B-B B-C C-C"),
    "named matrix, directed": ("s a t\ns 0 1 0\na 0 0 1\nt 1 0 0\n", "a>t s>a t>s"),
    "numbered matrix": ("\t5\t6\t7\n5\t0\t1\t0\n6\t0\t0\t1\n7\t0\t0\t0\n", "5>6 6>7"),
}


@pytest.mark.parametrize(("content", "links"), CONVERSIONS.values(), ids=CONVERSIONS)
def test_names_directions_and_parallel_links_are_kept(content, links):
    assert shown(convert(content)) == links


@pytest.mark.parametrize(
    "content",
    [
        "digraph { s -> a [dir=none] }",
        'graph { s -- "a \\"b\\"" }',
        '<gxl><graph edgemode="defaultundirected"/></gxl>',
        "dl n=2\nformat=edgelist1\ndata:\n1 2\n",
        "LEDA.GRAPH\nstring\nint\n-1\n",
        MARKET + "real general\n2 3 2\n1 2 1\n2 1 1",
    ],
)
def test_none_is_advised_that_would_change_the_graph(file, content):
    with pytest.raises(cnecc.InputError, match="which is not read; write its links a row each"):
        cnecc.read_topology(file(content))


def test_a_flow_problem_keeps_its_min_cut():
    assert convert((GRAPH_FILES / "triangle.max").read_text()).min_cut(1, 3) == 1


@pytest.mark.parametrize("lines", [nx.generate_adjlist, nx.generate_multiline_adjlist])
def test_an_adjacency_list_that_is_directed(lines):
    def as_directed(advice):
        assert advice.endswith("or with MultiDiGraph if it is directed")
        return advice.replace("nx.MultiGraph", "nx.MultiDiGraph")

    assert shown(convert(adjacency_list(lines(ONE_WAY)), as_directed)) == DIRECTED
