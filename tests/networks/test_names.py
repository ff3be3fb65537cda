"""Links by their ends, and links that a network leaves out."""

import json
import pickle

import networkx as nx
import pytest
from numpy.testing import assert_array_equal

import cnecc
from cnecc import InputError
from cnecc.networks.description import Link
from cnecc.networks.error_model import ErrorModel
from cnecc.networks.names import Names
from cnecc.networks.network import circuit_of

from helpers import quiet_design

LINKS = """name,from,to,delay,capacity
wide,Paris,Lyon,2,2
alps,Lyon,New York,1,1
long,New York,Paris,3,1
spur,Lyon,Saint-Malo,1,1
"""


@pytest.fixture
def links(tmp_path):
    (tmp_path / "links.csv").write_text(LINKS)
    return tmp_path / "links.csv"


@pytest.fixture
def network(links):
    return cnecc.multicast_network(links, "Paris", "New York", duplex=True)


def struck(network, edge_p):
    chances = ErrorModel.of(network).with_law(None, edge_p).chances(0)
    return {edge for edge, chance in zip(network.edges, chances, strict=True) if chance}


def resolved(name, *links):
    links = [Link(*link[:3], directed=len(link) == 3) for link in links]
    return Names(links, [link.name for link in links]).resolved(name)


def test_which_link_two_ends_mean():
    assert resolved("b-a", ("x", "a", "b")) == "x"
    assert resolved("b-a", ("x", "a", "b"), ("y", "b", "a")) == "y"
    assert resolved("a-b-c", ("x", "a-b", "c"), ("y", "a", "b")) == "x"
    assert resolved("a-b", ("x", "a", "b"), ("a-b", "c", "d")) == "a-b"
    assert resolved("Zu\u0308rich-b", ("x", "Z\u00fcrich", "b")) == "x"


@pytest.mark.parametrize(
    ("name", "links"),
    [
        ("a-b", [("x", "a", "b"), ("y", "a", "b")]),
        ("a-b", [("x", "a", "b"), ("y", "b", "a", "undirected")]),
        ("a-b-c", [("x", "a-b", "c"), ("y", "b-c", "a")]),
    ],
)
def test_ambiguous_ends(name, links):
    with pytest.raises(InputError, match=r"ambiguous.*name one of x \(.*\), y \("):
        resolved(name, *links)


def test_a_parallel_link_that_is_left_out_still_makes_ends_ambiguous():
    graph = nx.MultiGraph(["sv", "sv", "vT", "sT"])
    network = cnecc.multicast_network(graph, "s", "T")
    assert len(network.edges) == 3
    with pytest.raises(InputError, match="ambiguous"):
        struck(network, {"s-v": 0.1})


def test_the_link_of_each_edge(network):
    found = {circuit_of(network).link_of(i)[:3] for i in range(len(network.edges))}
    assert found == {
        ("wide", "Paris", "Lyon"),
        ("alps", "Lyon", "New York"),
        ("long", "New York", "Paris"),
    }


def test_links_whose_names_only_look_like_strands(links):
    links.write_text("name,from,to\nx#1,s,v\nx#2,v,w\ny#1,v,T\ny#2,s,T")
    circuit = circuit_of(cnecc.multicast_network(links, "s", "T"))
    assert {circuit.link_of(i).name for i in range(3)} == {"x#1", "y#1", "y#2"}


def test_ends_in_tables(network):
    assert struck(network, {"Paris-New York": 0.1}) == {"long-@1", "long-@2", "long-"}
    costs = ErrorModel.of(network).with_costs({"New York-Lyon": 5}).costs
    assert costs.tolist() == [5 if edge == "alps+" else 1 for edge in network.edges]
    with pytest.raises(InputError, match="alps and Lyon-New York are one link"):
        struck(network, {"alps": 0.1, "Lyon-New York": 0.2})


def test_an_error_needs_one_edge(network):
    def received(edge):
        return network.transmit([0, 0], [(0, edge, 1)])["New York"]

    assert_array_equal(received("Paris-New York"), received("long-"))
    with pytest.raises(InputError, match="leaves out Lyon-Saint-Malo"):
        received("Lyon-Saint-Malo")
    ring = cnecc.multicast_network(nx.cycle_graph(3), 0, [1, 2], duplex=True)
    with pytest.raises(InputError, match=r"1-2 is a link; name an edge: .*e3[+-].*e3[+-]"):
        ring.transmit([0, 0], [(0, "1-2", 1)])


def test_ends_in_patterns(links, network, tmp_path):
    (path := tmp_path / "p").write_text("lyon-new york\nParis-New York Lyon-Saint-Malo\n")
    for patterns in (path, [["Lyon-New York"], ["Paris-New York", "Lyon-Saint-Malo"]]):
        joint = cnecc.joint_design(links, "Paris", "New York", patterns=patterns, trials=1)
        assert joint.patterns == [["alps"], ["long"]]
        sets = ErrorModel.of(network, patterns=patterns).patterns.sets
        assert [[network.edges[i] for i in each] for each in sets] == [["alps+"], ["long-"]]


def test_links_that_are_left_out_are_ignored_also_after_saving(network, tmp_path):
    network.save(tmp_path / "n")
    (design := quiet_design(network)).save(tmp_path / "d")
    copies = [cnecc.read_network(tmp_path / "n"), cnecc.read_design(tmp_path / "d").network]
    copies += [pickle.loads(pickle.dumps(design)).network, network.instantaneous()]
    unused = next(name for name in ("wide#1", "wide#2") if f"{name}+" not in network.edges)
    table = dict.fromkeys(["spur", "Saint-Malo-Lyon", "alps-", unused], 0.1)
    for each in (network, *copies):
        assert struck(each, table | {"alps": 0.1}) == {"alps+"}
        assert not ErrorModel.of(each).with_costs(table).tells_edges_apart
        for wrong in ("spurr", "Lyon-St-Malo", "wide#3", "wide+"):
            with pytest.raises(InputError, match="unknown edge"):
                struck(each, {wrong: 0.1})


def test_links_that_are_left_out_change_no_checkpoint_and_no_equality(network, tmp_path):
    (design := quiet_design(network)).save(path := tmp_path / "d")
    document = json.loads(path.read_text())
    assert (document["format"], document["network"]["format"]) == (4, 2)
    del document["network"]["left_out"]
    path.write_text(json.dumps(document))
    bare = cnecc.read_design(path)
    assert (bare, bare.network) == (design, network)
    options = {"p": 0.1, "symbols": 100, "checkpoint": tmp_path / "c"}
    assert cnecc.simulate(bare, **options) == cnecc.simulate(design, **options)
