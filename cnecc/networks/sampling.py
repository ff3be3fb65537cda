"""Where random errors strike. Each way returns two arrays: the errors' times, and their edges.

A seed must keep its errors, so the order and the sizes of the draws here may never change.
"""

import math
from collections.abc import Mapping

import numpy as np

from .._errors import InputError
from .._typing import Array
from .patterns import ErrorPatterns


def _successes(rng: np.random.Generator, p: float, trials: int) -> Array:
    """Which of so many independent trials succeed. Drawing the gaps costs only the successes."""
    parts = [np.zeros(0, np.int64)]
    reached = -1.0
    while p > 0 and reached < trials:
        expected = p * (trials - reached)
        waits = rng.standard_exponential(int(expected + 4 * math.sqrt(expected)) + 1)
        rate = max(-math.log1p(-p), 1e-300) if p < 1 else math.inf
        places = reached + np.cumsum(np.floor(waits / rate) + 1)
        parts.append(places[places < trials].astype(np.int64))
        reached = places[-1]
    return np.concatenate(parts)


def _joined(parts: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    times, edges = zip(*parts, strict=True)
    return np.concatenate(times), np.concatenate(edges)


def _papers_chances(p: float, edges: int) -> Array:
    """Item i is the chance that from 1 to i + 1 edges fail. Past 1,100 the terms underflow."""
    return np.cumsum(p ** np.arange(1.0, min(edges, 1100) + 1))


def check_papers_p(p: float, edges: int) -> None:
    if _papers_chances(p, edges)[-1] <= 1:
        return
    largest, too_large = 0.5, 1.0
    while too_large - largest > 1e-9:
        middle = (largest + too_large) / 2
        if _papers_chances(middle, edges)[-1] > 1:
            too_large = middle
        else:
            largest = middle
    raise InputError(
        f"the paper's model cannot have p = {p}, as p + p^2 + ... passes 1; on "
        f"{edges} edges the largest p is {math.floor(largest * 1e6) / 1e6}"
    )


def by_the_paper(rng: np.random.Generator, p: float, uses: int, edges: int) -> tuple[Array, Array]:
    """In each use, exactly i edges fail with probability p^i, and any i are as likely as others."""
    chances = _papers_chances(p, edges)
    struck = _successes(rng, chances[-1], uses)
    draws = rng.random(len(struck)) * chances[-1]
    parts = [(struck[:0], struck[:0])]
    taken = np.zeros((len(struck), 0), np.int64)  # each use's edges so far, in rising order
    while len(struck) and taken.shape[1] < len(chances):
        chosen = rng.integers(edges - taken.shape[1], size=len(struck))
        for earlier in taken.T:
            chosen += chosen >= earlier
        parts.append((struck, chosen))
        more = np.flatnonzero(draws >= chances[taken.shape[1]])
        struck, draws = struck[more], draws[more]
        taken = np.sort(np.column_stack([taken[more], chosen[more]]), axis=1)
    return _joined(parts)


def independently(
    rng: np.random.Generator, p: float, uses: int, edges: int, fixed: Mapping[int, float]
) -> tuple[Array, Array]:
    """In each use each edge fails on its own: with probability p, or with one fixed for it."""
    others = np.setdiff1d(np.arange(edges), list(fixed))
    times, places = np.divmod(_successes(rng, p, uses * len(others)), max(len(others), 1))
    parts = [(times, others[places])]
    for edge, own in fixed.items():
        times = _successes(rng, own, uses)
        parts.append((times, np.full(len(times), edge)))
    return _joined(parts)


def _subsets(rng: np.random.Generator, total: int, size: int, count: int) -> Array:
    """Rows of `size` different numbers below `total`, by Floyd's algorithm and a shuffle."""
    bounds = [*range(total - size + 1, total + 1), *range(size, 1, -1)]
    draws = rng.integers(np.array(bounds, np.int64), size=(count, len(bounds)))
    chosen = draws[:, :size]
    for i in range(1, size):
        is_taken = (chosen[:, :i] == chosen[:, i, None]).any(axis=1)
        chosen[is_taken, i] = total - size + i
    rows = np.arange(count)
    for i, other in zip(range(size - 1, 0, -1), draws[:, size:].T, strict=True):
        chosen[rows, i], chosen[rows, other] = chosen[rows, other], chosen[rows, i]
    return chosen


def whole_patterns(
    rng: np.random.Generator, patterns: ErrorPatterns, uses: int, edges: int
) -> tuple[Array, Array]:
    """In each use, all the edges of one random pattern fail."""
    if patterns.most is not None:
        chosen = _subsets(rng, edges, min(patterns.most, edges), uses)
        return np.repeat(np.arange(uses), chosen.shape[1]), chosen.ravel()
    sizes = np.array([len(each) for each in patterns.sets])
    members = np.array([edge for each in patterns.sets for edge in each], np.int64)
    drawn = rng.integers(len(sizes), size=uses)
    times = np.repeat(np.arange(uses), sizes[drawn])
    # From the place of a use's edges in the result to that of its pattern's among the members.
    shifts = sizes.cumsum()[drawn] - sizes[drawn].cumsum()
    return times, members[np.arange(len(times)) + shifts[times]]
