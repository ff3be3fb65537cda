"""Soft values of the wrong kind draw a warning, and those of the all-zero word draw none."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from cnecc import CneccWarning, ConvolutionalCode, InputError

from helpers import in_chunks

pytestmark = pytest.mark.filterwarnings("error")
SMALL = ConvolutionalCode("1+z^2, 1+z+z^2")
NASA = ConvolutionalCode.from_octal("171, 133", "matlab")
WRAPS = r"wraps around to 255; write 1 - 2\.0 \* word"


def levels(signal, top, gain):
    return np.clip(np.rint(top / 2 - gain * signal), 0, top).astype(int)


def fades(rng, like, span):
    return np.resize(np.repeat(rng.rayleigh(0.8, like.size // span + 1), span), like.shape)


WRONG = {  # from the word and the noise
    "wrapped": (lambda word, noise: 1 - 2 * word + noise, WRAPS),
    "wrapped and scaled": (lambda word, noise: 8 * (1 - 2 * word + noise), WRAPS),
    "wrapped the other way": (lambda word, noise: 2 * word - 1 + noise, WRAPS),
    "wrapped, with no noise": (lambda word, _: (1 - 2 * word).astype(int), WRAPS),
    "3 bits": (lambda word, noise: levels(1 - 2.0 * word + noise, 7, 3), r": 3\.5 - levels"),
    "3 bits, falling": (lambda w, noise: levels(2.0 * w - 1 + noise, 7, 3), r": levels - 3\.5"),
    "8 bits": (lambda w, noise: levels(1 - 2.0 * w + noise, 255, 100), r": 127\.5 - levels"),
    "8 bits, faint": (lambda w, noise: levels(1 - 2.0 * w + noise, 255, 32), r": 127\.5 - levels"),
    "8 bits, hard": (lambda word, _: 255.0 * word, r": 127\.5 - levels"),
    "probabilities": (lambda w, noise: 1 / (1 + np.exp(4 * (1 - 2.0 * w + noise))), r": 0\.5 - "),
}
RIGHT = {  # from the all-zero word with noise
    "plain": lambda rng, y: y,
    "4 bits": lambda rng, y: np.clip(np.rint(4 * y), -8, 7).astype(int),
    "saturated int8": lambda rng, y: np.clip(100 * y, -128, 127).astype(np.int8),
    "up to 255": lambda rng, y: np.clip(np.rint(200 * y), -255, 255),
    "fading": lambda rng, y: y * rng.exponential(size=y.shape),
    "erasures": lambda rng, y: 10.0 * (rng.random(y.shape) < 0.6),
    "known bits": lambda rng, y: np.where(rng.random(y.shape) < 0.4, 255, y),
    "punctured by hand": lambda rng, y: y * np.resize([1, 1, 1, 0], y.shape),
    "punctured, in 4 bits": lambda rng, y: (
        np.rint(5 * y).clip(-8, 7) * np.resize([1, 1, 1, 0], y.shape)
    ),
    "unequal channels": lambda rng, y: y * np.resize([2, 8], y.shape),
    "two halves": lambda rng, y: (
        y * np.where(np.arange(y.size) < y.size / 2, 20, 4).reshape(y.shape)
    ),
    "block fading": lambda rng, y: (y - 1 + (h := fades(rng, y, y.size // 4 + 1))) * h,
    "bursts": lambda rng, y: y * np.where(fades(rng, y, 45) > 1, 9, 1),
    "constant": lambda rng, y: np.full(y.shape, 7),
    "extreme": lambda rng, y: np.where(y > 1, 1.7e308, 5e-324),
}


def test_matlabs_levels():
    given = np.array([7, 6, 0, 7, 1, 0, 0, 7, 6, 7])
    with pytest.warns(CneccWarning, match=r"3\.5 - levels") as caught:
        SMALL.decode_soft(given.tolist())
    assert caught[0].filename == __file__
    assert SMALL.decode_soft(3.5 - given).tolist() == [1, 0, 1]
    with pytest.raises(InputError, match=r"unsigned.*3\.5 - levels.*127\.5 - levels"):
        SMALL.decode_soft(given.astype(np.uint8))


@pytest.mark.parametrize("kind", WRONG)
@pytest.mark.parametrize("shape", [200, (40, 30), 20_000])
@pytest.mark.parametrize(
    "options", [{}, {"termination": "tail-biting"}, {"puncture": [[1, 1], [1, 0]]}], ids=str
)
def test_the_wrong_kind_draws_its_conversion(rng, kind, shape, options):
    word, (make, advice) = SMALL.encode(rng.integers(0, 2, shape), **options), WRONG[kind]
    with pytest.warns(CneccWarning, match=advice):
        SMALL.decode_soft(make(word, rng.normal(0, 0.4, word.shape)), **options)


@pytest.mark.parametrize("message", [[1], [1, 0, 1], [0] * 9000 + [1], [1] * 50])
def test_short_and_plain_messages_that_wrap(rng, message):
    word = NASA.encode(message)
    noise = rng.normal(0, 0.5, word.shape)
    with pytest.warns(CneccWarning, match=WRAPS):
        NASA.decode_soft(1 - 2 * word + noise)
    with pytest.warns(CneccWarning, match=WRAPS):
        in_chunks(rng, NASA.stream_decoder(soft=True), 1 - 2 * word + noise, 300)
    assert_array_equal(NASA.decode_soft(1 - 2.0 * word + noise), message)


def test_wrapping_under_fading(rng):
    word = NASA.encode(rng.integers(0, 2, 300))
    h = fades(rng, word, 1)
    with pytest.warns(CneccWarning, match=WRAPS):
        NASA.decode_soft(h * (h * (1 - 2 * word) + rng.normal(0, 0.5, word.shape)))


def test_erased_places_do_not_hide_it(rng):
    word = NASA.encode(rng.integers(0, 2, 300))
    erased = rng.random(word.shape) < 0.1
    with pytest.warns(CneccWarning, match=r"3\.5 - levels"):
        NASA.decode_soft(np.where(erased, np.nan, 7 * word), erasures=erased)


@pytest.mark.parametrize("kind", WRONG)
def test_a_stream_warns_once(rng, kind):
    word, (make, advice) = SMALL.encode(rng.integers(0, 2, 5000)), WRONG[kind]
    values = make(word, rng.normal(0, 0.4, word.shape))
    with pytest.warns(CneccWarning, match=advice) as caught:
        in_chunks(rng, SMALL.stream_decoder(soft=True), values, 99)
    assert len(caught) == 1


@pytest.mark.parametrize("kind", RIGHT)
@pytest.mark.parametrize("code", [SMALL, NASA], ids=["K=3", "K=7"])
@pytest.mark.parametrize(
    "shapes",
    [
        pytest.param([20, 20, 20, 60, 60, 600, (50, 40), 5000], id="a few"),
        pytest.param(
            [*[20] * 40, *[60] * 20, *[600] * 5, (50, 40), 20_000],
            id="many",
            marks=pytest.mark.exhaustive,
        ),
    ],
)
def test_the_all_zero_word_draws_no_warning(rng, kind, code, shapes):
    for shape in shapes:
        for sigma in (0.1, 0.25, 0.3):
            values = RIGHT[kind](rng, rng.normal(1, sigma, shape))
            assert code.decode_soft(values).mean() < 0.5
        code.decode_soft(RIGHT[kind](rng, rng.normal(1, 0.9, shape)))
    in_chunks(rng, code.stream_decoder(soft=True), values, 3000)


@pytest.mark.parametrize("kind", ["saturated int8", "up to 255"])
@pytest.mark.parametrize("code", [SMALL, NASA], ids=["K=3", "K=7"])
def test_short_frames_that_follow_a_codeword_by_chance_draw_no_warning(rng, kind, code):
    for length in [20] * 80 + [60] * 40:
        assert code.decode_soft(RIGHT[kind](rng, rng.normal(1, 0.25, length))).mean() < 0.5
