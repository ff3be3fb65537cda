"""The syndrome receiver, judged by errors that go through `transmit`."""

import warnings
from collections import Counter
from functools import reduce
from itertools import combinations, product
from operator import xor

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import cnecc
from cnecc.algebra.filters import multiply
from cnecc.construction.design import plan_of
from cnecc.construction.syndrome_objective import Syndromes

from helpers import (
    SKEWED,
    in_chunks,
    quiet_design,
    random_code,
    random_network,
    slow,
    spaced_errors,
)

FIELDS = [2, 3, 9, 256, 257]
pytestmark = pytest.mark.usefixtures("brief_searches")


def by_syndromes(network, errors=None, **options):
    return quiet_design(network, errors, method="direct", trellis="none", **options)


def bound_from_the_definition(design, sink, checks):
    """max(start + need) − min(start) over every error vector, or None if the generator fails."""
    field, own = design.network.field, {}
    vectors = design.error_vectors()[:, None]
    images = multiply(vectors, design.network.error_matrix(sink))
    images = images[images.any(axis=(1, 2))]
    syndromes = multiply(images, checks.transpose())
    if not syndromes.any(axis=(1, 2)).all():
        return None
    scales = field.inverses(np.array([each[each > 0][0] for each in syndromes]))[:, None, None]
    syndromes, images = (field.products(each, scales).tolist() for each in (syndromes, images))
    for syndrome, image in zip(syndromes, images, strict=True):
        start = next(t for t, segment in enumerate(syndrome) if any(segment))
        shape = tuple(map(tuple, syndrome[start:] + syndrome[:start]))
        terms = {(t - start, *segment) for t, segment in enumerate(image) if any(segment)}
        if own.setdefault(shape, (terms, []))[0] != terms:
            return None
        own[shape][1].append(start)
    beginnings = Counter(shape[:m] for shape in own for m in range(1, len(shape) + 1))

    def need(shape):
        return next(m for m in range(1, 99) if beginnings[shape[:m]] == 1)

    starts = {shape: found for shape, (_, found) in own.items()}
    return max(max(x) + need(shape) for shape, x in starts.items()) - min(map(min, starts.values()))


@pytest.mark.parametrize(
    ("q", "errors"), [(2, 1), (2, 2), (2, 3), (3, 2), (4, 2), (9, 1), (257, 1)]
)
def test_the_bound_is_that_of_its_definition(rng, q, errors):
    seen = set()
    for trial in range(12):
        n = 2 + trial % 3
        network = random_network(rng, q, n, relays=3, sinks=1, instantaneous=trial == 11)
        code = random_code(rng, q, rng.integers(trial % 4, 5, rng.integers(1, n)).tolist(), n)
        design = by_syndromes(network, errors, code=code)
        checks = (code.generator @ network.transfer_matrix("T0")).null_space()
        assert design.separation == bound_from_the_definition(design, "T0", checks)
        quick = Syndromes(plan_of(design).sinks["T0"])
        at_source = code.parity_check().transpose().coefficients
        for most in (None, *range(1, 16)):
            wanted = design.separation if (design.separation or 99) <= (most or 98) else None
            assert quick.separation(at_source, most) == wanted
        if design.separation:
            assert design.separation >= plan_of(design).sinks["T0"].kinds.floor(n - code.k)
        seen.add(design.separation)
    assert len(seen) > 2


@pytest.mark.parametrize("q", FIELDS)
@pytest.mark.parametrize("errors", [1, 2])
def test_replays_through_frames_and_streams(q, errors):
    rng = np.random.default_rng([q, errors])
    for n, k in [(2, 1), (3, 2), (3, 1)]:
        network = random_network(rng, q, n)
        design = by_syndromes(network, errors, k=k, max_degree=7)
        assert plan_of(design).separation_kind == "syndrome"
        assert design.verify(design.separation) is None
        message = rng.choice([0, 1, q - 1], (2, 500 * k))
        struck = spaced_errors(rng, network, design.separation, 500 + design.code.memory, errors)
        for sink, received in network.transmit(design.encode(message), struck).items():
            decoded, unexplained = design.diagnose(received, sink)
            assert_array_equal(decoded, message)
            assert unexplained.tolist() == [False, False]
            stream = design.stream_decoder(sink)
            assert_array_equal(
                in_chunks(rng, stream, received[0], 40 if n == 2 else 200), message[0]
            )
            assert stream.unexplained == 0


@pytest.mark.parametrize("q", [2, 3])
def test_every_pair_of_errors_at_the_separation(rng, q):
    network = random_network(rng, q, 3, sinks=1)
    design = by_syndromes(network, max_degree=3)
    word, singles = design.encode([0] * 40), list(product(network.edges, range(1, q)))
    for first, second in product(singles, singles):
        received = network.transmit(word, [(0, *first), (design.separation, *second)])["T0"]
        assert not design.decode(received, length=40 // design.k).any()


@pytest.mark.parametrize("q", [2, 4, 5, 257, slow(65536)])
def test_given_patterns_and_recursive_codes(rng, q):
    replayed = 0
    for trial in range(10):
        network = random_network(rng, q, 4, relays=5, sinks=1)
        sets = [
            rng.choice(network.edges, size, replace=False)
            for size in (1, 1, 1, 2, 3 if q < 9 else 1)
        ]
        code = random_code(rng, q, [3, 2][: 1 + trial % 2], 4)
        design = by_syndromes(network, patterns=sets, code=code.systematic() if trial % 3 else code)
        quick = Syndromes(plan_of(design).sinks["T0"])
        assert quick.separation(code.parity_check().transpose().coefficients) == design.separation
        if design.separation:
            message = rng.integers(0, q, 200 * code.k)
            struck = [
                (time, edge, int(rng.integers(q)))
                for time in range(0, 200, design.separation)
                for edge in sets[rng.integers(len(sets))]
            ]
            received = network.transmit(design.encode(message), struck)["T0"]
            decoded, unexplained = design.diagnose(received)
            assert (decoded.tolist(), bool(unexplained)) == (message.tolist(), False)
            assert_array_equal(in_chunks(rng, design.stream_decoder(), received, 120), message)
            replayed += 1
    assert replayed > 5


def test_no_other_basis_or_delays_of_the_checks_do_better(rng):
    """With patterns the minimal basic H may be beaten; the receiver's own choice never is."""
    changes = [
        cnecc.PolynomialMatrix(f"z^{a}, 0; 0, z^{b}") @ cnecc.PolynomialMatrix(basis)
        for a, b in [(0, 0), (0, 1), (1, 0), (0, 2), (2, 0)]
        for basis in ("1, 0; 0, 1", "1, 1; 0, 1", "1, 0; 1, 1", "1, z; 0, 1")
    ]
    gains = 0
    for trial in range(60):
        if trial % 6 == 0:
            network = random_network(rng, 2, 3, relays=5, sinks=1)
        code = random_code(rng, 2, [2], 3)
        sets = [[edge] for edge in network.edges if not trial % 4 or rng.random() < 0.4] or [[]]
        design = by_syndromes(network, patterns=sets, code=code)
        checks = (code.generator @ network.transfer_matrix("T0")).null_space()
        if design.separation and len(plan_of(design).sinks["T0"].kinds):
            bounds = [bound_from_the_definition(design, "T0", each @ checks) for each in changes]
            assert design.separation <= min(bounds)
            gains += design.separation < bounds[0]
    assert gains


@pytest.mark.parametrize("q", FIELDS)
def test_a_witness_defeats_it_below_its_bound(rng, q):
    for n in (2, 3):
        network = random_network(rng, q, n)
        design = by_syndromes(network, max_degree=4)
        witness = design.verify(design.separation - 1)
        times = sorted({time for time, _, _ in witness.errors})
        assert times[1] - times[0] >= design.separation - 1
        received = network.transmit(design.encode(witness.message), witness.errors)[witness.sink]
        rival, _ = design.diagnose(received, witness.sink)
        assert rival.tolist() == witness.rival != witness.message


@pytest.mark.parametrize(("code", "errors"), [("1, 0", 1), ("1, 1", 1), ("z, 1", 1), ("1+z, z", 2)])
def test_a_failing_generator_shows_the_errors_that_it_confuses(code, errors):
    with pytest.warns(cnecc.CneccWarning, match="two errors one syndrome"):
        design = cnecc.design("butterfly", errors, method="direct", code=code)
    assert design.separation is None
    assert "no separation is safe" in str(design)
    witness, network = design.verify(1000), design.network
    assert witness.message != witness.rival
    assert max(len(witness.errors), len(witness.rival_errors)) <= errors
    assert_array_equal(
        network.transmit(design.encode(witness.message), witness.errors)[witness.sink],
        network.transmit(design.encode(witness.rival), witness.rival_errors)[witness.sink],
    )


@pytest.mark.parametrize("q", FIELDS)
def test_it_finds_its_footing_again_after_a_burst(rng, q):
    for n, errors in product((2, 3), (1, 2)):
        network = random_network(rng, q, n, sinks=1)
        design = by_syndromes(network, errors, max_degree=7)
        k, message = design.k, rng.integers(0, q, (40, 600 * design.k))
        struck = spaced_errors(rng, network, design.separation, 600, errors)
        received = network.transmit(design.encode(message), [e for e in struck if e[0] >= 440])[
            "T0"
        ]
        received[1:, 50 * n : 380 * n] = rng.integers(0, q, (39, 330 * n))
        decoded, unexplained = design.diagnose(received)
        assert unexplained.tolist() == [False] + [True] * 39
        assert_array_equal(decoded[:, : 25 * k], message[:, : 25 * k])
        assert_array_equal(decoded[:, 430 * k :], message[:, 430 * k :])
        with pytest.warns(cnecc.CneccWarning, match="explain 39 of the 40 frames"):
            assert_array_equal(design.decode(received), decoded)
        stream = design.stream_decoder()
        with pytest.warns(cnecc.CneccWarning, match="passed the guarantee") as caught:
            assert_array_equal(
                in_chunks(rng, stream, received[1], 9 if errors == 1 and n == 2 else 90), decoded[1]
            )
        assert (len(caught), stream.unexplained > 0) == (1, True)


def test_a_frame_is_unexplained_just_if_no_errors_within_the_guarantee_explain_it():
    design = by_syndromes("butterfly", code="1+z, z")
    network, separation = design.network, design.sinks["T2"].separation
    silence = design.encode([0] * 12)

    singles = list(product(range(13), network.edges, [1]))
    images = {error: network.transmit(silence, [error])["T2"] for error in singles}

    def received(errors):
        return reduce(xor, map(images.get, errors), np.zeros_like(images[singles[0]]))

    checks = design.sinks["T2"].output_code.parity_check().transpose()

    def syndrome(stream):
        return multiply(stream.reshape(1, -1, 2), checks).tobytes()

    pairs = list(combinations(singles, 2))
    allowed = [[], *([e] for e in singles), *(x for x in pairs if x[1][0] - x[0][0] >= separation)]
    explained = {syndrome(received(errors)) for errors in allowed}
    streams = np.array([received(x) for x in pairs if x[0][0] >= 4 and x[1][0] <= 7])
    flags = design.diagnose(streams, "T2").unexplained
    assert flags.tolist() == [syndrome(stream) not in explained for stream in streams]
    assert 0 < flags.sum() < len(flags)


def test_a_codeword_that_runs_past_the_frame_is_unexplained():
    design = by_syndromes("butterfly", code="1+z, z")
    received = design.network.transmit(design.encode([1, 0, 1, 1]))["T1"]
    flags = [design.diagnose(received, "T1", length=length).unexplained for length in (3, 4, 5)]
    assert flags == [True, False, False]


def test_frames_longer_than_a_piece_and_batches_of_several(rng):
    design = by_syndromes("butterfly", code="1+z, z")
    for shape in [(70_000,), (2, 400, 90), (0, 9), (0,)]:
        message = rng.integers(0, 2, shape)
        errors = spaced_errors(rng, design.network, 7, shape[-1])
        received = design.network.transmit(design.encode(message), errors)["T1"]
        decoded, unexplained = design.diagnose(received, "T1")
        assert_array_equal(decoded, message)
        assert (unexplained.shape, unexplained.any()) == (shape[:-1], False)


def test_a_catastrophic_output_code_keeps_its_promise_and_draws_a_warning(rng):
    with pytest.warns(cnecc.CneccWarning, match="output code is catastrophic at T"):
        design = cnecc.design(SKEWED, method="direct", trellis="none", code="1+z+z^3, 1+z")
    message = rng.integers(0, 2, 300)
    errors = spaced_errors(rng, SKEWED, design.separation, 300)
    with warnings.catch_warnings(action="error"):
        decoded = design.decode(SKEWED.transmit(design.encode(message), errors)["T"])
    assert_array_equal(decoded, message)


def test_errors_that_miss_a_sink_or_are_none():
    assert by_syndromes("butterfly", patterns=[["e6"]]).sinks["T2"].separation == 1
    design = by_syndromes("butterfly", 0)
    assert (design.separation, design.code.degree) == (1, 0)
    received = design.network.transmit(design.encode([1, 1]))["T1"]
    assert design.decode(received, "T1").tolist() == [1, 1]


def test_too_many_errors_to_list(tmp_path, monkeypatch):
    by_syndromes("butterfly", 2).save(tmp_path / "d.json")
    monkeypatch.setenv("CNECC_MAX_SHAPES", "10")
    with pytest.raises(cnecc.LimitError, match=r"28 errors or more.*CNECC_MAX_SHAPES"):
        by_syndromes("butterfly", 2)
    design = cnecc.read_design(tmp_path / "d.json")
    assert (design.separation, design.latency) == (None, None)
    assert "too many errors to list" in str(design)
