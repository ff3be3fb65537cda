"""The sequential receiver: what it promises, how well it does, and what it does when lost."""

import json
import tracemalloc
from itertools import combinations, product

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import cnecc
from cnecc import _reference
from cnecc._backend import kernels
from cnecc.construction.design import plan_of

from helpers import (
    in_chunks,
    quiet_design,
    random_code,
    random_network,
    run_python,
    slow,
    spaced_errors,
)

pytestmark = pytest.mark.filterwarnings("ignore::cnecc.CneccWarning")
STRONG = "1+z+z^4, 1+z^2+z^3+z^4"  # d_T is 5 at both sinks of the butterfly


def random_design(rng, q, n=2, errors=1, recursive=False, **options):
    """One whose sink T0 has a proven separation, and spreads no errors."""
    while True:
        network = random_network(rng, q, n, sinks=1, **options)
        code = random_code(rng, q, [3 * errors if q < 4 else errors] * (n - 1), n)
        code = code.systematic() if recursive else code
        design = quiet_design(network, errors, code=code, method="direct", trellis="none")
        receiver = plan_of(design).receiver("T0", "sequential")
        if receiver.separation.value and not receiver.spreads_errors:
            return design


def sent(rng, design, uses, errors, sink="T0"):
    message = rng.integers(0, design.network.field.order, uses * design.k)
    return message, design.network.transmit(design.encode(message), errors)[sink]


def random_errors(rng, network, p, uses):
    times, edges = np.nonzero(rng.random((uses, len(network.edges))) < p)
    values = rng.integers(1, network.field.order, len(times))
    return [(t, network.edges[e], x) for t, e, x in zip(times, edges, values, strict=True)]


def wrong_symbols(design, p, **options):
    result = cnecc.simulate(design, p=p, model="independent", workers=1, **options)
    return np.array([point.errors for point in result.points])


# The guarantee


@pytest.mark.parametrize(
    ("q", "n", "errors"),
    [(2, 2, 1), (2, 3, 1), (3, 2, 1), (4, 2, 2), (9, 3, 1), (256, 3, 1), (65521, 2, 1)],
)
def test_errors_at_the_separation_are_corrected(rng, q, n, errors):
    for trial in range(4):
        design = random_design(rng, q, n, errors, recursive=trial == 1, instantaneous=trial == 2)
        separation = design.sinks["T0"].separation_on("sequential").value
        assert design.verify(separation, decoder="sequential") is None
        uses = 60 * separation
        struck = spaced_errors(rng, design.network, separation, uses, errors)
        message, received = sent(rng, design, uses, struck)
        found = design.diagnose(received, decoder="sequential", length=uses)
        assert_array_equal(found.message, message)
        assert (found.unexplained, len(found.stretches)) == (False, 0)
        stream = design.stream_decoder(decoder="sequential")
        assert_array_equal(in_chunks(rng, stream, received, 99), message)


def test_the_guarantee_needs_no_search_and_holds_at_any_p(rng, monkeypatch):
    monkeypatch.setenv("CNECC_MAX_DECODER_STEPS", "1")
    design = quiet_design("butterfly", patterns=[["e1", "e2"], ["e7"]], code=STRONG)
    receiver = plan_of(design).receiver("T1", "sequential")
    times = range(0, 900, receiver.separation.value)
    struck = [(t, edge, 1) for t in times for edge in [["e1", "e2"], ["e2"], ["e7"]][t % 7 % 3]]
    message, received = sent(rng, design, 900, struck, "T1")
    for p in (0, 1e-12, 0.4):
        assert_array_equal(
            receiver.tuned_to(p).decode(received.reshape(1, -1, 2), 900).ravel(), message
        )


def test_a_witness_below_the_separation_can_be_replayed():
    design = quiet_design("butterfly", code="1+z, z", method="direct")
    witness = design.verify(1, decoder="sequential")
    received = design.network.transmit(design.encode(witness.message), witness.errors)
    decoded = design.decode(
        received[witness.sink], witness.sink, decoder="sequential", length=len(witness.message)
    )
    assert decoded.tolist() == witness.rival != witness.message


def test_what_is_not_proven_is_not_called_safe():
    strong = quiet_design("butterfly", code="1+z+z^2+z^3+z^6, 1+z^2+z^3+z^5+z^6", trellis="none")
    separation = strong.sinks["T1"].separation_on("sequential").value
    with pytest.raises(cnecc.LimitError, match=f"not proven safe at less than {separation}"):
        strong.verify(separation - 1, "T1", decoder="sequential")
    failing = quiet_design("butterfly", method="direct", code="1, z")
    assert failing.sinks["T1"].separation_on("sequential").value is None
    assert failing.verify(100, decoder="sequential").errors


@pytest.mark.parametrize("q", [2, 4])
def test_a_wrong_message_takes_d_t_errors_between_the_truth_and_the_guess(rng, q, monkeypatch):
    design, uses = random_design(rng, q), 12
    taken, usual = [], kernels.explain_clusters

    def spy(*arguments):
        found = usual(*arguments)
        taken.extend(found[found[:, 3] > 0])
        return found

    monkeypatch.setattr(kernels, "explain_clusters", spy)
    totals = []
    for _ in range(300):
        taken.clear()
        struck = random_errors(rng, design.network, 0.03, uses)
        message, received = sent(rng, design, uses, struck)
        found = design.diagnose(received, decoder="sequential", length=uses)
        if not found.unexplained and (found.message != message).any():
            totals.append(len(struck) + len(taken))
    assert min(totals) >= design.sinks["T0"].network_distance


# Random errors


def test_it_corrects_close_pairs_that_defeat_the_syndrome_receiver():
    design, message = quiet_design("butterfly", code=STRONG), [1, 0, 1, 1, 0, 0, 1, 0]
    network, word = design.network, design.encode(message)
    pairs = combinations(product(range(8), network.edges, [1]), 2)
    received = np.unique([network.transmit(word, pair)["T1"] for pair in pairs], axis=0)
    assert (design.decode(received, "T1", decoder="sequential") == message).all()
    assert (design.decode(received, "T1", decoder="syndrome") != message).any()


@pytest.mark.parametrize(
    ("code", "p"), [("1+z^2, 1+z+z^2", 0.005), (STRONG, 0.01), slow("1+z^2, 1+z+z^2", 0.01)]
)
def test_it_is_near_the_network_decoder(code, p):
    design = quiet_design("butterfly", code=code)
    ours, best = (wrong_symbols(design, p, decoder=x) for x in ("sequential", "network"))
    assert 100 < best.min() <= best.max() < 10**4
    assert (ours <= 1.3 * best).all()


@pytest.mark.parametrize("row", [2, *(slow(row) for row in range(12) if row != 2)])
def test_the_targets_on_real_backbones(shared, row):
    case = json.loads((shared / "coded-networks/random-targets.json").read_text())[row]
    network = shared / "coded-networks" / case["network"]
    design = quiet_design(network, code=case["generator"], method="direct", trellis="none")
    wrong = wrong_symbols(design, case["p"], decoder="sequential", symbols=10**6)
    assert wrong.max() / 10**6 <= case["target"]


def test_it_uses_the_probabilities_and_the_costs():
    """This code cannot tell e1 from e2, so only their odds can."""
    design = quiet_design("butterfly", method="direct", code="1, z")
    for edge, other in [("e1", "e2"), ("e2", "e1")]:
        options = {"edge_p": {edge: 0.01}, "decoder": "sequential", "symbols": 9999}
        assert wrong_symbols(design, 0, **options)[0] == 0
        received = design.network.transmit(design.encode([0] * 9), [(4, edge, 1)])["T1"]
        assert not design.decode(received, "T1", decoder="sequential", costs={edge: 0.5}).any()
        assert design.decode(received, "T1", decoder="sequential", costs={other: 0.5}).any()
        stream = design.stream_decoder("T1", decoder="sequential", costs={edge: 0.5})
        assert not np.concatenate([stream.push(received), stream.flush()]).any()


def test_a_seed_gives_the_same_counts_on_every_backend():
    script = """if True:
        import cnecc
        quaternary = cnecc.combination_network(3, 2, 4)
        for network, code in ("butterfly", "1+z, z"), (quaternary, "1+z, 2+z"):
            options = {"model": "independent", "decoder": "sequential", "frame_length": 50}
            result = cnecc.simulate(network, code, 0.04, symbols=300, **options)
            print(*[point.errors for point in result.points])
    """
    outputs = {
        run_python(script, CNECC_BACKEND=name, CNECC_MAX_DECODER_STEPS="500").stdout
        for name in ("python", "portable", cnecc.backend())
    }
    (output,) = outputs
    assert [sum(map(int, line.split())) > 0 for line in output.splitlines()] == [True, True]


# Streams, erasures and noise


@pytest.mark.parametrize("q", [2, 3, 256])
def test_a_stream_decides_as_the_whole_frame_does_even_where_it_gives_up(rng, q, monkeypatch):
    monkeypatch.setenv("CNECC_MAX_DECODER_STEPS", "3e4")
    design, uses = random_design(rng, q), 3000
    _, received = sent(rng, design, uses, random_errors(rng, design.network, 0.02, uses))
    received[2000:2200] = rng.integers(0, q, 200)
    whole = design.diagnose(received, decoder="sequential")
    stream = design.stream_decoder(decoder="sequential")
    with pytest.warns(cnecc.CneccWarning, match="stretches"):
        assert_array_equal(in_chunks(rng, stream, received, 300), whole.message)
    assert np.minimum(stream.stretches, uses).tolist() == whole.stretches[:, 1:].tolist()
    assert stream.unexplained == len(whole.stretches) > 0


@pytest.mark.parametrize(("q", "n"), [(2, 2), (2, 3), (4, 3), (256, 2), (257, 3)])
def test_noise_spoils_a_bounded_stretch_and_is_named(rng, q, n, monkeypatch):
    monkeypatch.setenv("CNECC_MAX_DECODER_STEPS", "1e5")
    design, uses = random_design(rng, q, n), 3000
    separation = design.sinks["T0"].separation_on("sequential").value
    message, received = sent(
        rng, design, uses, spaced_errors(rng, design.network, separation, uses)
    )
    received[1000 * n : 1500 * n] = rng.integers(0, q, 500 * n)
    found = design.diagnose(received, decoder="sequential")
    in_doubt = np.zeros(uses, bool)
    for _, first, stop in found.stretches:
        in_doubt[first:stop] = True
    is_wrong = (found.message != message).reshape(uses, -1).any(axis=1)
    assert is_wrong.sum() > 100
    assert not (is_wrong & ~in_doubt).any()
    latency = design.stream_decoder(decoder="sequential").latency
    assert 1000 - latency < found.stretches[0, 1] < found.stretches[-1, 2] < 1500 + 2 * latency
    with pytest.warns(cnecc.CneccWarning, match=f"segments {found.stretches[0, 1]} to"):
        design.decode(received, decoder="sequential")


def test_on_pure_noise_the_limit_bounds_the_work_and_a_stream_does_not_grow(rng, monkeypatch):
    monkeypatch.setenv("CNECC_MAX_DECODER_STEPS", "300")
    design, budgets, usual = random_design(rng, 16), [], kernels.explain_clusters
    stream, sizes = design.stream_decoder(decoder="sequential"), []
    tracemalloc.start()
    for _ in range(12):
        stream.push(rng.integers(0, 16, 2000))
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert max(sizes[6:]) < sizes[2] + 50_000
    monkeypatch.setattr(kernels, "explain_clusters", lambda *x: budgets.append(x[6]) or usual(*x))
    design.decode(rng.integers(0, 16, 2000), decoder="sequential")
    assert set(budgets) == {300}
    assert len(budgets) < 3 * 1000  # searches, for 1,000 network uses


@pytest.mark.parametrize("q", [4, 256])
def test_erasures_are_solved_together_with_errors_beside_them(rng, q):
    """Each edge of this sink is one symbol, and d_free is 6: an error and three erasures fit."""
    code = "1+z+z^2, 1+2z+z^2"
    design = quiet_design(cnecc.combination_network(2, 2, q), code=code, trellis="none")
    sink = design.network.sinks[0]
    assert design.sinks[sink].network_distance == 6
    for _ in range(40):
        error = (int(rng.integers(8, 14)), rng.choice(design.network.edges), rng.integers(1, q))
        message, received = sent(rng, design, 30, [error], sink)
        erased = np.zeros(len(received), bool)
        erased[rng.choice(range(18, 30), 3, replace=False)] = True
        received[erased] = rng.integers(0, q, 3)
        assert_array_equal(design.decode(received, decoder="sequential", erasures=erased), message)


def test_erasures_that_leave_no_one_answer_are_named(rng):
    design = random_design(rng, 16)
    message, received = sent(rng, design, 600, [])
    erased = np.zeros(len(received), bool)
    erased[600:640] = erased[100] = True
    found = design.diagnose(received, decoder="sequential", erasures=erased)
    ((_, first, stop),) = found.stretches
    wrong = np.flatnonzero(found.message != message)
    assert 200 < first <= wrong.min() <= wrong.max() < stop < 400


def test_the_plain_search_finds_what_the_compiled_one_does_on_a_real_table(rng, monkeypatch):
    monkeypatch.setenv("CNECC_MAX_DECODER_STEPS", "300")
    design = random_design(rng, 4, 3)
    _, received = sent(rng, design, 200, random_errors(rng, design.network, 0.02, 200))
    erased = rng.random(len(received)) < 0.01
    compiled = design.diagnose(received, decoder="sequential", erasures=erased)
    monkeypatch.setattr(kernels, "explain_clusters", _reference.explain_clusters)
    plain = design.diagnose(received, decoder="sequential", erasures=erased)
    np.testing.assert_equal((*plain, plain.stretches), (*compiled, compiled.stretches))
