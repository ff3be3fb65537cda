"""A bound on the distance profile, so that a search can tell when it has met the greatest."""

import sys
from contextlib import suppress
from itertools import product

import numpy as np

from .._backend import kernels
from .._limits.workers import Cancelled, check_cancelled
from ..algebra.field import Field
from .space import Space

Taps = list[list[int]]  # [power, column]
_MOST_PREFIXES = 20_000  # that are tried at one power


def greatest_profile(space: Space, ceiling: int) -> list[int]:
    """No code's first δ + 1 column distances are greater, in lexicographic order.

    At rate 1/n the first j depend only on the first j terms of the systematic generator, so the
    best of those are extended a term at a time. Past that, a segment adds n − k at most.
    """
    field, checks = space.field, space.n - space.k
    profile, prefixes = [checks + 1], [[[1] * space.n]]
    with suppress(Cancelled):  # a looser bound costs time, and nothing else
        while space.k == 1 and len(profile) <= space.degree:
            if len(prefixes) * field.order**checks > _MOST_PREFIXES:
                break
            distance, prefixes = _best_extensions(field, prefixes, ceiling)
            profile.append(distance)
    while len(profile) <= space.degree:
        profile.append(profile[-1] + checks)
    return [min(distance, ceiling) for distance in profile]


def _best_extensions(field: Field, prefixes: list[Taps], ceiling: int) -> tuple[int, list[Taps]]:
    by_distance: dict[int, list[Taps]] = {}
    for prefix in prefixes:
        check_cancelled()
        for term in product(range(field.order), repeat=len(prefix[0]) - 1):
            taps = [*prefix, [0, *term]]
            row = field, [len(prefix)], np.array(taps, np.uint16)
            found = kernels.column_distances(*row, ceiling, len(taps), sys.maxsize, sys.maxsize)
            by_distance.setdefault(found[-1], []).append(taps)
    return max(by_distance.items())
