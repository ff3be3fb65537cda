"""Taking the errors off a sink's stream, by their syndromes."""

import numpy as np

from .. import _limits
from .._backend import kernels
from .._typing import Array
from ..algebra.filters import Filter, fitted, multiply
from ..algebra.matrix import PolynomialMatrix, from_coefficients
from ..algebra.polynomial import monomial
from .shapes import Kinds


def _levelled(checks: PolynomialMatrix, kinds: Kinds) -> PolynomialMatrix:
    """Hᵀ in the basis, and with the delays, that suit these errors best."""
    syndromes, own = multiply(kinds.images, checks), checks.coefficients.transpose(1, 0, 2)
    room = syndromes.shape[1] * syndromes.shape[2]  # for all the divisions by z that there can be
    own = np.pad(own, ((0, 0), (room, 0), (0, 0))).astype(syndromes.dtype)
    rows = np.concatenate([fitted(syndromes, own.shape[1]), own])
    kernels.level(kinds.field, rows, len(kinds.edges))
    levelled = from_coefficients(kinds.field, rows[len(kinds.edges) :].transpose(1, 0, 2))
    return levelled // monomial(kinds.field, levelled.delay)


def _lengths(shapes: Array) -> Array:
    return np.asarray(shapes.shape[1] - shapes[:, ::-1].any(axis=2).argmax(axis=1))


class SyndromeTable:
    """Each syndrome's shape, in order, with the image that goes with it.

    Of kinds that share a shape it keeps the lightest, so a failing generator still does its best.
    """

    checks: PolynomialMatrix
    """Hᵀ"""
    bound: int
    """The separation at which it corrects the errors that it holds."""
    confused: tuple[int, int | None] | None
    """A kind that it does not hold, and the kind that it takes that for: None for no error."""

    def __init__(self, kinds: Kinds, checks: PolynomialMatrix) -> None:
        self.field, self.checks = kinds.field, _levelled(checks, kinds)
        shapes, table = kinds.sort(multiply(kinds.images, self.checks))
        self.starts = table.starts[np.argsort(table.order)]
        """For each kind, the steps from the error that stands for it until its syndrome starts."""
        unseen, repeated = table.starts == shapes.shape[1], table.shared == shapes.shape[1]
        self.confused = None
        if unseen.any():
            self.confused = int(table.order[0]), None
        elif (places := np.flatnonzero(repeated)).size:
            first = places[table.order[places].argmin()]
            self.confused = int(table.order[first]), int(table.order[first - 1])
        table = table.keep(~unseen & ~repeated)
        self.kinds, shapes = table.order, shapes[table.order]
        self.earliest = table.starts - kinds.slack[table.order]
        self.known = table.starts + table.needs
        """For each shape, the steps from its error until it has been told from the others."""
        self.bound = int(self.known.max() - self.earliest.min()) if len(shapes) else 1
        self.reach = int(table.needs.max(initial=1))
        lengths = _lengths(shapes)
        self.shapes = np.ascontiguousarray(fitted(shapes, int(lengths.max(initial=self.reach))))
        self.facts = np.column_stack([table.needs, lengths, self.earliest, table.starts])
        self.facts = self.facts.astype(np.int32)
        self.calm = self._longest_pause(lengths) + 1
        self.units = self.field.inverses(table.leading).tolist()
        """For each shape, the multiple of its kind's error that gives just that."""
        self._tabulate_images(kinds)

    def _longest_pause(self, lengths: Array) -> int:
        """The most zero segments in a row within one shape."""
        run, longest = np.zeros(len(lengths), int), 0
        for power in range(self.shapes.shape[1]):
            run = np.where(self.shapes[:, power].any(axis=1) | (power >= lengths), 0, run + 1)
            longest = max(longest, int(run.max(initial=0)))
        return longest

    def _tabulate_images(self, kinds: Kinds) -> None:
        """Each is scaled as its shape is, and placed so that the shape starts at `lead`."""
        shapes, table = kinds.sort(kinds.images)
        own = table.keep(np.argsort(table.order)[self.kinds])
        leads = self.starts[self.kinds] - own.starts
        self.lead = int(leads.max(initial=0))
        width = int((self.lead - leads + _lengths(shapes)[self.kinds]).max(initial=1))
        size = len(leads), width, shapes.shape[2]
        _limits.check("memory", 2 * int(np.prod(size)), "the errors' images take {} bytes")
        self.images = np.zeros(size, self.field.dtype)
        scales = self.field.products(own.leading, np.array(self.units, int))
        terms = np.column_stack([np.arange(len(leads)), self.lead - leads, self.kinds, scales])
        kernels.add_images(self.field, self.images, shapes.astype(self.field.dtype), terms)

    @property
    def lag(self) -> int:
        """The steps from a segment's arrival until every error that touches it is known."""
        return self.lead + self.reach - 1


class Corrector:
    """Corrects a batch of streams, a piece at a time. Each call gives as many segments as it takes,
    `lag` steps late, and how the streams are cut into pieces changes nothing.
    """

    def __init__(self, table: SyndromeTable, frames: int) -> None:
        self._table, self._syndrome = table, Filter(table.checks)
        dtype, (n, width) = table.field.dtype, table.checks.shape
        self._ahead = np.zeros((frames, table.reach - 1, width), dtype)
        self._held = np.zeros((frames, table.lag + table.images.shape[1], n), dtype)
        self._pending = np.zeros((frames, *table.shapes.shape[1:]), np.uint16)
        self._state = np.tile(np.array([0, 0, table.reach - 1, 0], np.int64), (frames, 1))

    @property
    def troubles(self) -> Array:
        """For each frame, the places so far that no errors within the guarantee explain."""
        return self._state[:, 3]

    def name_errors(self, piece: Array) -> Array:
        """Rows (frame, step, shape, value), for a syndrome that is reach − 1 steps late."""
        table = self._table
        syndrome = np.concatenate([self._ahead, self._syndrome(piece)], axis=1)
        self._ahead = syndrome[:, piece.shape[1] :].copy()
        known = table.shapes, table.facts, table.reach, table.bound, table.calm
        return kernels.peel(table.field, *known, syndrome, self._pending, self._state)

    def __call__(self, piece: Array) -> Array:
        table, count, held = self._table, piece.shape[1], self._held.shape[1]
        stream = np.pad(piece, ((0, 0), (table.lag, held - table.lag), (0, 0)))
        stream[:, :held] = table.field.sums(stream[:, :held], self._held)
        kernels.add_images(table.field, stream, table.images, self.name_errors(piece))
        self._held = stream[:, count:].copy()
        return stream[:, :count]
