"""Filling in the erased symbols of a sink's stream, from the parity checks of its output code.

With zeros in their places, the syndrome is a combination of the erased places' own syndromes, and
its coefficients are what is missing. A *group* is a run of erasures whose checks overlap. Each
group is solved for on its own, so trouble elsewhere in the frame does not touch it.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from .._limits.workers import check_cancelled
from .._typing import Array
from ..algebra.filters import multiply
from ..algebra.matrix import PolynomialMatrix
from .output_code import OutputCode

_MOST_TOGETHER = 512  # erasures; the elimination takes the cube of their number


class Filled(NamedTuple):
    received: Array
    """The frames, with zeros where the erasures could not be solved for."""
    doubtful: Array
    """True at the erasures of each group that has no single solution, or has an error near it."""

    @property
    def doubtful_frames(self) -> Array:
        return np.asarray(self.doubtful.any(axis=(1, 2)))


def _solve(checks: PolynomialMatrix, layout: Array, syndromes: Array) -> tuple[Array, Array]:
    """The symbols that cancel each of the syndromes, and whether they are the only ones that do.

    `checks` is Hᵀ. `layout` has a group's erasures as rows (time, column), from time 0 on.
    """
    field = checks.field
    count = len(layout)
    wanted = field.products(syndromes.reshape(len(syndromes), -1), field.neg(1))
    unsolved = np.zeros((len(wanted), count), field.dtype), np.zeros(len(wanted), bool)
    if count > min(_MOST_TOGETHER, wanted.shape[1]):
        return unsolved
    own = np.zeros((count, *syndromes.shape[1:]), field.dtype)
    for row, (time, column) in zip(own, layout.tolist(), strict=True):
        row[time : time + checks.degree + 1] = checks.coefficients[:, column]
    own = own.reshape(count, -1)
    reduced, pivots = field.echelon(np.hstack([own, np.eye(count, dtype=field.dtype)]))
    if pivots[-1] >= own.shape[1]:  # a codeword lies wholly within the erasures
        return unsolved
    symbols = field.matrix_product(wanted[:, pivots], reduced[:, -count:])
    fits = (field.matrix_product(symbols, own) == wanted).all(axis=1)
    return np.where(fits[:, None], symbols, 0), fits


def fill_in(output: OutputCode, received: Array, erased: Array) -> Filled:
    """The arrays are [frame, time, symbol]. There is an erasure or more, and zeros stand there."""
    checks = output.checks.transpose()
    places = np.argwhere(erased)
    frames, times, _ = places.T
    begins_group = (np.diff(frames, prepend=-1) > 0) | (np.diff(times, prepend=0) > checks.degree)
    group_of = np.cumsum(begins_group) - 1
    layouts = np.column_stack([times - times[begins_group][group_of], places[:, 2]])
    alike = defaultdict(list)  # groups of one layout share an elimination
    for group in np.split(np.arange(len(places)), np.flatnonzero(begins_group)[1:]):
        alike[layouts[group].tobytes()].append(group)

    syndrome = multiply(received, checks)
    filled = received.copy()
    is_sound = np.empty(group_of[-1] + 1, bool)
    for groups in map(np.array, alike.values()):
        check_cancelled()
        layout = layouts[groups[0]]
        firsts = groups[:, :1]
        span = times[firsts] + np.arange(layout[-1, 0] + checks.degree + 1)
        symbols, fits = _solve(checks, layout, syndrome[frames[firsts], span])
        filled[tuple(places[groups.ravel()].T)] = symbols.ravel()
        is_sound[group_of[groups[:, 0]]] = fits

    # An error can spoil the checks of a group and leave them solvable. The rest of its syndrome
    # then lies nearby, since the error's image spans no more than the network's depth.
    failing = multiply(filled, checks).any(axis=2)
    so_far = np.pad(failing.cumsum(axis=1), ((0, 0), (1, 0)))
    reach = output.channel.depth + checks.degree
    starts = np.maximum(times - reach, 0)
    ends = np.minimum(times + checks.degree + reach + 1, failing.shape[1])
    is_sound[group_of[so_far[frames, ends] > so_far[frames, starts]]] = False
    doubtful = np.zeros(erased.shape, bool)
    doubtful[tuple(places.T)] = ~is_sound[group_of]
    return Filled(filled, doubtful)
