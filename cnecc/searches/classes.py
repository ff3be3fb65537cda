"""Telling codes apart, up to the order and the scales of their columns.

Two minimal basic generators are of one *class* if operations on the rows and on the columns take
one to the other. To list a class, one kind of operation is applied in every way, and the other is
undone by a normal form.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from .. import _limits
from .._limits.workers import check_cancelled
from .._typing import Array
from ..algebra.elimination import Rows, popov
from .space import Space


def _orbit(start: Hashable, neighbours: Callable[[Any], set[Any]]) -> set[Hashable]:
    orbit = {start}
    waiting = [start]
    while waiting:
        check_cancelled()
        new = neighbours(waiting.pop()) - orbit
        waiting += new
        orbit |= new
        _limits.check("optima", len(orbit), "one optimum has {} forms or more")
    return orbit


def _popov_form(rows: Rows) -> Hashable:
    """No operation on the rows changes it."""
    return tuple(map(tuple, popov(rows)))


def _by_columns(primitive: int, rows: Rows) -> set[Hashable]:
    """A swap, a rotation and one scaling generate all the operations on columns."""
    return {
        _popov_form([[b, a, *rest] for a, b, *rest in rows]),
        _popov_form([[*rest, a] for a, *rest in rows]),
        _popov_form([[a * primitive, *rest] for a, *rest in rows]),
    }


def _row_operations(primitive: int, degrees: list[int]) -> list[Array]:
    """As matrices that act on a column: scaling a row, and adding a delayed row to another."""
    firsts = np.cumsum([0, *(degree + 1 for degree in degrees)])
    operations = []
    for source, target in product(range(len(degrees)), repeat=2):
        ages = np.arange(degrees[source] + 1)
        for delay in range(degrees[target] - degrees[source] + 1):
            matrix = np.eye(firsts[-1], dtype=np.uint16)
            factor = primitive if source == target else 1
            matrix[firsts[source] + ages, firsts[target] + delay + ages] = factor
            operations.append(matrix)
    return operations


def _by_rows(space: Space, operations: list[Array], indices: tuple[int, ...]) -> set[Hashable]:
    """The normal form is the columns' sorted indices."""
    columns = space.columns(np.array(indices))
    images = space.field.matrix_product(columns, np.hstack(operations))
    reached = space.indices(images.reshape(space.n, len(operations), -1))
    return set(map(tuple, np.sort(reached.T).tolist()))


def _goes_by_rows(q: int, n: int, row_operations: int) -> bool:
    """Whether operations on the rows give a generator fewer forms than those on its columns."""
    return bool(q ** (row_operations - 1) < math.factorial(n) * (q - 1) ** (n - 1))


def inequivalent(space: Space, degrees: list[int], tied: Iterable[Any]) -> Iterator[Any]:
    """The first of each class, among the columns of generators with these row degrees."""
    primitive = space.field.powers()[:2][-1]
    operations = _row_operations(primitive, degrees)
    goes_by_rows = _goes_by_rows(space.field.order, space.n, len(operations))
    known: set[Hashable] = set()
    for columns in tied:
        check_cancelled()
        if goes_by_rows:
            form: Hashable = tuple(sorted(space.indices(np.array(columns)).tolist()))
            neighbours = partial(_by_rows, space, operations)
        else:
            form = _popov_form(space.generator(degrees, columns).rows)
            neighbours = partial(_by_columns, primitive)
        if form not in known:
            yield columns
            known |= _orbit(form, neighbours)
