"""Three eliminations on rows of polynomials."""

from collections.abc import Sequence
from itertools import permutations

from .polynomial import Polynomial, monomial

Rows = Sequence[Sequence[Polynomial]]


def _minus_multiple(
    row: Sequence[Polynomial], factor: Polynomial, other: Sequence[Polynomial]
) -> list[Polynomial]:
    return [a - factor * b for a, b in zip(row, other, strict=True)]


def bareiss(rows: list[list[Polynomial]], width: int) -> tuple[int, Polynomial]:
    """Gauss–Jordan on the first `width` columns, in place. Returns the rank and the last pivot.

    Dividing by the previous pivot is exact and keeps every entry a minor, so degrees grow only
    linearly. A non-singular [M | I] ends as [det(M)·I | adj(M)].
    """
    rank = 0
    previous = monomial(rows[0][0].field, 0)
    for j in range(width):
        found = next((i for i in range(rank, len(rows)) if rows[i][j]), None)
        if found is None:
            continue
        if found != rank:  # negating one of the two keeps the determinant
            rows[rank], rows[found] = rows[found], [-entry for entry in rows[rank]]
        top = rows[rank]
        for i, row in enumerate(rows):
            if i != rank and (row[j] or top[j] != previous):  # else the row stays as it is
                rows[i] = [
                    (top[j] * a - row[j] * b) // previous if a or b else a
                    for a, b in zip(row, top, strict=True)
                ]
        rank += 1
        previous = top[j]
    return rank, previous


def triangularize(given: Rows, width: int) -> Rows:
    """Makes the first `width` columns upper triangular, by Euclid's algorithm on whole rows."""
    rows = list(given)
    for j in range(width):
        while True:
            rows[j:] = sorted(rows[j:], key=lambda row: (not row[j], row[j].degree))
            if j + 1 == len(rows) or not rows[j + 1][j]:
                break
            top = rows[j]
            rows[j + 1 :] = [_minus_multiple(row, row[j] // top[j], top) for row in rows[j + 1 :]]
    return rows


def popov(given: Rows) -> Rows:
    """The Popov form: the one reduced basis that all bases of a module of rows share.

    A row's pivot is its last entry of highest degree. Each pivot is made monic, and of higher
    degree than the rest of its column (Mulders and Storjohann).
    """

    def pivot(row: Sequence[Polynomial]) -> tuple[int, int]:
        return max((entry.degree, j) for j, entry in enumerate(row))

    rows = list(given)
    changed = True
    while changed:
        changed = False
        for a, b in permutations(range(len(rows)), 2):
            degree, j = pivot(rows[b])
            if rows[a][j].degree >= degree:
                rows[a] = _minus_multiple(rows[a], rows[a][j] // rows[b][j], rows[b])
                changed = True
    rows.sort(key=pivot)
    return [[entry // row[pivot(row)[1]].coefficients[-1] for entry in row] for row in rows]
