"""Packets on the command line: files, and error rates."""

import json
import re
from pathlib import Path

import pytest

import cnecc

from helpers import SKEWED, quiet_design, random_code, random_network, slow

STRONG = "1+z+z^4, 1+z^2+z^3+z^4"


def through(cli, data, *noise, sink="T1"):
    Path("data").write_bytes(data)
    assert cli("encode", "d.json", "data", "-o", "sent").status == 0
    assert cli("transmit", "d.json", "sent", "--sink", sink, *noise, "-o", "got").status == 0
    return cli("decode", "d.json", "got", "--sink", sink, "-o", "copy")


def test_a_file_arrives_whole(cli, rng, brief_estimates):
    report = cli(
        "design", "butterfly", "--packet-size=200", "--loss=0.005", "--code", STRONG, "-o", "d.json"
    )
    assert re.search(r"of packets at the worst sink, at p = 0 and a loss of 0.005", report.out)
    assert "1 message packet of 200 bytes a network use" in report.out
    data = rng.bytes(500_000)
    outcome = through(cli, data, "--loss=0.003", "--p=0.002", "--error=7,e1,1")
    assert (outcome.status, Path("copy").read_bytes()) == (0, data)
    assert 60 < int(re.search(r"corrected (\d+) packet errors", outcome.err)[1]) < 160
    assert 2 < Path("sent").stat().st_size / len(data) < 2.04


@pytest.mark.parametrize(("q", "size"), [(2, 1), (3, 7), (4, 5000), (8, 33), (256, 64), (257, 9)])
def test_any_field_and_length(cli, rng, q, size):
    while True:
        network = random_network(rng, q, 3)
        code = random_code(rng, q, [2, 1], 3).systematic()
        if (design := quiet_design(network, code=code, packet_size=size)).separation:
            break
    design.save("d.json")
    from cnecc.transport.packets import PacketFrames

    capacity = PacketFrames(design._plan).capacity
    for length in (0, 1, capacity, 3 * capacity + 1):
        data = rng.bytes(length)
        assert through(cli, data, f"--separation={design.separation}").status == 0
        assert Path("copy").read_bytes() == data


def test_damage_is_named(cli, rng):
    cnecc.design("butterfly", code=STRONG, packet_size=100).save("d.json")
    data = rng.bytes(60_000)
    through(cli, data)
    sound = Path("got").read_bytes()

    def decoded(stream):
        Path("got").write_bytes(stream)
        outcome = cli("decode", "d.json", "got", "--sink=T1", "-o", "copy")
        return outcome.status, outcome.err, Path("copy").read_bytes()

    status, complaint, copy = decoded(sound[:44_000] + rng.bytes(2000) + sound[46_000:])
    first, last = map(int, re.search(r"damaged: bytes (\d+) to (\d+)", complaint).groups())
    assert (status, last - first + 1) == (1, 4088)
    assert copy != data
    assert (copy[:first], copy[last + 1 :]) == (data[:first], data[last + 1 :])

    status, complaint, copy = decoded(sound[:70_123])
    assert (status, "stream stops before the file ends" in complaint) == (1, True)
    assert copy[:32_000] == data[:32_000]
    assert decoded(sound + bytes(50_000))[::2] == (0, data)
    assert "more data" in decoded(sound + sound)[1]
    assert "no frame was sound" in decoded(rng.bytes(len(sound)))[1]
    assert decoded(b"")[0] == 1
    Path("sent").write_bytes(bytes(150))
    assert "middle of a packet" in cli("transmit", "d.json", "sent", "--sink=T1").err


def test_a_file_through_a_division(cli, rng):
    design = quiet_design(SKEWED, code="1+z+z^2, 1", packet_size=64)
    design.save("d.json")
    data = rng.bytes(200_000)
    assert through(cli, data, f"--separation={design.separation}", sink="T").status == 0
    assert Path("copy").read_bytes() == data


@pytest.mark.parametrize(
    ("size", "noise"), [(64, "--loss=0.02"), slow(64, "--p=0.025"), slow(1, "--p=0.005")]
)
def test_an_estimate_agrees_with_a_count(cli, monkeypatch, size, noise):
    monkeypatch.setattr("cnecc.simulation.curve.is_worth_counting", lambda *_: False)
    cnecc.design("butterfly", trellis="none").save("d.json")
    flags = "d.json", f"--packet-size={size}", noise, "--json"
    counted = cli("simulate", *flags, "--symbols=3e5").json
    estimated = cli("estimate", *flags).json
    assert counted["packet_size"] == estimated["packet_size"] == size
    for count, estimate in zip(counted["points"], estimated["points"], strict=True):
        assert count["errors"] > 20
        assert estimate["is_narrow"]
        assert estimate["interval"][0] < count["interval"][1]
        assert count["interval"][0] < estimate["interval"][1]


def test_with_no_code_a_packet_is_wrong_if_an_error_reaches_it(cli):
    network = cnecc.Network({"a": ("s", "T", [1, 0]), "b": ("s", "T", [0, 1])}, "s", ["T"])
    for size, rate in [(None, 0.9 * 0.2 + 0.1 / 2), (8, 1 - 0.9 * 0.8)]:
        options = {"packet_size": size, "loss": 0.1, "baseline": True, "model": "independent"}
        low, high = cnecc.simulate(network, "1, 1", 0.2, symbols=4000, **options).points[1].interval
        assert low < rate < high < low + 0.05


def test_a_designs_noise_is_the_default_only_as_a_whole(cli, brief_estimates):
    cli(
        "design",
        "butterfly",
        "--packet-size=16",
        "--p=0.01",
        "--loss=0.02",
        "--code",
        STRONG,
        "-o",
        "d.json",
    )
    for flags, p, loss in [([], 0.01, 0.02), (["--p=0.03"], 0.03, 0), (["--loss=0.04"], 0, 0.04)]:
        result = cli("simulate", "d.json", "--symbols=100", "--json", *flags).json
        assert (result["points"][0]["p"], result["loss"], result["packet_size"]) == (p, loss, 16)
    table = cli("simulate", "d.json", "--symbols=100").out
    assert "packet error rate" in table
    assert "A packet has 16 elements. Each edge also loses a packet with probability 0.02." in table
    saved = json.loads(Path("d.json").read_text())
    assert (saved["format"], saved["stream_format"]) == (5, 3)
    Path("d.json").write_text(json.dumps(saved | {"stream_format": 2}))
    assert "stream format 3" in cli("encode", "d.json", "d.json").err


def test_a_checkpoint_knows_its_packets(cli):
    flags = "simulate", "butterfly", "--code", STRONG, "--p=0.01", "--symbols=9", "--checkpoint=c"
    assert cli(*flags, "--packet-size=4").status == 0
    assert [
        cli(*flags, *x).status for x in (["--packet-size=5"], ["--packet-size=4", "--loss=.1"])
    ] == [2, 2]


@pytest.mark.exhaustive
def test_tradeoffs(cli, brief_searches, brief_estimates):
    table = cli(
        "tradeoffs", "butterfly", "--packet-size=32", "--loss=0.02", "--max-degree=2", "--json"
    ).json
    *rows, bare = table["rows"]
    assert all(row["flags"].endswith("--packet-size 32 --loss 0.02") for row in rows)
    assert min(row["interval"][1] for row in rows) < bare["interval"][0] / 10
