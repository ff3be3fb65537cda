import pickle

import networkx as nx
import pytest

import cnecc

from helpers import slow


@pytest.mark.parametrize(
    ("name", "source", "sinks", "dimension"),
    [
        ("Abilene.gml", "Kansas City", ["Seattle", "New York"], 2),
        slow("Geant2012.gml", "DE", ["UK", "IT", "PL", "BG"], 2),
        slow("Geant2012.gml", "DE", ["UK", "IT"], 3),
    ],
)
def test_real_topologies_reach_t_s_1(shared, name, source, sinks, dimension):
    joint = cnecc.joint_design(
        shared / "topologies" / name, source, sinks, dimension=dimension, time_limit=None
    )
    design = cnecc.design(joint.network)
    assert (design.t_s, joint.network.n, joint.network.field.order) == (1, dimension, 2)
    assert (joint.best.t_s, joint.best.non_monomial, joint.best.separation) == (
        1,
        0,
        design.separation,
    )


def test_it_is_seeded_and_gains():
    graph, options = nx.grid_2d_graph(5, 5), {"trials": 25, "time_limit": None, "dimension": 2}
    runs = [
        cnecc.joint_design(graph, (2, 2), [(0, 0), (0, 4), (4, 0), (4, 4)], seed=s, **options)
        for s in (0, 0, 1, 2, 3)
    ]
    assert runs[0] == runs[1]
    assert all(run.best.t_s == 1 for run in runs)
    assert any(run.first.t_s > 1 for run in runs)


def test_the_time_limit_ends_the_trials():
    assert (
        cnecc.joint_design(nx.petersen_graph(), 0, [7], trials=10**9, time_limit=0.05).trials
        < 10**9
    )


def test_patterns_may_name_links_that_are_left_out():
    graph = nx.petersen_graph()
    links = [[link.name] for link in cnecc.read_topology(graph).links]
    joint = cnecc.joint_design(graph, 0, [7], patterns=links, trials=5)
    assert sorted(name for each in joint.patterns for name in each) == sorted(joint.network.edges)
    design = pickle.loads(pickle.dumps(cnecc.design(joint.network, patterns=joint.patterns)))
    assert design.separation == cnecc.design(joint.network).separation == joint.best.separation
    with pytest.raises(cnecc.InputError, match="unknown link 'e16'"):
        cnecc.joint_design(graph, 0, [7], patterns=[["e16"]])


def test_a_huge_capacity_is_not_counted_out():
    graph = nx.cycle_graph(3)
    nx.set_edge_attributes(graph, 10**6, "capacity")
    joint = cnecc.joint_design(graph, 0, [1], dimension=2, trials=2)
    assert {"e2", "e2#2"} <= joint.left_out
    assert len(joint.left_out) < 30
