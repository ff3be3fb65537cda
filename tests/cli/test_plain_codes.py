"""encode and decode with --code."""

import csv
import io
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from cnecc import ConvolutionalCode

NASA = ConvolutionalCode.from_octal("171, 133", "matlab")
CODE = "--code", "171,133", "--octal", "matlab"
RATE_THREE_QUARTERS = str(ConvolutionalCode("1+z^2, 1+z+z^2").punctured([[1, 0, 1], [1, 1, 0]]))


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr("cnecc.transport.plain.CHUNK", 13)


def bits_of(content, bitorder="big"):
    return np.unpackbits(np.frombuffer(content, np.uint8), bitorder=bitorder)


@pytest.mark.parametrize("size", [0, 1, 6, 7, 100])
@pytest.mark.parametrize(
    ("termination", "frame"),
    [("zero-tail", 0), ("truncated", 0), ("zero-tail", 24), ("truncated", 48), ("tail-biting", 48)],
)
@pytest.mark.parametrize(
    ("generator", "words", "options"),
    [
        (str(NASA), [], {}),
        (str(NASA), ["--puncture", "101,110", "--invert", "0,1", "--bitorder", "little"],
         {"puncture": [[1, 0, 1], [1, 1, 0]], "invert": [0, 1]}),
        ("1, (1+z^2)/(1+z+z^3)", ["--puncture", "1,1,1,0"], {"puncture": [1, 1, 1, 0]}),
        (RATE_THREE_QUARTERS, [], {}),
    ],
)  # fmt: skip
def test_options_together(
    cli, rng, small_chunks, generator, words, options, termination, frame, size
):
    code, bitorder = ConvolutionalCode(generator), "little" if "little" in words else "big"
    words = ["--code", generator, *words, "--termination", termination]
    words += ["--frame-bits", frame] if frame else []
    Path("in").write_bytes(content := rng.bytes(size))
    bits = bits_of(content, bitorder)
    bits = np.pad(bits, (0, -len(bits) % code.k))
    frames = [bits[i : i + frame] for i in range(0, len(bits), frame)] if frame else [bits]
    sent = [code.encode(each, termination=termination, **options) for each in frames]
    word = np.concatenate([np.zeros(0, np.uint8), *sent])
    assert cli("encode", *words, "in", "-o", "sent") == (0, "", "")
    assert Path("sent").read_bytes() == np.packbits(word, bitorder=bitorder).tobytes()

    wrong = int(size == 100)
    word[10 : 10 + wrong] ^= 1  # far from the end of a frame, which may have no tail
    padded = np.pad(word, (0, -len(word) % 8))
    for values, soft in [
        (np.packbits(word, bitorder=bitorder), []),
        ((50 - 100 * word.astype(int)).astype("i1"), ["--soft", "int8"]),
        (20 + 200 * padded, ["--soft", "uint8"]),
        ((0.5 - padded).astype("<f4"), ["--soft", "float32"]),
    ]:
        values.tofile("noisy")
        result = cli("decode", *words, *soft, "noisy", "-o", "out")
        assert result == (0, "", f"corrected {wrong} of {len(word)} bits\n")
        assert Path("out").read_bytes() == content


@pytest.mark.parametrize("frames", [[], ["--frame-bits", 10]])
def test_unpacked(cli, rng, small_chunks, frames):
    message = rng.integers(0, 2, 45, np.uint8)
    message.tofile("in")
    words = "--code", "0x4f,0x6d", "--octal", "lsb", "--unpacked", *frames
    cli("encode", *words, "in", "-o", "sent")
    word = np.fromfile("sent", np.uint8)
    assert (word[:20] == NASA.encode(message)[:20]).all()
    (1 - 2 * word.astype("f4")).tofile("llrs")
    for arguments in (["sent"], ["llrs", "--soft", "float32"]):
        assert cli("decode", *words, *arguments, "-o", "out").status == 0
        assert Path("out").read_bytes() == message.tobytes()


def test_a_stream_that_was_cut_off(cli, rng):
    content = rng.bytes(50)
    Path("cut").write_bytes(NASA.encode(content, packed=True)[:41])
    refused = cli("decode", *CODE, "cut", "-o", "out")
    assert refused.status == 2
    assert "--termination truncated" in refused.err
    cured = cli("decode", *CODE, "cut", "-o", "out", "--termination", "truncated")
    assert "left out" in cured.err
    assert Path("out").read_bytes() == content[:20]


@pytest.mark.parametrize("frames", [[], ["--frame-bits", 16]])
def test_soft_values_of_one_bit(cli, small_chunks, frames):
    """The zeros at the start of the file are sent as +1s alone, which are no hard bits."""
    Path("in").write_bytes(content := bytes(20) + b"spam")
    cli("encode", *CODE, *frames, "in", "-o", "sent")
    word = bits_of(Path("sent").read_bytes()).astype("i1")
    (1 - 2 * word).tofile("signs")
    word.tofile("bits")
    assert (
        "warning" not in cli("decode", *CODE, *frames, "--soft", "int8", "signs", "-o", "out").err
    )
    assert Path("out").read_bytes() == content
    assert "--unpacked" in cli("decode", *CODE, *frames, "--soft", "int8", "bits", "-o", "out").err


def test_levels_of_three_bits_draw_a_warning(cli, rng):
    (7 * NASA.encode(rng.integers(0, 2, 80))).tofile("levels")
    assert (
        "no level is above 7" in cli("decode", *CODE, "--soft", "uint8", "levels", "-o", "out").err
    )


@pytest.mark.parametrize("frames", [[], ["--frame-bits", 800]])
def test_memory_does_not_grow(cli, rng, monkeypatch, frames):
    monkeypatch.setattr("cnecc.transport.plain.CHUNK", 2000)
    peaks = []
    for size in (100, 20_000, 300_000):  # the first only imports
        Path("in").write_bytes(rng.bytes(size))
        tracemalloc.start()
        assert cli("encode", *CODE, *frames, "in", "-o", "sent").status == 0
        assert cli("decode", *CODE, *frames, "sent", "-o", "out").status == 0
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < peaks[1] + 200_000


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["encode"], "name a DESIGN, or a code"),
        (["encode", "d.json", "--puncture", "110"], "--puncture goes with --code"),
        (["decode", "d.json", "--soft", "int8"], "--soft goes with --code"),
        (["decode", *CODE, "in", "--sink", "T1"], "--sink goes with a design"),
        (["decode", *CODE, "in", "--cost", "e1=2"], "--cost goes with a design"),
        (["encode", *CODE, "d.json", "in"], "name only the input"),
        (["encode", "--code", "171,133", "in"], "--octal matlab"),
        (["encode", "--code", "0x6d,0x4f", "in"], "--octal lsb"),
        (["encode", *CODE, "in", "--termination", "tail-biting"], "--frame-bits"),
        (["encode", *CODE, "in", "--frame-bits", 12], "a multiple of 8"),
        (["encode", *CODE, "in", "--frame-bits", 0], "at least 1"),
        (["encode", *CODE, "in", "--puncture", "3/4"], "takes 0s and 1s"),
        (["encode", *CODE, "in", "--puncture", "101,11"], "differ in length"),
        (["encode", *CODE, "in", "--invert", "1"], "each of the 2 outputs"),
        (["encode", *CODE, "in", "--unpacked"], "byte 0 is 115"),
        (["encode", *CODE, "in", "--unpacked", "--bitorder", "big"], "is for packed bytes"),
        (["decode", *CODE, "in", "--soft", "float"], "did you mean 'float32'"),
        (["decode", *CODE, "in", "--soft", "float32"], "in the middle of a float32"),
        (["decode", *CODE, "in", "--frame-bits", 80], "not the word of a message"),
    ],
)
def test_bad_input(cli, arguments, complaint):
    Path("in").write_bytes(b"spam!")
    result = cli(*arguments, "-o", "out")
    assert result.status == 2
    assert complaint in result.err
    assert not Path("out").exists()


def test_analyze_in_other_forms(cli):
    words = "analyze", "0x4f,0x6d", "--octal", "lsb", "--format"
    rows = dict(csv.reader(io.StringIO(cli(*words, "csv").out)))
    assert (rows["octal, matlab"], rows["d_free"]) == ("171, 133", "10")
    assert r"\begin{bmatrix} 1+z+z^{2}+z^{3}+z^{6} &" in cli(*words, "latex").out
