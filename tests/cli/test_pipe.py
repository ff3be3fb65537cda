import io
import re
from functools import cache, partial
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import cnecc

from helpers import SKEWED, quiet_design

NETWORKS = {
    "GF(2)": partial(cnecc.design, "butterfly"),
    "GF(3)": partial(cnecc.design, "combination", errors=2),
    "k = 2": partial(cnecc.design, cnecc.combination_network(4, 3), patterns=[{"e5"}, {"e9"}], k=2),
    "GF(257)": partial(cnecc.design, cnecc.combination_network(2, 2, field=257)),
}


@cache
def design_for(name, stream_format):
    return NETWORKS[name](stream_format=stream_format)


@pytest.mark.parametrize(
    ("name", "size"),
    [("GF(2)", 20_000), ("GF(3)", 15_000), *product(NETWORKS, (0, 1, 50))],
)
@pytest.mark.parametrize("stream_format", [1, 2])
def test_a_file_comes_back_byte_for_byte(cli, rng, name, size, stream_format):
    design = design_for(name, stream_format)
    design.save("d.json")
    Path("in").write_bytes(content := rng.bytes(size) + bytes(size > 1))
    sink = "--sink", "T1"
    cli("encode", "d.json", "in", "-o", "sent")
    cli("transmit", "d.json", "sent", *sink, "-o", "clean")
    cli("transmit", "d.json", "sent", *sink, "--separation", design.separation, "-o", "noisy")
    result = cli("decode", "d.json", "noisy", *sink, "-o", "out")
    clean, noisy = (np.fromfile(x, design.network.field.dtype) for x in ("clean", "noisy"))
    wrong, uses = np.count_nonzero(clean != noisy), len(noisy) // design.network.n
    report = f"corrected {wrong} symbol errors in {uses} network uses\n"
    assert result == (0, "", report if stream_format == 2 else "")
    assert Path("out").read_bytes() == content
    assert size < 50 or Path("noisy").read_bytes() != Path("clean").read_bytes()


def test_through_standard_streams(cli, monkeypatch, butterfly):
    butterfly.save("d.json")
    data = b"through the butterfly\n" * 9
    for stage in (
        ["encode"],
        ["transmit", "--sink=T2", "--p=0.002", "--error=9,e7,1"],
        ["decode", "--sink=T2", "--decoder=network"],
    ):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))
        outcome = cli(*stage, "d.json")
        assert outcome.status == 0
        data = outcome.out.encode()
    assert data == b"through the butterfly\n" * 9


def test_damage_is_reported_and_nothing_is_lost(cli):
    cli("design", "butterfly", "--stream-format", 1, "--output", "d.json")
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


def send(cli, design, content, *noise, sink="T1"):
    """Leaves what the sink received in the file "received"."""
    design.save("d.json")
    Path("in").write_bytes(content)
    cli("encode", "d.json", "in", "-o", "sent")
    assert cli("transmit", "d.json", "sent", "--sink", sink, *noise, "-o", "received").status == 0


def receive(cli, *options, sink="T1"):
    """The outcome, the file, and which of its bytes were named as damaged."""
    result = cli("decode", "d.json", "received", "--sink", sink, *options, "-o", "out")
    found = np.fromfile("out", np.uint8)
    named = np.zeros(len(found), bool)
    for first, last in re.findall(r"damaged: bytes (\d+) to (\d+)", result.err):
        assert int(last) < len(found)
        named[int(first) : int(last) + 1] = True
    return result, found, named


@pytest.mark.parametrize("decoder", ["auto", "output", "window", "network"])
def test_noise_past_the_guarantee_is_named_by_its_bytes(cli, rng, butterfly, decoder):
    content = rng.integers(0, 256, 6000, np.uint8)
    send(cli, butterfly, content.tobytes(), "--p", 0.02)
    result, found, named = receive(cli, "--decoder", decoder)
    assert (result.status, len(found)) == (1, len(content))
    wrong = found != content
    assert wrong.any()
    assert named[wrong].all()
    assert not named.all()


@pytest.mark.parametrize("decoder", ["input", "output", "window", "network"])
@pytest.mark.parametrize("code", ["1+z^2, 1+z+z^2", "1+z+z^2, 1+z", "1, (1+z^2)/(1+z+z^2)"])
def test_one_failure_spoils_one_frame_where_p_t_is_no_monomial(cli, rng, code, decoder):
    """With the second code the output generator is catastrophic too."""
    content = rng.integers(0, 256, 3000, np.uint8)
    burst = [f"--error={5000 + t},{e},1" for t in range(40) for e in "de" if rng.random() < 0.5]
    send(cli, quiet_design(SKEWED, code=code), content.tobytes(), *burst, sink="T")
    result, found, named = receive(cli, "--decoder", decoder, sink="T")
    assert result.status == 1
    assert np.flatnonzero(named).tolist() == list(range(512, 768))
    assert (found == content)[~named].all()


@pytest.mark.parametrize("decoder", ["input", "output", "network"])
def test_errors_that_pass_for_an_endless_message_stop_at_the_frames_end(cli, rng, decoder):
    """Their image is what the message 1/(1+z) gives at this sink."""
    content = rng.integers(0, 256, 3000, np.uint8)
    errors = [f"--error={error},1" for error in ("5000,e", "5001,d", "5002,d", "5003,d")]
    send(cli, quiet_design(SKEWED, code="1+z+z^2, 1+z"), content.tobytes(), *errors, sink="T")
    _, found, named = receive(cli, "--decoder", decoder, sink="T")
    assert set(np.flatnonzero(named | (found != content))) <= set(range(512, 768))


def test_the_wrong_sink(cli, rng, butterfly):
    send(cli, butterfly, rng.bytes(700), sink="T2")
    result, _, named = receive(cli)
    assert (result.status, named.all()) == (1, True)
    assert "check --sink" in result.err


@pytest.mark.parametrize(
    ("name", "decoder"),
    [
        ("GF(2)", "auto"),
        ("GF(2)", "window"),
        ("GF(2)", "network"),
        ("GF(257)", "syndrome"),
        pytest.param("GF(257)", "window", marks=pytest.mark.exhaustive),
    ],
)
def test_a_stream_that_was_cut(cli, rng, name, decoder):
    design, content = design_for(name, 2), rng.integers(0, 256, 1024, np.uint8)
    send(cli, design, content.tobytes())
    whole, period = Path("received").read_bytes(), Path("sent").stat().st_size // 5
    for size in (0, 1, 7, period - 99, period, 2 * period + 301, 4 * period, 5 * period - 99):
        Path("received").write_bytes(whole[:size])
        result, found, named = receive(cli, "--decoder", decoder)
        assert result.status == 1
        assert f"missing: any bytes from {len(found)} on" in result.err
        assert len(found) >= min(256 * size / period - 16, 1024)
        assert (found == content[: len(found)])[~named].all()
        assert named.sum() <= 256


def test_frames_that_are_lost_or_follow_the_end(cli, rng, butterfly):
    send(cli, butterfly, content := rng.bytes(600))
    whole, period = Path("received").read_bytes(), Path("sent").stat().st_size // 3
    Path("received").write_bytes(whole[:period] + whole[2 * period :])
    assert "damaged: bytes 256 to" in receive(cli)[0].err
    for more, status in ((whole, 1), (bytes(3 * period), 0)):
        Path("received").write_bytes(whole[: 3 * period] + more)
        result, found, _ = receive(cli)
        assert (result.status, found.tobytes(), "left out" in result.err) == (
            status,
            content,
            status,
        )


def test_frames_of_two_files_do_not_pass_for_one(cli, rng, butterfly):
    streams = []
    for _ in range(2):
        send(cli, butterfly, rng.bytes(600))
        streams.append(Path("received").read_bytes())
    period = Path("sent").stat().st_size // 3
    Path("received").write_bytes(streams[0][:period] + streams[1][period:])
    result = receive(cli)[0]
    assert (result.status, "mixed: the bytes from 256 on" in result.err) == (1, True)


def test_a_stray_byte_is_one_more_error_but_a_text_is_no_stream(cli, rng, butterfly):
    send(cli, butterfly, content := rng.bytes(600))
    stream = bytearray(Path("received").read_bytes())
    stream[900] = stream[5000] = 129
    Path("received").write_bytes(stream)
    result, found, _ = receive(cli)
    assert (result.status, found.tobytes()) == (0, content)
    assert result.err.count("is outside GF(2)") == 1
    Path("received").write_text("plain text")
    result, found, _ = receive(cli)
    assert (result.status, found.tobytes()) == (2, content)
