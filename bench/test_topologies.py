"""Whole designs on duplex backbones, where there is a ceiling and no peer."""

import json
import random
import time

import networkx as nx
import pytest

import cnecc

import peers
from helpers import CNECC
from processes import output

BACKBONES = {
    "a ring": lambda: nx.cycle_graph(200),
    "a ring with chords": lambda: nx.newman_watts_strogatz_graph(200, 2, 0.2, seed=1),
    "a grid": lambda: nx.convert_node_labels_to_integers(nx.grid_2d_graph(10, 20)),
    "4 random links a node": lambda: nx.random_regular_graph(4, 200, seed=1),
}


def design(record, work, path, source, sinks):
    options = [f"--source={source}", *(f"--sink={sink}" for sink in sinks), "--duplex", "--json"]
    start = time.perf_counter()
    report = json.loads(output(*CNECC, "design", path, *options))
    spent, found = time.perf_counter() - start, report["topology"]
    assert (report["t_s"], report["field"], report["n"]) == (1, 2, found["min_cut"])
    depths = f"depth {found['first']['depth']} → {found['best']['depth']}"
    record(f"`--duplex`, {work}: dimension {report['n']}, {depths}", spent, "s", 10)


@pytest.mark.parametrize("kind", BACKBONES)
def test_200_nodes(record, tmp_path, kind):
    nx.write_edgelist(graph := BACKBONES[kind](), tmp_path / "links.txt", data=False)
    source = max(graph, key=graph.degree)
    sinks = random.Random(0).sample(sorted(set(graph) - {source}), 20)
    design(record, f"200 nodes and 20 sinks, {kind}", tmp_path / "links.txt", source, sinks)


def test_a_broadcast_on_geant(record):
    if not (path := peers.SHARED / "topologies" / "Geant2012.gml").exists():
        pytest.skip("it needs the topologies in ../shared")
    graph = cnecc.read_topology(path)
    sinks = [node for node in graph.nodes if node != "DE" and graph.min_cut("DE", node) > 1]
    design(record, f"Geant2012 to all {len(sinks)} nodes of min-cut 2 or more", path, "DE", sinks)
