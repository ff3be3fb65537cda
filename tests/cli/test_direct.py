"""The direct method, trade-offs and saved designs, on the command line."""

import shlex
from pathlib import Path

import numpy as np
import pytest

from helpers import random_network


@pytest.mark.parametrize(
    ("q", "errors"),
    [(2, 2), (3, 1), (256, 1), (257, 2)]
    + [
        pytest.param(*case, marks=pytest.mark.exhaustive)
        for case in [(2, 1), (3, 2), (9, 1), (9, 2), (256, 2), (257, 1)]
    ],
)
def test_a_file_arrives_whole_at_the_promised_separation(cli, q, errors):
    rng = np.random.default_rng([q, errors])
    random_network(rng, q, 3).save("n.toml")
    Path("sent").write_bytes(data := rng.bytes(3000) + bytes(300) + b"\xff" * 300)
    options = "--method=direct", f"--errors={errors}", "--max-degree=6", "--trellis=none"
    report = cli("design", "n.toml", *options, "--output=d.json", "--json").json
    assert (report["method"], report["k"], report["n"]) == ("direct", 2, 3)
    separation = f"--separation={report['separation']}"
    assert cli("verify", "d.json", separation).status == 0
    assert cli("encode", "d.json", "sent", "-o", "words").status == 0
    for sink in ("--sink=T0", "--sink=T1"):
        assert cli("transmit", "d.json", "words", sink, separation, "-o", "heard").status == 0
        outcome = cli("decode", "d.json", "heard", sink, "-o", "got")
        assert (outcome.status, Path("got").read_bytes()) == (0, data)
        assert "corrected 0 " not in outcome.err


def test_a_backbone_over_gf_256_by_default(cli, shared):
    network = shared / "coded-networks/BtNorthAmerica-256.toml"
    outcome = cli("design", network, "--output", "d.json")
    assert (outcome.status, outcome.err, outcome.out.split()[:2]) == (0, "", ["rate", "3/4:"])
    Path("sent").write_bytes(data := bytes(range(256)) * 40)
    cli("encode", "d.json", "sent", "-o", "words")
    cli("transmit", "d.json", "words", "--sink=Burbank", "--separation=5", "-o", "heard")
    assert cli("decode", "d.json", "heard", "--sink=Burbank", "-o", "got").status == 0
    assert Path("got").read_bytes() == data
    assert cli("design", network, "--method=paper").status == 1


def test_past_the_guarantee_only_the_struck_frame_is_lost(cli):
    cli("design", "butterfly", "--method=direct", "--code=1+z, z", "--output=d.json")
    Path("sent").write_bytes(data := bytes(range(256)) * 4)
    cli("encode", "d.json", "sent", "-o", "words")
    burst = [f"--error={time},e{1 + time % 7},1" for time in range(3000, 3040)]
    cli("transmit", "d.json", "words", "--sink=T1", *burst, "-o", "heard")
    outcome = cli("decode", "d.json", "heard", "--sink=T1", "--decoder=syndrome", "-o", "got")
    assert (outcome.status, outcome.err.splitlines()[0]) == (1, "damaged: bytes 256 to 511")
    got = Path("got").read_bytes()
    assert (got[:256], got[512:]) == (data[:256], data[512:])


def test_verify_shows_the_two_errors_that_are_confused(cli):
    assert (
        "one syndrome"
        in cli("design", "butterfly", "--method=direct", "--code=1, z", "--output=d.json").err
    )
    outcome = cli("verify", "d.json", "--separation=100")
    labels = [line[:10].strip() for line in outcome.out.splitlines()]
    assert (outcome.status, labels[:3]) == (1, ["unsafe", "error", "taken for"])
    assert cli("verify", "d.json", "--separation=100", "--json").json["witness"]["rival_errors"]


def test_verify_takes_any_decoder(cli):
    cli("design", "butterfly", "--method=direct", "--code=1+z+z^2, z+z^3", "--output=d.json")
    assert cli("verify", "d.json", "--separation=6").status == 0
    assert cli("verify", "d.json", "--separation=6", "--decoder=syndrome").status == 1
    assert (
        cli("verify", "d.json", "--separation=6", "--decoder=syndrome", "--trellis=input").status
        == 2
    )


@pytest.mark.parametrize(
    "network",
    [["butterfly", "--errors=2"], ["g.csv", "--source=s", "--sink=a", "--sink=b", "--trials=9"]],
)
def test_each_row_of_tradeoffs_shows_the_flags_that_make_it(cli, network):
    Path("g.csv").write_text("s,u\ns,v\ns,w\nu,v\nu,a\nv,a\nw,a\nu,b\nw,b\nv,x\nx,b\n")
    rows = cli("tradeoffs", *network, "--max-degree=3", "--json").json["rows"]
    assert {row["method"] for row in rows} == {"paper", "direct"}
    for row in rows:
        report = cli("design", *network, *shlex.split(row["flags"]), "--json").json
        keys = "method", "k", "n", "code", "separation", "latency", "operations"
        assert [row[key] for key in keys] == [report[key] for key in keys]
        assert "error_rate" not in row


def test_tradeoffs_simulates_and_plots(cli):
    options = "--p=0.05", "--symbols=1e4", "--max-degree=1"
    outcome = cli("tradeoffs", "butterfly", *options, "--plot=t.png", "--json")
    assert [row["method"] for row in outcome.json["rows"]] == ["direct", "paper", "none"]
    assert all(0 < row["error_rate"] < 0.1 for row in outcome.json["rows"])
    assert Path("t.png").read_bytes().startswith(b"\x89PNG")
    assert "no code" in cli("tradeoffs", "butterfly", *options).out


def test_simulate_and_draw_take_a_saved_design(cli):
    cli("design", "butterfly", "--method=direct", "--code=1+z, z", "--output=d.json")
    options = "--p=0.05", "--symbols=1e4", "--json"
    named = cli("simulate", "butterfly", "--code=1+z, z", "--decoder=syndrome", *options)
    assert cli("simulate", "d.json", *options).json == named.json
    assert "needs a --code" in cli("simulate", "butterfly", *options).err
    assert "--instantaneous" in cli("simulate", "d.json", "--instantaneous", *options).err
    assert cli("draw", "d.json", "-o", "d.svg").status == 0
    assert "syndrome decoder" in Path("d.svg").read_text()
