import csv
import io
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import cnecc
from cnecc import InputError, simulate
from cnecc.networks.error_model import ErrorModel
from cnecc.networks.network import channel_of
from cnecc.simulation.statistics import Tally, symbol_interval

from helpers import random_network, run_python

CODES = ["1+z, 1", "1+z^2, 1+z+z^2", "1+z+z^4, 1+z^2+z^3+z^4"]
BUTTERFLY = cnecc.read_network("butterfly")


def test_the_error_rates_of_a_plain_independent_program():
    table = {  # for each code T1 and T2, from 400,000 bits a point
        0.05: [0.0083, 0.0086, 0.0022, 0.0024, 0.0006, 0.0008],
        0.10: [0.024, 0.024, 0.014, 0.015, 0.0088, 0.010],
        0.16: [0.058, 0.054, 0.058, 0.056, 0.062, 0.062],
        0.25: [0.147, 0.120, 0.188, 0.197, 0.276, 0.258],
    }
    result = simulate("butterfly", CODES, list(table), decoder="input", symbols=2_000_000)
    for p, expected in table.items():
        rates = [point.error_rate for point in result.points if point.p == p]
        assert rates == pytest.approx(expected, rel=0.25 if p == 0.05 else 0.1)


def test_the_curves_cross_where_the_paper_says():
    crossovers = simulate(
        "butterfly", CODES, [0.12, 0.14, 0.16, 0.18, 0.2], decoder="input"
    ).crossovers
    assert [x.p for x in crossovers] == pytest.approx([0.16] * 3 + [0.15] * 3, abs=0.015)


def test_the_network_decoder_makes_fewer_errors():
    plain, aware = (
        simulate("butterfly", CODES[1], 0.05, decoder=d).points for d in ("input", "network")
    )
    for ours, theirs in zip(aware, plain, strict=True):
        assert 0 < ours.errors <= 0.8 * theirs.errors


@pytest.mark.parametrize("q", [2, 3, 4])
def test_the_fast_path_is_transmit(rng, q):
    network = random_network(rng, q)
    words = rng.integers(0, q, (1, 300, 2), np.uint8)
    errors = ErrorModel.of(network).sample(rng, 0.3, 300)
    walked = network.transmit(words.ravel(), [(t, network.edges[e], v) for t, e, v in errors])
    for sink in network.sinks:
        assert_array_equal(
            channel_of(network, sink).carry(words, np.pad(errors, ((0, 0), (1, 0)))).ravel(),
            walked[sink],
        )


def test_the_papers_model(rng):
    network, uses = cnecc.read_network("combination"), 400_000
    errors = ErrorModel.of(network).sample(rng, 0.3, uses)
    assert len(np.unique(errors[:, :2], axis=0)) == len(errors)
    sizes = np.bincount(np.bincount(errors[:, 0]))
    assert sizes[1:5] / uses == pytest.approx(0.3 ** np.arange(1, 5), rel=0.05)
    assert np.bincount(errors[:, 1]) == pytest.approx(len(errors) / 16, rel=0.04)
    assert np.bincount(errors[:, 2])[1:] == pytest.approx(len(errors) / 2, rel=0.02)


def test_independent_errors(rng):
    errors = (
        ErrorModel.of(BUTTERFLY)
        .with_law(None, {"e1": 0.4, "e2": 0, "e3": 1})
        .sample(rng, 0.1, 100_000)
    )
    assert np.bincount(errors[:, 1]) / 100_000 == pytest.approx([0.4, 0, 1] + [0.1] * 7, rel=0.04)


def test_a_users_sampler():
    def every(rng, network, p, uses):
        return [(t, rng.choice(network.edges), 1) for t in range(0, uses, round(1 / p))]

    dense, _, safe, _ = sorted(
        simulate("butterfly", CODES[1], [1 / 7, 1 / 2], model=every, symbols=20_000).points,
        key=lambda x: -x.p,
    )
    assert dense.errors > 0 == safe.errors
    assert safe.interval == (0, pytest.approx(1 - 0.025 ** (1 / 20)))


def test_intervals_cover_bursty_errors(rng):
    covered = 0
    for _ in range(400):
        counts = (rng.random(300) < 0.1) * rng.geometric(0.1, 300)
        low, high = symbol_interval(
            Tally(300, np.count_nonzero(counts), counts.sum(), counts @ counts), 1000
        )
        covered += low <= 0.001 <= high
    assert 0.92 < covered / 400 < 0.99


def test_stopping_at_a_number_of_errors():
    points = simulate("butterfly", CODES[1], 0.05, symbols=10**12, max_errors=2000).points
    assert 2000 <= min(point.errors for point in points) < 3000


def test_one_seed_gives_one_count_on_any_backend():
    script = (
        "from cnecc import simulate\n"
        "print(simulate('butterfly', '1+z^2, 1+z+z^2', 0.2, symbols=3000, seed=5).to_csv())"
    )
    expected = simulate("butterfly", CODES[1], 0.2, symbols=3000, seed=5).to_csv()
    for backend in ("portable", "python"):
        assert run_python(script, CNECC_BACKEND=backend).stdout == expected + "\n"
    assert simulate("butterfly", CODES[1], 0.2, symbols=3000, seed=6).to_csv() != expected
    assert next(csv.DictReader(io.StringIO(expected)))["code"] == CODES[1]


def test_memory_does_not_grow():
    def peak(symbols):
        tracemalloc.start()
        simulate("butterfly", CODES[1], 0.05, symbols=symbols, workers=1)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(10**7) < 1.2 * peak(10**6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"p": 0.6}, "the largest p is 0.500245"),
        ({"p": float("nan")}, "must be a probability"),
        ({"p": 0.1, "symbols": 0}, "at least 1"),
        ({"p": 0.1, "model": "paper", "edge_p": {"e1": 0.1}}, "independent"),
        ({"p": 0.1, "model": lambda rng, network, p, uses: [(uses, "e1", 1)]}, "the sampler"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(InputError, match=message):
        simulate("butterfly", CODES[1], **options)


@pytest.mark.parametrize("seed", [2, 4, 5])
def test_noise_at_saturation_is_no_crossover(seed):
    codes, ps = ["1+z^2, 1+z+z^2", "1+z+z^4, 1+z^2+z^3+z^4"], np.arange(2, 11) / 20
    result = cnecc.simulate("butterfly", codes, ps, symbols=10**5, seed=seed)
    assert [0.13 < x.p < 0.16 for x in result.crossovers if x.sink == "T2"] == [True]


def test_a_link_covers_its_hops_and_strands():
    link = {"from": "s", "to": "T", "delay": 3, "capacity": 2, "kernel": [[1, 0], [0, 1]]}
    network = cnecc.Network({"a": link}, "s", ["T"])

    def errors(edge_p):
        return cnecc.simulate(network, "1, 1+z", 0.3, symbols=2000, edge_p=edge_p).points[0].errors

    assert errors({"a": 0}) == errors([0] * 6) == 0
    assert errors({"a#1@1": 0.3, "a": 0}) > 0


def test_a_sampler_that_returns_nothing_is_refused():
    with pytest.raises(cnecc.InputError, match="the sampler: errors are a list"):
        cnecc.simulate("butterfly", "1, 1+z", 0.1, model=lambda *_: None)
