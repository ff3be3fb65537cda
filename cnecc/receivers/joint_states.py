"""The states of a code and a network together, as one sink sees them."""

import math
from collections import Counter

import numpy as np

from .. import _limits
from .._arithmetic import ceil_div
from .._limits.workers import check_cancelled
from .._typing import Array
from ..algebra.filters import fitted, multiply
from ..algebra.matrix import PolynomialMatrix, delays
from .output_code import OutputCode


def _extents(rows: Array) -> tuple[Array, Array]:
    """The lowest and the highest power in each column of each row; ±inf where it has none."""
    terms = rows != 0
    first = terms.argmax(axis=1)
    last = rows.shape[1] - 1 - terms[:, ::-1].argmax(axis=1)
    has_terms = np.take_along_axis(terms, first[:, None], axis=1)[:, 0]
    return np.where(has_terms, first, np.inf), np.where(has_terms, last, -np.inf)


def _aligning_delays(rows: Array) -> Array:
    """Delays for the sink's outputs that leave little in flight, and so few states."""
    first, last = _extents(rows)
    # The hops of a long edge have one shape, and differ only in when they start.
    shapes = np.hstack([first, last]) - first.min(axis=1, keepdims=True)
    first, last = np.hsplit(np.unique(shapes, axis=0), 2)

    def in_flight(delays: Array) -> Array:
        """For each row of delays, the total length of the rows once they are so delayed."""
        check_cancelled()
        starts = (first + delays[:, None]).min(axis=2, keepdims=True)
        return np.asarray((last + delays[:, None] - starts).max(axis=1).sum(axis=1))

    span = rows.shape[1]
    best = np.zeros(rows.shape[2], int)
    moves = np.kron(np.arange(-span, span)[:, None], np.eye(len(best), dtype=int))
    parts = ceil_div(len(moves) * first.size, 1 << 20)
    while True:
        amounts = np.concatenate([in_flight(best + some) for some in np.array_split(moves, parts)])
        if amounts.min() >= in_flight(best[None])[0]:
            return np.asarray(best - best.min())
        best = best + moves[amounts.argmin()]


class JointStates:
    """What a sink receives is a sum of shifted rows: those of G_O for the message, and those of F_T
    for the errors. The joint state is the part of that sum still to arrive.

    Edges whose images differ only by a factor and a delay share one row, which is open from the
    earliest time that any of them could cause it, at the least of their costs.
    """

    alignment: PolynomialMatrix
    """The delays that the sink's outputs must go through before they are explained."""
    starts: list[int]
    """The steps from sending each of the k inputs until it first shows in those outputs."""
    rows: Array
    """The k rows of the message and then those of the errors, each as the digits of a state."""

    def __init__(self, output: OutputCode, costs: Array) -> None:
        code = output.input_code
        self.field = field = code.field
        message = output.generator.coefficients.transpose(1, 0, 2).astype(field.dtype)
        images = output.channel.images
        live = images.any(axis=(1, 2)) & (costs < math.inf)
        span = max(message.shape[1], images.shape[1])
        size = 6 * (code.k + int(live.sum())) * span * code.n * field.dtype.itemsize
        _limits.check("memory", size, "the rows of the joint states take {} bytes")
        rows = np.concatenate([fitted(message, span), fitted(images[live], span)])
        self.alignment = delays(field, _aligning_delays(rows).tolist())
        rows = multiply(rows, self.alignment)

        shapes: list[Array] = []
        self.openings: list[Counter[tuple[int, float]]] = []  # for each shape, (from when, cost)
        known: dict[bytes, int] = {}
        row_costs = [0.0] * code.k + costs[live].tolist()
        for i, (row, cost) in enumerate(zip(rows, row_costs, strict=True)):
            check_cancelled()
            start = int(row.any(axis=1).argmax())
            shape = np.roll(row, -start, axis=0)
            index = len(shapes)
            if i >= code.k:
                shape = field.products(shape, field.inverses(shape[shape != 0][0]))
                index = known.setdefault(shape.tobytes(), index)
            if index == len(shapes):
                shapes.append(shape)
                self.openings.append(Counter())
            self.openings[index][start, cost] += 1
        self.starts = [min(openings)[0] for openings in self.openings[: code.k]]
        self._n = code.n
        flat = np.reshape(shapes, (len(shapes), -1))
        self._basis, self._pivots = self._reachable(flat, output.channel.sink)
        # In an echelon basis, a vector's coordinates are its entries at the pivots.
        self.rows = flat[:, self._pivots]
        self.dimension = len(self._pivots)
        self.digits = field.span(np.eye(self.dimension, dtype=field.dtype))

    def _advanced(self, vectors: Array) -> Array:
        return np.pad(vectors[:, self._n :], ((0, 0), (0, self._n)))

    def _reachable(self, basis: Array, sink: str) -> tuple[Array, list[int]]:
        """The least space that holds the rows and is closed under time."""
        dimension = 0
        while True:
            basis, pivots = self.field.echelon(np.vstack([basis, self._advanced(basis)]))
            what = f"code and network have {{}} joint states or more at {sink}"
            _limits.check("joint_states", self.field.order ** len(pivots), what)
            if len(pivots) == dimension:
                return basis, pivots
            dimension = len(pivots)

    def number(self, digits: Array) -> Array:
        return np.asarray(digits @ self.field.order ** np.arange(self.dimension))

    def time_step(self) -> tuple[Array, Array]:
        """For each state, the segment that reaches the sink next, and the state that is left."""
        rest = self.field.span(self._advanced(self._basis)[:, self._pivots])
        return self.field.span(self._basis[:, : self._n]), self.number(rest)
