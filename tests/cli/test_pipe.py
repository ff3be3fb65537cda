import subprocess
from pathlib import Path

import pytest

import cnecc

from helpers import CNECC

NETWORKS = {
    "GF(2)": lambda: cnecc.design("butterfly"),
    "GF(3)": lambda: cnecc.design("combination", errors=2),
    "k = 2": lambda: cnecc.design(cnecc.combination_network(4, 3), patterns=[{"e5"}, {"e9"}], k=2),
    "GF(257)": lambda: cnecc.design(cnecc.combination_network(2, 2, field=257)),
}


@pytest.mark.parametrize(
    ("name", "size"),
    [("GF(2)", 20_000), ("GF(3)", 15_000), *((n, s) for n in NETWORKS for s in (0, 1, 50))],
)
def test_a_file_comes_back_byte_for_byte(cli, rng, name, size):
    design = NETWORKS[name]()
    design.save("d.json")
    Path("in").write_bytes(content := rng.bytes(size) + bytes(size > 1))
    sink = "--sink", "T1"
    cli("encode", "d.json", "in", "-o", "sent")
    cli("transmit", "d.json", "sent", *sink, "-o", "clean")
    cli("transmit", "d.json", "sent", *sink, "--separation", design.separation, "-o", "noisy")
    assert cli("decode", "d.json", "noisy", *sink, "-o", "out") == (0, "", "")
    assert Path("out").read_bytes() == content
    assert size < 50 or Path("noisy").read_bytes() != Path("clean").read_bytes()


def test_through_pipes(tmp_path, butterfly):
    butterfly.save(design := tmp_path / "d.json")
    data = b"through the butterfly\n" * 9
    for stage in (
        ["encode"],
        ["transmit", "--sink=T2", "--p=0.002", "--error=9,e7,1"],
        ["decode", "--sink=T2", "--decoder=network"],
    ):
        data = subprocess.run(
            [*CNECC, *stage, design], input=data, capture_output=True, check=True
        ).stdout
    assert data == b"through the butterfly\n" * 9


def test_damage_is_reported_and_nothing_is_lost(cli, butterfly):
    butterfly.save("d.json")
    Path("in").write_bytes(b"text")
    Path("out").write_bytes(b"old")
    result = cli("decode", "d.json", "in", "--sink", "T1", "-o", "out")
    assert (result.status, Path("out").read_bytes()) == (2, b"old")
    assert "outside GF(2)" in result.err
    Path("cut").write_bytes(bytes(100))
    assert "end mark is damaged" in cli("decode", "d.json", "cut", "--sink", "T1", "-o", "out").err
    assert "absent: No such file" in cli("encode", "d.json", "absent", "-o", "out").err


def test_a_bad_byte_far_into_the_stream_is_located(cli, butterfly):
    butterfly.save("d.json")
    Path("in").write_bytes(bytes(65_536 + 9) + b"\7")
    assert "[65536:][9] = 7" in cli("decode", "d.json", "in", "--sink", "T1", "-o", "out").err


def test_an_error_after_the_end_of_the_stream_is_reported(cli, butterfly):
    butterfly.save("d.json")
    Path("in").write_bytes(bytes(20))
    result = cli("transmit", "d.json", "in", "--sink", "T1", "--error", "50,e1,1", "-o", "out")
    assert "ended before time 50" in result.err
