import pickle
from functools import reduce

import numpy as np
import pytest

from cnecc import ConvolutionalCode, InputError

from helpers import plain_field, random_code


@pytest.mark.parametrize(
    ("generator", "degree", "forney", "basic", "minimal", "catastrophic"),
    [
        ("1+z^2, 1+z+z^2", 2, (2,), True, True, False),
        ("z+z^3, z+z^2+z^3", 2, (2,), False, False, False),
        ("1+z, 1+z^2", 1, (1,), False, False, True),
        ("1, (1+z^2)/(1+z+z^2)", 2, (2,), False, True, False),
        ("(1+z)/(1+z+z^2), (1+z^2)/(1+z+z^2)", 1, (1,), False, False, True),
        ("1+z, z, 1; 1+z^2+z^3, 1+z+z^2+z^3, 0", 3, (1, 2), True, False, False),
        ("1, 0, 1/(1+z); 0, 1, z/(1+z)", 1, (0, 1), False, True, False),
    ],
)
def test_properties(generator, degree, forney, basic, minimal, catastrophic):
    code = ConvolutionalCode(generator)
    assert (code.degree, code.forney_indices) == (degree, forney)
    assert (code.is_basic, code.is_minimal, code.is_catastrophic) == (basic, minimal, catastrophic)
    assert pickle.loads(pickle.dumps(code)) == code == ConvolutionalCode(str(code))


@pytest.mark.parametrize(
    ("q", "degrees", "n"), [(2, (3,), 2), (3, (1, 2), 3), (4, (0, 2), 4), (2, (0,), 2)]
)
def test_systematic_form_parity_check_and_state_space(rng, q, degrees, n):
    field = plain_field(q)
    for _ in range(4):
        given = random_code(rng, q, degrees, n)
        code = given.systematic()
        assert code.is_equivalent(given)
        assert code.is_minimal
        message = rng.integers(0, q, (30, code.k))
        columns = code.encode(message.ravel(), termination="truncated").reshape(30, n).T.tolist()
        assert all(column in columns for column in message.T.tolist())
        assert not (given.generator @ code.parity_check().transpose()).coefficients.any()
        for each in (given, code):
            A, B, C, D = each.state_space()
            columns, state, sent = np.block([[A, C], [B, D]]).T.tolist(), [0] * len(A), []
            for u in message.tolist():
                both = [reduce(field.add, map(field.mul, state + u, c)) for c in columns]
                state, sent = both[: len(A)], sent + both[len(A) :]
            assert sent == each.encode(message.ravel(), termination="truncated").tolist()


def test_different_codes_are_not_equivalent():
    code = ConvolutionalCode("1+z^2, 1+z+z^2")
    assert not code.is_equivalent(ConvolutionalCode("1+z+z^2, 1+z^2"))
    assert not code.is_equivalent(ConvolutionalCode("1+z^2, 1+z+z^2", 3))


@pytest.mark.parametrize(
    ("generator", "message"),
    [
        ("1, z; z, 1", "k = 2 and n = 2"),
        ("1, z, 1; z, z^2, z", "rank-deficient"),
        ("0, 0", "rank-deficient"),
        ("1, 1/z", "not realizable"),
        ([[0o5, 0o7]], "outside GF"),
        (None, "text or a list of rows"),
    ],
)
def test_bad_generators(generator, message):
    with pytest.raises(InputError, match=message):
        ConvolutionalCode(generator)


@pytest.mark.parametrize(
    ("convention", "small", "nasa"),
    [
        ("matlab", "13", ["133", "171"]),
        ("lsb", "15", ["155", "117"]),
        ("left", "54", ["554", "744"]),
    ],
)
def test_octal_conventions(rng, convention, small, nasa):
    assert ConvolutionalCode("1+z^2+z^3, 1").to_octal(convention)[0][0] == small
    code = ConvolutionalCode("1+z^2+z^3+z^5+z^6, 1+z+z^2+z^3+z^6")
    assert code.to_octal(convention) == [nasa]
    assert ConvolutionalCode.from_octal(nasa, convention) == code
    for _ in range(20):
        code = random_code(rng, 2, (4, 2), 3)
        assert ConvolutionalCode.from_octal(code.to_octal(convention), convention, [5, 3]) == code


def test_octal_details():
    from_octal = ConvolutionalCode.from_octal
    assert from_octal("54, 60", "left") == from_octal("13, 14", "matlab")
    assert from_octal("23 35 0; 0 5 13", "matlab") == from_octal(
        [["23", "35", "0"], ["0", "5", "13"]], "matlab", [5, 4]
    )
    assert str(from_octal("7, 5", "matlab", 4)) == "z+z^2+z^3, z+z^3"
    assert str(from_octal("7, 5", "matlab", feedback="7")) == "1, (1+z^2)/(1+z+z^2)"
    with pytest.raises(TypeError, match="convention"):
        from_octal("7, 5")
    for arguments, message in [
        (("7, 5", "mathlab"), "did you mean 'matlab'"),
        (("7, 8", "lsb"), "not an octal number"),
        (([171, 133], "matlab"), "as text"),
        (("171, 133", "matlab", [6]), "does not fit"),
        (("171, 133", "matlab", [7, 7]), "each of the 1 rows"),
    ]:
        with pytest.raises(InputError, match=message):
            from_octal(*arguments)


def test_a_line_of_octal_is_a_row():
    read = ConvolutionalCode.from_octal
    for text in ("23 35 0\n0 5 13\n", "[23, 35, 0;\r\n 0, 5, 13]", "[[23, 35, 0],\n [0, 5, 13]]"):
        assert read(text, "matlab") == read("23, 35, 0; 0, 5, 13", "matlab")
    assert read("5, 7", "matlab", np.int64(3)).is_equivalent("1+z^2, 1+z+z^2")
