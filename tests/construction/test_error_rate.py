"""Designs for an error rate."""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import cnecc
from cnecc.cli import main

from helpers import quiet_design, random_network, spaced_errors

pytestmark = pytest.mark.usefixtures("brief_estimates")
SPREADING = random_network(np.random.default_rng(9), 2)  # under the default design
LINKS = "from,to,ber\ns,T,0.02\ns,a,1e-5\na,T,1e-5\ns,b,1e-5\nb,c,1e-5\nc,T,1e-5\n"


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(command):
        with pytest.raises(SystemExit) as stop:
            main(shlex.split(command))
        return stop.value.code, *capsys.readouterr()

    return run


def counted_outside(design, p, rng, frames):
    """The worst sink's error rate, with errors that are drawn here."""
    network = design.network
    wrong = dict.fromkeys(network.sinks, 0)
    for _ in range(frames):
        message = rng.integers(0, network.field.order, 1000 * design.k)
        times, edges = np.nonzero(rng.random((1000, len(network.edges))) < p)
        values = rng.integers(1, network.field.order, len(times))
        errors = list(zip(times, (network.edges[e] for e in edges), values, strict=True))
        for sink, received in network.transmit(design.encode(message), errors).items():
            wrong[sink] += np.count_nonzero(design.diagnose(received, sink).message != message)
    return max(wrong.values()) / (frames * 1000 * design.k)


def test_it_beats_the_default_design_and_tells_its_rate_truly(butterfly, rng):
    design = cnecc.design("butterfly", p=0.008, max_degree=4)
    assert (design.method, design.p) == ("error-rate", 0.008)
    assert design.interval[0] < counted_outside(design, 0.008, rng, 400) < design.interval[1]
    papers = cnecc.design("butterfly", p=0.008, method="paper")
    assert (papers.code, papers.separation) == (butterfly.code, butterfly.separation)
    assert design.error_rate < papers.error_rate / 3
    assert (butterfly.p, butterfly.error_rate, butterfly.interval) == (None, None, None)
    assert [line.split("  ")[0][:10] for line in str(design).splitlines()[:4]] == [
        "rate",
        "error rate",
        "latency",
        "decoder",
    ]

    message = rng.integers(0, 2, 20 * design.separation)
    errors = spaced_errors(rng, design.network, design.separation, len(message))
    for sink, received in design.network.transmit(design.encode(message), errors).items():
        assert_array_equal(design.decode(received, sink), message)


def test_no_error_spreads_where_that_can_be_helped():
    assert "spread" in quiet_design(SPREADING).to_dict()["advice"]
    report = cnecc.design(SPREADING, p=1e-3, max_degree=3).to_dict()
    assert (report["warnings"], report["advice"]) == ([], None)


def test_a_goal_takes_the_greatest_k_and_then_the_least_work():
    network = cnecc.combination_network(3, 3, 4)
    easy, middling, hard = (
        cnecc.design(network, p=1e-5, error_rate=goal, max_degree=2) for goal in (1e-6, 1e-9, 1e-14)
    )
    assert [each.k for each in (easy, middling, hard)] == [2, 2, 1]
    assert easy.code.degree < middling.code.degree
    assert {sink.decoder for sink in easy.sinks.values()} == {"syndrome"}
    assert hard.interval[1] < 1e-14


def test_a_goal_that_is_not_met(cli):
    with pytest.raises(cnecc.NoSolutionError, match="stand in the way") as caught:
        cnecc.design("butterfly", p=1e-3, error_rate=1e-15, max_degree=1)
    assert caught.value.best.interval[0] > 1e-15
    status, out, err = cli("design butterfly --p 1e-3 --error-rate 1e-15 --max-degree 1 -o d.json")
    assert (status, Path("d.json").exists()) == (1, False)
    assert out.startswith("rate")
    assert "s-v1" in err


def test_a_file_keeps_the_p_the_receivers_and_the_rate_but_no_stale_rate(tmp_path):
    design = cnecc.design("butterfly", p=1e-4, max_degree=2)
    design.save(path := tmp_path / "d.json")
    assert cnecc.read_design(path).to_dict() == design.to_dict()
    assert {sink.decoder for sink in design.sinks.values()} == {"sequential"}
    assert [x.p for x in cnecc.simulate(path, symbols=10).points] == [1e-4, 1e-4]

    path.write_text(json.dumps(json.loads(path.read_text()) | {"p": 1e-3}))
    with pytest.warns(cnecc.CneccWarning, match="estimated again"):
        assert cnecc.read_design(path).error_rate > 30 * design.error_rate
    path.write_text(path.read_text().replace('"sequential"', '"network"'))
    with pytest.raises(cnecc.InputError, match="receiver"):
        cnecc.read_design(path)


def test_a_seed_gives_one_design_on_any_workers(rng):
    network = random_network(rng, 16, sinks=2)
    one, other = (cnecc.design(network, p=1e-4, max_degree=1, workers=w) for w in (1, 3))
    assert one.to_dict() == other.to_dict()


@pytest.mark.parametrize("duplex", ["", "--duplex"])
def test_routes_avoid_a_bad_link_and_the_field_is_chosen(cli, duplex):
    Path("links.csv").write_text(LINKS)
    request = f"design links.csv --source s --sink T --dimension 2 --probability ber {duplex}"
    request += " --p 0 --max-degree 1 --trials 20 --json --save-network n.json"
    report = json.loads(cli(request)[1])
    edges = cnecc.read_network("n.json").to_dict()["edges"].values()
    assert {edge["probability"] for edge in edges} == {1e-5}
    assert report["field"] == 256
    first, best = report["topology"]["first"], report["topology"]["best"]
    assert best["error_rate"] == report["error_rate"] < first["interval"][0] / 100
    assert json.loads(cli(f"{request} --field 3")[1])["field"] == 3


def test_the_advice_runs_and_gives_a_better_design(cli):
    SPREADING.save("my network.toml")
    advice = cli("design 'my network.toml' -o default.json")[1].splitlines()[0]
    assert advice.startswith("advice")
    command = advice.partition(": cnecc ")[2]
    better = json.loads(cli(f"{command} --max-degree 3 --json")[1])
    assert better["interval"][1] < max(
        point.interval[0] for point in cnecc.estimate("default.json", better["p"]).points
    )
    assert "advice" not in cli("design butterfly")[1]


def test_advice_on_a_heavy_decoder(butterfly, monkeypatch):
    monkeypatch.setattr("cnecc.construction.remarks._HEAVY", 10)
    assert str(butterfly).startswith("advice     decoding takes 12 operations")


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"error_rate": 1e-9}, "needs a value of p"),
        ({"p": 0.1, "error_rate": 0}, "above 0"),
        ({"p": [0.1, 0.2]}, "probability"),
        ({"p": 0.1, "trellis": "input"}, "chooses each sink's receiver"),
    ],
)
def test_bad_requests(options, complaint):
    with pytest.raises(cnecc.InputError, match=complaint):
        cnecc.design("butterfly", **options)


def test_a_checkpoint_knows_the_limit_of_a_designs_own_search(tmp_path, monkeypatch):
    design = cnecc.read_design(Path(__file__).parents[1] / "stored" / "design-4-error-rate.json")
    options = {"symbols": 10, "checkpoint": tmp_path / "run.json"}
    cnecc.simulate(design, **options)
    monkeypatch.setenv("CNECC_MAX_DECODER_STEPS", "50")
    with pytest.raises(cnecc.InputError, match="decoder_steps differs"):
        cnecc.simulate(design, **options)
