"""A design chooses, and promises for, only decoders that run within the limits."""

import tracemalloc

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import cnecc
from cnecc._backend import kernels

from helpers import in_chunks, quiet_design, random_network, slow, spaced_errors

CODE = "1, 254+z, 255+z"


def parallel_paths(q, delays):
    units = np.eye(len(delays), dtype=int).tolist()
    edges = {
        f"e{i}": {"from": "s", "to": "T", "kernel": unit, "delay": int(delay)}
        for i, (unit, delay) in enumerate(zip(units, delays, strict=True))
    }
    return cnecc.Network(edges, "s", ["T"], q)


def networks(rng, q):
    """Dense random kernels; a random code on a random graph; and paths of unequal delay."""
    yield random_network(rng, q, int(rng.integers(2, 5)), relays=int(rng.integers(1, 3)))
    links = [("s", "a"), ("s", "b"), ("a", "b"), *((v, t) for v in "sab" for t in "TU")]
    graph = nx.DiGraph((a, b, {"delay": rng.integers(1, 3)}) for a, b in links)
    yield cnecc.multicast_network(graph, "s", ["T", "U"], field=q, seed=int(rng.integers(99)))
    yield parallel_paths(q, rng.integers(1, 4, 3))


def fields_and_rules():
    """Each field goes with one rule in turn, and in the long sweep with the others."""
    for i, q in enumerate([2, 3, 4, 9, 16, 127, 128, 251, 256, 257, 1024]):
        for j, trellis in enumerate(["paper", "best", "output"]):
            yield (q, trellis) if i % 3 == j else slow(q, trellis)


@pytest.mark.parametrize(("q", "trellis"), list(fields_and_rules()))
def test_whatever_is_promised_survives_a_replay(q, trellis, brief_searches, monkeypatch):
    monkeypatch.setenv("CNECC_MAX_TRELLIS_BRANCHES", "1.1e6" if q > 16 else "2e4")
    rng, replayed = np.random.default_rng([q, len(trellis)]), 0
    for network in networks(rng, q):
        design = quiet_design(network, trellis=trellis)
        if design.separation is None:
            continue
        assert design.verify(design.separation) is None
        length = 4 * design.separation
        message = rng.choice([0, 1, q - 1], length * design.k, p=[0.8, 0.1, 0.1])
        errors = spaced_errors(rng, network, design.separation, length)
        for sink, received in network.transmit(design.encode(message), errors).items():
            assert_array_equal(design.decode(received, sink, length=length), message)
        replayed += 1
    assert replayed


def test_the_papers_trellis_gives_way_where_it_cannot_run():
    sink = cnecc.design(parallel_paths(257, [3, 1, 1]), code=CODE).sinks["T"]
    assert (sink.case, sink.trellis, sink.separation) == ("A", "input", 4)
    assert sink.separation_on("output").value is None


def test_a_trellis_that_was_asked_for_gives_way_with_a_warning():
    with pytest.warns(cnecc.CneccWarning, match="asked for is too large to run at T"):
        design = cnecc.design(parallel_paths(257, [3, 1, 1]), code=CODE, trellis="output")
    assert design.sinks["T"].trellis == "input"
    assert "too large to run" in str(design).split("on the other trellis")[1]
    with pytest.raises(cnecc.LimitError, match="TRELLIS_BRANCHES"):
        design.verify(100, trellis="output")


def test_nothing_is_promised_where_neither_trellis_can_run():
    with pytest.warns(cnecc.CneccWarning, match="both trellises are too large"):
        design = cnecc.design(
            parallel_paths(257, [1, 1, 1]), code="1, 254+z^2, 255+z^2", method="paper"
        )
    assert design.separation is None
    with pytest.raises(cnecc.LimitError, match="TRELLIS_BRANCHES"):
        design.verify(100)


def test_a_simulation_takes_the_trellis_that_runs():
    result = cnecc.simulate(parallel_paths(257, [3, 1, 1]), CODE, 0, symbols=20)
    assert [(point.symbols, point.errors) for point in result.points] == [(20, 0)]


@pytest.mark.parametrize("decoder", ["input", "window", "network"])
def test_streams_keep_within_the_memory_limit(rng, butterfly, monkeypatch, decoder):
    message = rng.integers(0, 2, 70_000)
    received = butterfly.network.transmit(butterfly.encode(message))["T1"]
    butterfly.stream_decoder("T1", decoder=decoder)  # its distances are found with all the memory
    monkeypatch.setenv("CNECC_MAX_MEMORY", "1e4" if decoder != "network" else "1e5")
    stream = butterfly.stream_decoder("T1", decoder=decoder)
    assert_array_equal(in_chunks(rng, stream, received, 10**5), message)


def test_a_frame_is_never_too_long_for_a_trellis_that_runs(rng, monkeypatch):
    design = cnecc.design(parallel_paths(2, [1, 1, 1]), code="1, 1+z, 1+z^10")
    message = rng.integers(0, 2, 3000)
    errors = spaced_errors(rng, design.network, design.separation, 3000)
    received = design.network.transmit(design.encode(message), errors)["T"]
    monkeypatch.setenv("CNECC_MAX_MEMORY", "1e5")
    assert_array_equal(design.decode(received), message)


def test_a_backbone_whose_output_trellises_are_too_large(rng, shared):
    topology, sinks = shared / "topologies/Geant2012.gml", ["UK", "IT", "AT", "FR"]
    joint = cnecc.joint_design(topology, "DE", sinks, field=257, trials=30, time_limit=None)
    design, network = cnecc.design(joint.network), joint.network
    assert any((sink.case, sink.trellis) == ("A", "input") for sink in design.sinks.values())
    message = rng.choice([0, 256], 60, p=[0.8, 0.2])
    errors = spaced_errors(rng, network, design.separation, 60)
    for sink, received in network.transmit(design.encode(message), errors).items():
        assert_array_equal(design.decode(received, sink, length=60), message)


@pytest.mark.parametrize(
    ("limit", "low", "figure", "value"),
    [
        ("STEPS", "4", lambda design: design.separation, 7),
        ("STEPS", "1", lambda design: design.sinks["T2"].m, 1),
        ("STEPS", "1", lambda design: design.code.to_dict()["t_dfree"], 6),
        ("STEPS JOINT_STATES", "4", lambda design: design.sinks["T1"].network_distance, 4),
        ("TRELLIS_BRANCHES", "4", lambda design: design.latency, 132),
    ],
)
def test_a_figure_past_the_limits_is_tried_again_once_they_are_raised(
    tmp_path, butterfly, monkeypatch, limit, low, figure, value
):
    butterfly.save(tmp_path / "d.json")
    design = cnecc.read_design(tmp_path / "d.json")
    with monkeypatch.context() as patch:
        for name in limit.split():
            patch.setenv(f"CNECC_MAX_{name}", low)
        assert figure(design) is None
    assert figure(design) == value


def test_a_failure_is_not_worked_out_again_under_the_same_limits(monkeypatch):
    calls, usual = [], kernels.find_rival
    monkeypatch.setattr(kernels, "find_rival", lambda *given: calls.append(1) or usual(*given))
    monkeypatch.setenv("CNECC_MAX_STEPS", "3e4")
    design = cnecc.design("butterfly")
    report, before = design.to_dict(), len(calls)
    assert (report["separation_kind"], before > 0) == ("window", True)
    assert (design.to_dict(), len(calls)) == (report, before)


@pytest.mark.parametrize(
    "options",
    [{}, {"trellis": "none"}, {"errors": 2}, {"method": "direct", "max_degree": 2}],
    ids=str,
)
def test_a_long_delay_keeps_within_the_memory_limit(monkeypatch, brief_searches, options):
    network = parallel_paths(2, [400, 1])
    monkeypatch.setenv("CNECC_MAX_MEMORY", "8e6")
    monkeypatch.setenv("CNECC_MAX_ERROR_VECTORS", "1e3")
    str(cnecc.design("butterfly"))  # what is loaded on first use does not count
    tracemalloc.start()
    report = quiet_design(network, **options).to_dict()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert report["separation"] > 400
    assert peak < 8e6
