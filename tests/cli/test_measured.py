"""--probability, from a graph file through every command."""

from pathlib import Path

import pytest

pytestmark = pytest.mark.usefixtures("few_trials")
TOPOLOGY = "links.csv", "--source=Paris", "--sink=Turin", "--probability=loss"


def prepare(cli, direct="0.05"):
    rows = f"Paris,Lyon,0.1\nLyon,Turin,0\nParis,Turin,{direct}\nLyon,Nice,0.3"
    Path("links.csv").write_text(f"from,to,loss\n{rows}")
    assert cli("design", *TOPOLOGY, "-o", "d.json").status == 0
    Path("zeros").write_bytes(bytes(4000))


def spoilt(cli, *options):
    outcome = cli("transmit", "d.json", "zeros", "-o", "out", *options)
    assert outcome.status == 0, outcome.err
    return sum(Path("out").read_bytes())


def test_simulate_needs_no_p(cli):
    prepare(cli)
    saved = cli("simulate", "d.json", "--symbols=3000", "--json").json
    [point] = saved["points"]
    assert point["errors"] > 0
    options = f"--code={point['code']}", "--symbols=3000", "--json"
    assert cli("simulate", *TOPOLOGY, *options).json == saved
    assert cli("simulate", "d.json", *options, "--edge-p=Nice-Lyon=1", "--cost=e4=2").json == saved
    assert "did you mean 'Lyon-Nice'" in cli("simulate", "d.json", "--edge-p=Lyon-Nise=1").err
    assert "are for topologies" in cli("simulate", "d.json", "--probability=loss").err


def test_tradeoffs_go_by_the_links(cli):
    prepare(cli)
    rows = cli("tradeoffs", *TOPOLOGY, "--p=0", "--max-degree=1", "--symbols=4000", "--json").json
    assert rows["rows"][-1]["error_rate"] == pytest.approx(0.075, abs=0.02)


def test_transmit_strikes_at_random_unless_it_is_told_where(cli):
    prepare(cli)
    assert 240 < spoilt(cli) < 360
    assert spoilt(cli, "--model=paper") == 0
    assert spoilt(cli, "--error=5,Turin-Lyon,1") == 1
    assert spoilt(cli, "--separation=100") == 20
    assert spoilt(cli, "--error=5,Turin-Lyon,1", "--model=independent") > 240


def test_links_with_no_probability_need_a_p(cli):
    prepare(cli, direct="")
    for command in (["simulate", "d.json"], ["transmit", "d.json", "zeros"]):
        outcome = cli(*command)
        assert (outcome.status, "e3 (Paris - Turin); with --p 0" in outcome.err) == (2, True)
    assert 160 < spoilt(cli, "--p=0") < 240
    assert 1100 < spoilt(cli, "--p=0.5") < 1300
    assert spoilt(cli, "--error=5,e3,1") == 1
