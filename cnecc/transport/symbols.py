"""Symbols in a file: one byte each, or two in little-endian order above GF(256)."""

from collections.abc import Iterator
from typing import IO

import numpy as np

from .._errors import InputError
from .._typing import Array
from ..algebra.field import Field

CHUNK = 1 << 16


def read_blocks(file: IO[bytes], size: int) -> Iterator[bytes]:
    while block := file.read(size):
        yield block


def read_symbols(file: IO[bytes], field: Field, count: int) -> Iterator[Array]:
    kind = field.dtype.newbyteorder("<")
    for i, block in enumerate(read_blocks(file, count * kind.itemsize)):
        if len(block) % kind.itemsize:
            raise InputError("the stream ends in the middle of a symbol")
        place = f"[{i * count}:]" if i else ""
        yield field.array(np.frombuffer(block, kind), f"the encoded stream{place}")


def stored(symbols: Array) -> bytes:
    return symbols.astype(symbols.dtype.newbyteorder("<")).tobytes()
