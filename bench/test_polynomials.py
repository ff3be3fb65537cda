import ctypes
import operator
import timeit
from ctypes import c_char_p, c_int, c_long
from pathlib import Path

import galois
import pytest

import cnecc

import peers

CASES = [(q, degree) for q in (2, 256) for degree in (64, 1024, 16384)] + [(3, 64), (3, 1024)]
OPERATIONS = {"multiply": operator.mul, "divide": divmod, "gcd": lambda a, b: a.gcd(b)}
STATEMENTS = {"multiply": "a * b", "divide": "divmod(a, b)", "gcd": "a.gcd(b)"}
REPEATS = {64: 1000, 1024: 10, 16384: 1}  # by degree: enough to hide the cost of entering NTL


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


@pytest.fixture(scope="module")
def ntl(tmp_path_factory):
    source, target = Path(__file__).with_name("ntl.cpp"), tmp_path_factory.mktemp("ntl") / "a.so"
    library = ctypes.CDLL(str(peers.compiled("g++", source, target, "-shared", "-fPIC", "-lntl")))
    library.prepare.argtypes = c_int, c_char_p, c_long, c_char_p, c_long
    library.run.argtypes = c_int, c_long
    library.result.argtypes = c_int, c_char_p
    library.result.restype = c_long
    return library


def ntl_result(ntl, which, most):
    out = ctypes.create_string_buffer(most)
    length = ntl.result(which, out)
    return tuple(out.raw[:length])


@pytest.mark.parametrize("operation", OPERATIONS)
@pytest.mark.parametrize("degree", REPEATS)
@pytest.mark.parametrize("q", [2, 256, 3])
def test_beside_ntl(race, rng, ntl, operation, q, degree):
    """NTL repeats its work in a loop of C++. cnecc's loop is Python's, and pays for every call."""
    x, y = operands(rng, operation, q, degree)
    a, b = cnecc.Polynomial(x, q), cnecc.Polynomial(y, q)
    number = list(OPERATIONS).index(operation)
    repeats = max(1, REPEATS[degree] // 10) if q == 256 else REPEATS[degree]  # NTL is slow there
    ntl.prepare(q, bytes(x), len(x), bytes(y), len(y))
    ntl.run(number, 1)
    found = OPERATIONS[operation](a, b)
    for which, polynomial in enumerate(found if operation == "divide" else [found]):
        assert polynomial.coefficients == ntl_result(ntl, which, len(x) + len(y))
    timer = timeit.Timer(STATEMENTS[operation], "a, b = given", globals={"given": (a, b)})
    race(
        f"{operation}, GF({q}), degree {degree}",
        lambda: timer.timeit(repeats),
        "NTL",
        lambda: ntl.run(number, repeats),
        target=1,
        amounts=(repeats, repeats),
        unit="op/s",
        rounds=3 if degree > 1024 and q == 256 else 15,
    )
