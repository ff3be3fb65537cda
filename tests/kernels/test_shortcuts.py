"""The loops that only some codes and lengths reach, against the twins or the other layout."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_equal

import cnecc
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


def binary_code(rng, memory, n, is_crossed):
    """A crossed code's newest and oldest bits flip the same outputs."""
    taps = rng.integers(0, 2, (n, memory + 1))
    taps[:, 0] = taps[:, -1] = 1
    taps[0, -1] = is_crossed
    return ConvolutionalCode([taps.tolist()])


def received_for(rng, code, steps, noise, peak):
    word = noisy(rng, code.encode(rng.integers(0, 2, (1, steps - code.memory))), 2, noise)
    if not peak:
        return word, SYMBOLS, 1
    sizes = rng.integers(peak // 2, peak + 1, word.shape)
    return np.where(word, -sizes, sizes).astype(np.min_scalar_type(-peak - 1)), LLRS, peak


@pytest.mark.parametrize("is_crossed", [True, False])
@pytest.mark.parametrize(("memory", "n"), [(2, 2), (5, 3), (6, 2), (6, 3), (7, 2), (9, 2), (10, 3)])
def test_two_walks_and_deep_passes(core, rng, memory, n, is_crossed):
    """Under light noise the second walk stands, and under heavy noise it often does not."""
    code = binary_code(rng, memory, n, is_crossed)
    trellis = trellises(core, code)[0]
    for steps in (98, 99, 100, 277, 278, 281, 1001):
        for noise, peak in [(0.02, 0), (1, 0), (0.02, 127), (1, 127), (0.1, 256)]:
            given = received_for(rng, code, steps, noise, peak)
            first, *others = on_each_layout(partial(trellis.decode, *given, 0, 0, -1, MEMORY, True))
            assert_equal(others, [first, first])
            assert_equal(
                on_each_layout(partial(trellis.decode, *given, 0, 0, -1, MEMORY))[0][0], first[0]
            )


@pytest.mark.parametrize("peak", [0, 127])
def test_a_crossed_code_matches_the_twin(rng, peak):
    code = binary_code(rng, 4, 2, True)
    ours, theirs = trellises(_core, code)
    arguments = *received_for(rng, code, 300, 0.3, peak), 4, 0, 0, MEMORY
    assert_on_each_layout(partial(ours.decode, *arguments), theirs.decode(*arguments))


@pytest.mark.parametrize(
    ("q", "memory", "n"),
    # The last two have the widest segments that a byte holds, and the first that it does not.
    [
        (3, 2, 2),
        (3, 4, 3),
        (4, 2, 2),
        (7, 1, 3),
        slow(3, 5, 2),
        slow(5, 2, 2),
        (8, 1, 3),
        (8, 1, 4),
    ],
)
def test_planes_match_the_twin(rng, q, memory, n):
    def pushed(kernels, trellis, chunks):
        stream = kernels.Survivors(trellis, SYMBOLS, 1, 1, 0, 12, memory)
        return [(stream.push(x), stream.state, stream.waiting) for x in chunks]

    ours, theirs = trellises(_core, random_code(rng, q, (memory,), n, True))
    for fill in FILLS:
        received = extreme(rng, q + 1, 60 * n, fill)  # q is an erasure
        chunks = np.split(received, n * np.array([1, 9, 10, 37]))
        assert_on_each_backend(
            partial(pushed, _core, ours, chunks), pushed(_reference, theirs, chunks)
        )


def test_the_network_decoder_does_in_a_batch_what_it_does_alone(core, rng):
    design = cnecc.design("butterfly")
    word = design.encode(rng.integers(0, 2, (37, 100)))
    received = noisy(rng, design.network.transmit(word)["T2"], 2, 0.2)
    decode = partial(design.decode, sink="T2", decoder="network")
    assert_equal(decode(received), [decode(frame) for frame in received])


@pytest.mark.parametrize("block", [None, 64])
def test_a_soft_stream_may_change_its_type_and_its_scale(rng, block):
    code = ConvolutionalCode.from_octal("171, 133", "matlab")
    message = rng.integers(0, 2, 6000)
    llrs = np.rint(30 * (1 - 2.0 * code.encode(message)) + rng.normal(0, 15, 12012))
    kinds = [("i1", 1), ("i1", 1), ("f4", 1), ("f4", 1), ("f8", 4), ("i2", 1), ("i1", 1), ("i1", 1)]
    stream = code.stream_decoder(soft=True, block=block)
    chunks = np.split(llrs, range(1502, 12012, 1502))
    pieces = [
        stream.push((scale * x).astype(kind))
        for x, (kind, scale) in zip(chunks, kinds, strict=True)
    ]
    assert_equal(np.concatenate([*pieces, stream.flush()]), message)
