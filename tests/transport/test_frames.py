import io
import tracemalloc
import zlib

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import cnecc
from cnecc.construction.design import plan_of
from cnecc.transport import channel, framed, unframed
from cnecc.transport.frames import Frames
from cnecc.transport.symbols import Digits

from helpers import SKEWED, quiet_design, random_code, random_network, spaced_errors


@pytest.mark.parametrize(
    ("q", "group", "size"),
    [(2, 1, 8), (3, 7, 36), (128, 7, 8), (251, 7, 8), (256, 1, 1), (257, 1, 1), (65521, 7, 4),
     (65536, 2, 1)],
)  # fmt: skip
def test_bytes_as_digits(rng, q, group, size):
    digits = Digits.densest(q)
    assert (digits.group, digits.size) == (group, size)
    data = np.concatenate([rng.integers(0, 256, 70), [0] * 14, [255] * 14]).astype(np.uint8)
    numbers = [int.from_bytes(each.tobytes(), "little") for each in data.reshape(-1, group)]
    assert digits.of(data).tolist() == [x // q**i % q for x in numbers for i in range(size)]
    assert_array_equal(digits.to_bytes(digits.of(data)), data)


def test_the_stream_is_one_codeword_laid_out_as_the_manual_says(butterfly):
    data = bytes(range(256)) + b"end"
    stream = b"".join(framed.encode_bytes(plan_of(butterfly), io.BytesIO(data)))
    message = b""
    for index, part in enumerate([data[:256], data[256:]]):
        header = np.array([len(part), zlib.crc32(data[: 256 * index])], "<u4").tobytes()
        body = header + part.ljust(256, b"\0")
        message += body + zlib.crc32(index.to_bytes(8, "little") + body).to_bytes(4, "little")
    bits = np.unpackbits(np.frombuffer(message, np.uint8), bitorder="little").reshape(2, -1)
    with_gaps = np.pad(bits, ((0, 0), (0, 2 + 4))).ravel()
    assert stream == butterfly.code.encode(with_gaps, termination="truncated").tobytes()


def promising_designs(rng):
    yield quiet_design(SKEWED, trellis="input")
    yield quiet_design(SKEWED, trellis="output", code="1+z+z^3+z^4+z^6, 1+z^3+z^4+z^5+z^6")
    yield quiet_design("butterfly", processing={"T1": "z^9+z^45"}, trellis="input")
    yield quiet_design(cnecc.read_network("butterfly").instantaneous())
    yield quiet_design("butterfly", code="1, (1+z+z^2)/(1+z^2)")
    yield quiet_design(cnecc.combination_network(3, 3, field=256))
    for q, n, degrees in [(2, 2, (5,)), (3, 3, (2,)), (4, 3, (1,)), (3, 4, (1, 2))]:
        for trellis in ("input", "output"):
            while True:
                network, code = random_network(rng, q, n, 3, 1), random_code(rng, q, degrees, n)
                if (design := quiet_design(network, code=code, trellis=trellis)).separation:
                    yield design
                    break


@pytest.mark.parametrize("frames", [2, pytest.param(6, marks=pytest.mark.exhaustive)])
def test_the_guarantee_covers_a_file(rng, frames):
    """Errors at the separation run through every end of a frame, and past the end of the stream."""
    for design in promising_designs(rng):
        plan, network = plan_of(design), design.network
        data = rng.bytes(100) + bytes(frames * Frames(plan).capacity)
        word = np.frombuffer(b"".join(framed.encode_bytes(plan, io.BytesIO(data))), np.uint8)
        errors = spaced_errors(rng, network, design.separation, len(word) // network.n + 40)
        for sink, received in network.transmit(word, errors).items():
            decoding = framed.Decoding(plan, plan.receiver(sink), print)
            assert b"".join(decoding(io.BytesIO(received.tobytes()))) == data
            assert not decoding.account.faults


@pytest.mark.parametrize("stream_format", [1, 2])
@pytest.mark.parametrize("decoder", ["auto", pytest.param("network", marks=pytest.mark.exhaustive)])
def test_memory_does_not_grow_with_the_file(rng, decoder, stream_format):
    plan = plan_of(cnecc.design("butterfly", stream_format=stream_format))
    receiver = plan.receiver("T1", decoder)

    def peak(size):
        data, encode = rng.bytes(size), (unframed, framed)[stream_format - 1].encode_bytes
        sent = io.BytesIO(b"".join(encode(plan, io.BytesIO(data))))
        received = io.BytesIO(b"".join(channel.transmit_bytes(plan, "T1", [], sent)))
        checksum = 0
        tracemalloc.start()
        for piece in (
            unframed.decode_bytes(receiver, received)
            if stream_format == 1
            else framed.Decoding(plan, receiver, print)(received)
        ):
            checksum = zlib.crc32(piece, checksum)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert checksum == zlib.crc32(data)
        return most

    peak(100)  # what a first call imports and keeps does not depend on the file
    assert peak(400_000) < 1.2 * peak(40_000)
