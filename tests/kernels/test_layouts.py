"""The states of a frame across the lanes: against the twin where that can manage, and else against
the other layout, which shares no loop with it.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_array_equal, assert_equal

from cnecc import ConvolutionalCode, _core, _reference
from cnecc.codes.observations import LLRS, SYMBOLS

from helpers import (
    FILLS,
    assert_on_each_backend,
    assert_on_each_layout,
    extreme,
    noisy,
    on_each_layout,
    random_code,
    slow,
    trellises,
)

MEMORY = 1 << 30
PEAKS = [0, 1, 4, 127, 256, 1 << 14, 1 << 22]  # 0 for hard symbols


def values(rng, shape, fill, peak):
    """What was received, its kind, and its peak."""
    bits = extreme(rng, 2, shape, fill)
    if not peak:
        return np.where(rng.random(shape) < 0.05, 2, bits).astype(np.uint8), SYMBOLS, 1
    sizes = np.where(rng.random(shape) < 0.8, peak, rng.integers(peak + 1, size=shape))
    return np.where(bits, -sizes, sizes).astype(np.min_scalar_type(-peak - 1)), LLRS, peak


def assert_all_equal(results):
    assert_equal(results[1:], results[:1] * (len(results) - 1))


@pytest.mark.parametrize("memory", [*range(1, 11), slow(11), slow(12)])
@pytest.mark.parametrize("n", [2, 3, 4, 7])
def test_both_layouts_agree_at_every_size_of_register_and_metric(core, rng, memory, n):
    trellis, states = trellises(core, random_code(rng, 2, (memory,), n, True))[0], 1 << memory
    for i, peak in enumerate(PEAKS):
        steps = [memory, 130, 64 * max(memory, 6) + 7][(i + n) % 3]
        given = values(rng, (2, steps * n), FILLS[(i + memory) % 4], peak)
        chosen = rng.integers(states, size=2), rng.integers(states, size=2)
        for ends in [(memory, 0, 0), (0, -1, -1), (0, *chosen), (memory // 2, chosen[0], -1)]:
            assert_all_equal(on_each_layout(partial(trellis.decode, *given, *ends, MEMORY, True)))


@pytest.mark.parametrize(("memory", "n"), [(2, 2), (6, 2), (6, 3), (7, 10), (8, 9), (9, 8)])
def test_metrics_at_the_edge_of_each_lane(core, rng, memory, n):
    """On a clean word, with every tap the same, the metrics lie as far apart as they can. In noise
    of full strength they all grow. Each peak is the last that fits a lane, or the first that fails.
    """
    code = ConvolutionalCode([[[1] + [0] * (memory - 1) + [1]] + [[1]] * (n - 1)])
    trellis, word = trellises(core, code)[0], code.encode(rng.integers(0, 2, (2, 300)))
    word[1, 20 * n :] = np.resize([0, 1], 280 * n + memory * n)
    for bits in (8, 16):
        for length in {max(memory, least) for least in (4, 5, 6)}:
            for more in (0, 1):
                peak = max((2**bits - 2) // (12 + memory + length) // n + more, 1)
                llrs = np.where(word, -peak, peak).astype(np.int32)
                decode = partial(trellis.decode, llrs, LLRS, peak, 0, 1, -1, MEMORY, True)
                assert_all_equal(on_each_layout(decode))


@pytest.mark.parametrize(
    "generator", ["1+z+z^3+z^4+z^6, 1+z^3+z^4+z^5+z^6", "1+z, 1+z^2", "1+z^9, z"]
)
@pytest.mark.parametrize("noise", [slow(0.1), 1.0, "periodic"])
@pytest.mark.parametrize("memory", [MEMORY, 30_000])
def test_long_frames_are_written_out_as_their_survivors_merge(core, rng, generator, noise, memory):
    """The catastrophic code keeps them apart, until the room is doubled or given up."""
    code = ConvolutionalCode(generator)
    word = code.encode(rng.integers(0, 2, (1, 70_000 if code.memory < 9 else 9000)))
    is_periodic = noise == "periodic"
    received = np.zeros_like(word) if is_periodic else noisy(rng, word, 2, noise)
    received[:, 9::2000] ^= is_periodic
    trellis = trellises(core, code)[0]
    decode = partial(trellis.decode, received, SYMBOLS, 1, code.memory, 0, 0, memory, True)
    assert_all_equal(on_each_layout(decode))


@pytest.mark.parametrize(
    ("q", "degrees", "n"), [(2, (1,), 2), (2, (3,), 3), (2, (6,), 3), (3, (2,), 2)]
)
@pytest.mark.parametrize("fill", FILLS)
def test_cycles_match_the_twin(rng, q, degrees, n, fill):
    ours, theirs = trellises(_core, random_code(rng, q, degrees, n, True))
    for steps, peak in [(2, 0), (9, 0), (14, 4), (11, 256)]:
        given = values(rng, (2, steps * n), fill, peak if q == 2 else 0)
        expected = theirs.decode_cycles(*given, MEMORY)
        assert_on_each_layout(partial(ours.decode_cycles, *given, MEMORY), expected)


@pytest.mark.parametrize(
    ("q", "degrees", "n"),
    [*((2, (m,), 2) for m in (0, 1, 3, 5, 6, 7)), (2, (2,), 5), (2, (0, 2), 3), (3, (2,), 2)],
)
@pytest.mark.parametrize("peak", [0, 3, 256, 1 << 20])
def test_survivors_match_the_twin(rng, q, degrees, n, peak):
    def pushed(kernels, trellis, rule, chunks):
        stream = kernels.Survivors(trellis, *rule)
        return [(stream.push(x), stream.state, stream.waiting, stream.values()) for x in chunks]

    code = random_code(rng, q, degrees, n, True)
    ours, theirs = trellises(_core, code)
    for fill, (block, lookahead) in zip(FILLS, [(0, 40), (0, 3), (1, 6), (9, 25)], strict=True):
        received, kind, most = values(rng, 70 * n, fill, peak if q == 2 else 0)
        start = int(rng.integers(q ** sum(degrees)))
        rule = kind, most, start, block, lookahead, code.memory * int(rng.integers(2))
        chunks = np.split(received, n * np.sort([1, 2, *rng.integers(70, size=6)]))
        expected = pushed(_reference, theirs, rule, chunks)
        assert_on_each_backend(partial(pushed, _core, ours, rule, chunks), expected)


@pytest.mark.parametrize("q", [127, 128, 256, 257])
def test_survivors_in_large_fields(core, rng, q):
    code = ConvolutionalCode(f"1, {q - 1}, 2", q)
    for fill in FILLS:
        received = extreme(rng, q + 1, 30, fill)  # q is an erasure
        found = [
            kernels.Survivors(trellis, SYMBOLS, 1, 0, 0, 4, 0).push(received)
            for kernels, trellis in zip((core, _reference), trellises(core, code), strict=True)
        ]
        assert_equal(*found)
        assert found[0].shape == (1, 10, 1)


@pytest.mark.parametrize("dtype", [np.int16, np.float32])
@pytest.mark.parametrize("bits", [8, 14])
def test_narrow_types_round_as_doubles_do(core, rng, dtype, bits):
    tops = [1, 255, 256, 257, 32767] + [1e-44, 1e-38, 3e38] * (dtype is np.float32)
    for top in tops:
        rows = (top * rng.uniform(-1, 1, (6, 77))).astype(dtype)
        rows[0, 0], rows[1], rows[2, :20] = -top - (top == 32767), 0, rows[2, :20] / 1000
        if dtype is np.float32:
            rows[3, 5], rows[4, 70] = np.inf, np.nan
        (ours, faithful), (theirs, expected) = (
            core.quantize(rows, bits),
            _reference.quantize(rows.astype(float), bits),
        )
        assert_array_equal(faithful, expected)
        assert_array_equal(ours[faithful], theirs[faithful])


@pytest.mark.parametrize("q", [2, 3, 127, 128, 251])
def test_the_plain_call_takes_just_what_its_twin_takes(core, rng, q):
    code, tails = ConvolutionalCode("1, 1+z" if q < 4 else "1, 1", q), {"cycle": -1, "cut": 0}
    tails["zero"] = code.memory
    ours, theirs = (
        x.PlainCall(trellis, tails, MEMORY)
        for x, trellis in zip((core, _reference), trellises(core, code), strict=True)
    )
    word, taken = extreme(rng, q, (2, 3, 12), "runs"), 0
    llrs = np.where(word, -1, 1) * rng.uniform(40, 127, word.shape)
    given = [
        x.astype(kind)
        for x in (word, llrs)
        for kind in ["?", *"bBhHiIlLefd", ">i2", ">f8"]
        if x is word or kind not in "BHIL"
    ]
    given += [word[0, 0], word[:, :, :-1], word[:, :, ::2], word[:0], word[0, 0, :2], word[0, 0, 0]]
    given += [word.tolist(), np.array(1), word.astype("M8[s]"), word.astype(object), word + 0j]
    given += [
        np.where(word == q - 1, bad, word.astype(kind))
        for bad, kind in ((q, "B"), (-1, "h"), (256, "h"), (1 << 32, "l"))
    ]
    given += [abs(llrs), np.where(word, -1, 16).astype("b"), np.where(word, np.nan, llrs), 0 * llrs]
    for received in given:
        for termination, soft in [
            *((x, y) for x in tails for y in (False, True)),
            ("other", False),
            ([], False),
        ]:
            expected = theirs.decode(received, termination, soft)
            for found in on_each_layout(partial(ours.decode, received, termination, soft)):
                assert (found is None) == (expected is None)
                assert_equal(found, expected)
            taken += expected is not None
    assert bool(taken) == (q <= 128)


def test_one_code_serves_many_threads_and_both_instruction_sets(core, rng):
    code = ConvolutionalCode.from_octal("753, 561", "matlab")
    messages = [rng.integers(0, 2, length, np.uint8) for length in rng.integers(1, 3000, 200)]

    def round_trip(message):
        word = code.encode(message)
        word[::40] ^= 1
        return code.decode_soft(1 - 2.0 * word) if len(message) % 2 else code.decode(word)

    for name in core.instruction_sets():
        core.use_instruction_set(name)
        with ThreadPoolExecutor(4) as pool:
            assert_equal(list(pool.map(round_trip, messages)), messages)
