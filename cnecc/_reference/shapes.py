"""The syndromes of errors, as the syndrome receiver must tell them apart.

Both functions take rows [edge, power, column].
"""

from itertools import pairwise

import numpy as np

from .._typing import Array
from .field import Field, dot


def sort_shapes(field: Field, rows: Array, edges: Array, values: Array) -> tuple[Array, Array]:
    """The shapes of the sums Σ_j values[i, j]·rows[edges[i, j]], and a table of them in order.

    A sum's shape is what is left once its leading zero segments are dropped, and it is divided by
    its first non-zero symbol. So (0 0)(0 2)(1 0) over GF(3) starts at 1, with the shape (0 1)(2 0).

    The table's rows are: each i, in order of its shape; its start, which is the number of powers if
    the sum is zero; its first non-zero symbol; and the segments that it shares with the one before.
    """
    _, powers, width = rows.shape
    flat, found = rows.reshape(len(rows), powers * width).tolist(), []
    for i, (chosen, factors) in enumerate(zip(edges.tolist(), values.tolist(), strict=True)):
        columns = zip(*(flat[edge] for edge in chosen), strict=True)
        total = [dot(field, factors, column) for column in columns]
        first, leading = next(((at, x) for at, x in enumerate(total) if x), (len(total), 0))
        start, scale = first // width, leading and field.inv(leading)
        shape = [field.mul(scale, x) for x in total[start * width :]] + [0] * (start * width)
        found.append((shape, i, start, leading))
    shapes = np.array([each[0] for each in found], np.uint16).reshape(-1, powers, width)
    table = np.array([(*each[1:], 0) for each in sorted(found)], np.int32).reshape(-1, 4).T
    for place, (before, own) in enumerate(pairwise(shapes[table[0]]), 1):
        table[3, place] = next((t for t in range(powers) if any(before[t] != own[t])), powers)
    return shapes, table


def level(field: Field, rows: Array, count: int) -> None:
    """Combines the columns and divides them by z, in place, until the constant terms of the first
    `count` rows have the greatest rank that they can. Any further rows only follow along.

    A column's pivot is its first row with a constant term. Of two columns with one pivot, that of
    lower degree cancels the other's term there. No degree rises, so this ends.
    """
    columns = list(rows.transpose(2, 0, 1))

    def powers(column: Array) -> list[int]:
        return [int(power) for power in np.flatnonzero(column[:count].any(axis=0))]

    while True:
        pivots: dict[int, Array] = {}
        for column in filter(powers, columns):
            lowest = powers(column)[0]
            column[:] = np.pad(column[:, lowest:], ((0, 0), (0, lowest)))
        for column in filter(powers, columns):
            pivot = int(np.flatnonzero(column[:, 0])[0])
            if (other := pivots.setdefault(pivot, column)) is not column:
                break
        else:
            return
        low, high = sorted([other, column], key=lambda each: powers(each)[-1])
        factor = field.neg(field.mul(int(high[pivot, 0]), field.inv(int(low[pivot, 0]))))
        for place in np.ndindex(high.shape):
            high[place] = field.add(int(high[place]), field.mul(factor, int(low[place])))
