"""The sequential search's kernels beside their twins. They use no vector loop."""

import math

import numpy as np
import pytest
from numpy.testing import assert_equal

from cnecc import _core, _reference
from cnecc._errors import OutOfSteps
from cnecc._typing import SearchRules
from cnecc.algebra.field import as_field

from helpers import TYPE_CHANGES, extreme, plain_field, with_fills

ORDERS = [2, 3, 4, 9, *TYPE_CHANGES]
ERASABLE = 2


def random_shapes(rng, q, size, fill):
    """Each begins with a 1, as shapes do."""
    shapes = extreme(rng, q, size, fill).astype(np.uint16)
    for shape in shapes:
        first = rng.integers(size[2])
        shape[0, : first + 1] = [*[0] * first, 1]
    return shapes


def random_rules(rng, q, width, fill):
    kinds, longest = 4, 4
    shapes = random_shapes(rng, q, (kinds + 1 + ERASABLE, longest, width), fill)
    shapes[kinds] = 0
    reward = round(4 * math.log2(q))
    return SearchRules(
        shapes=shapes,
        costs=(reward + rng.integers(16, 24, kinds)).astype(np.int32),
        reward=reward,
        patience=20,
        silence=longest + 1,
        horizon=4 * longest,
        lone=np.pad(shapes[:1], ((0, 0), (0, 2), (0, 0))),
        windows=np.array([[longest + 2]], np.int32),
    )


def random_syndrome(rng, q, rules, fill):
    """Sparse errors, dense ones that pass the horizon, and errors with a burst of no shape."""
    syndrome = np.zeros((3, 100, rules.shapes.shape[2]), as_field(q).dtype)
    syndrome[2, 30:42] = extreme(rng, q, syndrome[2, 30:42].shape, fill)
    errors = [
        (frame, time, rng.integers(len(rules.costs)), rng.choice([1, q - 1, rng.integers(1, q)]))
        for frame, count in enumerate([7, 22, 7])
        for time in rng.integers(4, 66, count)
    ]
    _core.add_images(as_field(q), syndrome, rules.shapes.astype(syndrome.dtype), np.array(errors))
    return syndrome.astype(np.uint16)


@pytest.mark.parametrize(
    ("q", "width", "fill"), with_fills([(q, w) for q in ORDERS for w in (1, 2)])
)
def test_explain_clusters(rng, q, width, fill):
    rules = random_rules(rng, q, width, fill)
    syndrome = random_syndrome(rng, q, rules, fill)
    marks = (rng.random((3, 100, ERASABLE)) < 0.03).astype(np.uint8)
    count = 0
    for erased in (marks[:, :0], marks):
        for steps, settle in [
            (1, True),
            (60, False),
            (150, True),
            (1500 if q < 999 else 400, False),
        ]:
            results = []
            for kernels, field in ((_core, as_field(q)), (_reference, plain_field(q))):
                changed = syndrome.copy(), erased.copy(), np.full(3, 4, np.int64)
                found = kernels.explain_clusters(field, rules, *changed, 70, steps, settle)
                results.append((found, changed))
            assert_equal(*results)
            count += len(found)
    assert count > 5


def test_a_cluster_by_hand():
    """1+z at time 4 and 1+z² at time 5, over GF(3)."""
    shapes = np.array([[1, 1, 0], [1, 0, 1], [0, 0, 0]], np.uint16)[..., None]
    none = np.zeros((0, 1, 1), np.uint16), np.zeros((0, 1), np.int32)
    rules = SearchRules(shapes, np.array([30, 30], np.int32), 6, 99, 4, 16, *none)
    syndrome = np.zeros((1, 40, 1), np.uint16)
    syndrome[0, 4:8, 0] = 1, 2, 0, 1
    erased, cursors = np.zeros((1, 0, 1), np.uint8), np.array([3])
    found = _core.explain_clusters(as_field(3), rules, syndrome, erased, cursors, 9, 999, False)
    assert found[:, :4].tolist() == [[0, 4, 0, 2], [0, 5, 1, 2]]
    assert (syndrome.any(), cursors.tolist()) == (False, [9])


@pytest.mark.parametrize(
    ("q", "width", "fill"), with_fills([(q, w) for q in ORDERS for w in (1, 2)])
)
def test_unseen_sets(rng, q, width, fill):
    """Where the images are the shapes, every zero syndrome has a zero image."""
    shapes = random_shapes(rng, q, (2 + width, 4 // width, width), fill)

    def outcome(kernels, field, *arguments):
        try:
            return kernels.unseen_sets(field, shapes, *arguments).tolist()
        except OutOfSteps:
            return None

    seen = set()
    for images in (shapes, random_shapes(rng, q, (len(shapes), 3, 2), "noise")):
        for most, steps in [(1, 99), (2, 999), (3, 9), (3, 999), (4, 250), (5, 3000)]:
            found = outcome(_core, as_field(q), images, most, 3, steps)
            assert found == outcome(_reference, plain_field(q), images, most, 3, steps)
            assert not (found and images is shapes)
            seen.add(None if found is None else bool(found))
    assert False in seen
    assert len(seen) > 1
