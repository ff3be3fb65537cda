"""Filling in the erased symbols of a sink's stream, from the parity checks of its output code.

With zeros in their places, the syndrome is a combination of the erased places' own syndromes, and
its coefficients are what is missing. Erasures whose checks overlap are solved for together.
"""

from typing import NamedTuple

import numpy as np

from .._limits.workers import check_cancelled
from .._typing import Array
from ..algebra.filters import multiply
from ..algebra.matrix import PolynomialMatrix

_MOST_TOGETHER = 512  # erasures; the elimination takes the cube of their number


class Filled(NamedTuple):
    received: Array
    """With zeros where the erasures could not be solved for."""
    solved: Array
    """For each frame, whether each erasure had just one value, with no sign of an error near it."""
    exact: Array
    """Whether it is also a codeword now, so that no symbol needs to be in error."""


def _missing(checks: PolynomialMatrix, syndrome: Array, places: Array) -> Array | None:
    """The symbols at these (time, column), if just one choice of them cancels the syndrome."""
    field, taps, count = checks.field, checks.coefficients, len(places)
    first, end = places[0, 0], places[-1, 0] + len(taps)
    if count > min(_MOST_TOGETHER, (end - first) * checks.shape[1]):
        return None
    system = np.zeros((count + 1, end - first, checks.shape[1]), field.dtype)
    for row, (time, column) in zip(system, places.tolist(), strict=False):
        row[time - first : time - first + len(taps)] = taps[:, column]
    system[count] = field.products(syndrome[first:end], field.neg(1))
    reduced, pivots = field.echelon(system.reshape(count + 1, -1).T)
    return reduced[:, count] if pivots == list(range(count)) else None


def fill_in(checks: PolynomialMatrix, received: Array, erased: Array, depth: int) -> Filled:
    """`checks` is Hᵀ. The arrays are [frame, time, symbol], with zeros at the erasures.

    An error can spoil the checks of an erasure and leave them solvable. The rest of its syndrome
    then lies nearby: the error's image spans no more than the network's `depth`.
    """
    filled, solved = received.copy(), np.ones(len(received), bool)
    for frame, syndrome in enumerate(multiply(received, checks)):
        places = np.argwhere(erased[frame])
        apart = np.flatnonzero(np.diff(places[:, 0]) > checks.degree) + 1
        for group in np.split(places, apart) if len(places) else ():
            check_cancelled()
            if (symbols := _missing(checks, syndrome, group)) is None:
                solved[frame] = False
            else:
                filled[frame, group[:, 0], group[:, 1]] = symbols
    failing = np.count_nonzero(multiply(filled, checks), axis=2)
    so_far = np.pad(failing.cumsum(axis=1), ((0, 0), (1, 0)))
    (frames, times), reach = np.nonzero(erased.any(axis=2)), depth + checks.degree
    ends = np.minimum(times + checks.degree + reach + 1, failing.shape[1])
    solved[frames[so_far[frames, ends] > so_far[frames, np.maximum(times - reach, 0)]]] = False
    return Filled(filled, solved, solved & ~failing.any(axis=1))
