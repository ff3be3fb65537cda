import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cnecc import _reference
from cnecc.algebra.field import as_field
from cnecc.codes.bounds import griesmer_bound

from helpers import random_code

BUDGET = 1 << 24, 1 << 30
SHAPES = [
    (2, (0,), 2), (2, (3,), 2), (2, (6,), 2), (2, (7,), 3), (2, (2,), 70), (2, (1, 2), 3),
    (2, (0, 2), 4), (3, (3,), 2), (3, (0, 1), 3), (4, (2,), 3), (5, (1,), 20), (9, (1,), 2),
    (257, (0,), 9), (2, (7,), 8), (2, (7,), 9),
]  # fmt: skip


@pytest.mark.parametrize(("q", "degrees", "n"), SHAPES)
@settings(max_examples=4)
@given(seed=st.integers(0, 2**32))
def test_distances_match_the_twins(core, q, degrees, n, seed):
    encoder = random_code(np.random.default_rng(seed), q, degrees, n)._encoder
    common = encoder.field, encoder.degrees, encoder.places(encoder.numerator)
    spectrum = (*common, encoder.places(encoder.denominator), 3, *BUDGET)
    assert core.spectrum(*spectrum) == _reference.spectrum(*spectrum)
    for cap, count in ((250, 1000), (4, 1000), (250, 3)):
        columns = (*common, cap, count, *BUDGET)
        assert core.column_distances(*columns) == _reference.column_distances(*columns)


def finds(kernels, field, degrees, tiles, ordered, limits):
    scan, found = kernels.Scan(field, degrees, tiles, ordered, limits, 1 << 30), []
    while not scan.finished:
        found.append(scan.advance(limits))
    return list(filter(None, found))


@pytest.mark.parametrize(
    ("q", "degrees", "n", "size"),
    [(2, (3,), 2, 36), (2, (6,), 2, 9), (2, (10,), 2, 3), (2, (5,), 3, 7), (2, (2,), 3, 8),
     (2, (2, 3), 3, 4), (2, (1, 1), 3, 7), (2, (0, 2), 3, 7), (3, (4,), 2, 5), (3, (2,), 2, 12),
     (3, (0, 1), 3, 5), (4, (3,), 2, 4), (4, (1,), 2, 16), (9, (1,), 2, 7)],
)  # fmt: skip
def test_scan_finds_what_the_unpruned_twin_finds(core, rng, q, degrees, n, size):
    tile = rng.integers(0, q, (size, sum(degrees) + len(degrees)), np.uint16)
    tiles, ordered = [tile[::-1]] + [tile] * (n - 1), [False, False, *[True] * (n - 2)]
    limits = np.full(griesmer_bound((len(degrees), n), sum(degrees), q) + 2, 1000)
    limits[[0, -1]] = 0
    every = finds(_reference, as_field(q), degrees, tiles, ordered, limits)
    assert every
    assert finds(core, as_field(q), degrees, tiles, ordered, limits) == every
    for _ in range(12):
        _, d_free, t_dfree = every[rng.integers(len(every))]
        limits[1:-1] = rng.integers(0, t_dfree + 2, len(limits) - 2)
        limits[:d_free], limits[d_free] = 0, t_dfree
        wanted = [find for find in every if find[2] <= limits[find[1]]]
        assert finds(core, as_field(q), degrees, tiles, ordered, limits) == wanted


@settings(max_examples=150)
@given(
    q=st.sampled_from([2, 3, 4, 7]),
    seed=st.integers(0, 2**32),
    most=st.integers(1, 4),
    length=st.sampled_from([3, 5, 9, 70]),
)
def test_heaviest_matches_the_twin(core, q, seed, most, length):
    rng = np.random.default_rng(seed)
    rows = rng.integers(0, q, (5, length)) * (rng.random((5, length)) < rng.uniform(0.3, 1))
    assert core.heaviest(as_field(q), rows, most, 10**9) == _reference.heaviest(
        as_field(q), rows, most, 10**9
    )
