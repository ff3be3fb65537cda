"""Binary generators in octal. The same digits are different codes in the three conventions."""

import re
from collections.abc import Sequence, Sized
from typing import Any

from .. import _limits
from .._errors import InputError, integer, one_of, quoted
from ..algebra.field import as_field
from ..algebra.matrix import PolynomialMatrix
from ..algebra.polynomial import Polynomial, trusted
from ..algebra.rational import RationalMatrix

CONVENTIONS = ("matlab", "lsb", "left")


def _digits(entry: object) -> str:
    if not isinstance(entry, str):
        raise InputError(
            f"write octal numbers as text, not {quoted(entry)}: 171 and 0o171 are different"
        )
    match = re.fullmatch(r"(?:0o)?([0-7]+)", entry.strip())
    if not match:
        raise InputError(f"{quoted(entry)} is not an octal number")
    _limits.check("degree", 3 * len(match[1]), "an octal entry has {} bits")
    return match[1]


def _table(octal: Any) -> list[list[str]]:
    if isinstance(octal, str):
        text = re.sub(r"[\])]\s*,\s*[\[(]", ";", octal.strip())
        text = re.sub(r"(?<=[0-9\])])\s*\n(?=\s*[0-9\[(])", ";", text)  # a line is a row too
        octal = [re.findall(r"[^\]\[(),\s]+", row) for row in text.split(";")]
    if not isinstance(octal, list | tuple):
        raise InputError(f"octal generators are text, or lists of it, not {quoted(octal)}")
    rows = octal if all(isinstance(row, list | tuple) for row in octal) else [octal]
    if len({len(row) for row in rows}) != 1 or not rows[0]:
        raise InputError(f"the rows of {quoted(octal)} need one length above 0")
    return [[_digits(entry) for entry in row] for row in rows]


def _polynomial(digits: str, convention: str, length: int) -> Polynomial:
    width = {"matlab": length, "lsb": 1, "left": 3 * len(digits)}[convention]
    bits = [int(bit) for bit in f"{int(digits, 8):0{width}b}"]
    polynomial = trusted(as_field(2), bits[::-1] if convention == "lsb" else bits)
    if (len(bits) if convention == "matlab" else polynomial.degree + 1) > length:
        raise InputError(f"octal {digits} does not fit in the constraint length {length}")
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
        entries = [*row, loops[i]] if loops else row
        widths = (int(d, 8).bit_length() if convention == "matlab" else 3 * len(d) for d in entries)
        length = (
            max(1, *widths) if lengths is None else integer(lengths[i], "a constraint length", 1)
        )
        _limits.check("degree", length, "the constraint length is {}")
        tops = [_polynomial(digits, convention, length) for digits in entries]
        bottom = tops.pop() if loops else trusted(as_field(2), [1])
        if not bottom:
            raise InputError("a feedback polynomial is 0")
        fractions.append([(top, bottom) for top in tops])
    return RationalMatrix.of(fractions)


def to_octal(generator: PolynomialMatrix, convention: str) -> list[list[str]]:
    one_of(convention, "octal convention", CONVENTIONS)

    def digits(entry: Polynomial, length: int) -> str:
        bits = "".join(map(str, entry.coefficients)).ljust(length, "0")
        if convention == "left":
            return "".join(str(int(bits[i : i + 3].ljust(3, "0"), 2)) for i in range(0, length, 3))
        return f"{int(bits[::-1] if convention == 'lsb' else bits, 2):o}"

    pairs = zip(generator.rows, generator.row_degrees, strict=True)
    return [[digits(entry, degree + 1) for entry in row] for row, degree in pairs]
