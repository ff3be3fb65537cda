import shlex
from pathlib import Path

import pytest

from helpers import slow


@pytest.mark.parametrize("decoder", ["auto", slow("sequential")])
def test_the_reports_culprit_damages_a_file(cli, butterfly, rng, decoder):
    butterfly.save("design.json")
    report = cli("estimate", "design.json", "--p=1e-9", f"--decoder={decoder}", "--plot=rates.png")
    assert report.status == 0
    assert Path("rates.png").read_bytes().startswith(b"\x89PNG")
    flags = shlex.split(report.out.splitlines()[-1])
    Path("data").write_bytes(rng.bytes(2000))
    cli("encode", "design.json", "data", "-o", "sent")
    assert cli("transmit", "design.json", "sent", *flags, "-o", "arrived").status == 0
    decoded = cli("decode", "design.json", "arrived", *flags[:2], f"--decoder={decoder}", "-o", "x")
    assert (decoded.status, "damaged" in decoded.err) == (1, True)


def test_measured_links_need_no_p(cli, few_trials):
    Path("links.csv").write_text("from,to,ber\ns,a,1e-4\na,T,1e-9\ns,T,1e-9\n")
    cli("design", "links.csv", "--source=s", "--sink=T", "--probability=ber", "-o", "design.json")
    found = cli("estimate", "design.json", "--json", "--plot=rates.svg").json
    assert found["links"][0]["ends"] == ["s", "a"]
    assert found["links"][0]["share"] > 0.9
    assert cli("draw", "design.json", "-o", "shares.svg").status == 0
    assert "share of the failures" in Path("shares.svg").read_text()


def test_a_range_of_tiny_probabilities_keeps_its_digits(cli, butterfly):
    butterfly.save("design.json")
    found = cli("simulate", "design.json", "--p=1e-15:3e-15:1e-15", "--symbols=10", "--json").json
    assert [point["p"] for point in found["points"][:3]] == [1e-15, 2e-15, 3e-15]


def test_shares_need_a_design(cli):
    outcome = cli("draw", "butterfly", "--p=0.001", "-o", "shares.png")
    assert (outcome.status, "need a design" in outcome.err) == (2, True)
