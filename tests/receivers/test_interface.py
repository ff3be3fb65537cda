"""What the interface says holds of every receiver in the table."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import cnecc
from cnecc.construction.design import plan_of
from cnecc.receivers.choice import RECEIVERS, decoder_names
from cnecc.receivers.viterbi import ViterbiReceiver

from helpers import in_chunks, spaced_errors


@pytest.mark.parametrize("name", decoder_names())
def test_a_stream_gives_out_each_symbol_within_its_latency(rng, butterfly, name):
    stream = butterfly.stream_decoder("T1", decoder=name, block=5, lookahead=12)
    received = butterfly.network.transmit(butterfly.encode(rng.integers(0, 2, 300)))["T1"]
    given = np.cumsum([len(stream.push(segment)) for segment in received.reshape(-1, 2)])
    assert max(np.arange(1, len(given) + 1) - given) == stream.latency


@pytest.mark.parametrize("name", decoder_names())
def test_a_default_stream_holds_back_little(rng, butterfly, name):
    message, stream = rng.integers(0, 2, 900), butterfly.stream_decoder("T1", decoder=name)
    errors = spaced_errors(rng, butterfly.network, 30, 900)
    received = butterfly.network.transmit(butterfly.encode(message), errors)["T1"]
    pieces = [stream.push(chunk) for chunk in received.reshape(-1, 6)]
    held = 3 * np.arange(1, len(pieces) + 1) - np.cumsum(list(map(len, pieces)))
    assert held.max() <= stream.latency < 300
    assert_array_equal(np.concatenate([*pieces, stream.flush()]), message)


def test_costs(butterfly):
    costs = {name: plan_of(butterfly).receiver("T1", name).cost for name in decoder_names()}
    operations = [costs[name].operations for name in ("input", "output", "window")]
    assert operations == [8 + 3 + 1, 64 + 2 + 1, 6 * 8 + 3 + 1]  # branches, P_T or I, and undoing
    assert costs["auto"] == costs["input"]
    assert costs["network"].operations > costs["output"].operations
    for name, cost in costs.items():
        assert cost.latency == butterfly.stream_decoder("T1", decoder=name).latency


@pytest.mark.parametrize("name", decoder_names())
@pytest.mark.parametrize("length", [1, 9])
def test_frames_in_a_series_keep_the_separation_across_their_ends(rng, butterfly, name, length):
    receiver = pickle.loads(pickle.dumps(plan_of(butterfly).receiver("T1", name)))
    messages, period = rng.integers(0, 2, (150, length)), length + receiver.output.overhead
    sent = np.pad(butterfly.encode(messages), ((0, 0), (0, 8))).ravel()
    errors = spaced_errors(rng, butterfly.network, receiver.separation.value or 30, 150 * period)
    received = butterfly.network.transmit(sent, errors)["T1"].reshape(1, -1, 2)
    chunks = np.array_split(received, 41, axis=1)
    decoded = np.concatenate(list(receiver.decode_series(chunks, length, period)))
    assert_array_equal(decoded[:, :, 0], messages)


def test_the_network_stream_decides_as_the_whole_frame_does(rng, butterfly):
    network, message = butterfly.network, rng.integers(0, 2, 2000)
    errors = [(t, rng.choice(network.edges), 1) for t in np.flatnonzero(rng.random(2000) < 0.02)]
    received = network.transmit(butterfly.encode(message), errors)["T2"]
    stream = butterfly.stream_decoder("T2", decoder="network", block=50)
    whole = butterfly.decode(received, "T2", decoder="network")
    assert_array_equal(in_chunks(rng, stream, received, 300), whole)


def test_a_new_decoder_is_one_row(butterfly, monkeypatch):
    class Contrary(ViterbiReceiver):
        def path(self, words):
            return 1 - super().path(words)

    monkeypatch.setitem(RECEIVERS, "contrary", lambda s: Contrary(s.sink, s.output, "input"))
    design = cnecc.design("butterfly")
    received = design.network.transmit(design.encode([1, 0, 0]))["T1"]
    assert design.decode(received, "T1", decoder="contrary").tolist() == [0, 1, 1]
    result = cnecc.simulate("butterfly", design.code, 0, symbols=100, decoder="contrary")
    assert [point.error_rate for point in result.points] == [1, 1]


@pytest.mark.parametrize("name", ["output", "network", "syndrome"])
def test_only_the_input_trellis_needs_a_processing_matrix(monkeypatch, name):
    def errors(decoder):
        result = cnecc.simulate("butterfly", "1+z^2, 1+z+z^2", 0, symbols=100, decoder=decoder)
        return [point.errors for point in result.points]

    monkeypatch.setattr("cnecc.receivers.sink.Processing", None)
    assert errors(name) == [0, 0]
    with pytest.raises(TypeError):
        errors("input")
