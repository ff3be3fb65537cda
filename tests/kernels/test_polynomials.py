"""Each compiled path against the plain twin, and the twin against galois."""

import weakref
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cnecc import Polynomial, _core, _reference
from cnecc.algebra.field import as_field

from helpers import FILLS, TYPE_CHANGES, extreme, on_each_backend, plain_field

ORDERS = [2, 3, 4, 9, 13, 17, 127, 243, 251, 256, 257, 59049, 65521, 65536]


def results(kernels, field, a, b, x):
    a, b = kernels.Poly(field, a), kernels.Poly(field, b)
    found = [a + b, a - b, -a, a * b, a.gcd(b), (a * b).gcd(b * b), *(divmod(a, b) if b else ())]
    return [p.coefficients for p in found], a.evaluate(x), a == b, a.degree


@pytest.mark.parametrize("order", ORDERS)
@settings(max_examples=12)
@given(seed=st.integers(0, 2**32), data=st.data())
def test_arithmetic_matches_the_twin(order, seed, data):
    rng, longest = np.random.default_rng(seed), 200 if as_field(order).degree == 1 else 8
    a, b = (rng.integers(0, order, data.draw(st.integers(0, longest))).tolist() for _ in "ab")
    x = int(rng.integers(order))
    expected = results(_reference, plain_field(order), a, b, x)
    for found in on_each_backend(lambda: results(_core, as_field(order), a, b, x)):
        assert found == expected


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("lengths", [(64, 64), (65, 129), (700, 31), (1100, 1030)])
def test_long_polynomials_obey_the_ring_laws(core, rng, order, lengths):
    field = as_field(order)
    a, b, r = (
        core.Poly(field, [*rng.integers(0, order, n - 1).tolist(), 1]) for n in (*lengths, 30)
    )
    assert divmod(a * b + r, b) == (a, r)
    assert (a * r).gcd(b * r) == a.gcd(b) * r
    for x in rng.integers(0, order, 8).tolist():
        assert (a * b).evaluate(x) == field.mul(a.evaluate(x), b.evaluate(x))


def filled(rng, order, length, fill):
    return [*extreme(rng, order, length - 1, fill).tolist(), order - 1]


def longest_unsplit(order):
    """The coefficients in the longest factor that Karatsuba's method leaves whole."""
    field = as_field(order)
    if order == 2:
        return 1536
    if field.characteristic == 2:
        return 384 if order <= 256 else 32
    return 384 if field.degree == 1 and order < 128 else 32


def product_by_rows(field, a, b):
    """As the twin does it, but by numpy, since the twin takes seconds at these lengths."""
    product = np.zeros(len(a) + len(b) - 1, field.dtype)
    rows = {c: field.products(np.array(b), c) for c in set(a)}
    for i, c in enumerate(a):
        product[i : i + len(b)] = field.sums(product[i : i + len(b)], rows[c])
    return tuple(product.tolist())


def assert_product(field, a, b, expected):
    x, y = _core.Poly(field, a), _core.Poly(field, b)
    for found in on_each_backend(lambda: ((x * y).coefficients, (y * x).coefficients)):
        assert found == (expected, expected), (len(a), len(b))


@pytest.mark.parametrize("order", [2, 3, 4, 9, 13, 17, *TYPE_CHANGES])
def test_the_first_split_matches_the_twin(rng, order):
    field, length = as_field(order), longest_unsplit(order) + 1
    a, b = filled(rng, order, length, "runs"), filled(rng, order, length, "noise")
    expected = (_reference.Poly(field, a) * _reference.Poly(field, b)).coefficients
    assert product_by_rows(field, a, b) == expected
    assert_product(field, a, b, expected)


@pytest.mark.parametrize("order", [2, 3, 4, 9, 13, 17, *TYPE_CHANGES])
@pytest.mark.parametrize("fill", FILLS)
def test_products_of_every_balance(rng, order, fill):
    field, n = as_field(order), longest_unsplit(order)
    whole = [(n, n), (n, 3 * n)]
    balanced = [(n + 1, n + 1), (2 * n, 2 * n), (3 * n - 1, 4 * n + 1)]
    unbalanced = [(n + 1, 2 * n), (n + 1, 2 * n + 1), (n + 1, 9 * n), (2 * n, 4 * n)]
    for lengths in whole + balanced + unbalanced:
        a, b = (filled(rng, order, length, fill) for length in lengths)
        assert_product(field, a, b, product_by_rows(field, a, b))


@pytest.mark.parametrize("order", [3, 9, *TYPE_CHANGES])
@pytest.mark.parametrize("terms", [1, 160, 161])
def test_sparse_factors(rng, order, terms):
    """At degree 800, a factor of up to 160 terms is not split."""
    field = as_field(order)
    lower = [*rng.integers(1, order, terms - 1).tolist(), *[0] * (801 - terms)]
    a, b = [*rng.permutation(lower).tolist(), order - 1], filled(rng, order, 900, "runs")
    assert_product(field, a, b, product_by_rows(field, a, b))


@pytest.mark.parametrize("fill", FILLS)
def test_binary_polynomials_where_words_end(rng, fill):
    """Storage changes at degree 256, and Euclid's method at 64, at 72 and at a gap of 16."""
    field = as_field(2)
    shorts = [(1, 64), (64, 64), (64, 65), (72, 72), (73, 58), (73, 57), (128, 129), (129, 129)]
    for lengths in [*shorts, (256, 1), (256, 250), (257, 250)]:
        a, b = (filled(rng, 2, length, fill) for length in lengths)
        expected = results(_reference, field, a, b, 1)
        for found in on_each_backend(partial(results, _core, field, a, b, 1)):
            assert found == expected, lengths


@pytest.mark.parametrize("fill", FILLS)
@pytest.mark.parametrize("length", [4096, 4097, 9000])
def test_long_binary_divisors(rng, fill, length):
    """Lehmer's steps are made 4,096 coefficients at a time. Plain remainders make none of them."""
    field = as_field(2)
    common = _core.Poly(field, filled(rng, 2, 100, "noise"))
    a, b = (common * _core.Poly(field, filled(rng, 2, length - 99, fill)) for _ in "ab")
    expected, rest = a, b
    while rest:
        expected, rest = rest, expected % rest
    assert all(found == expected for found in on_each_backend(lambda: a.gcd(b)))


def test_a_product_that_is_kept_never_changes():
    a = Polynomial("1+z^100")
    kept = a * a
    assert [(a * Polynomial([0] * i + [1])).weight for i in (150, 3, 0)] == [2, 2, 2]
    assert str(Polynomial("z") * Polynomial("z") + a * 1) == "1+z^2+z^100"
    assert str(kept) == "1+z^200"


def test_subclasses_keep_their_own_products_and_state():
    class Labelled(Polynomial):
        pass

    class Reversed(Polynomial):
        def __rmul__(self, other):
            return "reversed"

    a = Labelled("1+z")
    (a * a).label = "first"
    assert not hasattr(a * a, "label")
    dropped = weakref.ref(a * a)
    assert dropped() is None
    assert (type(a * a), type(Polynomial("z") * a)) == (Labelled, Polynomial)
    assert 1 * Reversed("z") == Polynomial("z") * Reversed("z") == "reversed"


@pytest.mark.parametrize("order", [2, 3, 9, 256, 65521, 65536])
def test_arithmetic_matches_galois(rng, order):
    import galois

    GF = galois.GF(order, compile="python-calculate")
    for lengths in [(40, 17), (3, 70), (1, 1)]:
        a, b = ([*rng.integers(0, order, n).tolist(), int(rng.integers(1, order))] for n in lengths)
        x = int(rng.integers(order))
        p, r = (galois.Poly(c, field=GF, order="asc") for c in (a, b))
        expected = [
            p + r,
            p - r,
            -p,
            p * r,
            galois.gcd(p, r),
            galois.gcd(p * r, r * r),
            *divmod(p, r),
        ]
        expected = [tuple(np.trim_zeros(e.coeffs[::-1].tolist(), "b")) for e in expected], p(x)
        for found in on_each_backend(partial(results, _core, as_field(order), a, b, x)):
            assert found[:2] == expected


@pytest.mark.parametrize("order", [2, 7, 8, 27, 256])
def test_field_tables_match_the_twin(order):
    field, twin = as_field(order), plain_field(order)
    assert field.powers() == twin.powers()
    assert sorted(field.powers()) == list(range(1, order))
    assert [(field.inv(a), field.neg(a)) for a in range(1, order)] == [
        (twin.inv(a), twin.neg(a)) for a in range(1, order)
    ]


def test_misuse_raises():
    field = as_field(3)
    with pytest.raises(ZeroDivisionError):
        divmod(_core.Poly(field, [1]), _core.Poly(field, []))
    with pytest.raises(ValueError, match="not in GF"):
        _core.Poly(field, [3])
    with pytest.raises(TypeError):
        _core.Poly(field, [1]) * _core.Poly(as_field(2), [1])
    with pytest.raises(TypeError):
        -_core.Poly.__new__(_core.Poly)
