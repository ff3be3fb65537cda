import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import cnecc
from cnecc import _core

import peers
from processes import peak_bytes

BATCH = 1024, 2048


def sent(rng, code, shape):
    message = rng.integers(0, code.field.order, shape, np.uint8)
    return message, code.encode(message)


def flipped(rng, word, q=2):
    """With 1% of the symbols wrong."""
    return (word + (rng.random(word.shape) < 0.01) * rng.integers(1, q, word.shape, np.uint8)) % q


def assert_nearest(code, received, word, decoded):
    """No decoded frame is further from what was received than the sent one is."""
    found = (code.encode(decoded) != received).sum(axis=-1)
    assert (found <= (word != received).sum(axis=-1)).all()


def peer_decoder(name, samples, constraint_length):
    """The call to time, and one that gives a byte for each bit."""
    if name == "libfec":
        run = peers.libfec(samples, constraint_length)
        return run, lambda: np.unpackbits(run(), axis=1)
    code = peers.code(constraint_length)
    run = peers.volk(samples) if name == "VOLK" else peers.osmocore(samples, code)
    return run, run


@pytest.fixture
def backend(request):
    _core.use_instruction_set(request.param or cnecc.backend())
    yield request.param
    _core.use_instruction_set(cnecc.backend())


@pytest.mark.parametrize(
    ("constraint_length", "shape", "peer", "target", "backend"),
    [
        (7, BATCH, "VOLK", 6, None),
        (7, (1, 10**6), "VOLK", 1.75, None),
        (5, BATCH, "libosmocore", 4, None),
        (9, BATCH, "libfec", 35, None),
        (7, BATCH, "libfec", 4, "portable"),
    ],
    indirect=["backend"],
    ids=["k7", "long", "k5", "k9", "portable"],
)
def test_hard(race, rng, constraint_length, shape, peer, target, backend):
    code = peers.code(constraint_length)
    message, word = sent(rng, code, shape)
    received = flipped(rng, word)
    share = slice(128 if peer == "libfec" else None)  # it is slow, and its rate is what counts
    theirs, their_bits = peer_decoder(peer, 2.0 * received[share] - 1, constraint_length)
    assert_nearest(code, received, word, code.decode(received))
    assert (their_bits() != message[share]).mean() < 1e-3
    frames = "batch" if shape == BATCH else "one frame of 10^6 bits"
    work = f"Viterbi, hard, K={constraint_length}, {frames}{f', {backend}' if backend else ''}"
    amounts = message.size, message[share].size
    race(work, lambda: code.decode(received), peer, theirs, target, amounts, "bit/s")


def test_soft(race, record, rng):
    code = peers.code(7)
    message, word = sent(rng, code, BATCH)
    samples = 2.0 * word - 1 + rng.normal(0, 10 ** (-3 / 20), word.shape)
    llr = -2 * samples * 10 ** (3 / 10)
    errors = np.count_nonzero(code.decode_soft(llr) != message)
    assert 0 < errors < message.size / 1000
    work, amounts = "Viterbi, soft (float64), K=7, batch", [message.size] * 2
    race(work, lambda: code.decode_soft(llr), "VOLK", peers.volk(samples), 2, amounts, "bit/s")
    theirs = np.count_nonzero(peer_decoder("libfec", samples, 7)[1]() != message)
    record(f"its bit errors at 3 dB, where libfec makes {theirs}", errors, "", 1.1 * theirs)


@pytest.mark.parametrize(
    ("name", "generator", "field"),
    [
        ("GF(3), 243 states", "1+z^2+z^4+z^5, 2+z+2z^2+2z^4+z^5", 3),
        ("GF(4), 64 states", "1+z+z^2+z^3, 1+2z+3z^2+2z^3", 4),
        ("rate 2/3, 64 states", "1+z^2+z^3, z+z^3, 1+z+z^2; z^2+z^3, 1+z+z^2, 1+z^3", 2),
    ],
    ids=["gf3", "gf4", "two_thirds"],
)
def test_other_trellises(race, rng, volk, name, generator, field):
    code = cnecc.ConvolutionalCode(generator, field)
    assert f"{field**code.degree} states" in name
    message, word = sent(rng, code, (256, 2048))
    received = flipped(rng, word, field)
    assert_nearest(code, received, word, code.decode(received))
    amounts = message.size // code.k * field ** (code.degree + code.k), 128 * volk[1]
    work = f"Viterbi, hard, {name}"
    race(work, lambda: code.decode(received), "VOLK", volk[0], 1, amounts, "branch/s")


def test_encoder(race, rng, volk):
    code = peers.code(7)
    message, word = sent(rng, code, BATCH)
    for column, taps in enumerate(code.generator.rows[0]):
        assert (np.convolve(message[-1], taps.coefficients) % 2 == word[-1, column::2]).all()
    amounts, peer = (message.size, volk[1]), "VOLK's decoder"
    race("encoder, K=7", lambda: code.encode(message), peer, volk[0], 10, amounts, "bit/s")


def test_two_cores(race, rng, two_cores):
    code = peers.code(7)
    message, word = sent(rng, code, (16384, 2048))
    received = word ^ (rng.integers(0, 100, word.shape, np.uint8) == 0)
    two, one = (lambda: code.decode(received, workers=2)), (lambda: code.decode(received))
    assert (two() == one()).all()
    work = "Viterbi, 16,384 frames on two cores"
    race(work, two, "one core", one, 1.8, [message.size] * 2, "bit/s")


def decode_alone(frames=256, times=32):
    received = np.random.default_rng(0).integers(0, 2, (frames, 4108), np.uint8)
    return sum(len(peers.code(7).decode(received)) for _ in range(times))


def test_what_two_cores_can_give(race, two_cores):
    """Processes share nothing, so a ratio under 2 here is the machine's doing."""
    with ProcessPoolExecutor(2, multiprocessing.get_context("fork")) as pool:

        def two():
            return sum(job.result() for job in [pool.submit(decode_alone) for _ in range(2)])

        def one():
            return decode_alone() + decode_alone()

        assert two() == one() == 16384
        work = "control: as many frames in two separate processes"
        race(work, two, "one core", one, None, [16384 * 2048] * 2, "bit/s")


def test_time_is_linear(race, rng):
    code = peers.code(7)
    word = sent(rng, code, 10**7)[1]
    long, short = flipped(rng, word), flipped(rng, sent(rng, code, 10**6)[1])
    assert_nearest(code, long, word, code.decode(long))
    calls = (lambda: code.decode(long)), "10^6 bits", (lambda: code.decode(short))
    race("Viterbi, one frame of 10^7 bits", *calls, 0.8, (10**7, 10**6), "bit/s")


def test_streams_take_constant_memory(record):
    script = """
code = cnecc.ConvolutionalCode.from_octal("171, 133", "matlab")
encoder, decoder, ones = code.stream_encoder(), code.stream_decoder(), 0
chunk = np.random.default_rng(0).integers(0, 2, 10**5, np.uint8)
for _ in range({chunks}):
    word = encoder.push(chunk)
    word[::97] ^= 1
    ones += int(decoder.push(word).sum())
ones += int(decoder.push(encoder.flush()).sum()) + int(decoder.flush().sum())
assert ones == {chunks} * int(chunk.sum())
"""
    short, long = (peak_bytes(script.format(chunks=chunks)) for chunks in (10, 1000))
    record("process streaming 10^8 bits (target: 10^6 bits + 5%)", long, "B", 1.05 * short)
