"""Distances, by the cheapest of three ways.

The encoder's states have q^k branches each, which is too many at a high rate or over a large field.
The syndrome former takes a symbol at a time. A search over the supports of words tries no values.
"""

import math
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np

from .. import _limits
from .._arithmetic import ceil_div
from .._backend import kernels
from .._errors import LimitError, OutOfSteps
from .._limits.budget import budgeted
from .._typing import Array
from .bounds import griesmer_bound
from .realization import Realization

_TABLE_COST = 8  # of laying out a state of a stage, in steps


@dataclass(frozen=True)
class Spectrum:
    """The detours from the zero state, by weight: item i of each list is for weight d_free + i."""

    d_free: int
    """The least weight of a detour."""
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
    field = encoder.field
    with budgeted(what) as (steps, memory):
        found = kernels.spectrum(field, encoder.degrees, outputs, inputs, terms, steps, memory)
    return Spectrum(*found)


def _supports_cost(k: int, n: int, degree: int, d_free: int) -> int:
    """The rough work of going by supports, at that d_free and about the least T_dfree."""
    segments = ceil_div(d_free - 1, n - k) + 1
    supports = math.comb(n * segments, min(d_free - 1, n * segments // 2)) // segments
    return supports * (degree + n - k) ** 2 // segments


def supports_are_cheaper(q: int, k: int, n: int, degree: int, d_free: int) -> bool:
    """Whether going by supports takes less work than a walk over the encoder's states."""
    return bool(_supports_cost(k, n, degree, d_free) < q ** (degree + k))


def _by_supports(encoder: Realization, what: str, cap: int, count: int) -> list[int]:
    former = encoder.syndrome_former
    with budgeted(what) as (steps, memory):
        return kernels.support_distances(
            encoder.field, former.symbols, former.carry, cap, count, steps, memory
        )


def _by_symbols(encoder: Realization, what: str, cap: int, count: int) -> list[int]:
    found: list[int] = []
    with budgeted(what) as (steps, _):
        for distance in encoder.symbol_trellis.column_distances():
            found.append(min(distance, cap))
            if distance >= cap or len(found) >= count:
                break
            if len(found) * encoder.n * encoder.syndrome_former.registers > 4 * steps:
                raise OutOfSteps
    return found


def _cheapest(
    encoder: Realization,
    what: str,
    by_states: Callable[[], list[int]],
    count: int = sys.maxsize,
    d_free: int | None = None,
    exponent: float = 1,
) -> list[int]:
    """At most `count` column distances of a minimal basic encoder, up to the first that is d_free.

    `by_states` visits the number of states to the power `exponent`. Where the way that looks the
    cheapest runs out of steps, the next is tried, if it has a chance.
    """
    q, k, n, degree = encoder.field.order, encoder.k, encoder.n, encoder.degree
    if q**k <= 4:
        return by_states()
    cap = min(d_free or griesmer_bound((k, n), degree, encoder.field), (n - k) * count + 1)
    ways: list[tuple[int, Callable[[], list[int]]]] = [
        (q ** (k + math.ceil(exponent * degree)), by_states),
        (_supports_cost(k, n, degree, cap), partial(_by_supports, encoder, what, cap, count)),
    ]
    if (size := n * q ** (degree + n - k)) <= _limits.limit("trellis_branches"):
        ways.append((_TABLE_COST * size, partial(_by_symbols, encoder, what, cap, count)))
    ways.sort(key=lambda way: way[0])
    hopeful = [way for cost, way in ways[1:] if way is by_states or cost < _limits.limit("steps")]
    tried = [ways[0][1], *hopeful]
    for way in tried[:-1]:
        with suppress(LimitError):
            return way()
    return tried[-1]()


def free_distance_by_states(encoder: Realization) -> int:
    """d_free of a minimal basic encoder, by trees of its states from both ends of a detour."""
    return _search(encoder, "d_free", 1, with_inputs=False).d_free


def free_distance(encoder: Realization) -> int:
    """d_free of a minimal basic encoder, by the cheapest way."""
    found = _cheapest(encoder, "d_free", lambda: [free_distance_by_states(encoder)], exponent=1 / 2)
    return found[-1]


def spectrum(encoder: Realization, terms: int) -> Spectrum:
    _limits.check("degree", terms, "{} terms are asked for")
    return _search(encoder, "the spectrum", terms, with_inputs=True)


def _capped(encoder: Realization, what: str, cap: int, count: int) -> list[int]:
    outputs = _outputs(encoder)
    with budgeted(what) as (steps, memory):
        return kernels.column_distances(
            encoder.field, encoder.degrees, outputs, cap, count, steps, memory
        )


def time_to_reach(encoder: Realization, d_free: int) -> int:
    """The segments after which every path whose first input is not zero weighs d_free or more."""
    return _capped(encoder, "T_dfree", d_free, sys.maxsize).index(d_free) + 1


def t_dfree(encoder: Realization, d_free: int) -> int:
    """`time_to_reach`, for a minimal basic encoder."""
    by_states = partial(_capped, encoder, "T_dfree", d_free, sys.maxsize)
    return _cheapest(encoder, "T_dfree", by_states, d_free=d_free).index(d_free) + 1


def column_distances(encoder: Realization, count: int) -> list[int]:
    """The first `count` column distances of a minimal basic encoder."""

    def by_states() -> list[int]:
        """Raises the cap only as far as needed, since the work grows exponentially with it."""
        cap = 4
        while (found := _capped(encoder, "a column distance", cap, count))[-1] == cap:
            cap += 1 + cap // 8
        return found

    _limits.check("degree", count, "{} column distances are asked for")
    found = _cheapest(encoder, "a column distance", by_states, count) if count else []
    return (found + found[-1:] * count)[:count]


def slope(encoder: Realization) -> Fraction:
    """The least mean weight of a cycle of states, but for the loop that idles at zero.

    Bellman–Ford on weights less the best mean so far either settles, or closes a better cycle.
    """
    branches = encoder.branches()
    source = branches.source.astype(np.intp)
    states = np.arange(len(source))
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
        for _ in range(len(states).bit_length()):  # so many doublings end on a cycle of parents
            far = far[far]
        if (potential[far] < 0).any():
            cycle = [int(far[np.argmin(potential[far])])]
            while parent[cycle[-1]] != cycle[0]:
                cycle.append(int(parent[cycle[-1]]))
            best = Fraction(int(weights[cycle, choice[cycle]].sum()), len(cycle))
            potential[:] = 0
