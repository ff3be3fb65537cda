"""The Viterbi kernel where a symbol or a metric changes type, on input full of 0 and q − 1."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from cnecc import ConvolutionalCode, LimitError, _core
from cnecc.codes.observations import COSTS, LLRS, SYMBOLS

from helpers import (
    FILLS,
    TYPE_CHANGES,
    all_messages,
    assert_on_each_layout,
    extreme,
    in_chunks,
    noisy,
    on_each_backend,
    on_each_layout,
    random_code,
    slow,
    trellises,
    with_fills,
)

# Metrics of 8 bits give out near n = 14, and the cost of one segment passes 8 bits at n = 256.
WIDTHS = [11, 12, 13, 14, 15, 16, 127, 128, 254, 255, 256, 257]


def assert_nearest(rng, code, length, frames, **options):
    """Hard, erased and soft input through the public API, against every codeword."""
    q = code.field.order
    words = code.encode(all_messages(q, length * code.k), **options)
    places = np.arange(words.shape[1])
    for fill in FILLS:
        received = extreme(rng, q, (frames, len(places)), fill)
        for erased in (None, rng.random(received.shape) < 0.2):
            counted = np.ones(received.shape, bool) if erased is None else ~erased
            pairs = zip(received, counted, strict=True)
            least = [((words != frame) & mask).sum(axis=1).min() for frame, mask in pairs]
            for found in on_each_backend(
                partial(code.decode, received, erasures=erased, **options)
            ):
                wrong = (code.encode(found, **options) != received) & counted
                assert wrong.sum(axis=1).tolist() == least
        costs = extreme(rng, 256, (*received.shape, q), fill).astype(float)
        soft = costs[..., 1] - costs[..., 0] if q == 2 else costs
        least = [frame[places, words].sum(axis=1).min() for frame in costs]
        for precise in (False, True):
            for found in on_each_backend(
                partial(code.decode_soft, soft, precise=precise, **options)
            ):
                sent = code.encode(found, **options)[..., None]
                assert np.take_along_axis(costs, sent, axis=2).sum(axis=(1, 2)).tolist() == least


@pytest.mark.parametrize("q", [slow(q) if q == 65521 else q for q in TYPE_CHANGES])
def test_block_codes_against_brute_force(rng, q):
    for generator in ("1, 1, 1", f"1, {q - 1}, 2, {q - 2}, 0"):
        assert_nearest(rng, ConvolutionalCode(generator, q), 1, 34 if q < 300 else 3)


@pytest.mark.parametrize("q", [q for q in TYPE_CHANGES if q < 300])
@pytest.mark.parametrize(
    "options", [{}, {"termination": "truncated", "puncture": [[1, 1], [1, 0], [1, 1]]}], ids=str
)
def test_codes_with_memory_against_brute_force(rng, q, options):
    assert_nearest(rng, ConvolutionalCode(f"1+z, 1+2z, {q - 1}", q), 2, 3, **options)


@pytest.mark.parametrize("q", [256, 257])
def test_two_inputs_against_brute_force(rng, q):
    assert_nearest(rng, ConvolutionalCode(f"1, 0, 1, 1; 0, 1, {q - 1}, 2", q), 1, 3)


@pytest.mark.parametrize("n", WIDTHS)
@pytest.mark.parametrize(("q", "degree", "length"), [(2, 2, 8), (3, 1, 4), (256, 0, 1)])
def test_wide_codes_against_brute_force(rng, q, degree, length, n):
    assert_nearest(rng, random_code(rng, q, (degree,), n), length, 3)


@pytest.mark.parametrize(("q", "fill"), with_fills(zip(TYPE_CHANGES)))
def test_long_frames_and_streams_correct_what_the_distance_allows(core, rng, q, fill):
    code = ConvolutionalCode("1, 1+z, 1+2z" if q < 300 else "1, 1, 1", q)
    message = extreme(rng, q, 70, fill)
    received = code.encode(message)
    received[::16] = extreme(rng, q, len(received[::16]), "runs")
    assert_array_equal(code.decode(received), message)
    for start in ("zero", "unknown"):
        stream = code.stream_decoder(block=30, lookahead=6, start=start)
        assert_array_equal(in_chunks(rng, stream, received, 40)[1:], message[1:])


def assert_twins_agree(code, received, kind, peak, tail=None):
    ours, theirs = trellises(_core, code)
    arguments = received, kind, peak, tail or code.memory, 0, 0, 1 << 30
    message, totals = theirs.decode(*arguments, True)
    assert_on_each_layout(lambda: ours.decode(*arguments, False)[0], message)
    assert_on_each_layout(lambda: ours.decode(*arguments, True), (message, totals))


@pytest.mark.parametrize("q", TYPE_CHANGES)
@pytest.mark.parametrize("fill", FILLS)
def test_symbols_match_the_twin(rng, q, fill):
    code, steps = ConvolutionalCode(f"1, {q - 1}, 2", q), 40 if q < 300 else 1
    received = extreme(rng, q, (2, 3 * steps), fill)
    assert_twins_agree(code, received, SYMBOLS, 1)
    erased = np.where(rng.random(received.shape) < 0.3, q, received.astype(np.min_scalar_type(q)))
    assert_twins_agree(code, erased, SYMBOLS, 1)
    tempting = code.encode([[q - 1], [min(256, q - 2)]])  # but a tail takes no input
    assert_twins_agree(code, tempting, SYMBOLS, 1, tail=1)


@pytest.mark.parametrize("n", [2, 3, 4, 5, *WIDTHS])
@pytest.mark.parametrize("fill", [slow("noise"), "zeros", "tops", slow("runs")])
def test_metrics_that_grow_as_fast_as_they_can_match_the_twin(rng, n, fill):
    """Where every branch is dear, a bound that is too hopeful overflows within a few steps."""
    code, shape = random_code(rng, 2, (2,), n), (1, 150 * n if n < 20 else 40 * n)
    assert_twins_agree(code, extreme(rng, 2, shape, fill), SYMBOLS, 1)
    ternary = random_code(rng, 3, (1,), n)
    for peak in (127, 255, 256, 1 << 14, 65534 // (16 * n)):
        llrs = np.where(extreme(rng, 2, shape, fill), -peak, peak).astype(np.int16)
        assert_twins_agree(code, llrs, LLRS, peak)
        costs = np.where(extreme(rng, 2, (1, 2 * shape[1]), fill), peak, 0).astype(np.int16)
        assert_twins_agree(ternary, costs[:, : 120 * n], COSTS, peak)


@pytest.mark.parametrize("peak", [1, 256])
def test_metrics_that_lie_far_apart_leave_no_room_for_tags(rng, peak):
    """Each wrong input costs four, and stays in the state for ten steps."""
    code = ConvolutionalCode("1+z^10, 1, 1, 1")
    word = noisy(rng, code.encode(rng.integers(0, 2, (2, 150))), 2, 0.4)
    llrs = np.where(word, -peak, peak).astype(np.int16)
    assert_twins_agree(code, *((word, SYMBOLS) if peak == 1 else (llrs, LLRS)), peak)


@pytest.mark.parametrize("length", [2304, 2305, 2400, 5000])
def test_a_full_batch_of_long_frames(core, rng, length):
    """The tagged trace-back writes each lane's inputs out in runs of 2,304 steps."""
    code = ConvolutionalCode("1+z+z^3, 1+z+z^2+z^3")
    # In bytes already, or the decoder's fresh output may be where the encoder's copy of it was.
    message = rng.integers(0, 2, (32, length), np.uint8)
    received = code.encode(message)
    received[:, ::29] ^= 1
    assert_array_equal(on_each_layout(lambda: code.decode(received)), [message] * 3)


def test_costs_past_32_bits_are_a_limit():
    trellis, _ = trellises(_core, ConvolutionalCode("1, 1, 1"))
    fits = (2**32 - 2) // 16 // 3
    llrs = np.full((1, 3), -fits, np.int32)
    assert trellis.decode(llrs, LLRS, fits, 0, 0, 0, 1 << 30)[0].tolist() == [[1]]
    with pytest.raises(LimitError, match="3 symbols a segment are too large"):
        trellis.decode(llrs, LLRS, fits + 1, 0, 0, 0, 1 << 30)
