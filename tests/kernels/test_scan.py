"""The search's kernel beside its twin, and beside each candidate's own distances."""

from itertools import product

import numpy as np
import pytest

from cnecc import ConvolutionalCode, _core, _reference
from cnecc.algebra.field import as_field
from cnecc.codes.bounds import griesmer_bound, t_dfree_bound
from cnecc.searches.space import Space

from helpers import FILLS, TYPE_CHANGES, extreme, on_each_backend, slow


def finds(kernels, field, degrees, tiles, ordered, limits, by_supports=False, profile=()):
    scan, found = kernels.Scan(field, degrees, tiles, ordered, limits, 1 << 30, by_supports), []
    while not scan.finished:
        found.append(scan.advance(limits, profile))
    assert any(ordered) or scan.covered == np.prod(list(map(len, tiles)))
    return list(filter(None, found))


def assert_finds(wanted, *arguments):
    for found in on_each_backend(lambda: finds(_core, *arguments)):
        assert found == wanted


@pytest.mark.parametrize(
    ("q", "degrees", "n", "size"),
    [(2, (3,), 2, 36), (2, (6,), 2, 9), (2, (10,), 2, 3), (2, (5,), 3, 7), (2, (2,), 3, 8),
     (2, (2, 3), 3, 4), (2, (1, 1), 3, 7), (2, (0, 2), 3, 7), (3, (4,), 2, 5), (3, (2,), 2, 12),
     (3, (0, 1), 3, 5), (4, (3,), 2, 4), (4, (1,), 2, 16), (9, (1,), 2, 7)],
)  # fmt: skip
def test_scan_finds_what_the_unpruned_twin_finds(rng, q, degrees, n, size):
    tile = rng.integers(0, q, (size, sum(degrees) + len(degrees)), np.uint16)
    tiles, ordered = [tile[::-1]] + [tile] * (n - 1), [False, False, *[True] * (n - 2)]
    limits = np.full(griesmer_bound((len(degrees), n), sum(degrees), q) + 2, 1000)
    limits[[0, -1]] = 0
    every = finds(_reference, as_field(q), degrees, tiles, ordered, limits)
    assert every
    assert_finds(every, as_field(q), degrees, tiles, ordered, limits)
    for _ in range(12):
        _, d_free, t_dfree = every[rng.integers(len(every))]
        limits[1:-1] = rng.integers(0, t_dfree + 2, len(limits) - 2)
        limits[:d_free], limits[d_free] = 0, t_dfree
        wanted = [find for find in every if find[2] <= limits[find[1]]]
        assert_finds(wanted, as_field(q), degrees, tiles, ordered, limits)


@pytest.mark.parametrize(
    ("q", "degrees", "n"), [(2, (4,), 2), (3, (2,), 2), (2, (1, 2), 3), slow(5, (2,), 2)]
)
def test_profiles(rng, q, degrees, n):
    tiles = list(rng.integers(0, q, (n, 9 - n, sum(degrees) + len(degrees)), np.uint16))
    given = as_field(q), degrees, tiles, [False] * n, np.array([0, *[99] * 12, 0])
    counts = set()
    for profile in ([1], [2], [1, 2, 2], [2, 2, 3], [2, 3, 3], [2, 3, 4, 4], [2, 3, 3, 3, 9]):
        wanted = finds(_reference, *given, profile=profile)
        counts.add(len(wanted))
        for by_supports in {False, len(degrees) == 1}:
            assert_finds(wanted, *given, by_supports, profile)
    assert len(counts) > 2


def check_against_distances(rng, q, tiles, ways):
    """With limits at and just under each candidate's T_dfree, where an unsound test would show."""
    n, degree, every = len(tiles), tiles[0].shape[1] - 1, []
    space = Space(as_field(q), 1, n, degree)
    for choice in product(*map(range, map(len, tiles))):
        columns = [tile[i].tolist() for tile, i in zip(tiles, choice, strict=True)]
        generator = space.generator([degree], columns)
        if generator.degree == degree and generator.minors_gcd().degree == 0:
            code = ConvolutionalCode(generator)
            every.append((list(choice), code.free_distance(), code.t_dfree()))
    assert every
    distances = np.arange(griesmer_bound((1, n), degree, q) + 2)
    for (d_free, t_dfree), by_supports in product({find[1:] for find in every}, ways):
        lower, higher = distances < d_free, distances > d_free
        for limits in (
            np.where(lower, 0, t_dfree),
            np.maximum(t_dfree - lower * (1 + d_free - distances), 0),
            np.where(lower, 0, np.where(higher, t_dfree_bound(distances, degree), t_dfree - 1)),
            np.where(lower | higher, rng.integers(2 * t_dfree, size=len(distances)), t_dfree),
        ):
            limits[[0, -1]] = 0
            wanted = [find for find in every if find[2] <= limits[find[1]]]
            assert_finds(wanted, space.field, (degree,), tiles, [False] * n, limits, by_supports)


@pytest.mark.parametrize(
    ("q", "n", "degree", "size"),
    [(2, 2, 9, 14), (2, 2, 16, 4), (2, 3, 7, 5), (2, 4, 5, 3), (2, 5, 13, 2), (3, 2, 7, 3),
     (3, 3, 7, 2), (4, 2, 4, 4), (5, 2, 3, 9), (5, 4, 4, 2), (8, 2, 3, 4), (9, 2, 2, 8),
     (9, 3, 3, 2), (16, 2, 2, 9), (31, 2, 2, 6), (64, 2, 1, 6),
     slow(3, 2, 7, 5), slow(4, 2, 4, 8), slow(8, 2, 3, 7)],
)  # fmt: skip
def test_no_test_drops_a_code_that_is_wanted(rng, q, n, degree, size):
    tiles = rng.integers(0, q, (n, size, degree + 1), np.uint16)
    tiles[0, 0, :2], tiles[0, 1, [0, -1]], tiles[1:, 1, 0] = 0, 1, 1
    check_against_distances(rng, q, list(tiles), {False, q > 3 and n * degree < 9})


@pytest.mark.parametrize("q", TYPE_CHANGES)
@pytest.mark.parametrize("fill", FILLS)
def test_by_supports_over_large_fields(rng, q, fill):
    tiles = extreme(rng, q, (2, 3, 3), fill).astype(np.uint16)
    tiles[:, 0] = [q - 1, 0, 0], [1, q - 1, q - 1]
    check_against_distances(rng, q, list(tiles), [True])


def test_a_short_word_too_heavy_for_the_sieves_bytes(core):
    tiles, limits = [np.ones((1, 1), np.uint16)] * 300, np.array([0, *[1] * 305, 0])
    assert finds(core, as_field(2), (0,), tiles, [False] * 300, limits) == [([0] * 300, 300, 1)]
