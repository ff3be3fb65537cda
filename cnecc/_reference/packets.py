"""Linear filters on a stream of packets, which is an array [time, packet, element].

Each *lane* of the packets is a stream of symbols, and all lanes are treated alike.
"""

import numpy as np

from .._typing import Array, symbols_in_an_element
from .field import Field, plus_multiple
from .streams import convolve, deconvolve


def lanes_of(field: Field, packet: Array) -> list[int]:
    """The symbols of a packet. Those of one element come from its lowest bits up."""
    q = field.order
    places = [q**i for i in range(symbols_in_an_element(q))]
    return [element // place % q for element in packet.tolist() for place in places]


def add_lanes(field: Field, packet: Array, c: int, lanes: list[int]) -> None:
    """Adds c times the lanes to the packet."""
    sums = np.reshape(plus_multiple(field, lanes_of(field, packet), c, lanes), (len(packet), -1))
    packet[:] = sums @ field.order ** np.arange(sums.shape[1])


def _apart(field: Field, x: Array) -> Array:
    """As [lane, time, symbol]."""
    lanes = np.array(lanes_of(field, x.ravel()), int)
    count = x.shape[2] * symbols_in_an_element(field.order)
    return lanes.reshape(*x.shape[:2], count).transpose(2, 0, 1).copy()


def _store(field: Field, lanes: Array, x: Array) -> None:
    count = symbols_in_an_element(field.order)
    x[:] = lanes.transpose(1, 2, 0).reshape(*x.shape, count) @ field.order ** np.arange(count)


class PacketTaps:
    """A matrix of polynomials, where taps[d] holds the coefficients of z^d."""

    def __init__(self, field: Field, taps: Array) -> None:
        self._field = field
        self._taps = taps

    def apply(self, earlier: Array, x: Array, y: Array) -> None:
        """Writes x(z)·G(z) to y, for the times of x. `earlier` has the segments before x."""
        lanes = _apart(self._field, np.concatenate([earlier, x]))
        product = convolve(self._field, lanes, self._taps)
        _store(self._field, product[:, len(earlier) : len(earlier) + len(x)], y)


def divide_packets(field: Field, x: Array, divisor: Array, start: int) -> None:
    """Divides the stream by d(z), d(0) = 1, in place. Steps before `start` are already done."""
    lanes = _apart(field, x)
    deconvolve(field, lanes, divisor, start)
    _store(field, lanes, x)


def add_packet_images(field: Field, x: Array, images: Array, places: Array, packets: Array) -> None:
    """Adds packet·z^time·images[edge] to x, for each place (time, edge) and its packet."""
    for (time, edge), packet in zip(places.tolist(), packets, strict=True):
        for d, j in np.argwhere(images[edge, : max(len(x) - time, 0)]).tolist():
            add_lanes(field, x[time + d, j], int(images[edge, d, j]), lanes_of(field, packet))
