"""What the packet receiver's kernel works from, and the conditions of its guarantee.

`packets.py` has the proof that these conditions serve.
"""

import numpy as np

from .._errors import LimitError, OutOfMemory, OutOfSteps
from .._typing import Array, LocatorRules
from ..algebra.filters import fitted, multiply
from ..algebra.matrix import PolynomialMatrix
from ..networks.channel import span_of, spans_by_row
from .arrivals import Automaton
from .corrector import Corrector
from .interface import Receiver
from .shapes import kind_of_each
from .syndrome_table import SyndromeTable, longest_pause

_CALMS_IN_A_HORIZON = 6  # each with the longest shape before it
_MOST_LEFTOVERS = 64
_MOST_MOVES = 1 << 21
_LONGEST_CALM = 128


def _moved_back(rows: Array, steps: Array, length: int) -> Array:
    """Each row divided by z to the power of its step, which may be negative."""
    powers = steps[:, None] + np.arange(length)
    is_inside = (powers >= 0) & (powers < rows.shape[1])
    moved = np.take_along_axis(rows, (powers * is_inside)[:, :, None], axis=1)
    return np.ascontiguousarray(moved * is_inside[:, :, None], np.uint16)


def _calm_by_states(receiver: Receiver, syndromes: Array, separation: int) -> int | None:
    """Errors so far apart cannot be under way all through so many zero segments of syndrome.

    None if they can for ever, or if the automaton of their syndromes is too large to tell.
    """
    field = receiver.code.field
    try:
        errors, _ = receiver.sink.errors.patterns.images(field, syndromes[:, span_of(syndromes)])
        automaton = Automaton(field, errors, separation, _MOST_MOVES)
    except (LimitError, OutOfMemory, OutOfSteps):
        return None
    targets, outputs = automaton.moves.T
    without_error = automaton.first_move[:-1]
    sources = np.repeat(np.arange(len(without_error)), np.diff(automaton.first_move))
    is_silent = ~automaton.segments[outputs].any(axis=1)
    is_under_way = np.zeros(len(without_error), bool)
    for _ in range(errors.shape[1]):
        is_under_way = ~is_silent[without_error] | is_under_way[targets[without_error]]
    hiding = np.ones(len(without_error), bool)
    for calm in range(1, _LONGEST_CALM):
        reached = targets[hiding[sources] & is_silent & is_under_way[targets]]
        if not len(reached):
            return calm
        hiding[:] = False
        hiding[reached] = True
    return None


def _safe_suspects(receiver: Receiver, checks: PolynomialMatrix) -> tuple[Array, int]:
    """The edges that may be suspects, and the least calm, if the guarantee is to hold."""
    sink = receiver.sink
    images = sink.channel.images
    separation = receiver.separation.value
    sets = sink.errors.patterns.sets
    is_covered = np.isin(np.arange(len(images)), list(set().union(*sets))) | (not sets)
    if separation is None:
        return np.ones(len(images), bool), 1
    syndromes = multiply(images, checks)
    try:
        table = SyndromeTable(sink.kinds, checks)
    except LimitError:
        return np.zeros(len(images), bool), 1
    if table.confused or table.bound > separation:
        calm = _calm_by_states(receiver, syndromes, separation)
        return is_covered & (calm is not None), calm or 1
    if not sets:
        return is_covered, table.reach

    starts, stops = spans_by_row(syndromes)
    calm = int((stops - starts).max()) + table.reach
    corrector = Corrector(table, len(images)).in_midstream()
    corrector.name_errors(_moved_back(syndromes, starts, calm).astype(images.dtype))
    return is_covered | (corrector.troubles > 0), calm


def _likeliest_edges(receiver: Receiver, is_allowed: Array) -> Array:
    """An edge of each kind that can fail, the likeliest kind first."""
    kinds = kind_of_each(receiver.code.field, receiver.sink.channel.images)
    odds = np.bincount(kinds, receiver.errors.odds)[kinds]
    edges = np.flatnonzero(is_allowed & (odds > 0))
    edges = np.sort(edges[np.unique(kinds[edges], return_index=True)[1]])
    return np.asarray(edges[np.argsort(-np.log(odds[edges]).round(6), kind="stable")])


class PacketTable:
    """For a sink whose symbols `receiver` would decode, with the parity `checks` Hᵀ."""

    erasure_starts: Array
    """For each column, the steps from an erasure until its shape starts."""

    def __init__(self, receiver: Receiver, checks: PolynomialMatrix) -> None:
        self.field = checks.field
        self.checks = checks
        n = checks.shape[0]
        images = receiver.sink.channel.images
        is_safe, least_calm = _safe_suspects(receiver, checks)
        edges = _likeliest_edges(receiver, is_safe & multiply(images, checks).any(axis=(1, 2)))
        self.kinds = len(edges)
        erasures = fitted(np.eye(n, dtype=images.dtype)[:, None], images.shape[1])
        images = np.concatenate([images[edges], erasures])

        syndromes = multiply(images, checks)
        starts, stops = spans_by_row(syndromes)
        self.erasure_starts = starts[-n:]
        self._lengths = stops - starts
        self.longest = int(self._lengths.max())
        self.shapes = _moved_back(syndromes, starts, self.longest)
        image_starts, image_stops = spans_by_row(images)
        self.lead = int((starts - image_starts).max())
        self.span = self.lead + int((image_stops - starts).max())
        self.images = _moved_back(images, starts - self.lead, self.span)
        self.calm = max(least_calm, longest_pause(self.shapes, self._lengths) + 1)
        self.horizon = _CALMS_IN_A_HORIZON * (self.longest + self.calm)

    def rules(self, lanes: int) -> LocatorRules:
        return LocatorRules(
            shapes=self.shapes,
            lengths=self._lengths,
            images=self.images,
            lead=self.lead,
            calm=self.calm,
            horizon=self.horizon,
            most_rank=lanes - lanes // 4,
            most_leftovers=_MOST_LEFTOVERS,
        )

    @property
    def ample_lanes(self) -> int:
        """With so many, random errors are independent in any window, and more change nothing."""
        return 4 * self.horizon * self.checks.shape[1] // 3 + 64

    @property
    def behind(self) -> int:
        """How far before the segment at work the kernel can write."""
        return self.longest + self.lead

    @property
    def ahead(self) -> int:
        """How far past the segment at work it can read or write. Its marks reach twice as far."""
        return self.horizon + self.span
