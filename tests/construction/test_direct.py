"""The direct method, and `auto`'s choice between it and the paper's."""

import json
import math
import pickle
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import cnecc
from cnecc.algebra.field import as_field
from cnecc.construction.design import plan_of
from cnecc.construction.syndrome_objective import Syndromes
from cnecc.construction.trellis_objective import Trellises, TrellisObjective
from cnecc.searches.parity_checks import AllChecks, CheckSpace, code_of

from helpers import quiet_design, random_network, slow, spaced_errors


def direct(*arguments, **options):
    return quiet_design(*arguments, method="direct", **options)


def replay(rng, design, errors=1):
    network = design.network
    message = rng.integers(0, network.field.order, 40 * design.separation * design.k)
    struck = spaced_errors(rng, network, design.separation, 40 * design.separation, errors)
    for sink, received in network.transmit(design.encode(message), struck).items():
        assert_array_equal(design.decode(received, sink), message)


def test_the_butterfly_needs_a_trellis_to_reach_6(rng):
    design = direct("butterfly")
    assert (design.separation, design.code.degree, design.method) == (6, 3, "direct")
    assert [sink.decoder for sink in design.sinks.values()] == ["input", "syndrome"]
    assert design.verify(6) is None
    assert design.verify(5).sink == "T1"
    assert direct("butterfly", trellis="none").separation == 7
    replay(rng, design)


@pytest.mark.parametrize("row", [i if i % 9 == 3 else slow(i) for i in range(18)])
def test_the_backbones(rng, shared, row):
    folder = shared / "coded-networks"
    target = json.loads((folder / "targets.json").read_text())[row]
    name, errors = target["network"], target["errors"]
    network = cnecc.read_network(folder / name if "." in name else name)
    given = direct(network, errors, code=target["generator"], trellis="none")
    assert given.separation == target["separation"]
    design = direct(network, errors)
    assert design.k == target["k"]
    assert design.separation <= target["separation"]
    assert not design.to_dict()["warnings"]
    replay(rng, design, errors)


@pytest.mark.parametrize(
    ("q", "k", "n", "degree"),
    [(2, 1, 2, 2), (3, 1, 2, 1), (2, 1, 3, 2), (2, 2, 4, 0), (3, 1, 3, 1)],
)
def test_the_list_of_checks_has_each_code_once(q, k, n, degree):
    field, every = as_field(q), AllChecks(as_field(q), k, n, degree)
    listed = [code_of(field, checks) for checks in every]
    assert len(listed) == every.size
    wanted = set()
    for taps in product(range(q), repeat=k * n * (degree + 1)):
        generator = cnecc.PolynomialMatrix(np.reshape(taps, (k, n, -1)).tolist(), q)
        if generator.rank() == k and sum((checks := generator.null_space()).row_degrees) == degree:
            wanted.add(checks)
    own = [code.parity_check() for code in listed if code.degree == degree]
    assert (len(own), set(own)) == (len(wanted), wanted)


@pytest.mark.parametrize(("q", "degree"), [(2, 2), (3, 1)])
@pytest.mark.parametrize("networks", [1, slow(4)])
def test_an_exhaustive_search_beats_every_code(rng, q, degree, networks):
    compared = 0
    for _ in range(networks):
        network, ranks = random_network(rng, q), []
        for taps in product(range(q), repeat=2 * degree + 2):
            generator = cnecc.PolynomialMatrix([np.reshape(taps, (2, -1)).tolist()], q)
            if any(taps) and generator.minors_gcd().degree == 0:
                ranks.append(direct(network, code=generator).separation or math.inf)
        if min(ranks) < math.inf:
            design = direct(network, max_degree=degree)
            assert (design.separation, design.proven_best) == (min(ranks), True)
            assert f"by exhaustive search to degree {degree}\n" in str(design)
            compared += 1
    assert compared


def test_the_lower_degree_breaks_ties(brief_searches):
    assert direct("butterfly", trellis="none").code.degree == 1


def test_a_large_space_is_sampled_from_the_seed(rng, brief_searches):
    network = random_network(rng, 256, 4)
    first, again, other = (direct(network, seed=seed, max_degree=2) for seed in (5, 5, 6))
    assert first.code == again.code != other.code
    assert (first.k, first.proven_best) == (3, False)
    assert not first.meets_requirement  # though its d_free is past the limits
    assert "seed 5" in str(first)
    assert "exhaustive" not in str(first)


def test_a_search_finds_the_rare_code_whose_first_syndromes_cancel(monkeypatch):
    network = random_network(np.random.default_rng(6), 65536, 3, relays=5, sinks=1)
    assert direct(network, max_degree=1).separation == 4
    monkeypatch.setattr(CheckSpace, "delaying", lambda *_: None)
    assert direct(network, max_degree=1).separation == 5


@pytest.mark.parametrize(("instantaneous", "separation"), [(False, 2), (True, 1)])
def test_a_block_code_on_a_combination_network(rng, instantaneous, separation):
    network = cnecc.combination_network(6, 4, 5)
    design = direct(network.instantaneous() if instantaneous else network, k=2, max_degree=1)
    assert (design.separation, design.code.degree) == (separation, 0)
    replay(rng, design)


def test_k_is_the_greatest_that_works():
    network = cnecc.combination_network(6, 4, 5)
    assert [direct(network, max_degree=degree).k for degree in (0, 2)] == [2, 3]
    with pytest.raises(cnecc.NoSolutionError, match=r"rate 3/4.*greater max_degree.*smaller k"):
        direct(network, k=3, max_degree=0)


def test_a_search_that_runs_out_of_time_still_answers(rng):
    design = direct("butterfly", 2, time_limit=1e-9)
    assert "cut short by the time limit" in str(design)
    replay(rng, design, 2)


def test_it_does_not_warn_about_d_free(recwarn):
    design = cnecc.design("butterfly", method="direct", code="1+z, z")
    assert (design.separation, design.meets_requirement, list(recwarn)) == (7, False, [])
    assert "d_free" not in str(design)


def test_auto_keeps_the_papers_design_wherever_it_can_be_decoded(rng, brief_searches):
    assert (
        cnecc.design("butterfly").to_dict() == cnecc.design("butterfly", method="paper").to_dict()
    )
    network = cnecc.combination_network(field=256)
    assert cnecc.design(network, 2, method="paper").code is None
    design = cnecc.design(network, 2)
    assert design.method == design.to_dict()["method"] == "direct"
    replay(rng, design, 2)
    assert cnecc.design(network, code="1+z^2, 3+z+7z^2").method == "direct"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "dierct"}, "did you mean 'direct'"),
        ({"method": "paper", "max_degree": 2}, "max_degree is for the direct method"),
        ({"method": "direct", "trellis": "input"}, "cannot take the input trellis"),
        ({"max_degree": -1}, "at least 0"),
        ({"k": 0}, "k"),
        ({"seed": 1.5}, "seed must be a whole number"),
        ({"time_limit": 0}, "above 0"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(cnecc.InputError, match=message):
        cnecc.design("butterfly", **options)


def test_saving_keeps_the_method_and_the_receivers(tmp_path):
    design = direct("butterfly", max_degree=3)
    design.save(tmp_path / "d.json")
    for again in (cnecc.read_design(tmp_path / "d.json"), pickle.loads(pickle.dumps(design))):
        assert (again.to_dict(), str(again)) == (design.to_dict(), str(design))
    assert cnecc.read_network(tmp_path / "d.json") == design.network
    assert "syndrome" in design._repr_latex_()


def test_the_report_answers_an_engineer_first(butterfly, brief_searches):
    labels = [line.split()[0] for line in str(butterfly).splitlines()[:4]]
    assert labels == ["rate", "guarantee", "latency", "decoder"]
    assert butterfly.to_dict()["notes"] == []
    plain = cnecc.Network(
        {f"e{i}": ("s", "T", x) for i, x in enumerate(np.eye(3, dtype=int).tolist())}, "s", ["T"]
    )
    notes = cnecc.design(plain).to_dict()["notes"]
    assert [
        words in note
        for words, note in zip(("forwards", "repeats", "tradeoffs"), notes, strict=True)
    ] == [True] * 3
    assert all(note in str(cnecc.design(plain)) for note in notes)
    assert len(direct(plain).to_dict()["notes"]) == 1


@pytest.mark.parametrize("q", [2, 256])
def test_the_latency_is_that_of_the_slowest_stream(rng, q, brief_searches):
    network = random_network(rng, q, 3)
    design, lags = direct(network, trellis="none", max_degree=3), []
    for sink, received in network.transmit(design.encode([0] * 60 * design.k)).items():
        stream = design.stream_decoder(sink)
        given = np.cumsum([len(stream.push(x)) // design.k for x in received.reshape(-1, 3)])
        lags.append(max(np.arange(1, len(given) + 1) - given))
    assert design.latency == design.to_dict()["latency"] == max(lags)


def test_a_code_that_beats_the_goal_leaves_room_for_a_better_one(butterfly):
    sinks = plan_of(butterfly).sinks.values()
    objective = TrellisObjective((Syndromes(sink), Trellises(sink)) for sink in sinks)
    assert objective.aim_below(12)
    for generator in ("1+z, z", "1+z+z^2, z+z^3"):
        assert not objective.is_settled
        objective.offer(cnecc.ConvolutionalCode(generator))
    assert [scored.separation for scored in objective.best] == [7, 6]
