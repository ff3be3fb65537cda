"""d_T against brute force, and the guarantee that follows from it."""

from itertools import combinations, product

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from cnecc import Network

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


def test_past_the_limit_on_joint_states(monkeypatch):
    monkeypatch.setenv("CNECC_MAX_JOINT_STATES", "4")
    assert quiet_design("butterfly").sinks["T1"].network_distance is None
