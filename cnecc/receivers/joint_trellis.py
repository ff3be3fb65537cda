"""The trellis of a code and a network together, on which the network receiver decodes."""

import math
from collections import Counter
from collections.abc import Callable

import numpy as np

from .. import _limits
from .._backend import kernels
from .._errors import NoSolutionError
from .._typing import Array
from ..algebra.filters import fitted, multiply
from ..algebra.matrix import PolynomialMatrix, delays
from ..codes.code import ConvolutionalCode, encoder_of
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


class JointTrellis:
    """What a sink receives is a sum of shifted rows: those of G_O for the message, and those of F_T
    for the errors. The joint state is the part of that sum still to arrive.

    Edges whose images differ only by a factor and a delay share one row, which is open from the
    earliest time that any of them could cause it, at the least of their prices.
    """

    alignment: PolynomialMatrix
    """The delays that the sink's outputs must go through before they are explained."""
    starts: list[int]
    """The steps from sending each of the k inputs until it first shows in those outputs."""

    def __init__(self, processing: Processing, code: ConvolutionalCode, prices: Array) -> None:
        self._field = field = code.field
        output = (encoder_of(code).numerator @ processing.transfer).coefficients
        images = processing.images(processed=False)
        live = images.any(axis=(1, 2)) & (prices < math.inf)
        span = max(len(output), images.shape[1])
        rows = np.concatenate([fitted(r, span) for r in (output.transpose(1, 0, 2), images[live])])
        self.alignment = delays(field, _aligning_delays(rows).tolist())
        rows = multiply(rows.astype(field.dtype), self.alignment)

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
        self.starts = [min(openings)[0] for openings in self._openings[: code.k]]
        self._tabulate(np.array(shapes), processing.sink)
        self.operations = self._before.size
        self.bytes_a_step = len(shapes) * (2 * self._before.shape[2] + 8)

    def _tabulate(self, shapes: Array, sink: str) -> None:
        field, (count, span, n) = self._field, shapes.shape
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
        self.dimension, states = len(pivots), q ** len(pivots)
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

    def explain(
        self,
        segments: Array,
        sending: Callable[[Array], Array],
        uses: float,
        first: int = 0,
        start: int = 0,
        end: int = 0,
    ) -> tuple[Array, Array]:
        """The message rows' coefficients in a cheapest explanation, and the state after each step.

        `segments` are the delayed outputs from step `first` on. `sending` tells, of some network
        uses, in which the source has an input, and errors strike in the first so many `uses`.
        """
        field, k, steps = self._field, len(self.starts), segments.shape[1]
        _limits.check("memory", steps * self.bytes_a_step, "decoding this frame takes {} bytes")
        costs = np.full((steps, len(self._openings)), np.inf)
        for row, openings in enumerate(self._openings):
            causes = Counter[float]()
            for (delay, price), count in sorted(openings.items()):
                causes[price] += count
                times = np.arange(first - delay, first - delay + steps)
                is_open = (times >= 0) & (sending(times) if row < k else times < uses)
                nudged = price * (1 - _NUDGE * math.log(causes[price]))
                np.minimum(costs[:, row], nudged, out=costs[:, row], where=is_open)
        numbers = segments @ field.order ** np.arange(segments.shape[2], dtype=np.int64)
        found, totals, states = kernels.explain(
            self._before, self._origin, costs, numbers, start, end
        )
        if np.isinf(totals).any():
            raise NoSolutionError("no errors on the edges of finite cost explain what was received")
        return found[:, :, :k].astype(field.dtype), states
