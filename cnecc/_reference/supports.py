"""Column distances from the ranks of sets of columns of the sliding parity-check matrix."""

from itertools import combinations

from .._errors import OutOfSteps
from .._typing import Array
from .field import Field, dot, plus_multiple

Vector = list[int]


def _rank(field: Field, vectors: list[Vector]) -> int:
    rank = 0
    while vectors := [vector for vector in vectors if any(vector)]:
        top, *vectors = vectors
        at = next(i for i, x in enumerate(top) if x)
        for i, vector in enumerate(vectors):
            scale = field.neg(field.mul(vector[at], field.inv(top[at])))
            vectors[i] = plus_multiple(field, vector, scale, top)
        rank += 1
    return rank


def support_distances(
    field: Field, symbols: Array, carry: Array, cap: int, count: int, steps: int, memory_limit: int
) -> list[int]:
    """At most `count` column distances, none above `cap`, up to the first of cap or d_free.

    The syndrome former must be that of a minimal basic generator. Its register has the checks of
    the present segment, and then the state after it. Symbol j adds a multiple of symbols[j], and
    the state times `carry` is the register for the next segment.
    """
    checks = symbols.shape[1] - len(carry)
    columns = carry.T.tolist()

    def has_word(effects: list[Vector], weight: int) -> bool:
        """Whether weight − 1 later symbols can cancel some symbol of the first segment."""
        nonlocal steps
        for first in range(len(symbols)):
            for others in combinations(effects[first + 1 :], weight - 1):
                steps -= 1
                if steps < 0:
                    raise OutOfSteps
                if _rank(field, [*others, effects[first]]) == _rank(field, list(others)):
                    return True
        return False

    effects: list[Vector] = []  # of each symbol so far: on all the checks, and then on the state
    distances: list[int] = []
    weight = 1
    while True:
        passed = len(distances) * checks
        effects = [e[:passed] + [dot(field, e[passed:], c) for c in columns] for e in effects]
        effects += [[0] * passed + row for row in symbols.tolist()]
        on_checks = [effect[: passed + checks] for effect in effects]
        while weight < cap and not has_word(on_checks, weight):
            weight += 1
        distances.append(weight)
        if has_word(effects, weight):  # d_free, which it may have reached some segments ago
            return distances[: distances.index(weight) + 1]
        if weight >= cap or len(distances) >= count:
            return distances
