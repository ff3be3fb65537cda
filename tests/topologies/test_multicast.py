import random
from itertools import pairwise

import networkx as nx
import pytest

import cnecc
from cnecc import NoSolutionError
from cnecc.algebra.field import as_field
from cnecc.topologies.linear_codes import assign_kernels
from cnecc.topologies.routing import Router


def bare(network):
    return nx.MultiDiGraph([(e["from"], e["to"]) for e in network.to_dict()["edges"].values()])


def layered_graph(rng, sinks):
    layers = [
        ["s"],
        *([f"{y}.{x}" for x in range(5)] for y in range(3)),
        [f"T{i}" for i in range(sinks)],
    ]
    graph = nx.DiGraph()
    for above, below in pairwise(layers):
        graph.add_edges_from((a, b) for b in below for a in rng.sample(above, min(3, len(above))))
    return graph, layers[-1]


@pytest.mark.parametrize("q", [2, 3, 4, 5, 7])
def test_the_deterministic_algorithm_never_fails_with_as_many_elements_as_sinks(q, monkeypatch):
    monkeypatch.setattr("cnecc.topologies.linear_codes._RANDOM_TRIES", 0)
    rng = random.Random(q)
    for _ in range(4):
        graph, sinks = layered_graph(rng, q)
        topology = cnecc.read_topology(graph)
        n = min(topology.min_cut("s", sink) for sink in sinks)
        routes = Router(topology, "s", sinks, n).flows(rng)
        for _ in range(5):
            assert assign_kernels(routes, n, as_field(q), rng) is not None
    network = cnecc.multicast_network(graph, "s", sinks, field=q)
    assert network.instantaneous().n == n  # both forms are checked for full rank: Lemma 1


@pytest.mark.parametrize(("relays", "order"), [(3, 2), (4, 3), (5, 4), (6, 5)])
@pytest.mark.usefixtures("few_attempts")
def test_the_least_field_that_works(relays, order):
    known = cnecc.combination_network(relays)
    assert cnecc.multicast_network(bare(known), "s", known.sinks).field.order == order


@pytest.mark.usefixtures("few_attempts")
def test_a_field_that_is_too_small():
    known = cnecc.read_network("combination")
    with pytest.raises(NoSolutionError, match="any field of order 6 or more"):
        cnecc.multicast_network(bare(known), "s", known.sinks, field=2)


def test_the_butterfly_needs_coding():
    network = cnecc.multicast_network(bare(cnecc.read_network("butterfly")), "s", ["T1", "T2"])
    assert (network.field.order, network.n) == (2, 2)
    assert any(
        len(e["kernel"]) == 2 for e in network.to_dict()["edges"].values() if e["from"] != "s"
    )


def test_orientation_keeps_the_min_cut_and_drops_idle_links():
    graph = nx.grid_2d_graph(5, 5)
    network = cnecc.multicast_network(graph, (1, 1), [(3, 3)])
    assert network.n == network.min_cut() == 4
    assert all(any(row) for row in network.error_matrix("(3, 3)").rows)


def test_limiting_links_are_named():
    with pytest.raises(NoSolutionError, match=r"to 4 is 1.*e4 \(2 - 3\)|to 4 is 1.*e5 \(3 - 4\)"):
        cnecc.multicast_network(nx.lollipop_graph(3, 2), 0, [1, 4])
