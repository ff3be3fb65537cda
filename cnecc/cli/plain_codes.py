"""The options with which `encode` and `decode` use a code and no design."""

import math
import re
from typing import Annotated

from .._errors import InputError, integer, one_of, quoted
from ..codes.code import ConvolutionalCode
from ..codes.encoding import TERMINATIONS
from ..codes.packing import BIT_ORDERS
from ..transport.plain import PlainFormat
from .common import flag, option

OPTIONS = ["octal", "constraint_lengths", "feedback", "termination", "puncture", "invert"]
OPTIONS += ["frame_bits", "unpacked", "bitorder", "soft"]

Code = Annotated[
    str | None, option("GENERATOR", "A binary code to use in place of a design.", "--code")
]
Termination = Annotated[
    str | None, option("|".join(TERMINATIONS), "How a frame ends. [default: zero-tail]")
]
Puncture = Annotated[
    str | None, option("PATTERN", "1 is sent: 1101 along the stream, or 101,110 by output.")
]
Invert = Annotated[str | None, option("BITS", "1 for each output that is inverted, as in 0,1.")]
FrameBits = Annotated[
    int | None, option("N", "End a frame after every N message bits. [default: one frame]")
]
Unpacked = Annotated[bool, flag("--unpacked", "A byte holds one bit, and not eight.")]
BitOrder = Annotated[
    str | None, option("big|little", "Which end of a byte comes first. [default: big]")
]
Soft = Annotated[
    str | None,
    option("int8|uint8|float32", "Read LLRs, positive for 0; or uint8 levels, 255 for a sure 1."),
]


def _bit_rows(text: str, spelling: str) -> list[list[int]]:
    """Rows end at semicolons; or, if there are none, at commas between runs of several bits."""
    if not re.fullmatch(r"[01,;\s\[\]]*", text) or not re.search("[01]", text):
        raise InputError(f"{spelling} takes 0s and 1s, not {quoted(text)}")
    text = re.sub(r"\]\s*,\s*\[", ";", text)
    by_runs = ";" not in text and re.search("[01]{2}", text)
    rows = re.findall("[01]+", text) if by_runs else text.split(";")
    return [[int(bit) for bit in re.findall("[01]", row)] for row in rows]


def plain_format(
    code: ConvolutionalCode,
    *,
    termination: str | None,
    puncture: str | None,
    invert: str | None,
    frame_bits: int | None,
    unpacked: bool,
    bitorder: str | None,
) -> PlainFormat:
    if frame_bits is not None:
        unit = code.k if unpacked else math.lcm(8, code.k)
        if integer(frame_bits, "--frame-bits", 1) % unit:
            whole = "segments" if unpacked else "bytes and whole segments"
            raise InputError(f"a frame is whole {whole}, so --frame-bits is a multiple of {unit}")
    elif termination == "tail-biting":
        raise InputError("tail-biting needs frames; give their length with --frame-bits")
    if unpacked and bitorder:
        raise InputError("--bitorder is for packed bytes, and does not go with --unpacked")
    return PlainFormat(
        code=code,
        termination=one_of(termination or "zero-tail", "termination", TERMINATIONS),
        puncture=None if puncture is None else _bit_rows(puncture, "--puncture"),
        invert=None
        if invert is None
        else [bit for row in _bit_rows(invert, "--invert") for bit in row],
        frame_bits=frame_bits,
        packed=not unpacked,
        bitorder=one_of(bitorder or "big", "bit order", BIT_ORDERS),
    )
