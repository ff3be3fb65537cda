"""Bytes as symbols of a field, and symbols as bytes in a file.

In a file a symbol takes one byte, or two in little-endian order above GF(256).
"""

from collections.abc import Iterator
from itertools import count
from typing import IO

import numpy as np

from .._errors import InputError, warn
from .._typing import Array
from ..algebra.field import Field, as_field

CHUNK = 1 << 16


class Digits:
    """Writes each `group` bytes, a little-endian number, as the fewest digits in base q that hold
    it, the lowest first.
    """

    def __init__(self, q: int, group: int) -> None:
        self._q = q
        self.group = group
        self.size = next(size for size in count(1) if q**size >= 256**group)
        self._places = np.array([q**i for i in range(self.size)], np.uint64)

    @classmethod
    def densest(cls, q: int) -> "Digits":
        """Of the groups of 1 to 7 bytes, the least that takes the fewest digits a byte."""
        return min((cls(q, group) for group in range(1, 8)), key=lambda d: d.size / d.group)

    def of(self, data: Array) -> Array:
        """From bytes to digits, along the last axis, which holds whole groups."""
        if self._q == 256:
            return data
        if self.group == 1:  # looking each byte up is faster than dividing it
            digits = self._split(np.arange(256, dtype=np.uint64)[:, None])[data]
        else:
            wide = np.zeros((data.size // self.group, 8), np.uint8)
            wide[:, : self.group] = data.reshape(-1, self.group)
            digits = self._split(wide.view("<u8"))
        return np.asarray(digits).reshape(*data.shape[:-1], -1)

    def _split(self, numbers: Array) -> Array:
        digits = numbers // self._places % np.uint64(self._q)
        return np.asarray(digits, np.min_scalar_type(self._q - 1))

    def to_bytes(self, digits: Array) -> Array:
        """From digits to bytes. Where wrong ones make too great a number, its low bytes count."""
        if self._q == 256:
            return digits
        numbers = (digits.reshape(-1, self.size) @ self._places).astype("<u8")
        data = numbers.view(np.uint8).reshape(-1, 8)[:, : self.group]
        return data.reshape(*digits.shape[:-1], -1)


def read_blocks(file: IO[bytes], size: int) -> Iterator[bytes]:
    while block := file.read(size):
        yield block


def _checked(field: Field, symbols: Array, first: int) -> Array:
    return field.array(symbols, f"the encoded stream[{first}:]" if first else "the encoded stream")


def read_symbols(file: IO[bytes], q: int, number: int) -> Iterator[Array]:
    """The file's symbols, `number` at a time."""
    field = as_field(q)
    kind = field.dtype.newbyteorder("<")
    for i, block in enumerate(read_blocks(file, number * kind.itemsize)):
        if len(block) % kind.itemsize:
            raise InputError("the stream ends in the middle of a symbol")
        yield _checked(field, np.frombuffer(block, kind), i * number)


def salvage_segments(file: IO[bytes], q: int, n: int, at_once: int) -> Iterator[Array]:
    """Pieces [1, time, symbol] of a stream that may be damaged, for a reader that has checksums.

    A last part of a segment is dropped. A value outside the field is one more wrong symbol, unless
    the stream begins with so many that it cannot be one over this field.
    """
    field = as_field(q)
    kind = field.dtype.newbyteorder("<")
    number = at_once * n
    warned = False
    for i, block in enumerate(read_blocks(file, number * kind.itemsize)):
        symbols = np.frombuffer(block, kind, len(block) // kind.itemsize // n * n)
        try:
            symbols = _checked(field, symbols, i * number)
        except InputError as error:
            outside = symbols >= field.order
            if i == 0 and outside.mean() > 1 / 16:
                raise
            if not warned:
                warn(f"{error}; it and any like it are taken for errors")
            warned = True
            symbols = np.where(outside, 0, symbols).astype(field.dtype)
        yield symbols.reshape(1, -1, n)


def stored(symbols: Array) -> bytes:
    return symbols.astype(symbols.dtype.newbyteorder("<"), copy=False).tobytes()
