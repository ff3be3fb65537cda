"""Every objective beside a list of all generators, with no pruning and no symmetry."""

from functools import cache
from itertools import combinations_with_replacement, permutations, product

import numpy as np
import pytest

from cnecc import ConvolutionalCode, search
from cnecc.algebra.elimination import popov
from cnecc.algebra.field import as_field
from cnecc.algebra.matrix import from_coefficients
from cnecc.searches import symmetries
from cnecc.searches.profiles import greatest_profile
from cnecc.searches.space import Space

from helpers import figures

every_space = pytest.mark.parametrize(
    ("q", "k", "n", "degree"),
    [(2, 1, 2, 0), (2, 1, 2, 5), (2, 1, 3, 2), (3, 1, 2, 2), (3, 1, 2, 3), (4, 1, 2, 2),
     (4, 1, 3, 1), (8, 1, 2, 1), (9, 1, 2, 1), (2, 2, 3, 1), (2, 2, 3, 2), (3, 2, 3, 1)],
)  # fmt: skip


@pytest.fixture(params=["as it is", "as if large"], autouse=True)
def size(request, monkeypatch):
    """Symmetries act between tiles, and only a large space gets a survey, or goes by supports."""
    if request.param == "as if large":
        monkeypatch.setattr(Space, "tile_size", property(lambda space: 1 + 2 * space.degree))
        monkeypatch.setattr("cnecc.searches.survey._FEW", 0)
        monkeypatch.setattr("cnecc.searches.job.supports_are_cheaper", lambda q, *_: q > 2)
    for name in ("_highest_tiles", "typical_blocks"):  # what they keep depends on the tiles' size
        monkeypatch.setattr(symmetries, name, cache(getattr(symmetries, name).__wrapped__))
    monkeypatch.setattr("cnecc.searches.survey.typical_blocks", symmetries.typical_blocks)
    monkeypatch.setattr("cnecc.searches.job.typical_blocks", symmetries.typical_blocks)


def equivalents(generator):
    n = generator.shape[1]
    return {
        str(
            popov(
                [[row[j] * c for j, c in zip(order, scales, strict=True)] for row in generator.rows]
            )
        )
        for order in permutations(range(n))
        for scales in product(range(1, generator.field.order), repeat=n)
    }


@cache
def every_code(q, k, n, degree):
    """Every minimal basic generator, with no pruning and no symmetry, by its figures."""
    found = {}
    for degrees in (
        d for d in combinations_with_replacement(range(degree + 1), k) if sum(d) == degree
    ):
        free = np.broadcast_to(
            (np.arange(degree + 1)[:, None] <= degrees)[..., None], (degree + 1, k, n)
        )
        for values in product(range(q), repeat=int(free.sum())):
            taps = np.zeros(free.shape, int)
            taps[free] = values
            matrix = from_coefficients(as_field(q), taps)
            if matrix.row_degrees == degrees and matrix.minors_gcd().degree == 0:
                code = ConvolutionalCode(matrix)
                if code.degree == degree:
                    found.setdefault((code.free_distance(), code.t_dfree()), []).append(matrix)
    return found


def check_all(result, matrices):
    """Its codes are those of the matrices, and no two are equivalent."""
    classes = [equivalents(code.generator) for code in result.codes]
    assert set().union(*classes) == {str(popov(matrix.rows)) for matrix in matrices}
    assert sum(map(len, classes)) == len(set().union(*classes))


@every_space
def test_least_t_dfree(q, k, n, degree):
    codes = every_code(q, k, n, degree)
    top = max(d for d, _ in codes)
    for floor in [None, *range(1, top + 1)]:
        wanted = [pair for pair in codes if pair[0] >= (floor or top)]
        best = min(wanted, key=lambda pair: (pair[1], -pair[0]))
        result = search((k, n), degree, q, min_d_free=floor, all_optima=True)
        assert result.exhaustive
        assert {figures(code) for code in result.codes} == {best}
        check_all(result, codes[best])
        assert search((k, n), degree, q, min_d_free=floor).code == result.code
    assert search((k, n), degree, q, min_d_free=top + 1).code is None


@every_space
def test_the_front(q, k, n, degree):
    codes = every_code(q, k, n, degree)
    front = [
        a for a in sorted(codes) if not any(b != a and b[0] >= a[0] and b[1] <= a[1] for b in codes)
    ]
    assert [figures(code) for code in search((k, n), degree, q, pareto=True).codes] == front
    result = search((k, n), degree, q, pareto=True, all_optima=True)
    check_all(result, [matrix for pair in front for matrix in codes[pair]])


@cache
def rank(objective, matrix, d_free, t_dfree):
    code = ConvolutionalCode(matrix)
    if objective == "profile":
        return [-d for d in code.column_distances(code.degree + 1)], -d_free, t_dfree
    return -d_free, code.spectrum(4 if code.field.order > 4 else 8).input_weights, t_dfree


@every_space
@pytest.mark.parametrize("objective", ["spectrum", "profile"])
def test_the_best_spectrum_and_profile(q, k, n, degree, objective):
    codes = every_code(q, k, n, degree)
    top = max(d for d, _ in codes)

    for floor in (1, top) if objective == "profile" else (top,):
        ranked = [
            (rank(objective, m, *pair), m)
            for pair in codes
            if pair[0] >= floor
            for m in codes[pair]
        ]
        least = min(each for each, _ in ranked)
        options = {"objective": objective, "min_d_free": floor if objective == "profile" else None}
        result = search((k, n), degree, q, all_optima=True, **options)
        check_all(result, [matrix for each, matrix in ranked if each == least])
        assert search((k, n), degree, q, **options).code == result.code


@every_space
def test_no_code_passes_the_bound_on_its_profile(q, k, n, degree):
    codes = every_code(q, k, n, degree)
    least, *_ = min(rank("profile", matrix, *pair) for pair in codes for matrix in codes[pair])
    bound = greatest_profile(Space(as_field(q), k, n, degree), 99)
    assert [-distance for distance in least] <= bound
