"""Links with probabilities of their own: from a graph to the error model, and into files."""

import json
import pickle

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cnecc
from cnecc import CneccWarning, InputError
from cnecc.networks.error_model import ErrorModel

from helpers import in_chunks, quiet_design, spaced_errors

CODE = "1+z^2, 1+z+z^2"


def triangle(a=0.19, b=0.01, c=0.0):
    """Its unit edges are a@1, a, b and c."""
    edges = {
        "a": {"from": "s", "to": "v", "kernel": [1, 0], "delay": 2, "probability": a},
        "b": {"from": "s", "to": "T", "kernel": [0, 1], "probability": b},
        "c": {"from": "v", "to": "T", "kernel": {"a": 1}, "probability": c},
    }
    return cnecc.Network(edges, "s", ["T"])


def model(network, law=None, edge_p=None):
    return ErrorModel.of(network).with_law(law, edge_p)


def counts(*arguments, **options):
    result = cnecc.simulate(*arguments, symbols=3000, workers=1, **options)
    return [point.errors for point in result.points]


# Reading


def topology(tmp_path, text, name="loss"):
    (tmp_path / "links").write_text(text)
    return cnecc.read_topology(tmp_path / "links", probability=name)


@pytest.mark.parametrize(
    "write",
    [
        nx.write_gml,
        nx.write_graphml,
        nx.write_gexf,
        nx.write_edgelist,
        lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph, edges="links"))),
    ],
)
def test_graph_files_give_probabilities_only_on_request(tmp_path, write):
    graph = nx.Graph([("s", "v", {"probability": 1e-7}), ("v", "T", {"probability": 0.25})])
    write(graph, path := tmp_path / "graph")
    for source in (graph, path):
        links = cnecc.read_topology(source, probability="Probability").links
        assert [link.probability for link in links] == [1e-7, 0.25]
        assert [link.probability for link in cnecc.read_topology(source).links] == [None, None]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("from;to;loss\ns;v;0,25\nv;T;1,000", "loss"),
        ('from,to,Error rate\ns,v,"0,25"\nv,T,1.000', "error rate"),
        ("s v 0.25\nv T 1", 3),
        ("s v 0.25\nv T 1", "weight"),
    ],
)
def test_columns(tmp_path, text, name):
    links = topology(tmp_path, text, name).links
    assert [(link.delay, link.probability) for link in links] == [(1, 0.25), (1, 1)]


@pytest.mark.parametrize("cell", ["2%", "-0.1", "1.5", "inf", "low"])
def test_a_bad_value_names_its_link(tmp_path, cell):
    with pytest.raises(InputError, match=f"link v-T on line 3: .* from 0 to 1, not '{cell}'"):
        topology(tmp_path, f"from,to,loss\ns,v,0.1\nv,T,{cell}")


@pytest.mark.parametrize("cell", ["", "NaN", "n/a"])
def test_an_empty_cell_is_no_probability(tmp_path, cell):
    with pytest.warns(CneccWarning, match="no probability: the link v-T"):
        links = topology(tmp_path, f"from,to,loss\ns,v,0\nv,T,{cell}").links
    assert [link.probability for link in links] == [0, None]
    with pytest.raises(InputError, match="'loss' is empty"):
        topology(tmp_path, f"from,to,loss\ns,v,{cell}\nv,T,{cell}")


def test_a_misspelt_attribute_and_a_bad_key():
    with pytest.raises(InputError, match="did you mean 'loss'"):
        cnecc.read_topology(nx.Graph([(0, 1, {"loss": 0.1})]), probability="los")
    for value in ("1%", float("nan"), 2, True):
        with pytest.raises(InputError, match=r"edge b: .* from 0 to 1"):
            triangle(b=value)


def test_a_link_is_still_a_tuple_of_six():
    [link] = cnecc.read_topology(nx.Graph([(0, 1, {"p": 0.1})]), probability="p").links
    assert link == ("e1", "0", "1", 1, 1, False)
    assert pickle.loads(pickle.dumps(link._replace(delay=2))).probability == 0.1


def test_a_network_file_with_no_kernels(tmp_path):
    document = triangle().to_dict() | {"sinks": ["T"]}
    for edge in document["edges"].values():
        del edge["kernel"]
    (path := tmp_path / "n.json").write_text(json.dumps(document))
    assert sorted(model(cnecc.read_network(path)).chances(1)) == pytest.approx([0, 0.01, 0.1, 0.1])
    assert {x.probability for x in cnecc.read_topology(path, probability="none").links} == {None}


# The error model


def test_hops_share_the_networks_probability_and_not_the_users():
    for network in (triangle(c=None), triangle(c=None).instantaneous()):
        assert_allclose(model(network).chances(0.3), [0.1, 0.1, 0.01, 0.3])
        assert_allclose(model(network, edge_p={"a": 0.19}).chances(0.3), [0.19, 0.19, 0.01, 0.3])
    assert_allclose(model(triangle(a=1e-20, b=1)).chances(0), [5e-21, 5e-21, 1, 0])
    assert_allclose(model(triangle(a=1)).chances(0)[:2], 1)


def test_each_strand_and_direction_has_the_whole_probability():
    graph = nx.cycle_graph(4)
    nx.set_edge_attributes(graph, 2, "capacity")
    nx.set_edge_attributes(graph, 0.02, "loss")
    measured = cnecc.read_topology(graph, probability="loss")
    network = cnecc.joint_design(measured, 0, [1, 2, 3], duplex=True, trials=2).network
    assert {edge[2:] for edge in network.edges} == {"#1+", "#1-", "#2+", "#2-"}
    assert set(model(network).chances(0.5)) == {0.02}


def test_samples_and_odds_go_by_the_chances(rng):
    errors = model(triangle(b=None), edge_p={"a@1": 0.3})
    edges = errors.sample(rng, 0.05, 100_000)[:, 1]
    assert_allclose(np.bincount(edges, minlength=4) / 1e5, [0.3, 0.1, 0.05, 0], rtol=0.05)
    assert_allclose(ErrorModel.of(triangle()).odds, [1 / 9, 1 / 9, 1 / 99, 0])


def test_the_papers_model_ignores_them():
    plain = triangle(None, None, None)
    assert counts(triangle(), CODE, 0.1, model="paper") == counts(plain, CODE, 0.1) != [0]
    assert_array_equal(model(triangle(), "paper").odds, model(plain).odds)


def test_p_is_needed_unless_every_link_has_a_probability():
    assert model(triangle()).values_of_p(None) == [0.0]
    assert model(triangle(a=None), edge_p={"s-v": 0.1}).values_of_p(()) == [0.0]
    assert model(triangle(a=None)).values_of_p([0.1, 0, 0.1]) == [0.1, 0]
    with pytest.raises(InputError, match=r"no probability: a \(s - v\); with --p 0"):
        model(triangle(a=None)).values_of_p(None)
    with pytest.raises(InputError, match="needs a value of p"):
        model(triangle(), "paper").values_of_p(None)
    with pytest.warns(CneccWarning, match="p has no effect"):
        model(triangle()).values_of_p(0.1)


def test_a_table_shows_no_p_where_none_was_given():
    result = cnecc.simulate(triangle(), CODE, symbols=1000)
    assert "T     per link  1000" in str(result)
    assert ",T,per link,1000," in result.to_csv()
    assert "per link" not in str(cnecc.simulate(triangle(), CODE, 0, symbols=1000))


@pytest.mark.parametrize("chances", [[0], [0, 0.4], [1e-15, 0, 1, 0.3, 1e-4]])
def test_the_sequential_receivers_separation_holds(rng, chances):
    table = cnecc.read_network("butterfly").to_dict()
    for i, edge in enumerate(table["edges"].values()):
        edge["probability"] = chances[i % len(chances)]
    design = quiet_design(cnecc.Network(table["edges"], "s", table["sinks"]), code=CODE)
    plain = quiet_design("butterfly", code=CODE)
    for name, sink in design.sinks.items():
        separation = sink.separation_on("sequential").value
        assert separation == plain.sinks[name].separation_on("sequential").value
        message = rng.integers(0, 2, 100 * separation)
        errors = spaced_errors(rng, design.network, separation, len(message))
        received = design.network.transmit(design.encode(message), errors)[name]
        found = design.diagnose(received, name, decoder="sequential", length=len(message))
        assert_array_equal(found.message, message)
        assert not found.unexplained
        stream = design.stream_decoder(name, decoder="sequential")
        assert_array_equal(in_chunks(rng, stream, received, 99)[: len(message)], message)


# Files


def test_files_keep_probabilities_and_need_no_new_format_without_them(tmp_path):
    path = tmp_path / "saved.json"
    for network, formats in [(triangle(), (4, 2)), (triangle(None, None, None), (3, 1))]:
        network.save(tmp_path / "n.toml")
        quiet_design(network).save(path)
        assert cnecc.read_network(tmp_path / "n.toml") == cnecc.read_network(path) == network
        document = json.loads(path.read_text())
        assert (document["format"], document["network"]["format"]) == formats
    assert triangle() != triangle(b=0.02)


def test_a_checkpoint_is_for_one_set_of_probabilities(tmp_path):
    counts(triangle(), CODE, checkpoint=tmp_path / "c")
    with pytest.raises(InputError, match="its network differs"):
        counts(triangle(b=0.02), CODE, checkpoint=tmp_path / "c")
