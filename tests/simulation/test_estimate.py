"""The estimator, against simulation where that reaches, and against listing where it does not."""

import csv
import json
from itertools import combinations, product

import numpy as np
import pytest

import cnecc
from cnecc.simulation.statistics import from_repeats

from helpers import SKEWED, quiet_design, random_code, random_network, slow

pytestmark = pytest.mark.filterwarnings("ignore::cnecc.CneccWarning")
SPAN = 14  # past this, two errors on the butterfly do not fail together


def overlap(first, second):
    return first[0] <= second[1] and second[0] <= first[1]


def wrong_symbols(design, decoder, sink, errors, rng, messages=1):
    """The mean count, by `transmit` and `decode` alone."""
    length = max(time for time, _, _ in errors) + 40
    message = rng.integers(0, design.network.field.order, (messages, length * design.k))
    received = design.network.transmit(design.encode(message), errors)[sink]
    return np.count_nonzero(design.decode(received, sink, decoder=decoder) != message) / messages


def listed_pairs(design, decoder, sink, rng):
    """c in c·p², and each edge's part of it, from every pair of errors on a binary network."""
    edges = design.network.edges
    spots = list(product(range(20, 20 + SPAN), edges))
    parts = dict.fromkeys(edges, 0.0)
    for pair in combinations(spots, 2):
        if pair[0][0] == 20:
            wrong = wrong_symbols(design, decoder, sink, [(*spot, 1) for spot in pair], rng, 64)
            for _, edge in pair:
                parts[edge] += wrong / 2
    return sum(parts.values()), parts


@pytest.fixture(scope="module")
def at_low_p(butterfly):
    return cnecc.estimate(butterfly, [1e-6, 1e-15])


@pytest.fixture(scope="module")
def listed(butterfly):
    rng = np.random.default_rng(1)
    return {sink: listed_pairs(butterfly, "auto", sink, rng) for sink in butterfly.sinks}


def test_rates_and_terms_are_those_of_listing_every_pair(at_low_p, listed):
    for point in at_low_p.points:
        assert point.is_narrow
        assert point.interval[0] < listed[point.sink][0] * point.p**2 < point.interval[1]
    assert [term.sink for term in at_low_p.leading_terms] == ["T1", "T2"]
    for term in at_low_p.leading_terms:
        assert term.power == 2
        assert term.coefficient == pytest.approx(listed[term.sink][0], rel=0.06)


def test_shares_are_those_of_listing_every_pair(at_low_p, listed, butterfly):
    total = sum(c for c, _ in listed.values())
    for edge in butterfly.network.edges:
        share = sum(parts[edge] for _, parts in listed.values()) / total
        assert at_low_p.edges[edge] == pytest.approx(share, abs=0.06)
    assert {link.ends for link in at_low_p.links[:2]} == {("v1", "T1"), ("v2", "T2")}
    assert at_low_p.explained_p == 1e-15


def test_the_culprit_is_a_pair_that_transmit_replays(at_low_p, butterfly, rng):
    culprit = at_low_p.culprit
    assert (len(culprit.errors), culprit.defeated) == (2, culprit.messages)
    assert wrong_symbols(butterfly, "auto", culprit.sink, culprit.errors, rng) >= 1
    assert culprit.flags in str(at_low_p)


def test_the_baseline_is_the_mean_weight_of_an_error(at_low_p, butterfly):
    for point in at_low_p.baseline:
        images = butterfly.network.error_matrix(point.sink) @ butterfly.sinks[point.sink].processing
        rate = point.p * sum(entry.weight for row in images.rows for entry in row) / 2
        assert point.interval[0] < rate < point.interval[1]


# The coefficients were found by decoding every set of so many errors, to within 5%.
KNOWN = [
    ("1+z^2, 1+z+z^2", "input", 2, (46, 47)),
    ("1+z^2, 1+z+z^2", "network", 2, (13, 3)),
    ("1+z+z^4, 1+z^2+z^3+z^4", "network", 3, (280, 850)),
]


@pytest.mark.parametrize(("code", "decoder", "power", "known"), [KNOWN[1], slow(*KNOWN[2])])
def test_known_leading_terms(code, decoder, power, known):
    result = cnecc.estimate(cnecc.design("butterfly", code=code), 1e-8, decoder=decoder)
    for point, term, c in zip(result.points, result.leading_terms, known, strict=True):
        assert term.power == power
        assert overlap(term.interval, (c / 1.05, c * 1.05))
        assert point.error_rate == pytest.approx(c * 1e-8**power, rel=0.2, abs=0)


@pytest.mark.exhaustive
@pytest.mark.parametrize(("code", "decoder", "power", "known"), KNOWN)
def test_intervals_cover_the_listed_rate_over_many_seeds(code, decoder, power, known):
    design = cnecc.design("butterfly", code=code)
    edge_p = dict.fromkeys(design.network.edges, 1e-8)  # so that no time goes on listing
    covered = [
        point.interval[0] <= c * 1e-8**power <= point.interval[1]
        for seed in range(10)
        for point, c in zip(
            cnecc.estimate(design, edge_p=edge_p, decoder=decoder, seed=seed).points,
            known,
            strict=True,
        )
    ]
    assert sum(covered) >= 18


def ternary():
    network = random_network(np.random.default_rng(5), 3, sinks=1)
    return quiet_design(network, method="direct", max_degree=2)


def over_a_large_field():
    rng = np.random.default_rng(6)
    return quiet_design(random_network(rng, 256, 3, 6, 1), code=random_code(rng, 256, [0, 1], 3))


# At each p a frame seldom fails, so the estimator cannot just count.
BOTH_REACH = {
    "errors spread": (lambda: quiet_design(SKEWED, trellis="input"), "auto", 3e-4, None),
    "it gives up": (lambda: cnecc.design("butterfly"), "sequential", 1e-3, 40),
    "a large field": (over_a_large_field, "syndrome", 2e-4, None),
    "the window decoder": (ternary, "window", 5e-5, None),
    "a ternary search": (ternary, "sequential", 2e-3, None),
}


@pytest.mark.parametrize("seeds", [1, slow(10)])
@pytest.mark.parametrize("case", BOTH_REACH)
def test_intervals_cover_what_simulation_finds(case, seeds, monkeypatch):
    make, decoder, p, steps = BOTH_REACH[case]
    design = make()
    if steps:
        monkeypatch.setenv("CNECC_MAX_DECODER_STEPS", str(steps))
    options = {"decoder": decoder, "edge_p": dict.fromkeys(design.network.edges, p)}
    counted = cnecc.simulate(design, symbols=2e6 * min(seeds, 8), **options).points
    assert all(0 < point.frame_error_rate < 0.2 for point in counted)
    covered = [
        overlap(found.interval, truth.interval) if seeds == 1 else _covers(found, truth)
        for seed in range(seeds)
        for found, truth in zip(
            cnecc.estimate(design, seed=seed, **options).points, counted, strict=True
        )
    ]
    assert np.mean(covered) >= 0.85


def _covers(found, truth):
    """Allows the simulation one standard error of its own."""
    slack = (truth.interval[1] - truth.interval[0]) / 4
    return overlap(found.interval, (truth.error_rate - slack, truth.error_rate + slack))


@pytest.mark.parametrize("seed", [1, *map(slow, range(2, 10))])
def test_options_together_on_random_networks(seed, brief_searches):
    rng = np.random.default_rng(seed)
    q = int(rng.choice([2, 3, 4, 16]))
    network = random_network(rng, q, instantaneous=rng.random() < 0.2)
    design = quiet_design(network, method="direct", max_degree=2)
    options = {
        "decoder": str(rng.choice(["auto", "syndrome", "sequential"])),
        "frame_length": int(rng.choice([1, 7, 60, 1000])),
        "edge_p": {str(rng.choice(network.edges)): rng.choice([0, 0.01])} if seed % 2 else None,
    }
    ps = [0.002, 0.03]
    found = cnecc.estimate(design, ps, seed=seed, **options)
    symbols = 30_000 * min(options["frame_length"], 10)
    counted = cnecc.simulate(design, None, ps, model="independent", symbols=symbols, **options)
    for estimated, truth in zip(found.points, counted.points, strict=True):
        assert (estimated.sink, estimated.p) == (truth.sink, truth.p)
        assert overlap(estimated.interval, truth.interval)
    assert sum(found.edges.values()) == pytest.approx(1)


def test_a_seed_gives_one_result_on_any_workers_and_after_a_stop(butterfly, at_low_p, tmp_path):
    def stop(progress):
        if progress.fraction > 0.3:
            raise KeyboardInterrupt

    options = {"workers": 3, "checkpoint": tmp_path / "run.json"}
    assert not cnecc.estimate(butterfly, [1e-6, 1e-15], progress=stop, **options).complete
    assert cnecc.estimate(butterfly, [1e-6, 1e-15], **options) == at_low_p
    with pytest.raises(cnecc.InputError, match="its seed differs"):
        cnecc.estimate(butterfly, [1e-6, 1e-15], seed=1, **options)

    longer = cnecc.estimate(butterfly, [1e-6, 1e-15], time_limit=1.5, **options)
    assert longer.complete
    assert all(a.repeats >= b.repeats for a, b in zip(longer.points, at_low_p.points, strict=True))
    assert sum(x.repeats for x in longer.points) > sum(x.repeats for x in at_low_p.points)


def test_a_slow_decoder_gets_a_bound_that_holds(butterfly, listed, monkeypatch):
    monkeypatch.setattr("cnecc.receivers.viterbi.ViterbiReceiver.operations", 10**9)
    result = cnecc.estimate(butterfly, 1e-6)
    for point in result.points:
        assert (point.interval, point.repeats) == ((0, point.error_rate), 0)
        assert not point.is_narrow
        assert listed[point.sink][0] * 1e-12 < point.interval[1] < 1e-6
    assert "as a bound" in " ".join(str(result).split())
    assert (result.edges, result.culprit) == ({}, None)


def test_edges_that_never_fail(butterfly):
    assert {x.interval for x in cnecc.estimate(butterfly, 0).points} == {(0, 0)}
    result = cnecc.estimate(butterfly, 0, edge_p={"v1-T1": 1e-6})
    assert [bool(point.interval[1]) for point in result.points] == [True, False]
    assert [(link.name, link.share) for link in result.links] == [("e6", 1)]
    assert not result.leading_terms


def test_too_few_repeats_give_no_interval_and_doubts_raise_it():
    assert from_repeats(np.ones(3), np.zeros(3), 0).interval == (0, np.inf)
    assert from_repeats(np.zeros(8), np.zeros(8), 0).interval == (0, np.inf)
    assert from_repeats(np.zeros(8), np.full(8, 0.01), 0).interval == (0, pytest.approx(0.005))
    assert from_repeats(np.array([1.0] * 31 + [1e4]), np.zeros(32), 0).interval[0] == 1
    rng = np.random.default_rng(0)
    intervals = [from_repeats(rng.exponential(size=8), np.zeros(8), 0)[1] for _ in range(400)]
    assert np.mean([low < 1 < high for low, high in intervals]) > 0.95


def test_json_csv_and_the_plot(at_low_p, tmp_path):
    document = json.loads(json.dumps(at_low_p.to_dict()))
    rows = list(csv.DictReader(at_low_p.to_csv().splitlines()))
    for point, listed, row in zip(at_low_p.points, document["points"], rows, strict=True):
        assert listed["error_rate"] == float(row["error_rate"]) == point.error_rate
    (axes,) = cnecc.plot_error_rates(at_low_p, tmp_path / "rates.svg").axes
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "log")
    heights = {y for bars in axes.containers for y in bars[0].get_ydata()}
    assert heights == {x.error_rate for x in at_low_p.points + at_low_p.baseline}


def test_shares_colour_the_edges_with_all_their_hops():
    edges = {
        "a": {"from": "s", "to": "T", "delay": 3, "kernel": [1, 0]},
        "b": {"from": "s", "to": "T", "kernel": [0, 1]},
    }
    network = cnecc.Network(edges, "s", ["T"], 2)
    result = cnecc.estimate(cnecc.design(network), 1e-6)
    [point], [term] = result.points, result.leading_terms  # three hops are of one kind
    assert point.interval[0] < term.coefficient * point.p**term.power < point.interval[1]
    share = {link.name: link.share for link in result.links}
    assert share["a"] == pytest.approx(sum(result.edges[x] for x in ("a@1", "a@2", "a")))
    axes, _ = cnecc.draw_network(network, shares=result.edges).axes
    labels = {text.get_text()[:1]: text for text in axes.texts}
    assert labels["a"].get_text().endswith(f"{share['a']:.0%}")
    assert labels["a"].get_color() != labels["b"].get_color()


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"design": "butterfly", "p": 0.1}, "no design"),
        ({}, "needs a value of p"),
        ({"p": 2}, "probability"),
        ({"p": 1e-40}, "below 1e-30"),
        ({"p": 0.1, "decoder": "best"}, "decoder"),
        ({"p": 0.1, "time_limit": -1}, "time"),
    ],
)
def test_bad_requests(butterfly, options, complaint):
    with pytest.raises(cnecc.InputError, match=complaint):
        cnecc.estimate(**{"design": butterfly} | options)


def test_a_simulation_has_a_baseline_and_points_to_the_estimator(butterfly):
    options = {"p": 1e-4, "model": "independent", "symbols": 100_000}
    alone = cnecc.simulate(butterfly, **options)
    result = cnecc.simulate(butterfly, baseline=True, **options)
    assert result.points[:2] == alone.points
    for point in result.points[2:]:
        assert (point.code, point.symbols) == ("no code", 200_000)
        assert point.interval[0] < 4.5e-4 < point.interval[1]
    assert "cnecc estimate" in str(result)
    assert "cnecc estimate" not in str(cnecc.simulate(butterfly, p=0.1, symbols=1000))
