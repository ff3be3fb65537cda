"""Codes as the standards write them: flat puncturing, inverted outputs, feedback in octal."""

import numpy as np
import pytest

import cnecc
from cnecc import ConvolutionalCode, InputError

from helpers import in_chunks, random_code

CODE = ConvolutionalCode("1+z^2, 1+z+z^2")
CCSDS = ConvolutionalCode.from_octal("171, 133", "matlab")


def bits(word):
    return "".join(map(str, word))


def test_published_words():
    assert bits(CODE.encode([1, 0, 1, 1], puncture=[1, 1, 0, 1, 1, 0])) == "11101001"
    assert bits(CCSDS.encode([1], invert=[0, 1])) == "10111010010010"


@pytest.mark.parametrize("invert", [None, [0, 1], [True, True]])
@pytest.mark.parametrize(
    "pattern",
    [None, [1], [1, 1, 0], [1, 1, 1, 1, 0], [[1, 1, 1, 0]], [[1], [1], [0]], [1, 0, 0, *[1] * 8]],
)
def test_round_trips(rng, pattern, invert):
    message, options = rng.integers(0, 2, 96), {"puncture": pattern, "invert": invert}
    whole = CCSDS.encode(message) ^ np.resize(invert or 0, 204)
    word = CCSDS.encode(message, **options)
    assert bits(word) == bits(whole[np.resize(pattern or 1, 204) == 1])
    assert bits(in_chunks(rng, CCSDS.stream_encoder(**options), message, 9)) == bits(word)
    word[40] ^= 1
    erased = np.arange(len(word)) == 91
    llr = np.where(word, -128, 127).astype(np.int8)
    for decoded in (
        CCSDS.decode(word, **options),
        CCSDS.decode(word ^ erased, erasures=erased, **options),
        CCSDS.decode_soft(llr, **options),
        CCSDS.posteriors(llr / 30, **options) < 0,
        in_chunks(rng, CCSDS.stream_decoder(**options), word, 20),
        in_chunks(rng, CCSDS.stream_decoder(soft=True, **options), llr, 20),
    ):
        assert np.array_equal(decoded, message)


def test_a_flat_pattern_is_the_matrix_read_down_its_columns():
    assert CODE.punctured([1, 1, 0, 1, 1, 0]) == CODE.punctured([[1, 0, 1], [1, 1, 0]])
    assert CODE.punctured([1, 1, 0]) == CODE.punctured([1, 1, 0, 1, 1, 0])


def test_a_length_that_the_pattern_hides_is_not_guessed():
    options = {"puncture": [1, 1, 1, 1, 1, 1, 0, 0]}
    for length in range(1, 9):
        word, stream = CODE.encode([1] * length, **options), CODE.stream_decoder(**options)
        if (length + 2) % 4 in (1, 2):
            assert CODE.decode(word, **options).tolist() == [1] * length
            assert [*stream.push(word), *stream.flush()] == [1] * length
            continue
        stream.push(word)
        for call in (stream.flush, lambda word=word: CODE.decode(word, **options)):
            with pytest.raises(InputError, match="do not tell the frame's length"):
                call()


def test_levels_are_noticed_through_an_inversion(rng):
    word = CCSDS.encode(rng.integers(0, 2, 300), invert=[0, 1])
    with pytest.warns(cnecc.CneccWarning, match="3.5 - levels"):
        CCSDS.decode_soft(7 * word.astype(int), invert=[0, 1])


@pytest.mark.parametrize(
    ("code", "options", "message"),
    [
        (CODE, {"invert": [1]}, "for each of the 2 outputs"),
        (CODE, {"invert": [0, 2]}, "outside GF"),
        (CODE, {"puncture": [0, 0, 0]}, "must keep a symbol"),
        (CODE, {"puncture": []}, "not the shape"),
        (ConvolutionalCode("1, 1+z", 3), {"invert": [0, 1]}, "binary"),
    ],
)
def test_bad_options(code, options, message):
    with pytest.raises(InputError, match=message):
        code.encode([1], **options)


def test_the_turbo_code_of_umts():
    code = ConvolutionalCode("1, (1+z+z^3)/(1+z^2+z^3)")
    assert code.to_octal("matlab") == [["13/13", "15/13"]]
    assert code.to_octal("lsb") == [["15/15", "13/15"]]
    assert ConvolutionalCode.from_octal("1, 15 / 13", "matlab") == code
    assert ConvolutionalCode.from_octal("13, 15", "matlab", feedback="13") == code
    for text, feedback in (("7, 15/13", None), ("1, 15/13", "13")):
        with pytest.raises(InputError, match="as a fraction"):
            ConvolutionalCode.from_octal(text, "matlab", feedback=feedback)


@pytest.mark.parametrize("convention", ["matlab", "lsb", "left"])
def test_recursive_codes_come_back_from_octal(rng, convention):
    for degrees, n in [([3], 2), ([5], 3), ([2, 1], 3), ([2, 2], 4)] * 5:
        code = random_code(rng, 2, degrees, n).systematic()
        assert ConvolutionalCode.from_octal(code.to_octal(convention), convention) == code


def test_powers_without_a_caret():
    assert ConvolutionalCode("1+x2, 1+x+x2") == ConvolutionalCode("1+D2, 1 + D1 + D2") == CODE
    assert str(cnecc.Polynomial("2x12+x0", 3)) == "1+2z^12"
    for text, fault in (("x 2", "unexpected '2'"), ("0x13", "hexadecimal")):
        with pytest.raises(InputError, match=fault):
            cnecc.Polynomial(text)
