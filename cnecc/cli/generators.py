"""A code's generator on the command line, as polynomials or in octal."""

import re
from typing import Annotated, Any

from .._errors import InputError
from ..codes.code import ConvolutionalCode
from .common import option

Octal = Annotated[
    str | None,
    option(
        "matlab|lsb|left",
        "Read octal, or hexadecimal after 0x, in this convention.",
        "--octal",
        "--convention",
    ),
]
ConstraintLengths = Annotated[
    str | None, option("K,K", "One for each row of octal. [default: its widest entry]")
]
Feedback = Annotated[str | None, option("OCTAL,OCTAL", "A denominator for each row of octal.")]


def read_code(
    generator: str,
    octal: str | None,
    constraint_lengths: str | None,
    feedback: str | None,
    field: int = 2,
) -> ConvolutionalCode:
    if octal is None:
        if constraint_lengths or feedback:
            raise InputError("--constraint-lengths and --feedback go with --octal")
        try:
            return ConvolutionalCode(generator, field)
        except InputError as error:
            if field == 2 and re.search(r"\b0[xX][0-9a-fA-F]+\b", generator):
                raise InputError(f"{error}; for libfec's generators, add --octal lsb") from None
            if (
                field == 2
                and re.fullmatch(r"[0-7,;/\s]*", generator)
                and re.search("[2-7]", generator)
            ):
                raise InputError(f"{error}, with --octal matlab, lsb or left") from None
            raise
    if field != 2:
        raise InputError(f"octal generators are binary, and the field is {field}")
    words = (constraint_lengths or "").replace(",", " ").split()
    # A word that is no number is passed on, for `from_octal` to refuse by name.
    lengths: Any = [int(x) if x.isdecimal() and len(x) < 20 else x for x in words]
    return ConvolutionalCode.from_octal(generator, octal, lengths or None, feedback)
