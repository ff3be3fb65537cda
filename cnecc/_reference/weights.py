"""The heaviest combination of a few rows, by trying them all."""

from itertools import combinations, product

from .._errors import OutOfSteps
from .._typing import Array
from .field import Field, weight_of


def heaviest(field: Field, rows: Array, most: int, budget: int) -> int:
    """The greatest weight of a combination of `most` rows or fewer.

    Raises OutOfSteps after `budget` operations on symbols.
    """
    best = 0
    for size in range(1, min(most, len(rows)) + 1):
        for chosen in combinations(rows.tolist(), size):
            columns = list(zip(*chosen, strict=True))
            for others in product(range(1, field.order), repeat=size - 1):
                budget -= len(columns)
                if budget < 0:
                    raise OutOfSteps
                best = max(best, weight_of(field, (1, *others), columns))
    return best
