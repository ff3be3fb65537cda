"""Each compiled path against the plain twin, and the twin against galois."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cnecc import _core, _reference
from cnecc.algebra.field import as_field

from helpers import on_each_backend, plain_field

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
