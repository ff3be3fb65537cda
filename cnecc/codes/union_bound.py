"""The union bound on the error rate of a nearest-codeword decoder, from the code's spectrum."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from .._errors import InputError, quoted
from .._typing import Array
from .distance import Spectrum

# The chance that a codeword beats the sent one, given the channel's parameter and their distance.
PairwiseError: TypeAlias = Callable[[float, int], float]


def _symmetric_error(q: int, p: float, distance: int) -> float:
    """On a q-ary symmetric channel. A tie counts half."""
    toward = p / (q - 1)
    margins = np.ones(1)
    for _ in range(distance):
        margins = np.convolve(margins, [toward, p - toward, 1 - p])
    return float(margins[:distance].sum() + margins[distance] / 2)


def _gaussian_error(rate: Fraction, ebn0_db: float, distance: int) -> float:
    symbol_snr = rate * 10 ** (min(ebn0_db, 300) / 10)  # more could overflow, and gives 0 too
    return math.erfc(math.sqrt(distance * symbol_snr)) / 2


def _points(given: Any, name: str, least: float, most: float) -> Array:
    points = np.array(given, object)
    for point in points.flat:
        if not isinstance(point, Real) or not least <= float(point) <= most:
            raise InputError(f"{name} takes numbers from {least} to {most}, not {quoted(point)}")
    return points.astype(float)


def channel(q: int, rate: Fraction, p: Any, ebn0_db: Any) -> tuple[Array, PairwiseError]:
    """The values of whichever parameter is given, once checked, and their pairwise error."""
    if p is not None and ebn0_db is None:
        return _points(p, "p", 0, 1), partial(_symmetric_error, q)
    if p is None and ebn0_db is not None and q == 2:
        return _points(ebn0_db, "ebn0_db", -math.inf, math.inf), partial(_gaussian_error, rate)
    raise InputError("give either p, from 0 to 1, or for a binary code ebn0_db")


def total(spectrum: Spectrum, points: Array, error: PairwiseError) -> float | Array:
    """Σ c_d·P_d at each point; a float if `points` has no axes."""
    terms = list(enumerate(spectrum.input_weights, spectrum.d_free))
    sums = [sum(c * error(point, d) for d, c in terms) for point in points.ravel().tolist()]
    return np.reshape(sums, points.shape) if points.ndim else float(sums[0])
