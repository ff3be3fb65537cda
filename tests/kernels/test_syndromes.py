"""The syndrome receiver's kernels beside their twins. They use no vector loop."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal, assert_equal

from cnecc import _core, _reference
from cnecc.algebra.field import as_field

from helpers import FILLS, TYPE_CHANGES, extreme, plain_field

ORDERS = [2, 3, 4, 9, *TYPE_CHANGES]


@pytest.mark.parametrize("q", ORDERS)
@pytest.mark.parametrize("fill", FILLS)
def test_sort_shapes(rng, q, fill):
    head = 64 // (q - 1).bit_length()  # the symbols that are compared as one word
    for powers, width, count, size in [
        (1, 1, 5, 1),
        (4, 2, 0, 1),
        (3, 3, 25, 3),
        (head + 2, 1, 20, 2),
    ]:
        rows = extreme(rng, q, (8, powers, width), fill)
        rows[:4, :head] = rows[0, :head]
        edges = rng.integers(8, size=(count, size), dtype=np.int32)
        edges[::2] = edges[::2, :1] % 4
        values = extreme(rng, q, (count, size), "runs").astype(np.uint16)
        assert_equal(
            _core.sort_shapes(as_field(q), rows, edges, values),
            _reference.sort_shapes(plain_field(q), rows, edges, values),
        )


def test_a_shape_by_hand():
    rows, ones = np.array([[[0, 0], [0, 2], [1, 0]]], np.uint8), np.ones((1, 1), np.uint16)
    shapes, table = _core.sort_shapes(as_field(3), rows, np.zeros((1, 1), np.int32), ones)
    assert (shapes.tolist(), table.ravel().tolist()) == ([[[0, 1], [2, 0], [0, 0]]], [0, 1, 2, 0])


@pytest.mark.parametrize("q", ORDERS)
@pytest.mark.parametrize("fill", FILLS)
def test_level(rng, q, fill):
    field = as_field(q)
    for count, powers, width in [(0, 2, 2), (1, 4, 3), (5, 3, 1), (4, 4, 3), (3, 3, 4)]:
        rows = extreme(rng, q, (count + 1, powers, width), fill)
        rows[:, 0] = rows[:, 0, :1] * rng.integers(2)
        twins = rows.copy()
        _core.level(field, rows, count)
        _reference.level(plain_field(q), twins, count)
        assert_array_equal(rows, twins)
        live = np.count_nonzero(rows[:count].any(axis=(0, 1)))
        assert len(field.echelon(rows[:count, 0])[1]) == live


@pytest.mark.parametrize("q", ORDERS)
@pytest.mark.parametrize("fill", FILLS)
@pytest.mark.parametrize("width", [1, 3])
def test_peel(rng, q, fill, width):
    field, span, count = as_field(q), 5, 9
    rows, each = extreme(rng, q, (count, span, width), fill), np.arange(count, dtype=np.int32)
    rows[0, :2, 0] = 1, q - 1
    shapes, table = _core.sort_shapes(field, rows, each[:, None].copy(), np.ones((count, 1), "u2"))
    order, _, _, shared = table[:, (table[1] < span) & (table[3] < span)]
    shapes, needs = shapes[order], np.maximum(shared, [*shared[1:], 0]) + 1
    earliest = rng.integers(3, size=len(needs))
    facts = np.column_stack([needs, 0 * needs + span, earliest, earliest + needs % 2]).astype("i4")
    reach = int(needs.max())

    syndrome = np.zeros((2, 90, width), field.dtype)
    syndrome[1, 50:58] = extreme(rng, q, (8, width), fill)
    times = np.cumsum(rng.integers(2, 12, 12)) % 85
    values = rng.choice([1, q - 1, rng.integers(1, q)], 12)
    errors = np.column_stack([times % 2, times, rng.integers(len(shapes), size=12), values])
    _core.add_images(field, syndrome, shapes.astype(field.dtype), errors)

    results = []
    for kernels, own in ((_core, field), (_reference, plain_field(q))):
        carried, found = (np.zeros((2, span, width), "u2"), np.zeros((2, 4), np.int64)), []
        for first, last in [(0, 0), (0, 1), (1, 53), (53, 91 - reach)]:
            piece = syndrome[:, first : last + reach - 1].copy()
            found.append(kernels.peel(own, shapes, facts, reach, 6, 2, piece, *carried))
            found += [x.copy() for x in carried]
        results.append(found)
    assert_equal(*results)
    assert sum(map(len, results[0][::3])) > 0
