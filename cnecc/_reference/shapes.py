"""The syndromes of errors, as the syndrome receiver must tell them apart.

Both functions take rows [edge, power, column].
"""

import numpy as np

from .._typing import Array
from .field import Field, add_into, plus_multiple, scaled


def sort_shapes(field: Field, rows: Array, edges: Array, values: Array) -> tuple[Array, Array]:
    """The shapes of the sums Σ_j values[i, j]·rows[edges[i, j]], and a table of them in order.

    A sum's shape is what is left once its leading zero segments are dropped, and it is divided by
    its first non-zero symbol. So (0 0)(0 2)(1 0) over GF(3) starts at 1, with the shape (0 1)(2 0).

    The table's rows are: each i, in order of its shape; its start, which is the number of powers if
    the sum is zero; its first non-zero symbol; and the segments that it shares with the one before.
    """
    _, powers, width = rows.shape
    shapes, entries = [], []
    for i in range(len(edges)):
        total = [0] * (powers * width)
        for edge, value in zip(edges[i], values[i].tolist(), strict=True):
            total = plus_multiple(field, total, value, rows[edge].ravel().tolist())
        first, leading = next(((at, x) for at, x in enumerate(total) if x), (len(total), 0))
        start = first // width
        shape = scaled(field, field.inv(leading), total[start * width :]) if leading else []
        shapes.append(shape + [0] * (start * width))
        entries.append((i, start, leading, 0))
    entries.sort(key=lambda entry: shapes[entry[0]])
    table = np.array(entries, np.int32).reshape(-1, 4).T
    array = np.array(shapes, np.uint16).reshape(-1, powers, width)
    in_order = array[table[0]]
    agrees = (in_order[1:] == in_order[:-1]).all(axis=2)
    table[3, 1:] = agrees.cumprod(axis=1).sum(axis=1)
    return array, table


def level(field: Field, rows: Array, count: int) -> None:
    """Combines the columns and divides them by z, in place, until the constant terms of the first
    `count` rows have the greatest rank that they can. Any further rows only follow along.

    A column's pivot is its first row with a constant term. Of two columns with one pivot, the one
    of lower degree cancels the other's term there. No degree rises, so this ends.
    """

    def powers(column: Array) -> Array:
        return np.flatnonzero(column[:count].any(axis=0))

    while True:
        columns = [column for column in rows.transpose(2, 0, 1) if column[:count].any()]
        for column in columns:
            lowest = powers(column)[0]
            column[:] = np.pad(column[:, lowest:], ((0, 0), (0, lowest)))
        pivots = [np.flatnonzero(column[:, 0])[0] for column in columns]
        later = next((j for j, pivot in enumerate(pivots) if pivot in pivots[:j]), None)
        if later is None:
            return
        pivot = pivots[later]
        pair = columns[pivots.index(pivot)], columns[later]
        low, high = sorted(pair, key=lambda column: int(powers(column)[-1]))
        factor = field.neg(field.mul(int(high[pivot, 0]), field.inv(int(low[pivot, 0]))))
        add_into(field, high, factor, low)
