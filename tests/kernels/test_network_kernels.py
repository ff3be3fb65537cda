"""Designs on random networks, with every call of a kernel repeated on its twin."""

import copy
from collections import Counter

import numpy as np
import pytest

from cnecc import NoSolutionError, _reference

from helpers import TYPE_CHANGES, quiet_design, random_code, random_network, spaced_errors

KERNELS = "transmit", "propagate_back", "find_rival", "explain"


@pytest.fixture
def calls(core, monkeypatch):
    counts = Counter()

    def checked(name, compiled):
        def kernel(*arguments):
            copies = [copy.copy(a) if isinstance(a, np.ndarray) else a for a in arguments]
            result = compiled(*arguments)
            np.testing.assert_equal(result, getattr(_reference, name)(*copies))
            np.testing.assert_equal(list(arguments), copies)  # some work in place
            counts[name] += 1
            return result

        return kernel

    for name in KERNELS:
        monkeypatch.setattr(core, name, checked(name, getattr(core, name)))
    return counts


@pytest.mark.parametrize(("q", "degree", "n"), [(2, 3, 2), (2, 2, 3), (3, 2, 2), (4, 1, 2)])
@pytest.mark.parametrize("instantaneous", [False, True])
def test_kernels_match_their_twins(calls, rng, q, degree, n, instantaneous):
    for _ in range(3):
        network = random_network(rng, q, n, relays=2, sinks=1, instantaneous=instantaneous)
        design = quiet_design(network, code=random_code(rng, q, (degree,), n))
        design.verify(3)
        word = design.encode(rng.integers(0, q, (2, 8)))
        received = network.transmit(word, spaced_errors(rng, network, 2, 8))["T0"]
        design.decode(received, decoder="network", costs={"e1": 0.75})
    assert set(calls) == set(KERNELS)


@pytest.mark.parametrize("q", TYPE_CHANGES)
def test_deep_networks_whose_paths_merge(calls, rng, q):
    for _ in range(4):
        network = random_network(rng, q, n=4, relays=14)
        network.transmit(rng.integers(0, q, 40), spaced_errors(rng, network, 1, 20))
    assert set(calls) == {"transmit", "propagate_back"}


@pytest.mark.parametrize(
    ("frames", "generator"), [(1, "1+z+z^4, 1+z^2+z^3+z^4"), (7, "1+z^2, 1+z+z^2")]
)
def test_joint_frames_in_lanes_match_the_twin(calls, rng, frames, generator):
    """Enough work for the lanes, in noise that makes many ties."""
    design = quiet_design("butterfly", code=generator)
    received = rng.integers(0, 2, (frames, 200), np.uint8) * (rng.random((frames, 200)) < 0.3)
    design.decode(received, "T1", decoder="network")
    design.decode(received, "T2", decoder="network", costs={"e3": 0.3, "e7": 2.5})
    stream = design.stream_decoder("T2", decoder="network", block=100, lookahead=170)
    stream.push(np.tile(received[0], 4))
    with pytest.raises(NoSolutionError, match="finite cost"):
        design.decode(received, "T1", decoder="network", costs={"e6": np.inf, "e1": np.inf})
    assert calls["explain"] == 5
