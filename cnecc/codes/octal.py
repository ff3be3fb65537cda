"""Binary generators in octal. The same digits are different codes in the three conventions.

An entry that begins with 0x is hexadecimal, and keeps that prefix among the *digits* here.
"""

import re
from collections.abc import Sequence, Sized
from typing import Any

from .. import _limits
from .._errors import InputError, integer, one_of, quoted
from ..algebra.field import as_field
from ..algebra.matrix import Fraction
from ..algebra.polynomial import Polynomial, monomial, trusted
from ..algebra.rational import RationalMatrix

CONVENTIONS = ("matlab", "lsb", "left")


def _digits(entry: object) -> str:
    if not isinstance(entry, str):
        raise InputError(
            f"write octal numbers as text, not {quoted(entry)}: 171 and 0o171 are different; "
            "hexadecimal is text too, such as '0x6d'"
        )
    if entry.count("/") == 1:
        return "/".join(map(_digits, entry.split("/")))
    text = entry.strip().lower()
    if re.fullmatch(r"0x[0-9a-f]+", text):
        _limits.check("degree", 4 * (len(text) - 2), "a hexadecimal entry has {} bits")
        return text
    if re.fullmatch(r"-0x[0-9a-f]+", text):
        raise InputError(
            f"{quoted(entry)} is negative, which in libfec inverts that output; leave out the "
            "sign, and use the option `invert`"
        )
    match = re.fullmatch(r"(?:0o)?([0-7]+)", text)
    if not match:
        raise InputError(f"{quoted(entry)} is not an octal number, nor hexadecimal after 0x")
    _limits.check("degree", 3 * len(match[1]), "an octal entry has {} bits")
    return match[1]


def _value(digits: str) -> int:
    return int(digits, 16 if digits.startswith("0x") else 8)


def _table(octal: Any) -> list[list[str]]:
    if isinstance(octal, str):
        text = re.sub(r"[\])]\s*,\s*[\[(]", ";", re.sub(r" */ *", "/", octal.strip()))
        text = re.sub(r"(?<=[0-9a-fA-F\])])\s*\n(?=\s*[0-9\[(])", ";", text)  # a line is a row too
        octal = [re.findall(r"[^\]\[(),\s]+", row) for row in text.split(";")]
    if not isinstance(octal, list | tuple):
        raise InputError(f"octal generators are text, or lists of it, not {quoted(octal)}")
    rows = octal if all(isinstance(row, list | tuple) for row in octal) else [octal]
    if len({len(row) for row in rows}) != 1 or not rows[0]:
        raise InputError(f"the rows of {quoted(octal)} need one length above 0")
    return [[_digits(entry) for entry in row] for row in rows]


def _width(digits: str, convention: str) -> int:
    """A constraint length that holds these digits."""
    return max(_value(digits).bit_length(), 1) if convention != "left" else 3 * len(digits)


def _polynomial(digits: str, convention: str, length: int) -> Polynomial:
    is_hexadecimal = digits.startswith("0x")
    if is_hexadecimal and convention == "left":
        raise InputError(f"the convention left is for octal only; libfec's {digits} is in lsb")
    width = {"matlab": length, "lsb": 1, "left": 3 * len(digits)}[convention]
    bits = [int(bit) for bit in f"{_value(digits):0{width}b}"]
    polynomial = trusted(as_field(2), bits[::-1] if convention == "lsb" else bits)
    if (len(bits) if convention == "matlab" else polynomial.degree + 1) > length:
        base = "hexadecimal" if is_hexadecimal else "octal"
        raise InputError(f"{base} {digits} does not fit in the constraint length {length}")
    return polynomial


def from_octal(
    octal: Any, convention: str, constraint_lengths: Sequence[int] | int | None, feedback: Any
) -> RationalMatrix:
    one_of(convention, "octal convention", CONVENTIONS)
    rows = _table(octal)
    loops = None if feedback is None else [entry for row in _table(feedback) for entry in row]
    lengths: Any = constraint_lengths
    if lengths is not None and not isinstance(lengths, Sized):
        lengths = [lengths]
    for name, given in (("constraint_lengths", lengths), ("feedback", loops)):
        if given is not None and len(given) != len(rows):
            raise InputError(f"{name} needs one item for each of the {len(rows)} rows")
    fractions = []
    for i, row in enumerate(rows):
        pairs = _over_feedback(row, loops[i] if loops else None)
        if lengths is None:
            length = max(_width(digits, convention) for pair in pairs for digits in pair)
        else:
            length = integer(lengths[i], "a constraint length", 1)
        _limits.check("degree", length, "the constraint length is {}")
        fractions.append([_fraction(pair, convention, length) for pair in pairs])
    return RationalMatrix.of(fractions)


def _over_feedback(row: list[str], feedback: str | None) -> list[list[str]]:
    """Each entry's numerator, and its denominator if it has one. As in "1, 15/13", the way that
    turbo codes are written, a 1 among fractions is 1 in every convention.
    """
    if not any("/" in entry for entry in (*row, feedback or "")):
        return [[entry, feedback] if feedback else [entry] for entry in row]
    if feedback or any("/" not in entry and _value(entry) > 1 for entry in row):
        raise InputError(
            f"write each entry of {', '.join(row)} as a fraction, 0 or 1; or else none as a "
            "fraction, with the feedback apart"
        )
    return [entry.split("/") if "/" in entry else [entry, "1"] for entry in row]


def _fraction(pair: list[str], convention: str, length: int) -> Fraction:
    top = _polynomial(pair[0], convention, length)
    bottom = _polynomial(pair[1], convention, length) if len(pair) > 1 else monomial(top.field, 0)
    if not bottom:
        raise InputError("a feedback polynomial is 0")
    return top, bottom


def _written(polynomial: Polynomial, convention: str, length: int) -> str:
    bits = "".join(map(str, polynomial.coefficients)).ljust(length, "0")
    if convention == "left":
        return "".join(str(int(bits[i : i + 3].ljust(3, "0"), 2)) for i in range(0, length, 3))
    return f"{int(bits[::-1] if convention == 'lsb' else bits, 2):o}"


def to_octal(generator: RationalMatrix, convention: str) -> list[list[str]]:
    one_of(convention, "octal convention", CONVENTIONS)
    rows = []
    for tops, feedback in generator.rows_over_feedback():
        length = max(each.degree for each in (*tops, feedback)) + 1
        below = "" if generator.is_polynomial else f"/{_written(feedback, convention, length)}"
        rows.append([_written(top, convention, length) + below for top in tops])
    return rows
