"""The syndrome receiver's table. `shapes` says what a shape and a kind of error are."""

import numpy as np

from .. import _limits
from .._backend import kernels
from .._typing import Array
from ..algebra.filters import fitted, multiply
from ..algebra.matrix import PolynomialMatrix, from_coefficients
from ..algebra.polynomial import monomial
from .shapes import Kinds


def levelled(checks: PolynomialMatrix, kinds: Kinds) -> PolynomialMatrix:
    """Hᵀ in the basis, and with the delays, that suit these errors best."""
    syndromes = multiply(kinds.images, checks)
    own = checks.coefficients.transpose(1, 0, 2)
    room = syndromes.shape[1] * syndromes.shape[2]  # for all the divisions by z that there can be
    size = 2 * len(syndromes) * (room + own.shape[1]) * own.shape[2] * syndromes.itemsize
    _limits.check("memory", size, "the syndromes of the errors take {} bytes")
    own = np.pad(own, ((0, 0), (room, 0), (0, 0))).astype(syndromes.dtype)
    rows = np.concatenate([fitted(syndromes, own.shape[1]), own])
    kernels.level(kinds.field, rows, len(kinds.edges))
    result = from_coefficients(kinds.field, rows[len(kinds.edges) :].transpose(1, 0, 2))
    return result // monomial(kinds.field, result.delay)


def _lengths(shapes: Array) -> Array:
    return np.asarray(shapes.shape[1] - shapes[:, ::-1].any(axis=2).argmax(axis=1))


def longest_pause(shapes: Array, lengths: Array) -> int:
    """The most zero segments in a row within one shape."""
    run = np.zeros(len(lengths), int)
    longest = 0
    for power in range(shapes.shape[1]):
        run = np.where(shapes[:, power].any(axis=1) | (power >= lengths), 0, run + 1)
        longest = max(longest, int(run.max(initial=0)))
    return longest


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
        self.field = kinds.field
        self.checks = checks
        shapes, table = kinds.sort(multiply(kinds.images, self.checks))
        self.starts = table.starts[np.argsort(table.order)]
        """For each kind, the steps from the error that stands for it until its syndrome starts."""
        unseen = table.starts == shapes.shape[1]
        repeated = table.shared == shapes.shape[1]
        self.confused = None
        if unseen.any():
            self.confused = int(table.order[0]), None
        elif (places := np.flatnonzero(repeated)).size:
            first = places[table.order[places].argmin()]
            self.confused = int(table.order[first]), int(table.order[first - 1])
        table = table.keep(~unseen & ~repeated)
        self.kinds = table.order
        shapes = shapes[table.order]
        self.earliest = table.starts - kinds.slack[table.order]
        self.needs = table.needs
        self.known = table.starts + table.needs
        """For each shape, the steps from its error until it has been told from the others."""
        self.bound = self.separation_for(self.needs)
        self.reach = int(table.needs.max(initial=1))
        """The most segments that it reads to name an error."""
        self.lengths = lengths = _lengths(shapes)
        self.shapes = np.ascontiguousarray(fitted(shapes, int(lengths.max(initial=self.reach))))
        self.facts = np.column_stack([table.needs, lengths, self.earliest, table.starts])
        self.facts = self.facts.astype(np.int32)
        self.calm = longest_pause(self.shapes, lengths) + 1
        """So many zero segments in a row show that no error is under way."""
        self.units = self.field.inverses(table.leading).tolist()
        """For each shape, the multiple of its kind's error that gives just that."""
        self._tabulate_images(kinds)

    def separation_for(self, windows: Array) -> int:
        """How far apart errors must be for each to have so many segments of its shape to itself."""
        if not len(windows):
            return 1
        return int((self.starts[self.kinds] + windows).max() - self.earliest.min())

    def _tabulate_images(self, kinds: Kinds) -> None:
        """Each image is scaled as its shape is, and placed so that the shape starts at `lead`."""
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
