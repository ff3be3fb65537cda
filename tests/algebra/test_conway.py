from itertools import takewhile

import galois

from cnecc.algebra.conway import conway_polynomial
from cnecc.algebra.field import LARGEST_ORDER, prime_factors, prime_powers

from helpers import run_python


def test_every_extension_field_has_the_polynomial_of_galois():
    orders = map(prime_factors, takewhile(LARGEST_ORDER.__ge__, prime_powers()))
    extensions = [(factors[0], len(factors)) for factors in orders if factors[1:]]
    assert len(extensions) == 93
    for p, degree in extensions:
        galois.GF(p, compile="python-calculate")  # or each prime costs a second of compiling
        assert conway_polynomial(p, degree) == galois.conway_poly(p, degree).coeffs[::-1].tolist()


def test_an_extension_field_does_not_load_galois():
    script = "import sys, cnecc; cnecc.Polynomial('2+z', 256); print('galois' in sys.modules)"
    assert run_python(script).stdout == "False\n"
