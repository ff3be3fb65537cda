"""The decoder that knows the network: the message that needs the fewest edge errors."""

import math
from collections import Counter
from numbers import Real

import numpy as np

from .. import _limits
from .._backend import kernels
from .._errors import InputError, NoSolutionError, quoted
from .._typing import Array
from ..algebra.filters import fitted, multiply
from ..codes.code import ConvolutionalCode, encoder_of
from ..networks.circuit import ByEdge
from ..networks.network import Network, circuit_of
from .interface import Receiver, SinkStream
from .processing import Processing

# Explanations of equal cost are common. The likelier is the one whose errors more edges could have
# caused, so each row is made cheaper by a hair for the number of its edges.
_NUDGE = 2.0**-28


def _extents(rows: Array) -> tuple[Array, Array]:
    """The lowest and the highest power in each column of each row; ±inf where it has none."""
    powers = np.arange(rows.shape[1])[:, None]
    return np.where(rows, powers, np.inf).min(axis=1), np.where(rows, powers, -np.inf).max(axis=1)


def _aligning_delays(rows: Array) -> Array:
    """Delays for the sink's outputs that leave little in flight, and so few states."""
    first, last = _extents(rows)

    def in_flight(delays: Array) -> float:
        starts = (first + delays).min(axis=1, keepdims=True)
        return float((last + delays - starts).max(axis=0).sum())

    best = np.zeros(rows.shape[2], int)
    units, span = np.eye(len(best), dtype=int), rows.shape[1]
    moves = [step * unit for step in range(-span, span) for unit in units]
    while True:
        better = min((best + move for move in moves), key=in_flight)
        if in_flight(better) >= in_flight(best):
            return np.asarray(best - best.min())
        best = better


def _delayed(streams: Array, delays: Array) -> Array:
    result = np.zeros((len(streams), streams.shape[1] + delays.max(), len(delays)), streams.dtype)
    for j, delay in enumerate(delays):
        result[:, delay : delay + streams.shape[1], j] = streams[:, :, j]
    return result


def edge_costs(network: Network, costs: ByEdge | None) -> Array:
    prices = np.ones(len(network.edges))
    for edge, cost in circuit_of(network).by_edge({} if costs is None else costs, "costs").items():
        if not (isinstance(cost, Real) and float(cost) > 0):
            name = network.edges[edge]
            raise InputError(f"the cost of {name} must be a number above 0, not {quoted(cost)}")
        prices[edge] = cost
    return prices


class NetworkReceiver(Receiver):
    """What a sink receives is a sum of shifted rows: those of G_O for the message, and those of F_T
    for the errors. The joint state is the part of that sum still to arrive.

    Edges whose images differ only by a factor and a delay share one row, which is open from the
    earliest time that any of them could cause it, at the least of their costs.
    """

    streams = False

    def __init__(
        self, processing: Processing, code: ConvolutionalCode, costs: ByEdge | None = None
    ) -> None:
        super().__init__(processing, code)
        field, sink = code.field, processing.sink
        output = (encoder_of(code).numerator @ processing.transfer).coefficients
        images, prices = processing.images(processed=False), edge_costs(processing.network, costs)
        live = images.any(axis=(1, 2)) & (prices < math.inf)
        span = max(len(output), images.shape[1])
        rows = np.concatenate([fitted(r, span) for r in (output.transpose(1, 0, 2), images[live])])
        self._delays = _aligning_delays(rows)
        rows = _delayed(rows.astype(field.dtype), self._delays)

        shapes: list[Array] = []
        self._openings: list[Counter[tuple[int, float]]] = []  # for each shape, (from when, cost)
        known: dict[bytes, int] = {}
        row_costs = [0.0] * code.k + prices[live].tolist()
        for i, (row, cost) in enumerate(zip(rows, row_costs, strict=True)):
            start = int(row.any(axis=1).argmax())
            shape = np.roll(row, -start, axis=0)
            index = len(shapes)
            if i >= code.k:
                shape = field.products(shape, field.inverses(shape[shape != 0][0]))
                index = known.setdefault(shape.tobytes(), index)
            if index == len(shapes):
                shapes.append(shape)
                self._openings.append(Counter())
            self._openings[index][start, cost] += 1
        self._tabulate(np.array(shapes), sink)

    def _tabulate(self, shapes: Array, sink: str) -> None:
        field, (count, span, n) = self.code.field, shapes.shape
        q = field.order

        def advanced(vectors: Array) -> Array:
            return np.pad(vectors[:, n:], ((0, 0), (0, n)))

        # The reachable states: the least space that holds the shapes and is closed under time.
        basis = shapes.reshape(count, span * n)
        pivots: list[int] = []
        for _ in range(span):
            dimension = len(pivots)
            basis, pivots = field.echelon(np.vstack([basis, advanced(basis)]))
            what = f"code and network have {{}} joint states or more at {sink}"
            _limits.check("joint_states", q ** len(pivots), what)
            if len(pivots) == dimension:
                break
        states = q ** len(pivots)
        _limits.check("memory", 4 * states * (count * q + q**n), "the joint trellis takes {} bytes")

        # In an echelon basis, a vector's coordinates are its entries at the pivots.
        digits = field.span(np.eye(len(pivots), dtype=field.dtype))
        places = q ** np.arange(len(pivots))
        self._before = np.array(
            [
                [field.differences(digits, field.products(shape, c)) @ places for c in range(q)]
                for shape in shapes.reshape(count, -1)[:, pivots]
            ],
            np.int32,
        )
        self._origin = np.full((q**n, states), -1, np.int32)
        leaving = field.span(basis[:, :n]) @ q ** np.arange(n)
        self._origin[leaving, field.span(advanced(basis)[:, pivots]) @ places] = np.arange(states)

    def decode(self, received: Array, length: int) -> Array:
        field, k = self.code.field, self.code.k
        steps = max(received.shape[1], length + self.overhead)
        segments = _delayed(fitted(received, steps), self._delays)
        rows, _, states = self._before.shape
        size = segments.shape[1] * rows * (2 * states + 8)
        _limits.check("memory", size, "decoding this frame takes {} bytes")
        costs = np.full((segments.shape[1], rows), np.inf)
        for row, openings in enumerate(self._openings):
            causes = Counter[float]()
            for (start, cost), count in sorted(openings.items()):
                causes[cost] += count
                open_times = costs[start : start + (length if row < k else steps), row]
                np.minimum(open_times, cost * (1 - _NUDGE * math.log(causes[cost])), out=open_times)
        numbers = segments @ field.order ** np.arange(segments.shape[2], dtype=np.int64)
        coefficients, totals = kernels.explain(self._before, self._origin, costs, numbers)
        if np.isinf(totals).any():
            raise NoSolutionError("no errors on the edges of finite cost explain what was received")
        starts = [min(openings)[0] for openings in self._openings[:k]]
        w = np.stack([coefficients[:, s : s + length, i] for i, s in enumerate(starts)], axis=2)
        return multiply(w.astype(field.dtype), encoder_of(self.code).denominator)[:, :length]

    def stream(self, block: int | None = None, lookahead: int | None = None) -> SinkStream:
        raise InputError("the network decoder needs whole frames")

    @property
    def operations(self) -> int:
        return self._before.size

    def priced(self, costs: ByEdge | None) -> Receiver:
        return NetworkReceiver(self.processing, self.code, costs)
