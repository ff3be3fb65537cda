"""Every objective beside a list of all codes, with no pruning and no symmetry."""

from functools import cache, partial
from itertools import combinations_with_replacement, permutations, product

import numpy as np
import pytest

import cnecc
from cnecc import ConvolutionalCode
from cnecc.algebra.elimination import popov
from cnecc.algebra.field import as_field
from cnecc.algebra.matrix import from_coefficients
from cnecc.searches import symmetries
from cnecc.searches.parity_checks import AllChecks
from cnecc.searches.profiles import greatest_profile
from cnecc.searches.space import Space

from helpers import figures, slow

search = partial(cnecc.search, workers=1)
every_space = pytest.mark.parametrize(
    ("q", "k", "n", "degree"),
    [(2, 1, 2, 0), (2, 1, 2, 4), (2, 1, 3, 2), (3, 1, 2, 2), (4, 1, 2, 2), (4, 1, 3, 1),
     (8, 1, 2, 1), (2, 2, 3, 1), (2, 2, 3, 2), (3, 2, 3, 1),
     slow(2, 1, 2, 5), slow(3, 1, 2, 3), slow(9, 1, 2, 1)],
)  # fmt: skip


@pytest.fixture(params=["as it is", "as if large"])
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


def form(rows):
    return tuple(map(tuple, popov(rows)))


@cache
def equivalents(generator):
    n = generator.shape[1]
    return {
        form([[row[j] * c for j, c in zip(order, scales, strict=True)] for row in generator.rows])
        for order in permutations(range(n))
        for scales in product([1], *[range(1, generator.field.order)] * (n - 1))
    }


def every_matrix(q, highest):
    """Those whose entries have at most these degrees."""
    free = np.arange(np.max(highest) + 1)[:, None, None] <= highest
    for values in product(range(q), repeat=int(free.sum())):
        taps = np.zeros(free.shape, int)
        taps[free] = values
        yield from_coefficients(as_field(q), taps)


def basic_popov_forms(q, k, n, degree):
    """Each code has just one. They are the parity checks of the dual codes."""
    field = as_field(q)
    forms = (
        from_coefficients(field, each).transpose() for each in AllChecks(field, n - k, n, degree)
    )
    return [matrix for matrix in forms if matrix.minors_gcd().degree == 0]


@pytest.mark.parametrize(
    ("q", "k", "n", "degree"),
    [(3, 1, 2, 2), (2, 2, 3, 1), pytest.param(2, 2, 3, 2, marks=pytest.mark.exhaustive)],
)
def test_the_list_has_the_code_of_every_minimal_basic_generator(q, k, n, degree):
    splits = combinations_with_replacement(range(degree + 1), k)
    forms = {
        form(matrix.rows)
        for split in splits
        if sum(split) == degree
        for matrix in every_matrix(q, np.outer(split, [1] * n))
        if matrix.minors_gcd().degree == 0 and ConvolutionalCode(matrix).degree == degree
    }
    listed = [form(matrix.rows) for matrix in basic_popov_forms(q, k, n, degree)]
    assert (set(listed), len(listed)) == (forms, len(forms))


@cache
def every_code(q, k, n, degree):
    """The codes, by their figures."""
    found = {}
    for code in map(ConvolutionalCode, basic_popov_forms(q, k, n, degree)):
        found.setdefault((code.free_distance(), code.t_dfree()), []).append(code)
    return found


def check_all(result, codes):
    """The result has just those codes, and no two of its own are equivalent."""
    classes = [equivalents(code.generator) for code in result.codes]
    assert set().union(*classes) == {form(code.generator.rows) for code in codes}
    assert sum(map(len, classes)) == len(set().union(*classes))


@every_space
def test_least_t_dfree(size, q, k, n, degree):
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
def test_the_front(size, q, k, n, degree):
    codes = every_code(q, k, n, degree)
    front = [
        a for a in sorted(codes) if not any(b != a and b[0] >= a[0] and b[1] <= a[1] for b in codes)
    ]
    assert [figures(code) for code in search((k, n), degree, q, pareto=True).codes] == front
    result = search((k, n), degree, q, pareto=True, all_optima=True)
    check_all(result, [code for pair in front for code in codes[pair]])


@cache
def row_operations(q, degrees):
    """The invertible matrices that keep those row degrees. Scaling one row changes no weight."""
    matrices = every_matrix(q, np.subtract.outer(degrees, degrees))
    return [u for u in matrices if u.determinant().degree == 0 and u[0, 0].coefficients < (2,)]


@cache
def rank(objective, code):
    if objective == "profile":
        profile = code.column_distances(code.degree + 1)
        return [-d for d in profile], -code.free_distance(), code.t_dfree()
    # Input weights depend on the generator, so a code has those of its best minimal one.
    generators = (u @ code.generator for u in row_operations(code.field.order, code.row_degrees))
    terms = 4 if code.field.order > 4 else 8
    weights = min(ConvolutionalCode(each).spectrum(terms).input_weights for each in generators)
    return -code.free_distance(), weights, code.t_dfree()


@every_space
@pytest.mark.parametrize("objective", ["spectrum", "profile"])
def test_the_best_spectrum_and_profile(size, q, k, n, degree, objective):
    codes = every_code(q, k, n, degree)
    top = max(d for d, _ in codes)
    for floor in (1, top) if objective == "profile" else (top,):
        wanted = [code for pair in codes if pair[0] >= floor for code in codes[pair]]
        least = min(rank(objective, code) for code in wanted)
        options = {"objective": objective, "min_d_free": floor if objective == "profile" else None}
        result = search((k, n), degree, q, all_optima=True, **options)
        check_all(result, [code for code in wanted if rank(objective, code) == least])
        assert search((k, n), degree, q, **options).code == result.code


@every_space
def test_no_code_passes_the_bound_on_its_profile(q, k, n, degree):
    codes = every_code(q, k, n, degree).values()
    least, *_ = min(rank("profile", code) for tied in codes for code in tied)
    bound = greatest_profile(Space(as_field(q), k, n, degree), 99)
    assert [-distance for distance in least] <= bound


@pytest.mark.parametrize(("q", "k", "n", "degree"), [(3, 2, 3, 1), (2, 2, 3, 2), (2, 2, 4, 1)])
def test_a_class_is_the_same_by_its_rows_and_by_its_columns(monkeypatch, q, k, n, degree):
    results = []
    for by_rows in (False, True):
        monkeypatch.setattr("cnecc.searches.classes._goes_by_rows", lambda *_, way=by_rows: way)
        results.append(search((k, n), degree, q, pareto=True, all_optima=True))
    assert results[0] == results[1]
