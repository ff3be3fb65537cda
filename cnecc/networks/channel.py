"""The network as one sink sees it."""

from functools import cached_property
from itertools import compress

import numpy as np

from .._backend import kernels
from .._typing import Array
from ..algebra.filters import fitted, multiply
from ..algebra.matrix import PolynomialMatrix, from_rows
from ..algebra.packets import PacketFilter, add_images
from ..algebra.polynomial import monomial
from .circuit import Circuit


class Channel:
    """Sink T receives x·M_T + w·F_T, where the source sends x and the edges make the errors w."""

    transfer: PolynomialMatrix
    """M_T"""
    depth: int
    """The steps that the network takes to empty."""

    def __init__(self, circuit: Circuit, sink: str) -> None:
        self._circuit = circuit
        self.sink = sink
        self.field = circuit.field
        self.edges = len(circuit.units)
        self.depth = circuit.depth
        self.transfer = circuit.transfer(sink)

    @cached_property
    def _reaching(self) -> tuple[Array, Array]:
        """The edges that reach the sink, and their images. With many sinks, those are few."""
        images = self._circuit.images(self.sink)
        edges = np.flatnonzero(images.any(axis=(1, 2)))
        return edges, images[edges]

    @property
    def images(self) -> Array:
        """F_T, as [edge, power, column]. Each edge's row is the *image* of an error 1 on it."""
        edges, rows = self._reaching
        images = np.zeros((self.edges, *rows.shape[1:]), rows.dtype)
        images[edges] = rows
        return images

    def images_after(self, matrix: PolynomialMatrix) -> Array:
        """F_T times the matrix, as [edge, power, column]."""
        return self._circuit.images(self.sink, matrix)

    def transfer_to_cut(self) -> PolynomialMatrix:
        """M_C, for the least cut C nearest the source, with each column moved back to start at z⁰.

        An edge of the cut that carries nothing to the sink has no column.
        """
        cut = self._circuit.first_cut(self.sink)
        reaches = np.isin(cut, self._reaching[0])
        columns = []
        for column in compress(self._circuit.transfer_to(cut).transpose().rows, reaches):
            if delays := [entry.delay for entry in column if entry]:
                columns.append([entry // monomial(self.field, min(delays)) for entry in column])
        return from_rows(columns).transpose()

    def carry(self, words: Array, errors: Array) -> Array:
        """What the sink receives, for errors in rows (frame, time, edge, value).

        This is far faster than `Circuit.transmit`, which walks the edges.
        """
        steps = words.shape[1] + self.depth
        received = np.ascontiguousarray(fitted(multiply(words, self.transfer), steps))
        kernels.add_images(self.field, received, self.images, errors)
        return received

    def carry_packets(self, word: Array, places: Array, errors: Array, steps: int) -> Array:
        """What the sink receives in so many steps, for errors at the places (time, edge)."""
        received = PacketFilter(self.transfer).whole(word, steps)
        add_images(self.field, received, self.images, places, errors)
        return received


def span_of(images: Array) -> slice:
    """The powers from the lowest to the highest that any of the images has."""
    powers = np.flatnonzero(np.count_nonzero(images.any(axis=0), axis=1)).tolist() or [0]
    return slice(powers[0], powers[-1] + 1)


def spans_by_row(rows: Array) -> tuple[Array, Array]:
    """The first non-zero power of each row, and one past the last. Both are 0 for a zero row."""
    is_there = np.asarray(rows.any(axis=2))
    stops = is_there.shape[1] - is_there[:, ::-1].argmax(axis=1)
    return is_there.argmax(axis=1), stops * is_there.any(axis=1)
