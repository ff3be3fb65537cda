import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import cnecc
from cnecc import InputError, Network, PolynomialMatrix
from cnecc.algebra.filters import fitted, multiply
from cnecc.algebra.matrix import from_coefficients, identity
from cnecc.networks.patterns import ErrorPatterns
from cnecc.networks.sampling import whole_patterns

from helpers import random_network, spaced_errors

BUTTERFLY = cnecc.read_network("butterfly")


def changed(table=None, **edges):
    table = table or BUTTERFLY.to_dict()
    return Network(table["edges"] | edges, table["source"], table["sinks"], table["field"])


def test_the_butterfly_as_in_the_paper():
    assert (
        str(BUTTERFLY.error_matrix("T1").transpose())
        == "z, 0, 0, 0, 0, 1, 0, 0, 0, 0; z^3, z^4, z^2, z^3, z^2, 0, z, 1, 0, 0"
    )
    assert (
        str(BUTTERFLY.error_matrix("T2").transpose())
        == "z^3, z^4, z^2, z^3, z^2, 0, z, 0, 1, 0; 0, z, 0, 0, 0, 0, 0, 0, 0, 1"
    )
    assert str(BUTTERFLY.global_kernels()["e7"]) == "z^2, z^3"
    assert str(BUTTERFLY.instantaneous().transfer_matrix("T1")) == "1, 1; 0, 1"
    assert (BUTTERFLY.t_delay, BUTTERFLY.min_cut(), BUTTERFLY.min_cut("T2")) == (5, 2, 2)


def test_example_1():
    design = cnecc.design("example1", code="1+z^2, 1+z+z^2")
    assert str(design.sinks["T"].transfer) == "z, 0; 0, z^2"
    assert str(design.sinks["T"].output_code) == "z+z^3, z^2+z^3+z^4"


@pytest.mark.parametrize("name", ["butterfly", "combination"])
def test_built_in_networks_are_those_of_the_files(shared, name):
    assert cnecc.read_network(shared / "networks" / f"{name}.toml") == cnecc.read_network(name)


def test_other_combination_networks():
    network = cnecc.combination_network(6, 3)
    assert (network.field.order, len(network.sinks), network.min_cut()) == (5, 20, 3)
    with pytest.raises(InputError, match="order 5 or more"):
        cnecc.combination_network(6, 3, field=4)


@pytest.mark.parametrize("q", [2, 3, 4, 9])
@pytest.mark.parametrize("instantaneous", [False, True])
def test_transmit_agrees_with_the_matrices(rng, q, instantaneous):
    for _ in range(6):
        network = random_network(rng, q, n=int(rng.integers(2, 4)), instantaneous=instantaneous)
        field, count = network.field, len(network.edges)
        word = rng.integers(0, q, (1, 12, network.n), np.uint8)
        errors = spaced_errors(rng, network, 2, 20, edges=2)
        w = np.zeros((1, 20, count), np.uint8)
        for time, edge, value in errors:
            w[0, time, network.edges.index(edge)] = value
        A, K = (
            from_coefficients(field, m[None])
            for m in (network.source_matrix(), network.kernel_matrix())
        )
        resolvent = identity(field, count) - K * cnecc.Polynomial("1" if instantaneous else "z", q)
        assert network.t_delay == resolvent.adjugate().degree + 1
        for sink, received in network.transmit(word.ravel(), errors).items():
            F, M = network.error_matrix(sink), network.transfer_matrix(sink)
            assert resolvent @ F == from_coefficients(field, network.sink_matrix(sink)[None])
            assert A @ F == M
            expected = field.sums(fitted(multiply(word, M), 40), fitted(multiply(w, F), 40))
            assert_array_equal(fitted(received.reshape(1, -1, network.n), 40), expected)


def test_lemma_1(rng):
    for q in [2, 3, 4] * 15:
        instant = random_network(rng, q, relays=5, instantaneous=True)
        delayed = changed(instant.to_dict())  # it would be refused if a sink's rank fell
        for sink in delayed.sinks:
            assert_array_equal(
                delayed.transfer_matrix(sink).evaluate(1), instant.transfer_matrix(sink).evaluate(0)
            )


def test_delay_and_capacity(tmp_path):
    network = Network(
        {
            "c": {
                "from": "v",
                "to": "T",
                "capacity": 2,
                "kernel": [{"a": [1, 0]}, {"a#1": 1, "a#2": 2}],
            },
            "a": {"from": "s", "to": "v", "capacity": 2, "delay": 3, "kernel": [[1, 0], [0, 1]]},
        },
        "s",
        {"T": ["c"]},
        field=3,
    )
    assert network.transfer_matrix("T") == PolynomialMatrix("z^3, z^3; 0, 2z^3", 3)
    assert network.edges == ("a#1@1", "a#1@2", "a#1", "a#2@1", "a#2@2", "a#2", "c#1", "c#2")
    assert cnecc.design(network, patterns=[{"c"}]).t_s == 2
    for name in ("n.toml", "n.json"):
        for each in (network, network.instantaneous()):
            each.save(tmp_path / name)
            assert cnecc.read_network(tmp_path / name) == each == pickle.loads(pickle.dumps(each))


def test_only_a_late_error_lengthens_the_run():
    lengths = [
        len(BUTTERFLY.transmit([1, 0] * 5, errors)["T1"]) // 2
        for errors in ([], [(8, "e6", 1)], [(8, "e2", 1)])
    ]
    assert lengths == [9, 9, 13]


@pytest.mark.parametrize(
    ("edges", "message"),
    [
        (
            {"back": ("v5", "v1", {"e7": 1}), "on": ("v1", "v5", {"back": 1, "again": 1})}
            | {"again": ("v5", "v1", "on")},
            r"kernels form a cycle.*: again \(v5 -> v1\), on \(v1 -> v5\)$",
        ),
        ({"e7": ("v4", "v5", {"e3": 1})}, "sink T1: .* singular"),
        ({"e7": ("v4", "v5", {"e1": 1})}, "edge e7: e1 does not enter v4"),
        ({"e7": ("v4", "v5", {"e33": 1})}, "edge e7: unknown edge 'e33'; did you mean 'e3'"),
        ({"e7": ("v4", "v5", {"e3": 2})}, r"edge e7: the coefficient 2 is outside GF\(2\)"),
        ({"e7": ("v4", "v5")}, "edge e7: it has no kernel"),
        ({"e7": ("v4", "v5", [1, 1])}, "edge e7: expected a table"),
        ({"e2": ("s", "v2", [0, 1, 1])}, "one length"),
        ({"e2": {"from": "s", "to": "v2", "kernal": [0, 1]}}, "did you mean 'kernel'"),
        (
            {"e2": {"from": "s", "to": "v2", "kernel": [0, 1], "delay": 0}},
            "delay must be at least 1",
        ),
    ],
)
def test_bad_networks(edges, message):
    with pytest.raises(InputError, match=message):
        changed(**edges)


@pytest.mark.parametrize(
    ("word", "errors", "message"),
    [
        ([1, 0, 1], [], "not whole segments"),
        ([1, 0], [(0, "e11", 1)], "unknown edge"),
        ([1, 0], [(-1, "e1", 1)], "time must be at least 0"),
        ([1, 0], [(0, "e1", 2)], "outside GF"),
        ([1, 0], [(0, "e1")], "time, edge, value"),
        ([1, 0], [(10**30, "e1", 1)], "CNECC_MAX_MEMORY"),
    ],
)
def test_bad_transmissions(word, errors, message):
    with pytest.raises(InputError, match=message):
        BUTTERFLY.transmit(word, errors)


@pytest.mark.parametrize("most", [0, 1, 2, 3, 10, 11, None])
def test_patterns_drawn_together_are_those_drawn_one_by_one(most):
    """So a seed of `transmit --separation` keeps its errors."""
    patterns = ErrorPatterns(most, ((4,), (), (1, 2, 7), (0, 9)) if most is None else ())
    together, singly = np.random.default_rng(5), np.random.default_rng(5)
    wanted = []
    for number in range(200):
        if most is None:
            edges = patterns.sets[singly.integers(4)]
        else:
            edges = singly.choice(10, min(most, 10), replace=False)
        wanted += [(number, edge) for edge in edges]
    assert list(zip(*whole_patterns(together, patterns, 200, 10), strict=True)) == wanted
    assert together.random() == singly.random()
