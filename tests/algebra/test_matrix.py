from functools import reduce
from itertools import combinations, permutations

import pytest

from cnecc import InputError, Polynomial, PolynomialMatrix
from cnecc.algebra.elimination import popov
from cnecc.algebra.matrix import from_rows, identity

from helpers import random_matrix


def leibniz(matrix):
    total = matrix[0, 0] * 0
    for order in permutations(range(matrix.shape[0])):
        term = reduce(Polynomial.__mul__, (matrix[i, j] for i, j in enumerate(order)))
        total += -term if sum(a > b for a, b in combinations(order, 2)) % 2 else term
    return total


@pytest.mark.parametrize("q", [2, 3, 4, 9])
@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_determinant_and_adjugate(rng, q, size):
    for trial in range(12):
        matrix = random_matrix(rng, q, [trial % 3] * size, size)
        if trial == 11 and size > 1:
            matrix = from_rows([matrix.rows[1], *matrix.rows[1:]])
        determinant, adjugate = matrix.determinant(), matrix.adjugate()
        assert determinant == leibniz(matrix)
        assert (matrix.rank() == size) == bool(determinant)
        assert matrix @ adjugate == adjugate @ matrix == identity(matrix.field, size) * determinant
        if size > 1:
            assert adjugate[0, 0] == leibniz(from_rows(row[1:] for row in matrix.rows[1:]))


def test_large_determinants_are_multiplicative(rng):
    a, b = (random_matrix(rng, 3, [2] * 14, 14) for _ in "ab")
    assert (a @ b).determinant() == a.determinant() * b.determinant()
    assert a.determinant()


@pytest.mark.parametrize(("q", "k", "n"), [(2, 1, 2), (2, 2, 3), (3, 2, 4), (4, 3, 4)])
def test_forms(rng, q, k, n):
    for _ in range(15):
        matrix = random_matrix(rng, q, [1] * k, k) @ random_matrix(rng, q, [2] * k, n)
        minors = [matrix.columns(c).determinant() for c in combinations(range(n), k)]
        assert matrix.minors_gcd() == reduce(Polynomial.gcd, minors)
        if matrix.rank() < k:
            continue
        basic = matrix.minimal_basic()
        assert from_rows(matrix.rows + basic.rows).rank() == k
        assert sum(basic.row_degrees) == max(m.degree for m in minors) - matrix.minors_gcd().degree
        assert basic @ basic.right_inverse() == identity(matrix.field, k)
        assert basic.minimal_basic() == basic
        check = matrix.null_space()
        assert not (matrix @ check.transpose()).coefficients.any()
        assert (check.rank(), sum(check.row_degrees)) == (n - k, sum(basic.row_degrees))
        assert popov(basic.rows) == popov(check.null_space().rows)


def test_refusals():
    with pytest.raises(InputError, match=r"share 1\+z"):
        PolynomialMatrix("1+z, 1+z^2").right_inverse()
    with pytest.raises(InputError, match="not square"):
        PolynomialMatrix("1, z").determinant()
    with pytest.raises(InputError, match="cannot multiply"):
        PolynomialMatrix("1, z") @ PolynomialMatrix("1, z")


@pytest.mark.parametrize("q", [2, 9, 256])
def test_evaluating_at_an_array(rng, q):
    matrix, points = random_matrix(rng, q, [3, 0], 3), rng.integers(0, q, (4, 5))
    singly = [[matrix.evaluate(x).tolist() for x in row] for row in points.tolist()]
    assert matrix.evaluate(points).tolist() == matrix.evaluate(points.tolist()).tolist() == singly
    with pytest.raises(InputError, match="outside GF"):
        matrix[0, 0].evaluate([0, q])


def test_operands_of_the_wrong_kind():
    matrix = PolynomialMatrix("1, z", 3)
    assert -matrix == matrix * 2
    with pytest.raises(InputError, match="@ a matrix"):
        matrix * matrix
    for wrong in (lambda: matrix + 1, lambda: matrix @ 1, lambda: matrix.evaluate(1.5)):
        with pytest.raises(TypeError):
            wrong()


@pytest.mark.parametrize("q", [2, 3, 16])
def test_the_null_space_of_dependent_rows(rng, q):
    for rank, rows, n in [(1, 2, 2), (2, 3, 4), (2, 5, 3), (1, 3, 5)] * 3:
        matrix = random_matrix(rng, q, [1] * rows, rank) @ random_matrix(rng, q, [2] * rank, n)
        null = matrix.null_space()
        assert null.shape == (n - matrix.rank(), n)
        assert (matrix @ null.transpose()).rank() == 0
        assert null.minimal_basic() == null
    assert str(PolynomialMatrix("1, z; z, z^2").null_space()) == "z, 1"
    assert str(PolynomialMatrix("0, 0").null_space()) == "1, 0; 0, 1"
    with pytest.raises(InputError, match="is zero"):
        PolynomialMatrix("1, z; z, 1; 1, 1").null_space()
