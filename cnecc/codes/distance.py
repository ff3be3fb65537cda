"""Distances, from walks over an encoder's states."""

import math
import sys
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from .. import _limits
from .._backend import kernels
from .._typing import Array
from .realization import Realization


@dataclass(frozen=True)
class Spectrum:
    """The detours from the zero state, by weight: item i of each list is for weight d_free + i."""

    d_free: int
    events: list[int]
    """How many there are."""
    input_weights: list[int]
    """The weights of their messages, added up."""


def _outputs(encoder: Realization) -> Array:
    """The encoder as the walks take it, if they can try all the branches of a state."""
    _limits.check("trellis_branches", encoder.field.order**encoder.k, "each state has {} branches")
    return encoder.places(encoder.numerator)


def _search(encoder: Realization, what: str, terms: int, with_inputs: bool) -> Spectrum:
    outputs = _outputs(encoder)
    inputs = encoder.places(encoder.denominator) if with_inputs else None
    with _limits.budgeted(what) as budget:
        found = kernels.spectrum(encoder.field, encoder.degrees, outputs, inputs, terms, *budget)
    return Spectrum(*found)


def free_distance(encoder: Realization) -> int:
    return _search(encoder, "d_free", 1, with_inputs=False).d_free


def spectrum(encoder: Realization, terms: int) -> Spectrum:
    _limits.check("degree", terms, "{} terms are asked for")
    return _search(encoder, "the spectrum", terms, with_inputs=True)


def _capped(encoder: Realization, what: str, cap: int, count: int) -> list[int]:
    outputs = _outputs(encoder)
    with _limits.budgeted(what) as budget:
        return kernels.column_distances(
            encoder.field, encoder.degrees, outputs, cap, count, *budget
        )


def time_to_reach(encoder: Realization, d_free: int) -> int:
    """The segments after which every path whose first input is not zero weighs d_free or more."""
    return _capped(encoder, "T_dfree", d_free, sys.maxsize).index(d_free) + 1


def column_distances(encoder: Realization, count: int) -> list[int]:
    """Raises the cap only as far as needed, since the work grows exponentially with it."""
    _limits.check("degree", count, "{} column distances are asked for")
    cap = 4
    while (found := _capped(encoder, "a column distance", cap, count))[-1] == cap:
        cap += 1 + cap // 8
    return (found + found[-1:] * count)[:count]


def slope(encoder: Realization) -> Fraction:
    """The least mean weight of a cycle of states, but for the loop that idles at zero.

    Bellman–Ford on weights less the best mean so far either settles, or closes a better cycle.
    """
    branches = encoder.branches()
    source, states = branches.source.astype(np.intp), np.arange(len(branches.source))
    weights = np.count_nonzero(branches.outputs, axis=1)[branches.label]
    weights[0, 0] = encoder.n + 1
    best = Fraction(encoder.n + 1)
    potential, choice = np.zeros((2, len(states)), np.int64)
    while True:
        offers = potential[source] + weights * best.denominator - best.numerator
        improved = offers.min(axis=1) < potential
        if not improved.any():
            return best
        potential = np.where(improved, offers.min(axis=1), potential)
        choice = np.where(improved, offers.argmin(axis=1), choice)
        parent = far = np.where(potential < 0, source[states, choice], states)
        for _ in range(len(states).bit_length()):
            far = far[far]
        if (potential[far] < 0).any():
            cycle = [int(far[np.argmin(potential[far])])]
            while parent[cycle[-1]] != cycle[0]:
                cycle.append(int(parent[cycle[-1]]))
            best = Fraction(int(weights[cycle, choice[cycle]].sum()), len(cycle))
            potential[:] = 0


def symmetric_pairwise_error(p: float, q: int, distance: int) -> float:
    """The chance that a codeword this far away beats the sent one on a q-ary symmetric channel.

    A tie counts half.
    """
    right, toward = 1 - p, p / (q - 1)
    margins = np.ones(1)
    for _ in range(distance):
        margins = np.convolve(margins, [toward, p - toward, right])
    return float(margins[:distance].sum() + margins[distance] / 2)


def gaussian_pairwise_error(symbol_snr: float, distance: int) -> float:
    return math.erfc(math.sqrt(distance * symbol_snr)) / 2
