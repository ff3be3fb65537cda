"""Duplex links reach the min-cut, by trees."""

import random
from functools import cache

import networkx as nx
import numpy as np
import pytest

import cnecc
from cnecc import CneccWarning, InputError, NoSolutionError
from cnecc.topologies.arcs import Digraph
from cnecc.topologies.packing import pack_trees
from cnecc.topologies.trees import TreeSearch

from helpers import spaced_errors


def exhaustive(*values):
    return [pytest.param(value, marks=pytest.mark.exhaustive) for value in values]


def max_flows(topology, source, sinks):
    graph = nx.DiGraph()
    for link in topology.links:
        for a, b in [(link.tail, link.head), (link.head, link.tail)][: 2 - link.directed]:
            held = graph.get_edge_data(a, b, {"capacity": 0})["capacity"]
            graph.add_edge(a, b, capacity=held + link.capacity)
    flow = nx.flow.edmonds_karp
    reused = {"flow_func": flow, "residual": nx.flow.build_residual_network(graph, "capacity")}
    return {sink: nx.maximum_flow_value(graph, source, sink, **reused) for sink in sinks}


@cache
def random_case(seed):
    """Some cycles laid over each other, so that cuts are tight, with parallel links and delays."""
    rng = random.Random(seed)
    graph, size = nx.MultiGraph(), rng.randint(4, 14)
    for length in [size, *(rng.randint(1, size) for _ in range(rng.randint(0, 3)))]:
        for a, b in nx.utils.pairwise(rng.sample(range(size), length), cyclic=rng.random() < 0.7):
            graph.add_edge(a, b, delay=rng.choice((1, 1, 2, 3)), capacity=rng.choice((1, 1, 1, 2)))
    graph.add_edges_from(nx.cycle_graph(size).edges)
    source, *sinks = map(str, rng.sample(range(size), rng.randint(2, size)))
    topology = cnecc.read_topology(graph)
    return topology, source, sinks, min(max_flows(topology, source, sinks).values())


def check_trees(network, n):
    assert (network.n, network.field.order) == (n, 2)
    for sink in network.sinks:
        terms = network.transfer_matrix(sink).coefficients.sum(axis=0)
        assert terms.tolist() == np.eye(n).tolist()


def replay(rng, design):
    message = rng.integers(0, design.network.field.order, 150 * design.k)
    word = design.encode(message)
    for _ in range(5):
        errors = spaced_errors(rng, design.network, design.separation, 150)
        for sink, received in design.network.transmit(word, errors).items():
            assert design.decode(received, sink).tolist() == message.tolist()


@pytest.mark.parametrize("size", [3, 4, 6, 11])
def test_a_broadcast_on_a_ring(rng, size):
    network = cnecc.multicast_network(nx.cycle_graph(size), 0, range(1, size), duplex=True)
    check_trees(network, 2)
    assert len(network.edges) == 2 * size - 2
    replay(rng, cnecc.design(network))


def test_random_graphs_reach_their_min_cut():
    for seed in range(24):
        topology, source, sinks, n = random_case(seed)
        check_trees(cnecc.multicast_network(topology, source, sinks, duplex=True), n)


@pytest.mark.parametrize("seed", [0, 1, 2, *exhaustive(*range(3, 10))])
def test_their_joint_designs_keep_it(rng, seed):
    topology, source, sinks, n = random_case(seed)
    joint = cnecc.joint_design(topology, source, sinks, duplex=True, trials=10, time_limit=None)
    check_trees(joint.network, n)
    design = cnecc.design(joint.network)
    assert (design.t_s, joint.min_cut, design.separation) == (1, n, joint.best.separation)
    assert joint.best.separation <= joint.first.separation
    replay(rng, design)


@pytest.mark.parametrize("seeds", [range(100), *exhaustive(range(100, 300))])
def test_the_exact_method_never_fails(seeds):
    for seed in seeds:
        topology, source, sinks, n = random_case(seed)
        graph = Digraph(topology, source, sinks, n)
        trees = pack_trees(graph)
        assert len(trees) == n
        assert len(set().union(*trees)) == sum(map(len, trees))
        for arcs in trees:
            reached = nx.descendants(nx.DiGraph(graph.arcs[arc][2:] for arc in arcs), source)
            assert reached >= set(sinks)


@pytest.mark.parametrize("seed", range(5))
def test_it_serves_where_quick_attempts_fail(monkeypatch, seed):
    monkeypatch.setattr("cnecc.topologies.trees._QUICK_ATTEMPTS", 0)
    topology, source, sinks, n = random_case(seed)
    check_trees(cnecc.multicast_network(topology, source, sinks, duplex=True), n)


@pytest.mark.parametrize(
    "name", ["Abilene", "Airtel", *exhaustive("BtEurope", "Easynet", "Geant2012")]
)
@pytest.mark.parametrize("most_sinks", [4, 40])
def test_real_topologies(rng, shared, name, most_sinks):
    topology = cnecc.read_topology(shared / "topologies" / f"{name}.gml")
    source = max(topology.nodes, key=lambda v: sum(v in link[1:3] for link in topology.links))
    cuts = max_flows(topology, source, [v for v in topology.nodes if v != source])
    sinks = [v for v in sorted(cuts, key=cuts.get, reverse=True)[:most_sinks] if cuts[v] > 1]
    joint = cnecc.joint_design(topology, source, sinks, duplex=True, trials=4)
    check_trees(joint.network, min(map(cuts.get, sinks)))
    replay(rng, cnecc.design(joint.network))


def test_trials_never_give_two_trees_one_arc():
    for seed in range(20):
        topology, source, sinks, n = random_case(seed)
        search = TreeSearch(Digraph(topology, source, sinks, n), random.Random(seed))
        first = search.first()
        for trees in [first, *filter(None, (search._move(first) for _ in range(20)))]:
            arcs = [arc for tree in trees for arc in tree.values()]
            assert len(arcs) == len(set(arcs))


def test_the_trees_get_shallow():
    graph, options = nx.grid_2d_graph(6, 6, periodic=True), {"duplex": True, "time_limit": None}
    sinks = [(3, 3), (1, 2), (2, 5), (4, 1), (5, 4)]
    joint = cnecc.joint_design(graph, (0, 0), sinks, trials=30, seed=2, **options)
    assert joint.first.depth > joint.best.depth
    assert joint.best.depth == 6  # the far corner is 6 links away
    assert joint.first.separation > joint.best.separation
    assert f"depth {joint.first.depth} -> {joint.best.depth}" in str(joint)


def test_a_seed_gives_the_same_trees():
    options = {"duplex": True, "time_limit": None, "trials": 4}
    runs = [cnecc.joint_design(nx.petersen_graph(), 0, [2, 8], seed=s, **options) for s in (0, 0)]
    assert runs[0] == runs[1]


@pytest.mark.parametrize("seed", [0, *exhaustive(1, 2)])
def test_they_reach_the_least_depth_on_a_torus(seed):
    """The sink (3, 4) takes a symbol from each of its four neighbours, and two are 6 links away."""
    graph, options = nx.grid_2d_graph(7, 7, periodic=True), {"trials": 30, "time_limit": None}
    joint = cnecc.joint_design(graph, (0, 0), list(graph)[1::3], duplex=True, seed=seed, **options)
    assert joint.best.depth == 7


def test_the_direct_method(rng):
    network = cnecc.multicast_network(nx.petersen_graph(), 0, [2, 7, 8, 9], duplex=True)
    direct = cnecc.design(network, method="direct", max_degree=3)
    assert direct.k == 2
    replay(rng, direct)


@pytest.mark.parametrize("k", [1, *exhaustive(2)])
def test_tradeoffs(k):
    network = cnecc.multicast_network(nx.petersen_graph(), 0, [2, 7, 8, 9], duplex=True)
    rows = cnecc.tradeoffs(network, max_degree=k).rows
    assert {(row.method, row.k) for row in rows} >= {("direct", k), ("paper", 1)}


def test_a_link_covers_both_its_directions():
    graph = nx.cycle_graph(4)
    nx.set_edge_attributes(graph, 2, "capacity")
    network = cnecc.multicast_network(graph, 0, [1, 2, 3], duplex=True)

    def failing(name):
        vectors = cnecc.design(network, patterns=[[name]]).error_vectors()
        return {network.edges[i] for i in np.flatnonzero(vectors.any(axis=0))}

    assert failing("e3") == {"e3#1+", "e3#1-", "e3#2+", "e3#2-"}
    assert failing("e3#2") == {"e3#2+", "e3#2-"}
    assert failing("e3#2-") == {"e3#2-"}
    with pytest.raises(InputError, match=r"e3#2 is a link; name an edge: .*e3#2\+"):
        network.transmit([0] * 4, [(0, "e3#2", 1)])


@pytest.mark.parametrize("option", ["edge_p", "costs"])
def test_so_it_does_in_probabilities_and_costs(option):
    network = cnecc.multicast_network(nx.cycle_graph(4), 0, [1, 2, 3], duplex=True)
    value, decoder = {"edge_p": (0.2, "input"), "costs": (0.1, "network")}[option]

    def counts(*names):
        given = {option: dict.fromkeys(names, value), "decoder": decoder, "symbols": 20_000}
        return [point.errors for point in cnecc.simulate(network, "1, 1+z", 0.05, **given).points]

    assert counts("e3") == counts("e3+", "e3-") != counts("e3+")


def test_trees_keep_the_links_of_a_pattern_apart():
    graph, patterns = nx.complete_graph(5), [["e1", "e2"], ["e3", "e8"], ["e5"]]
    options = {"patterns": patterns, "duplex": True, "dimension": 3, "trials": 8}
    found = [cnecc.joint_design(graph, 0, [4], seed=seed, **options) for seed in range(6)]
    assert {joint.best.t_s for joint in found} == {1}
    assert max(joint.first.t_s for joint in found) == 2


def test_names_that_would_be_a_direction_are_refused(tmp_path):
    (path := tmp_path / "links.csv").write_text("name,from,to\na,s,t\na+,s,u\nb,u,t\n")
    assert cnecc.multicast_network(path, "s", ["t"]).n == 2
    with pytest.raises(InputError, match=r"rename the link a\+"):
        cnecc.multicast_network(path, "s", ["t"], duplex=True)


def test_and_those_that_would_be_a_strand(tmp_path):
    rows = "name,from,to,capacity\na,s,t,2\na#{},s,t,1\n"
    (path := tmp_path / "links.csv").write_text(rows.format(3))
    assert cnecc.multicast_network(path, "s", ["t"]).n == 3
    path.write_text(rows.format(2))
    with pytest.raises(InputError, match="rename the link a#2"):
        cnecc.multicast_network(path, "s", ["t"])


@pytest.mark.usefixtures("few_attempts")
def test_a_ring_becomes_duplex_unasked():
    with pytest.warns(CneccWarning, match="no acyclic orientation.*duplex"):
        joint = cnecc.joint_design(nx.cycle_graph(6), 0, [2, 4], trials=2)
    check_trees(joint.network, 2)
    assert joint.to_dict().items() >= {"duplex": True, "duplex_dimension": None}.items()


@pytest.mark.usefixtures("few_attempts")
def test_an_orientation_that_falls_short_is_kept():
    joint = cnecc.joint_design(nx.complete_graph(5), 0, [1, 2, 3], trials=2)
    assert (joint.network.n, joint.duplex, joint.duplex_dimension) == (2, False, 4)


@pytest.mark.usefixtures("few_attempts")
def test_a_directed_ring_gets_cycles():
    with pytest.warns(CneccWarning, match="nodes lie on cycles"):
        joint = cnecc.joint_design(nx.cycle_graph(6).to_directed(), 0, [2, 4], trials=2)
    check_trees(joint.network, 2)
    assert not joint.duplex


@pytest.mark.usefixtures("few_attempts")
def test_a_directed_graph_may_need_both_cycles_and_mixing(rng):
    """A butterfly, whose sinks each feed one of two more that serve each other."""
    links = ["sa", "sb", "ac", "bc", "cd", "aT", "bU", "dT", "dU", "TV", "UW", "VW", "WV"]
    with pytest.warns(CneccWarning, match="nodes lie on cycles"):
        network = cnecc.multicast_network(nx.DiGraph(map(tuple, links)), "s", list("TUVW"))
    assert (network.n, len(network.edges)) == (2, 13)
    replay(rng, cnecc.design(network))


@pytest.mark.usefixtures("few_attempts")
def test_a_knot_is_refused():
    """Each symbol must pass two of a triangle's three links, so every code has a loop."""
    graph = nx.DiGraph()
    for i in range(3):
        j, k = (i + 1) % 3, (i + 2) % 3
        nx.add_path(graph, ["s", f"r{i}", f"a{i}", f"b{i}", f"a{j}"])
        graph.add_edges_from([(f"r{j}", f"T{i}"), (f"r{k}", f"T{i}"), (f"b{j}", f"T{i}")])
    with pytest.raises(
        NoSolutionError, match=r"min-cut is 3, but no way.*fell short, at the links e"
    ):
        cnecc.multicast_network(graph, "s", ["T0", "T1", "T2"], dimension=3)


def test_duplex_does_nothing_to_directed_links():
    with pytest.warns(CneccWarning, match="every link.*is directed"):
        network = cnecc.multicast_network(nx.DiGraph(["st", "sa", "at"]), "s", "t", duplex=True)
    assert set(network.edges) == {"e1", "e2", "e3"}
