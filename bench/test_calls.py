"""Calls of every size, each beside VOLK at the same length of frame, in branches a second."""

import numpy as np
import pytest

import cnecc

import peers


def channel(rng, code, shape, soft, **options):
    """A message, and its word with 1% of errors, or as bytes of LLR at 3 dB."""
    message = rng.integers(0, 2, shape, np.uint8)
    word = code.encode(message, **options)
    if not soft:
        return message, word ^ (rng.random(word.shape) < 0.01)
    samples = 1 - 2.0 * word + rng.normal(0, 10 ** (-3 / 20), word.shape)
    return message, np.clip(np.rint(40 * samples), -127, 127).astype(np.int8)


def volk_on(rng, frames, length):
    """Its call, and the branches of that."""
    word = peers.code(7).encode(rng.integers(0, 2, (frames, length)))
    return peers.volk(2.0 * word - 1), frames * length << 7


@pytest.mark.parametrize(
    ("constraint_length", "frames", "length", "soft", "target"),
    [
        (7, 1, 128, False, 2),
        (7, 1, 2048, False, 2.5),
        (7, 1, 2048, True, 2),
        (7, 4, 2048, False, 3),
        (7, 1024, 2048, True, 3.5),
        (9, 1, 2048, False, 5),
        (12, 1, 2048, False, 5.5),
        (15, 1, 2048, False, 5.5),
        (15, 1, 2048, True, 3),
    ],
)
def test_frames(race, rng, constraint_length, frames, length, soft, target):
    code = peers.code(constraint_length)
    message, received = channel(rng, code, length if frames == 1 else (frames, length), soft)
    decode, (volk, branches) = (
        code.decode_soft if soft else code.decode,
        volk_on(rng, frames, length),
    )
    assert (decode(received) != message).mean() < 0.005
    kind, count = (
        "int8 soft" if soft else "hard",
        "one frame" if frames == 1 else f"{frames:,} frames",
    )
    work = f"K={constraint_length}, {kind}, {count} of {length:,} bits"
    amounts = message.size << constraint_length, branches
    race(work, lambda: decode(received), "VOLK", volk, target, amounts, "branch/s", rounds=41)


@pytest.mark.parametrize(
    ("kind", "block"),
    [("hard", 256), ("hard", None), ("int8", 256), ("int8", None), ("float32", None)],
)
def test_a_stream(race, rng, kind, block):
    code, pushes = peers.code(7), 256
    message, received = channel(rng, code, 2048 * pushes, soft=kind != "hard")
    if kind == "float32":
        received = ((received + rng.uniform(-0.5, 0.5, received.shape)) / 10).astype(kind)
    chunks, (volk, branches) = (
        np.split(received, range(4096, len(received), 4096)),
        volk_on(rng, pushes, 2048),
    )

    def run():
        stream = code.stream_decoder(soft=kind != "hard", block=block)
        return [*map(stream.push, chunks), stream.flush()]

    assert (np.concatenate(run()) != message).mean() < (1e-4 if kind == "hard" else 1e-3)
    work = f"K=7, {kind}, a stream with `block={block}`, pushed 4,096 symbols at a time"
    race(work, run, "VOLK", volk, 1, (message.size << 7, branches), "branch/s", rounds=41)


@pytest.mark.parametrize("size", [4096, 1 << 17])
def test_a_ternary_stream(race, rng, volk, size):
    code = cnecc.ConvolutionalCode("1+z^2+z^4+z^5, 2+z+2z^2+2z^4+z^5", 3)
    message = rng.integers(0, 3, 1 << 18, np.uint8)
    received = code.encode(message)
    received[::100] = (received[::100] + 1) % 3

    def run():
        stream = code.stream_decoder()
        chunks = np.split(received, range(size, len(received), size))
        return [*map(stream.push, chunks), stream.flush()]

    assert (np.concatenate(run()) == message).all()
    work = f"GF(3), 243 states, a stream, pushed {size:,} symbols at a time"
    race(work, run, "VOLK", volk[0], None, (729 * message.size, volk[1] << 7), "branch/s")


def test_tail_biting(race, rng):
    """LTE's code and its shortest frame. libosmocore wraps around, and so is not always exact."""
    code = cnecc.ConvolutionalCode.from_octal("133, 171, 165", "matlab")
    messages, llrs = channel(rng, code, (200, 40), True, termination="tail-biting")
    frames, theirs = list(llrs), peers.osmocore(llrs / -64, code, tail_biting=True)

    def ours():
        return [code.decode_soft(frame, termination="tail-biting") for frame in frames]

    def agreement(decoded):
        return ((1 - 2 * code.encode(decoded, termination="tail-biting").astype(int)) * llrs).sum(
            axis=1
        )

    assert (theirs() != messages).mean() < 0.01
    assert (agreement(np.array(ours())) >= agreement(theirs())).all()
    work = "K=7, rate 1/3, int8 soft, one tail-biting frame of 40 bits"
    race(work, ours, "libosmocore", theirs, None, [len(frames)] * 2, "frames/s")
