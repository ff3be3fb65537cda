from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import cnecc
from cnecc import _core, _reference
from cnecc.codes.observations import COSTS, LLRS, SYMBOLS

from helpers import (
    assert_on_each_backend,
    assert_on_each_layout,
    noisy,
    on_each_layout,
    random_code,
    trellises,
)

MEMORY = 1 << 30
SHAPES = [  # q, row degrees, n
    (2, (0,), 3), (2, (1,), 2), (2, (2,), 2), (2, (4,), 2), (2, (3,), 3), (2, (2,), 4),
    (2, (3,), 10), (2, (1, 2), 3), (2, (0, 2), 3), (2, (1, 1, 1), 4), (3, (2,), 2), (3, (0, 1), 3),
    (4, (2,), 2), (5, (1,), 3), (9, (1,), 2), (256, (0,), 2), (257, (0,), 3),
]  # fmt: skip


def assert_same(code, *arguments):
    ours, theirs = trellises(_core, code)
    assert_on_each_layout(lambda: ours.decode(*arguments), theirs.decode(*arguments))


@pytest.mark.parametrize(("q", "degrees", "n"), SHAPES)
@settings(max_examples=8)
@given(seed=st.integers(0, 2**32))
def test_noisy_batches_match_the_twin(q, degrees, n, seed):
    rng = np.random.default_rng(seed)
    code = random_code(rng, q, degrees, n, catastrophic=True)
    frames, length = [(1, 110), (5, 50), (35, 9)][rng.integers(3)] if q < 256 else (3, 2)
    word = noisy(rng, code.encode(rng.integers(0, q, (frames, length * code.k))), q, 0.3)
    peak = int(rng.choice([3, 256, 2000, 1 << 20]))
    kind, received, peak = [
        (SYMBOLS, word, 1),
        (SYMBOLS, np.where(rng.random(word.shape) < 0.2, q, word.astype(np.min_scalar_type(q))), 1),
        (LLRS, rng.integers(-peak, peak + 1, word.shape), peak)
        if q == 2
        else (COSTS, rng.integers(0, peak + 1, (frames, word.shape[1] * q)), peak),
    ][rng.integers(3)]
    if kind != SYMBOLS:
        received = received.astype(np.int16 if peak < 1 << 15 else np.int32)
    states = q ** sum(degrees)
    tail, start, end = [
        (code.memory, 0, 0),
        (0, -1, -1),
        (0, rng.integers(states, size=frames), rng.integers(states, size=frames)),
        (code.memory // 2, rng.integers(states, size=frames), -1),
    ][rng.integers(4)]
    assert_same(code, received, kind, peak, tail, start, end, MEMORY, bool(rng.integers(2)))


@pytest.mark.parametrize(
    ("generator", "q"),
    [("1+z^2, 1+z+z^2", 2), ("1+z, 1+z^2", 2), ("1+z, 1+2z", 3), ("1, z, 1+z; z^2, 1, 0", 2)],
)
@pytest.mark.parametrize("noise", [0.05, 1.0, "periodic"])
@pytest.mark.parametrize(
    ("memory", "with_totals"), [(MEMORY, False), (MEMORY, True), (20_000, True)]
)
def test_a_frame_cut_into_pieces_matches_the_twin(rng, generator, q, noise, memory, with_totals):
    """The catastrophic code and the periodic input keep survivors from merging at the seams."""
    code = cnecc.ConvolutionalCode(generator, q)
    word = code.encode(rng.integers(0, q, (1, 2500 * code.k)))
    if noise == "periodic":
        received = np.resize(np.array([1, 0, 0, 0, 1, 1], np.uint8), word.shape)
    else:
        received = noisy(rng, word, q, noise)
    assert_same(code, received, SYMBOLS, 1, code.memory, 0, 0, memory, with_totals)


@pytest.mark.parametrize(("q", "degrees", "n"), [(2, (4,), 2), (3, (2,), 2), (2, (1, 2), 3)])
@pytest.mark.parametrize("length", [15, 16, 17, 32, 33, 16 * 27, 700])
@pytest.mark.parametrize("memory", [1, 1000, 2500, 8000])
def test_too_little_memory_changes_nothing(core, rng, q, degrees, n, length, memory):
    """The less there is, the more levels of saved metrics it takes."""
    code = random_code(rng, q, degrees, n)
    received = rng.integers(0, q, (2, n * (length + code.memory)), np.uint8)
    trellis, _ = trellises(core, code)
    for ends in ((code.memory, 0, 0), (0, -1, -1), (0, np.array([1, 2]), np.array([3, 0]))):
        for with_totals in (False, True):
            decode = partial(trellis.decode, received, SYMBOLS, 1, *ends, with_totals=with_totals)
            tight = on_each_layout(partial(decode, memory))
            np.testing.assert_equal(tight, [decode(MEMORY)] * 3)


@pytest.mark.parametrize("memory", [2, 6, 8, 10, 11])
@pytest.mark.parametrize("peak", [1, 256])
def test_extreme_input_cannot_overflow_the_tags(rng, memory, peak):
    code = random_code(rng, 2, (memory,), 2)
    word = code.encode(rng.integers(0, 2, (1, 90)))
    word[:, 40:140] = rng.integers(0, 2, 100)
    received, kind = (
        (word, SYMBOLS) if peak == 1 else (np.where(word, -peak, peak).astype(np.int16), LLRS)
    )
    assert_same(code, received, kind, peak, memory, 0, 0, MEMORY, False)


@given(seed=st.integers(0, 2**32), length=st.integers(0, 100), bits=st.sampled_from([8, 14]))
def test_quantize_matches_the_twin(core, seed, length, bits):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(12, length)) * 10.0 ** rng.integers(-320, 300, (12, 1))
    values[:4] = np.round(4 * rng.normal(size=(4, length))) / 2
    if length:
        values[[4, 5, 6, 7], rng.integers(length)] = np.inf, np.nan, -1e6, 0
    (ours, faithful), (theirs, expected) = (k.quantize(values, bits) for k in (core, _reference))
    assert_array_equal(faithful, expected)
    assert_array_equal(ours[faithful], theirs[faithful])


@given(seed=st.integers(0, 2**32), tiny=st.integers(0, 12), spread=st.sampled_from([12, 80, 700]))
def test_quantize_judges_clusters_as_the_twin_does(seed, tiny, spread):
    rng = np.random.default_rng(seed)
    values = rng.normal(rng.uniform(0, 4, (20, 1)), 1, (20, 750))
    values[:, 50 + rng.choice(spread, tiny)] *= rng.choice([0, 1e-4], tiny, p=[0.3, 0.7])
    assert_on_each_backend(lambda: _core.quantize(values, 8)[1], _reference.quantize(values, 8)[1])
