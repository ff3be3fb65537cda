import pickle

import galois
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cnecc
from cnecc import ConvolutionalCode, InputError, Polynomial, PolynomialMatrix


@pytest.mark.parametrize(
    "text",
    [
        "1+z^2, 2+z+2z^2; 0, z",
        "[z^2 + 1, 2*z**2 + z + 2; 0, z]",
        "[[1+D^2, 2+D+2D^2], [0, D]]",
        "(1+x², -1+x−x²); (0, x);",
        " 1 + z^{2} , 2 + z(1 + 2 z) ;\n 0 , (z+z^2)/(1+z) ",
        "(1+z)^2+z, 2+z+z^2+z^2; z-z, z^1",
    ],
)
def test_spellings(text):
    assert str(PolynomialMatrix(text, 3)) == "1+z^2, 2+z+2z^2; 0, z"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "entry is empty"),
        ("1+z,", "entry is empty"),
        ("1+", "missing after"),
        ("1+y", "unexpected 'y' at character 3"),
        ("1+z z^2", "parted by commas"),
        ("1+z^2 1+z", "parted by commas"),
        ("z^-1", "unexpected '-'"),
        ("(1+z", "never closed"),
        ("1+z]", "closes nothing"),
        ("1+2z", "coefficient 2 is outside GF.2."),
        ("171, 133", "octal"),
        ("1/(z+z)", "divides by zero"),
        ("1, z; 1", "one length"),
        ("1/(1+z)", "not a polynomial"),
    ],
)
def test_bad_text_names_its_fault(text, message):
    with pytest.raises(InputError, match=message):
        PolynomialMatrix(text)


@given(
    st.sampled_from([2, 3, 9, 257]).flatmap(
        lambda q: st.tuples(st.just(q), st.lists(st.integers(0, q - 1)))
    )
)
def test_text_and_pickle_round_trip(case):
    q, coefficients = case
    polynomial = Polynomial(coefficients, q)
    assert Polynomial(str(polynomial), q) == polynomial == pickle.loads(pickle.dumps(polynomial))


@settings(max_examples=600)
@given(st.text("012z^+-*/()[], ;²D", max_size=14) | st.text(max_size=6))
def test_any_text_is_a_code_or_a_clear_error(text):
    try:
        code = ConvolutionalCode(text, 3)
    except cnecc.CneccError:
        return
    assert ConvolutionalCode(str(code), 3) == code


def test_galois_goes_in_and_comes_out():
    GF = galois.GF(4)
    theirs = galois.Poly([2, 0, 1], field=GF)
    assert str(Polynomial(theirs)) == "1+2z^2"
    assert Polynomial(theirs).to_galois() == theirs
    code = ConvolutionalCode([[theirs, "1+z"]])
    assert code == ConvolutionalCode("1+2z^2, 1+z", GF)
    assert code.field.galois is GF
    decoded = code.decode(code.encode(GF([1, 2, 3])))
    assert type(decoded) is GF
    assert decoded.tolist() == [1, 2, 3]
    with pytest.raises(InputError, match=r"over GF\(2\), not GF\(4\)"):
        code.encode(galois.GF2([1, 0]))


@pytest.mark.parametrize(
    ("order", "message"),
    [(6, "not a prime power"), (1, "at least 2"), (2**17, "largest"), (2.5, "whole number")],
)
def test_bad_orders(order, message):
    with pytest.raises(InputError, match=message):
        Polynomial("1", order)


def test_integers_are_constants():
    z = Polynomial("z", 3)
    assert str(2 * z + 1 - (1 - z) ** 2) == "z+2z^2"
    with pytest.raises(InputError, match="outside GF"):
        z + 3
    with pytest.raises(InputError, match=r"over GF\(2\)"):
        z + Polynomial("z")


def test_latex():
    assert (
        PolynomialMatrix("z^10, 1; 0, z")._repr_latex_()
        == r"$\begin{bmatrix} z^{10} & 1 \\ 0 & z \end{bmatrix}$"
    )
    assert r"\frac{1+z^{2}}{1+z+z^{2}}" in ConvolutionalCode("1, (1+z^2)/(1+z+z^2)")._repr_latex_()


def test_streams_give_galois_arrays_back(butterfly):
    field = galois.GF(2)
    message = field([1, 0, 1, 1])
    word = butterfly.encode(message)
    received = butterfly.network.transmit(word)["T1"]
    for stream, symbols, expected in (
        (butterfly.code.stream_encoder(), message, word),
        (butterfly.code.stream_decoder(), word, message),
        (butterfly.stream_decoder("T1"), received, message),
        (butterfly.stream_decoder("T1", decoder="syndrome"), received, message),
    ):
        pieces = [stream.push(symbols[:2]), stream.push(np.asarray(symbols[2:])), stream.flush()]
        assert all(type(piece) is field for piece in pieces)
        assert np.array_equal(np.concatenate(pieces), expected)
