import warnings

import numpy as np
import pytest

import cnecc
from cnecc.construction.design import plan_of

from helpers import SKEWED, quiet_design, random_network, spaced_errors

DECODERS = ["auto", "input", "output", "window", "network", "syndrome"]
pytestmark = pytest.mark.filterwarnings("error::cnecc.CneccWarning")


def garbled(received, erased):
    return np.where(erased, -7, received.astype(int))


@pytest.mark.parametrize("decoder", DECODERS)
def test_a_lost_segment_anywhere(butterfly, rng, decoder):
    message = rng.integers(0, 2, 12)
    for sink, received in butterfly.network.transmit(butterfly.encode(message)).items():
        erased = np.repeat(np.eye(len(received) // 2, dtype=bool), 2, axis=1)
        frames = garbled(np.tile(received, (len(erased), 1)), erased)
        assert (butterfly.decode(frames, sink, decoder=decoder, erasures=erased) == message).all()


@pytest.mark.parametrize("decoder", ["input", "output", "network"])
def test_erasures_between_errors(butterfly, rng, decoder):
    message = rng.integers(0, 2, 200)
    errors = [(time, str(rng.choice(butterfly.network.edges)), 1) for time in range(0, 200, 40)]
    for sink, received in butterfly.network.transmit(butterfly.encode(message), errors).items():
        erased = np.isin(np.arange(len(received)) % 80, [44, 47])
        found = butterfly.decode(garbled(received, erased), sink, decoder=decoder, erasures=erased)
        assert np.array_equal(found, message)


@pytest.mark.parametrize("decoder", DECODERS)
def test_an_error_far_away_does_not_spoil_erasures(butterfly, rng, decoder):
    message = rng.integers(0, 2, (20, 200))
    received = butterfly.network.transmit(butterfly.encode(message), [(170, "e1", 1)])["T1"]
    erased = np.broadcast_to(np.isin(np.arange(received.shape[1]), [20, 22, 24, 26]), (20, 412))
    found = butterfly.decode(garbled(received, erased), "T1", decoder=decoder, erasures=erased)
    assert np.array_equal(found, message)


def outcome(design, received, erased, decoder):
    """The message, and whether it came with a warning."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        found = design.decode(garbled(received, erased), "T0", decoder=decoder, erasures=erased)
    return found.tolist(), bool(caught)


@pytest.mark.parametrize(("q", "n"), [(2, 2), (3, 2), (2, 3)])
def test_erasures_are_right_or_warned_of_whatever_happens_far_away(rng, q, n):
    seen = set()
    while len(seen) < 2:
        design = quiet_design(random_network(rng, q, n, relays=2, sinks=1))
        network, message = design.network, rng.integers(0, q, 120)
        clean = network.transmit(design.encode(message))["T0"]
        struck = network.transmit(design.encode(message), [(100, network.edges[-1], 1)])["T0"]
        for density in (0.2, 0.5, 0.9):
            erased = (rng.random(len(clean)) < density) & (np.arange(len(clean)) // n < 20)
            for decoder in DECODERS:
                found, warned = outcome(design, clean, erased, decoder)
                assert warned or found == message.tolist()
                if not warned and decoder == "auto":
                    assert outcome(design, struck, erased, decoder) == (found, False)
                seen.add(warned)


@pytest.mark.parametrize("decoder", DECODERS)
def test_one_error_and_one_erasure_are_never_wrong_in_silence(butterfly, decoder):
    message = [1, 0, 0, 1, 0, 0, 0, 0, 0, 0, 1, 1] * 2
    word, network = butterfly.encode(message), butterfly.network
    streams = np.array([network.transmit(word, [(3, edge, 1)])["T1"] for edge in network.edges])
    size = streams.shape[1]
    erased = np.tile(np.eye(size, dtype=bool), (len(streams), 1))
    received = np.where(erased, 0, np.repeat(streams, size, axis=0))
    receiver = plan_of(butterfly).receiver("T1", decoder)
    frames = (each.reshape(len(each), -1, 2) for each in (received, erased))
    found, warned = receiver.diagnose_erased(*frames, len(message))
    is_right = (found[:, :, 0] == message).all(axis=1)
    assert (is_right & ~warned).any()
    assert (is_right | warned).all()


def test_the_input_trellis_loses_nothing_where_there_is_no_error(butterfly, rng):
    """The output trellis finds a codeword that fits, and so the message whenever only one does."""
    messages = rng.integers(0, 2, (300, 10))
    received = butterfly.network.transmit(butterfly.encode(messages))["T1"]
    erased = rng.random(received.shape) < 0.3
    solved = ~butterfly.diagnose(received, "T1", erasures=erased).unexplained
    assert 100 < solved.sum() < 300
    for decoder in ("input", "output"):
        with pytest.warns(cnecc.CneccWarning, match=f"{300 - solved.sum()} of the 300 frames"):
            found = butterfly.decode(received, "T1", decoder=decoder, erasures=erased)
        assert np.array_equal(found[solved], messages[solved])


@pytest.mark.parametrize("network", [cnecc.combination_network(4, 3, 256), SKEWED])
def test_the_syndrome_receiver(rng, network):
    design, sink = quiet_design(network, method="direct", trellis="none"), network.sinks[0]
    message = rng.integers(0, network.field.order, 200 * design.k)
    errors = [x for x in spaced_errors(rng, network, design.separation, 200) if x[0] % 100 < 30]
    received = network.transmit(design.encode(message), errors)[sink]
    erased = np.arange(len(received)) % (100 * network.n) == 60 * network.n
    assert np.array_equal(design.decode(garbled(received, erased), sink, erasures=erased), message)
    erased[60 * network.n : 90 * network.n] = True
    with pytest.warns(cnecc.CneccWarning, match="may be wrong"):
        design.decode(received, sink, erasures=erased)


def test_a_blank_needs_a_wider_type(rng):
    with warnings.catch_warnings(action="ignore"):
        design = cnecc.design(cnecc.combination_network(3, 2, 256), code="1+z, 1+2z")
    message = rng.integers(1, 256, 20)
    received = design.network.transmit(design.encode(message))["T1"]
    erased = np.isin(np.arange(len(received)), [10, 11, 13])
    found = design.decode(garbled(received, erased), "T1", decoder="output", erasures=erased)
    assert np.array_equal(found, message)
    with pytest.raises(cnecc.InputError, match="erasures must be true or false"):
        design.decode(received, "T1", erasures=[3])
