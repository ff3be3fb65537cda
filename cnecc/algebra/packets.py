"""Packets: many symbols side by side, each in its own *lane*. All lanes are treated alike.

Over GF(2), GF(4), GF(16) and GF(256) a packet's *elements* are bytes, which are full of symbols.
Over other fields an element is one symbol. Inside the package a stream of packets is an array
[time, packet, element].
"""

from typing import Any

import numpy as np

from .._arithmetic import ceil_div
from .._backend import kernels
from .._errors import InputError
from .._typing import Array, symbols_in_an_element
from .field import Field, as_field, is_galois, numeric
from .matrix import PolynomialMatrix
from .polynomial import Polynomial, monomial

_BYTES_AT_ONCE = 1 << 21  # so that a piece stays in the cache from one stage to the next
_MOST_AT_ONCE = 1024  # segments


def element_count(field: Field) -> int:
    """How many values an element can have."""
    return int(field.order ** symbols_in_an_element(field.order))


def lane_count(field: Field, size: int) -> int:
    return size * symbols_in_an_element(field.order)


def segments_at_once(n: int, size: int) -> int:
    return min(ceil_div(_BYTES_AT_ONCE, n * size), _MOST_AT_ONCE)


def read_elements(field: Field, values: Any, name: str) -> Array:
    """A user's elements, checked. A packet may be given as bytes."""
    if isinstance(values, bytes | bytearray):
        values = np.frombuffer(values, np.uint8)
    elif isinstance(values, list | tuple) and values and isinstance(values[0], bytes | bytearray):
        values = [read_elements(field, packet, name) for packet in values]
    if is_galois(values) or element_count(field) == field.order:
        return np.asarray(field.array(values, name))
    array = numeric(values, name)
    if array.dtype != np.uint8 and array.size and not 0 <= array.min() <= array.max() <= 255:
        raise InputError(f"packets over {field} are bytes, so {name} must lie in 0 to 255")
    return as_field(256).array(array, name)


def read_packets(field: Field, values: Any, name: str) -> Array:
    """A user's array [packet, element], checked."""
    packets = read_elements(field, values, name)
    if packets.ndim != 2 or not packets.shape[1]:
        raise InputError(
            f"{name} has the shape {packets.shape}; it must be [packet, element], with one element "
            "or more in a packet"
        )
    return packets


def in_segments(packets: Array, width: int, name: str) -> Array:
    if len(packets) % width:
        raise InputError(
            f"{name} has {len(packets)} packets, which is not whole segments of {width}"
        )
    return packets.reshape(len(packets) // width, width, packets.shape[1])


def _shifts(field: Field) -> Array:
    count = symbols_in_an_element(field.order)
    return np.array([i * field.degree for i in range(count)], field.dtype)


def to_lanes(field: Field, stream: Array) -> Array:
    """From a stream of packets to a batch of streams of symbols, [lane, time, symbol]."""
    lanes: Array = stream.transpose(2, 0, 1)
    if element_count(field) > field.order:
        lanes = lanes[:, None] >> _shifts(field)[:, None, None] & (field.order - 1)
    shape = lane_count(field, stream.shape[2]), *stream.shape[:2]
    return np.ascontiguousarray(lanes.reshape(shape))


def from_lanes(field: Field, lanes: Array) -> Array:
    shifts = _shifts(field)
    grouped = lanes.reshape(len(lanes) // len(shifts), len(shifts), *lanes.shape[1:])
    elements = np.bitwise_or.reduce(grouped << shifts[:, None, None], axis=1)
    return np.ascontiguousarray(elements.transpose(1, 2, 0), field.dtype)


def random_packets(rng: np.random.Generator, field: Field, count: int, size: int) -> Array:
    if element_count(field) == 256:  # eight bytes at a time are several times as fast
        words = rng.bit_generator.random_raw(ceil_div(count * size, 8)).astype("<u8", copy=False)
        return np.asarray(words.view(np.uint8)[: count * size].reshape(count, size))
    return rng.integers(0, field.order, (count, size), field.dtype)


def random_errors(rng: np.random.Generator, field: Field, count: int, size: int) -> Array:
    """Packets that are uniform, but never all zeros."""
    packets = random_packets(rng, field, count, size)
    while (zeros := np.flatnonzero(~packets.any(axis=1))).size:
        packets[zeros] = random_packets(rng, field, len(zeros), size)
    return packets


def padded(stream: Array, length: int) -> Array:
    """The stream cut, or padded with zeros, to that many segments."""
    missing = length - len(stream)
    if missing <= 0:
        return stream[:length]
    return np.concatenate([stream, np.zeros((missing, *stream.shape[1:]), stream.dtype)])


def add_images(field: Field, stream: Array, images: Array, places: Array, packets: Array) -> None:
    """Adds packet·z^time·images[edge] to the stream, for each place (time, edge) and its packet."""
    kernels.add_packet_images(
        field, stream, images.astype(np.uint16, copy=False), places.astype(np.int64), packets
    )


class PacketFilter:
    """x(z)·matrix/divisor on every lane, a piece at a time. A call gives as many segments as it
    takes. So a factor z^delay of the divisor is not divided out, and the result is that much late.
    """

    def __init__(self, matrix: PolynomialMatrix, divisor: Polynomial | None = None) -> None:
        field = self._field = matrix.field
        divisor = divisor or monomial(field, 0)
        self.delay = divisor.delay
        terms = np.array(divisor.coefficients[self.delay :])
        scale = field.inv(int(terms[0]))
        self._divisor = field.products(terms, scale).astype(np.uint16)
        self._taps = kernels.PacketTaps(field, field.products(matrix.coefficients, scale))
        self._memory = len(matrix.coefficients) - 1
        self._width = matrix.shape[1]
        self._inputs: Array | None = None  # the last few, on which the next piece depends
        self._outputs: Array | None = None

    def __call__(self, piece: Array, out: Array | None = None) -> Array:
        if out is None:
            out = np.empty((len(piece), self._width, piece.shape[2]), piece.dtype)
        if self._inputs is None or self._outputs is None:
            self._inputs = padded(piece[:0], self._memory)
            self._outputs = padded(out[:0], len(self._divisor) - 1)
        self._taps.apply(self._inputs, piece, out)
        self._inputs = _latest(self._inputs, piece)
        if len(self._outputs):
            whole = np.concatenate([self._outputs, out])
            kernels.divide_packets(self._field, whole, self._divisor, len(self._outputs))
            out[:] = whole[len(self._outputs) :]
            self._outputs = _latest(self._outputs, out)
        return out

    def whole(self, stream: Array, length: int) -> Array:
        """The first `length` segments of the result, where silence follows the stream."""
        out = np.empty((length, self._width, stream.shape[2]), stream.dtype)
        given = min(len(stream), length)
        self(stream[:given], out[:given])
        self(padded(stream[:0], length - given), out[given:])
        return out


def _latest(earlier: Array, piece: Array) -> Array:
    """As many segments as `earlier` has, from the end of the two together."""
    return np.concatenate([earlier[len(piece) :], piece[max(len(piece) - len(earlier), 0) :]])
