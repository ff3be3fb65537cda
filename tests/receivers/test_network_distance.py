"""d_T against brute force and its bound, and the guarantee that follows from it."""

from contextlib import suppress
from itertools import combinations, product

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from cnecc import LimitError, Network, combination_network
from cnecc.construction.design import plan_of

from helpers import all_messages, quiet_design, random_code, random_network, slow


def fewest_errors(design, sink, length):
    """Grows the sums of ever more errors from both ends, silence and the words, until they meet."""
    network, field, code = design.network, design.network.field, design.code
    messages = all_messages(field.order, length * code.k)[1:]
    words = network.transmit(code.encode(messages))[sink]
    uses = words.shape[1] // network.n
    silence, width = np.zeros(uses * network.n, int), 2 * uses
    errors = product(range(uses), network.edges, range(1, field.order))
    singles = [network.transmit(silence, [error])[sink] for error in errors]
    singles = np.unique([np.pad(x, (0, width * network.n - len(x))) for x in singles], axis=0)
    words = np.pad(words, ((0, 0), (0, singles.shape[1] - words.shape[1])))
    ends = [np.zeros_like(words[:1]), words]
    for count in range(1, 9):
        smaller = int(len(ends[1]) < len(ends[0]))
        sums = field.sums(ends[smaller][:, None], singles).reshape(-1, singles.shape[1])
        ends[smaller] = np.array([np.frombuffer(x, sums.dtype) for x in set(map(bytes, sums))])
        if set(map(bytes, ends[0])) & set(map(bytes, ends[1])):
            return count
    return None


@pytest.mark.parametrize(
    ("code", "distance"), [("1+z, 1", 2), ("1+z^2, 1+z+z^2", 4), ("1+z+z^4, 1+z^2+z^3+z^4", 5)]
)
def test_the_butterfly(code, distance):
    design = quiet_design("butterfly", code=code)
    for name, sink in design.sinks.items():
        assert sink.network_distance == distance == fewest_errors(design, name, 5)
        assert design.to_dict()["sinks"][name]["network_distance"] == distance


@pytest.mark.parametrize(
    ("q", "degrees", "n", "length"),
    [(2, (2,), 2, 6), (2, (1, 1), 3, 4), (2, (1,), 3, 5), (3, (1,), 2, 4), slow(4, (0, 1), 3, 3)],
)
def test_random_networks(rng, q, degrees, n, length):
    seen = set()
    for _ in range(5):
        network = random_network(rng, q, n, relays=3, sinks=1)
        design = quiet_design(network, code=random_code(rng, q, degrees, n))
        seen.add(distance := design.sinks["T0"].network_distance)
        assert distance == fewest_errors(design, "T0", length)
    assert len(seen) > 1


def test_errors_that_cancel_each_other_before_the_word_begins():
    """An error on x and one on its quick branch leave the five slow ones, which spell a word."""
    edges = {"a": ("s", "T", [1, 0]), "b": ("s", "T", [0, 1]), "x": ("s", "v", [0, 0])}
    for name, delay in {"quick": 1, "c": 4, "d": 6, "e": 4, "f": 5, "g": 6}.items():
        edges[name] = {"from": "v", "to": "T", "kernel": {"x": 1}, "delay": delay}
    outputs = [dict.fromkeys(names, 1) for names in (["quick", *"acd"], ["quick", *"befg"])]
    design = quiet_design(Network(edges, "s", {"T": outputs}), code="1+z^2, 1+z+z^2")
    assert design.sinks["T"].network_distance == 2 == fewest_errors(design, "T", 7)


def test_the_network_decoder_corrects_every_two_errors_at_distance_five():
    design, message = quiet_design("butterfly", code="1+z+z^4, 1+z^2+z^3+z^4"), [1, 0, 1, 1]
    network, word = design.network, design.encode(message)
    pairs = combinations(product(range(8), network.edges, [1]), 2)
    received = np.unique([network.transmit(word, pair)["T1"] for pair in pairs], axis=0)
    decoded = design.decode(received, "T1", decoder="network")
    assert_array_equal(decoded, [message] * len(received))


def distances(design):
    return [receivers.distance for receivers in plan_of(design).receivers.values()]


@pytest.mark.parametrize(
    ("q", "degrees", "n"), [(2, (3,), 2), (2, (1, 2), 3), (3, (2,), 2), (4, (1,), 3), (5, (1,), 2)]
)
def test_the_search_agrees_with_the_joint_states_and_the_cut_bound_holds(rng, q, degrees, n):
    """Some sinks have more edges into them than n, and so a larger least cut."""
    found = []
    for trial in range(14):
        network = random_network(rng, q, n, relays=4, sinks=1, instantaneous=trial == 0)
        if trial % 2:
            network = with_a_spare_path(rng, network)
        code = random_code(rng, q, degrees, n)
        design = quiet_design(network, code=code, method="direct", trellis="none")
        (distance,) = distances(design)
        with suppress(LimitError):
            assert distance.by_search <= distance.by_joint_states <= distance.cut_bound
            if not plan_of(design).receivers["T0"].output.is_catastrophic:
                assert distance.by_search == distance.by_joint_states
            found.append((distance.by_joint_states, distance.cut_bound))
    assert len(found) >= 5
    assert max(found)[0] > 2
    assert {exact == bound for exact, bound in found} == {True, False}


def with_a_spare_path(rng, network):
    document, q = network.to_dict(), network.field.order
    spare = {"from": "s", "to": "T0", "kernel": rng.integers(1, q, network.n).tolist(), "delay": 7}
    outputs = document["sinks"]["T0"]
    outputs[0] = {outputs[0]: 1, "spare": 1}
    return Network(document["edges"] | {"spare": spare}, "s", {"T0": outputs}, q)


def test_the_cut_is_the_least_one_and_not_the_sources_own_edges():
    """Three copies of each symbol leave the source, but one edge carries each of them on."""
    edges = {}
    for node, kernel in {"u": [1, 0], "v": [0, 1]}.items():
        edges |= {f"{node}{i}": ("s", node, kernel) for i in range(3)}
        edges[node] = (node, "T", {f"{node}{i}": 1 for i in range(3)})
    sink = quiet_design(Network(edges, "s", ["T"]), code="1+z^2, 1+z+z^2").sinks["T"]
    assert (sink.network_distance, sink.cut_bound) == (5, 5)


def test_a_field_that_is_far_too_large_for_the_joint_states():
    """Each sink reads two edges with no mixing, so d_T is the d_free of its output code."""
    design = quiet_design(combination_network(3, 2, 65521), code="1+2z+z^2, 3+z+7z^2")
    for sink, distance in zip(design.sinks.values(), distances(design), strict=True):
        assert distance.by_search == sink.output_code.free_distance() == 6


def test_past_the_limits_it_gives_a_lower_bound(monkeypatch):
    design = quiet_design("butterfly", code="1+z+z^2+z^3+z^6, 1+z^2+z^3+z^5+z^6", trellis="none")
    with monkeypatch.context() as patch:
        patch.setenv("CNECC_MAX_JOINT_STATES", "4")
        patch.setenv("CNECC_MAX_STEPS", "2e4")
        report = design.to_dict()["sinks"]["T1"]
        at_least = design.sinks["T1"].network_distance_at_least
        assert f">= {at_least}" in str(design)
    assert (report["network_distance"], report["network_distance_at_least"]) == (None, at_least)
    assert 3 < at_least < design.sinks["T1"].network_distance <= report["cut_bound"]
