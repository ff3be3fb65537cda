"""Bytes in and out, generators in hexadecimal, and the cost of a decoded path."""

import numpy as np
import pytest

from cnecc import ConvolutionalCode, InputError

from helpers import all_messages

NASA = ConvolutionalCode.from_octal("171, 133", "matlab")
SMALL = ConvolutionalCode("1+z^2, 1+z+z^2")
TERMINATIONS = ["zero-tail", "truncated", "tail-biting"]
SEVEN_EIGHTHS = [[1, 0, 0, 0, 1, 0, 1], [1, 1, 1, 1, 0, 1, 0]]


@pytest.mark.parametrize("bitorder", ["big", "little"])
@pytest.mark.parametrize("termination", TERMINATIONS)
@pytest.mark.parametrize(
    ("code", "sending"),
    [
        (NASA, {}),
        (NASA, {"puncture": [1, 1, 0, 1], "invert": [0, 1]}),
        (SMALL.punctured([[1, 0, 1], [1, 1, 0]]), {}),
        (ConvolutionalCode("1, 1+z, 1+z+z^2"), {"puncture": [1, 1, 1, 1, 0]}),
    ],
)
def test_every_length_comes_back(rng, code, sending, termination, bitorder):
    options = {"termination": termination, **sending}
    packed = {"packed": True, "bitorder": bitorder, **options}
    for size in [0, *range(2, 12)]:
        message = rng.bytes(size)
        bits = np.unpackbits(np.frombuffer(message, np.uint8), bitorder=bitorder)
        word = code.encode(np.pad(bits, (0, -len(bits) % code.k)), **options)
        sent = code.encode(message, **packed)
        assert sent == np.packbits(word, bitorder=bitorder).tobytes()
        assert code.decode(sent, **packed) == message
        llr = 1 - 2.0 * word
        assert code.decode_soft(llr, **packed) == message
        padded = np.pad(llr, (0, -len(llr) % 8), constant_values=-9)
        assert code.decode_soft(padded, **packed) == message


def test_at_the_highest_usual_rate(rng):
    for size in range(20):
        message = rng.bytes(size)
        sent = NASA.encode(message, packed=True, puncture=SEVEN_EIGHTHS)
        assert NASA.decode(sent, packed=True, puncture=SEVEN_EIGHTHS) == message


def test_a_batch_with_errors_and_erasures(rng):
    message = rng.integers(0, 256, (2, 3, 10), np.uint8)
    word = NASA.encode(message, packed=True)
    assert (word.shape, word.dtype) == ((2, 3, 22), np.uint8)
    word[..., 0] ^= 0xF0
    word[1, 2, 9] ^= 0x11
    word[..., -1] ^= 0x0F  # only padding
    for bits in (172, 176):
        erased = np.arange(bits) < 4
        found, cost = NASA.decode(word, packed=True, erasures=erased, workers=2, return_cost=True)
        assert (found == message).all()
        assert cost.tolist() == [[0, 0, 0], [0, 0, 2]]


@pytest.mark.parametrize("kind", [bytes, bytearray, memoryview, list, np.array])
def test_kinds_of_bytes(kind):
    """Bytes of 0 and 1 would pass for bits."""
    given = kind([0, 1, 1, 0]) if kind is np.array else kind(bytes([0, 1, 1, 0]))
    assert NASA.encode(given, packed=True) == NASA.encode(b"\0\1\1\0", packed=True)
    assert len(NASA.decode(np.zeros(20, np.uint8), packed=True)) == 9


@pytest.mark.parametrize("given", [b"spam" * 4, bytearray(b"spam" * 4), [0, 200] * 8, b"\0" * 16])
def test_bytes_that_are_not_called_packed(given):
    for call in (NASA.encode, NASA.decode):
        with pytest.raises(InputError, match="pass packed=True"):
            call(given)
        assert call(given, packed=True)


def test_bad_input():
    with pytest.raises(InputError, match="for binary codes"):
        ConvolutionalCode("1, 1+z", 3).encode(b"a", packed=True)
    with pytest.raises(InputError, match="bit order"):
        NASA.encode(b"a", packed=True, bitorder="msb")
    with pytest.raises(InputError, match="from 0 to 255"):
        NASA.encode([256], packed=True)
    with pytest.raises(InputError, match="the next is 44 bits in 6 bytes, for a message of 2"):
        NASA.decode(bytes(5), packed=True)
    wide = SMALL.punctured([[1] * 9, [1] + [0] * 8])
    with pytest.raises(InputError, match="messages of 8 and 9 bytes both"):
        wide.encode(bytes(8), packed=True)
    with pytest.raises(InputError) as refusal:
        NASA.decode([0.5] * 16)
    assert "packed" not in str(refusal.value)


@pytest.mark.parametrize("termination", TERMINATIONS)
@pytest.mark.parametrize(("generator", "q"), [("1, (1+z^2)/(1+z+z^2)", 2), ("1+z, 2+z", 3)])
def test_the_cost_is_the_least_of_any_word(rng, generator, q, termination):
    code = ConvolutionalCode(generator, q)
    options = {"termination": termination, "puncture": [1, 1, 1, 0]}
    if q == 2:
        options["invert"] = [1, 0]
    words = code.encode(all_messages(q, 5), **options)
    places = np.arange(words.shape[1])
    erased = places == 1
    received = rng.integers(0, q, (6, len(places)))
    _, cost = code.decode(received, erasures=erased, return_cost=True, **options)
    assert (cost == ((received[:, None] != words) & ~erased).sum(axis=2).min(axis=1)).all()
    costs = rng.integers(-60, 60, (6, len(places), q))
    soft = (costs[..., 1] - costs[..., 0]).astype(np.int8) if q == 2 else costs
    costs = (costs - costs.min(axis=2, keepdims=True)) * ~erased[:, None]
    _, cost = code.decode_soft(soft, erasures=erased, return_cost=True, **options)
    assert (cost == costs[:, places, words].sum(axis=2).min(axis=1)).all()


def test_the_cost_shows_a_slip(rng):
    word = NASA.encode(rng.integers(0, 2, 500))
    assert NASA.decode(word, return_cost=True)[1] == 0
    assert NASA.decode(np.roll(word, 1), return_cost=True)[1] > 80


def test_hexadecimal():
    read = ConvolutionalCode.from_octal
    assert read("0x4f, 0X6D", "lsb") == read(["0x79", "133"], "matlab") == NASA
    assert read("0x1af, 0x11d", "lsb") == read("753, 561", "matlab")
    assert read("1, 0xd/0xb", "matlab") == read("0xb, 0xd", "matlab", feedback="0xb")
    assert read("0x1, 0x2, 0xa\n0x3, 0x1, 0x1", "lsb").k == 2
    for arguments, complaint in [
        (("0x6d, 0x4f", "left"), "is in lsb"),
        (("-0x6d, 0x4f", "lsb"), "`invert`"),
        (("6d, 4f", "lsb"), "hexadecimal after 0x"),
        (([0x6D, 0x4F], "lsb"), "such as '0x6d'"),
        (("0x6d, 0x4f", "lsb", 6), "hexadecimal 0x6d does not fit"),
    ]:
        with pytest.raises(InputError, match=complaint):
            read(*arguments)
