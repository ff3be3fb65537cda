"""What the sequential receiver's search works from: the shapes, their costs, and their images.

The scores are Fano's. An error with odds o and a uniform value costs log((q − 1)/o), and each check
earns log q.
"""

import math

import numpy as np

from .._typing import Array, SearchRules
from ..algebra.filters import fitted
from ..networks.error_model import ErrorModel
from ..networks.patterns import ErrorPatterns
from .output_code import OutputCode
from .shapes import Kinds, kind_of_each
from .syndrome_table import SyndromeTable

_POINTS_A_BIT = 4  # scores are integers, so that every backend takes the same path
_MOST_BITS = 200  # that one error can cost
_CONFIRMING_BITS = 16  # of zeros past a shape's end, which a wrong guess would have to match too
_SILENCES_IN_A_HORIZON = 8
_PATIENCE = 256  # steps; enough to try all the cheaper rivals of a small cluster


def _single_errors(output: OutputCode, errors: ErrorModel) -> tuple[SyndromeTable, Array]:
    """The single errors, and their costs in bits. Of kinds with one shape the likeliest stays."""
    field = output.channel.field
    images = output.channel.images
    kinds = kind_of_each(field, images)
    odds = np.zeros(len(kinds))
    # Chances add up over the edges of a kind. Of the user's costs, only the least counts.
    (np.add if errors.edge_costs is None else np.maximum).at(odds, kinds, errors.odds)
    edges = np.unique(kinds, return_index=True)[1]
    edges = edges[images[edges].any(axis=(1, 2)) & (odds[kinds[edges]] > 0)]
    bits = math.log2(field.order - 1) - np.log2(odds[kinds[edges]])
    order = np.argsort(bits.round(6), kind="stable")
    sets = tuple((edge,) for edge in edges[order].tolist())
    patterns = ErrorPatterns(None, sets) if sets else ErrorPatterns(0)
    table = SyndromeTable(Kinds(field, images, patterns), output.checks.transpose())
    return table, bits[order][table.kinds]


def _stacked(parts: list[Array]) -> Array:
    longest = max(part.shape[1] for part in parts)
    return np.concatenate([fitted(part, longest) for part in parts])


class SequentialTable:
    """The `guaranteed` errors are taken with no search wherever they come alone. Without them,
    that goes for each single error that no two others are likelier than.
    """

    forwards: SearchRules
    backwards: SearchRules
    """For a syndrome that is read from its end."""
    lengths: Array
    """The segments of each shape that the search branches on."""
    images: Array
    """One for each shape that the search can name, placed so that the shape starts at `lead`."""
    calm: int
    """So many zero segments in a row show that no single error is under way."""
    confirming: int
    """So many zero segments in a row are too many to come by chance."""
    bound: int | None
    """The separation at which each of the `guaranteed` errors is alone."""

    def __init__(
        self, output: OutputCode, errors: ErrorModel, guaranteed: SyndromeTable | None
    ) -> None:
        self.field = output.channel.field
        self.checks = output.checks.transpose()
        singles, bits = _single_errors(output, errors)
        self.calm = singles.calm
        bits_a_check = math.log2(self.field.order)
        self.confirming = math.ceil(_CONFIRMING_BITS / (bits_a_check * self.checks.shape[1]))

        lone = guaranteed or singles
        windows = np.maximum(lone.lengths + self.confirming, lone.needs)
        if guaranteed:
            self.bound = guaranteed.separation_for(windows)
            is_lone = np.ones(len(windows), bool)
        else:
            self.bound = None
            is_lone = bits < 2 * bits.min(initial=math.inf)

        erasures = self.checks.coefficients.transpose(1, 0, 2)
        shapes = _stacked([singles.shapes, np.zeros_like(erasures[:1]), erasures])
        self.longest: int = shapes.shape[1]
        self.lengths = np.concatenate([singles.lengths, [0], [erasures.shape[1]] * len(erasures)])
        # An error must raise a score, though over GF(q > 2) it earns a check's reward at once.
        least_bits = 1 if self.field.order == 2 else 1 + bits_a_check
        silence = self.longest + self.confirming
        self.forwards = SearchRules(
            shapes=shapes,
            costs=np.round(_POINTS_A_BIT * bits.clip(least_bits, _MOST_BITS)).astype(np.int32),
            reward=round(_POINTS_A_BIT * bits_a_check),
            patience=_PATIENCE,
            silence=silence,
            horizon=_SILENCES_IN_A_HORIZON * silence,
            lone=np.ascontiguousarray(fitted(lone.shapes[is_lone], int(windows.max(initial=1)))),
            windows=windows[is_lone, None].astype(np.int32),
        )
        self.backwards = self._reversed(self.forwards)

        self.lead = max(singles.lead, lone.lead)
        n = len(erasures)
        symbols = np.eye(n + 1, n, -1, self.field.dtype)[:, None]  # no error, then each erasure
        parts = [(singles.images, singles.lead), (symbols, 0), (lone.images[is_lone], lone.lead)]
        self.images = _stacked(
            [np.pad(images, ((0, 0), (self.lead - lead, 0), (0, 0))) for images, lead in parts]
        )

    def _reversed(self, rules: SearchRules) -> SearchRules:
        shapes = np.zeros_like(rules.shapes)
        for shape, forwards, length in zip(shapes, rules.shapes, self.lengths, strict=True):
            shape[:length] = forwards[:length][::-1]
        return rules._replace(shapes=shapes, lone=rules.lone[:0], windows=rules.windows[:0])

    @property
    def behind(self) -> int:
        """How far before the segment at work a correction can reach.

        A search from the far end can leave trouble a shape before it, and the next search begins a
        shape before that.
        """
        return 2 * self.longest + self.lead

    @property
    def ahead(self) -> int:
        """How far past the segment at work the search can read."""
        window: int = self.forwards.lone.shape[1]
        return self.forwards.horizon + max(self.longest, self.confirming, window)
