from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from cnecc import ConvolutionalCode, InputError, LimitError

from helpers import all_messages, noisy, random_code

NASA = ConvolutionalCode.from_octal("171, 133", "matlab")
SMALL = ConvolutionalCode("1+z^2, 1+z+z^2")
TERMINATIONS = "zero-tail", "truncated", "tail-biting"
CODES = [
    (SMALL, 7),
    (NASA, 4),
    (ConvolutionalCode("1+z, 1+z^2"), 7),
    (ConvolutionalCode("1, (1+z^2)/(1+z+z^2)"), 7),
    (ConvolutionalCode("1, 0, 1/(1+z+z^2); 0, 1, z/(1+z+z^2)"), 4),
    (ConvolutionalCode.from_octal("23, 35, 0; 0, 5, 13", "matlab"), 4),
    (ConvolutionalCode("1, 1, 1; z^3, 1+z, 1"), 4),
    (ConvolutionalCode("1+z+z^2, 2+z^2", 3), 5),
    (ConvolutionalCode("2, (1+z)/(2+z+z^2)", 3), 5),
    (ConvolutionalCode("3+2z+z^2, 3+3z+z^2", 4), 4),
]


def bits(text):
    return [int(bit) for bit in text]


@pytest.mark.parametrize(("code", "length"), CODES, ids=str)
@pytest.mark.parametrize("termination", TERMINATIONS)
@pytest.mark.parametrize("punctured", [False, True])
def test_decoding_finds_a_nearest_codeword(rng, code, length, termination, punctured):
    q, pattern = code.field.order, np.ones((code.n, 3), int)
    pattern[0, 1] = pattern[1, 2] = 0
    options = {"termination": termination, "puncture": pattern if punctured else None}
    words = code.encode(all_messages(q, length * code.k), **options)
    received = noisy(rng, words[rng.integers(len(words), size=40)], q, 0.4)
    erased = rng.random(received.shape) < 0.15

    found = code.encode(code.decode(received, erasures=erased, **options), **options)
    distances = ((words != received[:, None]) & ~erased[:, None]).sum(axis=2)
    assert_array_equal(((found != received) & ~erased).sum(axis=1), distances.min(axis=1))

    costs = rng.normal(size=(*received.shape, q))
    places = np.arange(received.shape[1])
    best = costs[:, places, words].sum(axis=2).min(axis=1)
    soft = costs[..., 1] - costs[..., 0] if q == 2 else costs
    for precise, slack in ((True, 1e-5), (False, 0.1)):
        found = code.encode(code.decode_soft(soft, precise=precise, **options), **options)
        assert (costs[np.arange(40)[:, None], places, found].sum(axis=1) <= best + slack).all()


def test_matlabs_example():
    word = NASA.encode(bits("1010011"))
    assert word.tolist() == bits("11100001110110001111011011")
    assert NASA.decode(word).tolist() == bits("1010011")


def test_tail_biting_example():
    code = ConvolutionalCode.from_octal("54, 60", "left")
    word = code.encode(bits("00100111"), termination="tail-biting")
    assert word.tolist() == bits("0100010110011000")
    assert code.decode(word, termination="tail-biting").tolist() == bits("00100111")


def test_long_tail_biting_frames(rng):
    message = rng.integers(0, 2, (3, 20_000))
    received = noisy(rng, NASA.encode(message, termination="tail-biting"), 2, 0.01)
    assert_array_equal(NASA.decode(received, termination="tail-biting"), message)


def test_feedback_that_cannot_bite_its_tail():
    with pytest.raises(InputError, match="another length"):
        ConvolutionalCode("1, (1+z^2)/(1+z+z^2)").encode([1] * 6, termination="tail-biting")


def test_puncturing(rng):
    pattern, message = [[1, 0, 1], [1, 1, 0]], rng.integers(0, 2, 300)
    word = SMALL.encode(message, termination="truncated", puncture=pattern)
    assert len(word) == 400
    assert SMALL.punctured(pattern).rate == 0.75
    for code in (SMALL, SMALL.systematic()):
        blocked = code.punctured(pattern).encode(message, termination="truncated")
        assert_array_equal(blocked, code.encode(message, termination="truncated", puncture=pattern))
    word = SMALL.encode(np.ones(300, int), puncture=pattern)  # zeros in the gaps would be errors
    word[[20, 200]] ^= 1
    assert SMALL.decode(word, puncture=pattern).all()
    with pytest.raises(InputError, match="not whole punctured segments"):
        SMALL.decode(word[:5], puncture=pattern)
    with pytest.raises(InputError, match="must keep a symbol"):
        SMALL.encode(message, puncture=[[1, 0], [1, 0]])


@pytest.mark.parametrize(
    ("q", "degrees", "n"),
    [
        (2, (4, 3), 3),
        (2, (4,), 9),
        (2, (3,), 40),
        (2, (8,), 2),
        (2, (13,), 3),
        (256, (1,), 3),
        (1024, (1,), 2),
        (65536, (0,), 3),
    ],
)
def test_wide_and_deep_codes_correct_up_to_half_their_distance(rng, q, degrees, n):
    code = random_code(rng, q, degrees, n)
    message = rng.integers(0, q, (2, 12 * code.k))
    word = code.encode(message)
    for frame in word:
        frame[rng.choice(len(frame), (code.free_distance() - 1) // 2, replace=False)] ^= 1
    assert_array_equal(code.decode(word), message)


def test_ten_million_bits(rng):
    message = rng.integers(0, 2, 10**7, np.uint8)
    word = NASA.encode(message)
    word[::23] ^= 1
    assert_array_equal(NASA.decode(word), message)
    assert_array_equal(NASA.decode_soft(np.where(word, np.int8(-128), np.int8(127))), message)


@pytest.mark.parametrize("size", [np.inf, 1.7e308, 1e-300, 5e-324, 127])
def test_extreme_soft_values(rng, size):
    message = rng.integers(0, 2, 5000)
    word = NASA.encode(message)
    word[::23] ^= 1
    assert_array_equal(NASA.decode_soft(np.where(word, -size, size)), message)


@pytest.mark.parametrize("huge", [1e3, 1e9, np.inf])
@pytest.mark.parametrize("share", [0.002, 0.5])
def test_certain_bits_do_not_drown_the_others(rng, huge, share):
    message = rng.integers(0, 2, (4, 1000))
    signs = 1.0 - 2 * NASA.encode(message)
    llr = np.where(
        rng.random(signs.shape) < share, huge * signs, signs + rng.normal(0, 0.5, signs.shape)
    )
    llr[0] = signs[0]
    assert_array_equal(NASA.decode_soft(llr), message)


def test_the_wrong_kind_of_values_gets_a_message():
    word = SMALL.encode([1, 0, 1, 1])
    for hard in (word, word.astype(bool), word.astype(float), word.tolist(), np.zeros(12, int)):
        with pytest.raises(InputError, match="like hard bits"):
            SMALL.decode_soft(hard)
    for soft in (1.0 - 2 * word, word + 0.25, 1 - 2 * word.astype(int)):
        with pytest.raises(InputError, match="use decode_soft"):
            SMALL.decode(soft)
    with pytest.raises(InputError, match="NaN"):
        SMALL.decode_soft(np.where(word, np.nan, 2))
    with pytest.raises(InputError, match="cost for each value"):
        ConvolutionalCode("1, 1+z", 3).decode_soft(word)


@pytest.mark.parametrize(
    ("received", "message"),
    [
        ([0, 1, 2, 0], r"received\[2\] = 2 is outside GF\(2\)"),
        ([0, 256, 0, 0], "outside"),
        ([0, np.inf, 0, 0], "outside"),
        ([0, np.nan, 0, 0], "not a whole number"),
        ([0] * 7, "not whole segments of 2"),
        ([0, 0], "fewer than the tail"),
        ([[0, 0], [0]], "differ in length"),
        ("0101", "array of numbers"),
        (1, "array of numbers"),
    ],
)
def test_bad_streams(received, message):
    with pytest.raises(InputError, match=message):
        SMALL.decode(received)


def test_arrays_of_every_kind(rng):
    message = rng.integers(0, 2, (2, 3, 20))
    word = SMALL.encode(message)
    frozen = word.copy()
    frozen.flags.writeable = False
    kinds = [word.astype(kind) for kind in (bool, np.int8, ">i4", np.uint64, np.float32)]
    for each in [
        *kinds,
        word.tolist(),
        frozen,
        np.asfortranarray(word),
        word.repeat(2, axis=2)[..., ::2],
    ]:
        assert_array_equal(SMALL.decode(each), message)
    for termination in TERMINATIONS:
        for empty in ([], np.zeros((0, 6), int), np.zeros((3, 0), int)):
            word = SMALL.encode(empty, termination=termination)
            assert SMALL.decode(word, termination=termination).shape == np.shape(empty)
            assert SMALL.decode_soft(2.0 - word, termination=termination).shape == np.shape(empty)


def test_a_limit_on_one_call_does_not_slow_the_next(monkeypatch):
    code, word = ConvolutionalCode("1+z^2, 1+z+z^2"), SMALL.encode([1, 0, 1])
    with monkeypatch.context() as patch:
        patch.setenv("CNECC_MAX_TRELLIS_BRANCHES", "4")
        with pytest.raises(LimitError):
            code.decode(word)
    monkeypatch.delattr("cnecc.codes.frames.Framing.decode")  # which leaves only the quick way
    assert code.decode(word).tolist() == [1, 0, 1]


def test_threads_change_nothing(rng):
    code = ConvolutionalCode.from_octal("23, 35", "matlab")
    received = noisy(rng, code.encode(rng.integers(0, 2, (300, 200))), 2, 0.3)
    with ThreadPoolExecutor(4) as pool:
        singly = list(pool.map(code.decode, received))
    assert_array_equal(code.decode(received), singly)
    assert_array_equal(code.decode(received, workers=3), singly)


@pytest.mark.parametrize("soft", [False, True])
def test_threads_share_erasures_and_puncturing(rng, soft):
    options = {"puncture": [[1, 0, 1], [1, 1, 0]]}
    received = noisy(rng, NASA.encode(rng.integers(0, 2, (5, 40, 60)), **options), 2, 0.05)
    erased = rng.random(received.shape) < 0.05
    received = np.where(erased, 77, 1 - 2.0 * received if soft else received)
    decode = NASA.decode_soft if soft else NASA.decode
    together = decode(received, erasures=erased, workers=3, **options)
    for i in np.ndindex(5, 40):
        assert_array_equal(together[i], decode(received[i], erasures=erased[i], **options))


@pytest.mark.parametrize("workers", [1, 3])
def test_a_bad_symbol_is_named_by_its_place_in_the_whole_batch(workers):
    received = np.zeros((5, 40, 20), int)
    received[4, 31, 7] = 2
    with pytest.raises(InputError, match=r"received\[4, 31, 7\] = 2 is outside"):
        SMALL.decode(received, workers=workers)


@pytest.mark.parametrize("known", [300, 1000, 1e6])
@pytest.mark.parametrize("unknown", [1, 5, 20])
def test_large_llrs_of_known_bits_do_not_erase_the_rest(known, unknown):
    code, message = ConvolutionalCode("1+z^2, 1+z+z^2"), np.ones(1000, int)
    llr = 1 - 2.0 * code.encode(message)
    llr[: -2 * (unknown + 2)] *= known
    assert code.decode_soft(llr).all()


def test_no_sign_is_lost_among_many_scales():
    code = ConvolutionalCode("1+z^2, 1+z+z^2")
    llr = 1 - 2.0 * code.encode([1] * 8)
    llr[:4] *= [1e3, 1e6, 1e9, np.inf]
    assert code.decode_soft(llr).all()


def test_arrays_that_would_decode_wrongly_are_refused():
    code = ConvolutionalCode("1+z^2, 1+z+z^2")
    word = code.encode([1, 0, 1, 1])
    for wrapped in (1 - 2 * word, 255 * word):
        with pytest.raises(InputError, match="unsigned"):
            code.decode_soft(wrapped)
    with pytest.raises(InputError, match="erasures"):
        code.decode(np.ma.masked_equal(word, 0))


@pytest.mark.parametrize("q", [256, 65536])
def test_a_zero_is_no_erasure_where_q_overflows_a_lane(core, q):
    assert ConvolutionalCode("1, 1, 1", q).decode([0, 7, 0]).tolist() == [0]


@pytest.mark.parametrize("termination", ["zero-tail", "truncated", "tail-biting"])
def test_the_type_of_soft_values_and_the_way_of_calling_change_nothing(rng, termination):
    code = ConvolutionalCode.from_octal("133, 171, 165", "matlab")
    word = code.encode(rng.integers(0, 2, (40, 60)), termination=termination)
    for scale, kinds in [(2, "bhfl"), (40, "bhfl"), (3000, "hfl")]:
        llrs = np.rint(scale * (1 - 2.0 * word + rng.normal(0, 1.3, word.shape)).clip(-3, 3))
        expected = code.decode_soft(llrs, termination=termination, erasures=0 * word)
        for given in (llrs, llrs.tolist(), np.asfortranarray(llrs), *map(llrs.astype, kinds)):
            assert_array_equal(code.decode_soft(given, termination=termination), expected)
            assert_array_equal(code.decode_soft(given[7], termination=termination), expected[7])
            assert_array_equal(
                code.decode_soft(given, termination=termination, workers=2), expected
            )
