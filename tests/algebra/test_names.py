"""Text from other systems, whose field elements have names."""

import re

import pytest

from cnecc import ConvolutionalCode, InputError, LimitError, Polynomial, PolynomialMatrix
from cnecc.algebra.conway import conway_polynomial
from cnecc.algebra.field import field_modulo
from cnecc.algebra.text import matrix_shape

AES = field_modulo(256, 0x11B)


@pytest.mark.parametrize(
    ("text", "field", "plain"),
    [
        ("x+z2, x+1", 4, "2+z, 1+z"),
        ("(z2 + 1)*x^2 + z2*x + 1, z2", 4, "1+2z+3z^2, 2"),
        ("z^2 + z2*z + 1, z + z2", 4, "1+2z+z^2, 2+z"),
        ("(z4^3 + z4)*D + z2", 16, "6+10z"),
        ("2*z2*x + z2 + 2", 9, "5+6z"),
        ([["x+1", "z2"], ["z2*x", 3]], 4, "1+z, 2; 2z, 3"),
        ("x+Z(2^2), x+Z(2^2)^2", 4, "2+z, 3+z"),
        ("[ [ x_1^2+Z(4)^2*x_1+Z(2)^0, 0*Z(2) ] ]", 4, "1+3z+z^2, 0"),
        ("Z(2,2)*z + Z( 2**4 ), Z(2²)", 16, "2+6z, 6"),
        ("Z(7)*Z - Z(7)^0", 7, "6+3z"),
        ("x+Z(3)", field_modulo(9, "x^2+1"), "2+z"),
        ("1+z2, 1+z+z2", 2, "1+z^2, 1+z+z^2"),
        ("1+z2, 1+z+z2", 4, "1+z^2, 1+z+z^2"),
        (["z2+1", "z2+z+1"], 4, "1+z^2, 1+z+z^2"),
        ("3+z2, z", 4, "3+z^2, z"),
        ("1+2z+z2", 9, "1+2z+z^2"),
        ("z2+z3, z", 4, "z^2+z^3, z"),
        ("z+z2", 16, "z+z^2"),
        ("x+x2, Z(4)x2", 4, "z+z^2, 2z^2"),
        ("Z(1+Z), Z2", 4, "z+z^2, z^2"),
    ],
)
def test_what_is_read(text, field, plain):
    assert str(PolynomialMatrix(text, field)) == plain


@pytest.mark.parametrize("text", ["x+z2, x+1", "x+Z(2^2), x+Z(2^2)^2", "1, (x+Z(2,2))/(x+1)"])
def test_the_codes_of_sage_and_gap(text):
    assert ConvolutionalCode(text, 4).free_distance() == 4
    assert matrix_shape(text) == (1, 2)


@pytest.mark.parametrize(("p", "m", "q"), [(2, 2, 64), (2, 3, 64), (2, 4, 256), (3, 2, 729)])
def test_a_subfields_element_is_a_root_of_its_conway_polynomial(p, m, q):
    for name in (f"Z({p}^{m})", f"Z({p**m})", f"z{m}"):
        terms = (f"{c}*{name}^{i}" for i, c in enumerate(conway_polynomial(p, m)))
        assert not Polynomial("+".join(terms), q)


@pytest.mark.parametrize(
    ("text", "field", "forms"),
    [
        ("a^3*z+1, a+z", 8, ["1+3z, 2+z"]),
        ("x^2 + (α)x + (α + 1)", 4, ["3+2z+z^2"]),
        ("alpha*D, 1/(1+alpha^2*D)", 7, ["3z, (1)/(1+2z)"]),
        ("a2x+a", 8, ["2+4z"]),
        (["w*D", "D+w^2"], 4, ["2z, 3+z"]),
        ("$.1^2*D + 1", 4, ["1+3z"]),
        ("$.1^2 + 1", 4, ["1+z^2", "2"]),
        ("$.1 + F.1^2", 4, ["3+z", "2+z^2"]),
        ("a*z", AES, ["2z", "3z"]),
        ("1+t^2", 2, ["1+z^2"]),
        ("z+z2, z+1", 4, ["z+z^2, 1+z", "2+z, 1+z"]),
        ("z^2+z+z2", 4, ["z", "2+z+z^2"]),
        ("z8+z", AES, ["z+z^8"]),
        ("x+z^2", 4, ["3+z", "2+z^2"]),
        ("1+x, 1+D", 2, []),
        ("1+z; 1+Z", 2, []),
        ("(1+x)/(1+z)", 2, []),
        ([["1+x"], ["1+D"]], 2, []),
        ("x+z1", 2, []),
    ],
)
def test_a_name_in_doubt_is_refused_with_the_plain_forms(text, field, forms):
    with pytest.raises(InputError, match=r"the delay is one of|may be a power") as caught:
        PolynomialMatrix(text, field)
    assert re.findall(r"write '(.*?)'", str(caught.value)) == forms


@pytest.mark.parametrize(
    ("text", "field", "message"),
    [
        ("x+z2", 2, r"GF\(2\^2\), which is no subfield of GF\(2\)"),
        ("x+z2", 8, "no subfield"),
        ("z3*z+1", 4, "no subfield"),
        ("x+Z(3)", 4, r"GF\(3\), which is no subfield"),
        ("Z(2^99999999999)", 4, "no subfield"),
        ("x+Z(2^4)", AES, "names no one element"),
        ("x+z8", AES, "names no one element"),
        ("x+2*Z(4)", 4, "an element or a multiple of 1"),
        ("[x + z2  x + 1]", 4, "parted by commas"),
        ("x^Z(4)", 4, "unexpected 'Z"),
        ("x1^2+x2", 2, r"unexpected '\^'"),
    ],
)
def test_elements_that_cannot_be_read(text, field, message):
    with pytest.raises(InputError, match=message):
        Polynomial(text, field)


def test_a_power_without_a_caret_has_the_limit_on_degrees():
    with pytest.raises(LimitError, match="the degree reaches"):
        Polynomial("z999999999999")
