"""A bound on the distance profile, so that a search can tell when it has met the greatest."""

import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import product

import numpy as np

from .._backend import kernels
from .._limits.workers import Cancelled, check_cancelled
from ..algebra.field import Field
from .space import Space

Taps = list[list[int]]  # [power, column]
_MOST_EXTENSIONS = 20_000  # that are tried at one power
_NO_LIMIT = sys.maxsize


def greatest_profile(space: Space, ceiling: int) -> list[int]:
    """No code's first δ + 1 column distances are greater, in lexicographic order.

    At rate 1/n the first j depend only on the first j terms of the systematic generator, so the
    best of those are extended a term at a time. Past that, a segment adds n − k at most.
    """
    checks = space.n - space.k
    most_prefixes = _MOST_EXTENSIONS // space.field.order**checks
    profile = [checks + 1]
    prefixes = [[[1] * space.n]]
    with suppress(Cancelled):  # a looser bound costs this search time, and nothing else
        while space.k == 1 and len(profile) <= space.degree and len(prefixes) <= most_prefixes:
            enough = 1 if len(profile) == space.degree else most_prefixes + 1
            by_distance: dict[int, list[Taps]] = defaultdict(list)
            utmost = min(profile[-1] + checks, ceiling)
            for distance, taps in _extensions(space.field, prefixes, ceiling):
                by_distance[distance].append(taps)
                if distance == utmost and len(by_distance[distance]) == enough:
                    break  # none can be better, and these will not be extended
            profile.append(max(by_distance))
            prefixes = by_distance[profile[-1]]
    while len(profile) <= space.degree:
        profile.append(profile[-1] + checks)
    return [min(distance, ceiling) for distance in profile]


def _extensions(field: Field, prefixes: list[Taps], ceiling: int) -> Iterator[tuple[int, Taps]]:
    """Each prefix with each next term, and the last column distance that those terms decide."""
    for prefix in prefixes:
        check_cancelled()
        for term in product(range(field.order), repeat=len(prefix[0]) - 1):
            taps = [*prefix, [0, *term]]
            outputs = np.array(taps, np.uint16)
            distances = kernels.column_distances(
                field, [len(prefix)], outputs, ceiling, len(taps), _NO_LIMIT, _NO_LIMIT
            )
            yield distances[-1], taps
