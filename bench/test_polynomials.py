import operator

import galois
import pytest

import cnecc

CASES = [(q, degree) for q in (2, 256) for degree in (64, 1024, 16384)] + [(3, 64), (3, 1024)]
OPERATIONS = {"multiply": operator.mul, "divide": divmod, "gcd": lambda a, b: a.gcd(b)}


def operands(rng, operation, q, degree):
    """Random coefficients in rising powers. A dividend has twice the degree."""
    degrees = 2 * degree if operation == "divide" else degree, degree
    return [[*rng.integers(0, q, each).tolist(), int(rng.integers(1, q))] for each in degrees]


def flint_maker(q):
    flint = pytest.importorskip("flint")
    if q < 256:
        return lambda coefficients: flint.nmod_poly(list(coefficients), q)
    modulus = flint.fmpz_mod_poly_ctx(2)(galois.conway_poly(2, 8).coeffs[::-1].tolist())
    field = flint.fq_default_ctx(modulus=modulus)
    elements = [field([x >> i & 1 for i in range(8)]) for x in range(q)]
    ring = flint.fq_default_poly_ctx(field)
    return lambda coefficients: ring([elements[c] for c in coefficients])


def compete(race, rng, operation, q, degree, peer, make, theirs, target):
    given, ours = operands(rng, operation, q, degree), OPERATIONS[operation]
    (a, b), (c, d) = [cnecc.Polynomial(x, q) for x in given], map(make, given)
    results = [x if isinstance(x, tuple) else (x,) for x in (ours(a, b), theirs(c, d))]
    assert tuple(make(x.coefficients or [0]) for x in results[0]) == results[1]
    work, rounds = f"{operation}, GF({q}), degree {degree}", 5 if degree > 1024 else 15
    race(work, lambda: ours(a, b), peer, lambda: theirs(c, d), target, rounds=rounds)


@pytest.mark.parametrize("operation", OPERATIONS)
@pytest.mark.parametrize(("q", "degree"), CASES)
def test_beside_flint(race, rng, operation, q, degree):
    theirs, target = OPERATIONS[operation], 1 if q == 3 else 2
    compete(race, rng, operation, q, degree, "python-flint", flint_maker(q), theirs, target)


@pytest.mark.parametrize("operation", OPERATIONS)
@pytest.mark.parametrize("degree", [64, 1024])
def test_beside_galois(race, rng, operation, degree):
    def make(coefficients):
        return galois.Poly(coefficients, galois.GF(3), order="asc")

    theirs = galois.gcd if operation == "gcd" else OPERATIONS[operation]
    compete(race, rng, operation, 3, degree, "galois", make, theirs, 10)
