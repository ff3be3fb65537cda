"""Binary frames as bytes, eight bits to each.

A message is padded with zeros to whole segments, and its word to whole bytes. Nothing records the
padding: the message's length in bytes is the one whose word is as long as what was received.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arithmetic import ceil_div
from .._errors import InputError, one_of
from .._typing import Array
from ..algebra.field import Field, as_field, numeric
from .frames import Framing

BIT_ORDERS = ("big", "little")
Bytes = bytes | bytearray | memoryview


def longest_within(word_bits: Callable[[int], int], bits: int) -> int:
    """The greatest length of message whose word has no more bits than that; −1 if there is none."""
    limit = 1
    while word_bits(limit) <= bits:
        limit *= 2
    return bisect_right(range(limit), bits, key=word_bits) - 1


class Packing:
    """The bits of a binary code's frames, to bytes and back."""

    def __init__(self, framing: Framing, bitorder: str) -> None:
        if (field := framing.encoder.field).order != 2:
            raise InputError(f"packed=True is for binary codes, and this one is over {field}")
        self._framing = framing
        self._order: Any = one_of(bitorder, "bit order", BIT_ORDERS)

    def unpack(self, data: ArrayLike | Bytes, name: str) -> Array:
        """The bits of the bytes along the last axis."""
        if isinstance(data, bytes):
            data = np.frombuffer(data, np.uint8)
        values = numeric(data, name)
        if values.dtype != np.uint8:
            try:
                values = as_field(256).array(values, name).astype(np.uint8)
            except InputError:
                raise InputError(
                    f"with packed=True, {name} must be bytes: whole numbers from 0 to 255"
                ) from None
        return np.unpackbits(values, axis=-1, bitorder=self._order)

    def pack(self, bits: Array) -> bytes | Array:
        """`bytes` for one frame, and an array for a batch. The last byte is padded with zeros."""
        packed = np.packbits(bits, axis=-1, bitorder=self._order)
        return packed.tobytes() if packed.ndim == 1 else packed

    def pack_message(self, bits: Array) -> bytes | Array:
        """`pack`, less the bits that only fill the last segment."""
        return self.pack(bits[..., : bits.shape[-1] // 8 * 8])

    def word_bits(self, message_bytes: int) -> int:
        """The bits that are sent for a message of that length, before they are padded."""
        return self._framing.word_length(ceil_div(8 * message_bytes, self._framing.encoder.k))

    def padding(self, message_bytes: int, before: int = 0) -> int:
        """The zeros that make such a message whole segments. Its word must tell its length.

        Here and below, `before` counts the bits of any frames that the same bytes hold before it.
        """
        bits = self.word_bits(message_bytes)
        self.unpadded(bits + -(before + bits) % 8, before)
        return -8 * message_bytes % self._framing.encoder.k

    def padded_message(self, data: ArrayLike | Bytes) -> Array:
        bits = self.unpack(data, "message")
        zeros = self.padding(bits.shape[-1] // 8)
        return np.pad(bits, [(0, 0)] * (bits.ndim - 1) + [(0, zeros)]) if zeros else bits

    def fitting(self, bits: int, before: int = 0) -> list[int]:
        """The lengths of message, in bytes, whose words have so many bits, padded or not."""
        longest = longest_within(self.word_bits, bits)
        least = bits - 7 if (before + bits) % 8 == 0 else bits
        return list(range(longest_within(self.word_bits, least - 1) + 1, longest + 1))

    def unpadded(self, bits: int, before: int = 0) -> int:
        """How many of the bits of a frame belong to its word."""
        lengths = self.fitting(bits, before)
        if len(lengths) > 1:
            raise InputError(
                f"messages of {lengths[0]} and {lengths[1]} bytes both have words of "
                f"{ceil_div(bits, 8)} bytes, so a packed word does not tell its length; use "
                "another length, or bits that are not packed"
            )
        if not lengths:
            longer = longest_within(self.word_bits, bits) + 1
            sent = self.word_bits(longer)
            raise InputError(
                f"{bits} bits are not the word of a message of whole bytes; the next is {sent} "
                f"bits in {ceil_div(sent, 8)} bytes, for a message of {longer}; check the "
                "termination and the puncturing"
            )
        return self.word_bits(lengths[0])

    def trimmed(self, values: Array, erasures: ArrayLike | None) -> tuple[Array, Array | None]:
        """A value for each bit, and the erasures, without the padding."""
        count = self.unpadded(values.shape[-1])
        mask = None if erasures is None else numeric(erasures, "erasures")
        if mask is not None and mask.shape[-1] == values.shape[-1]:
            mask = mask[..., :count]
        return values[..., :count], mask


def _look_packed(values: object) -> bool:
    if isinstance(values, bytes):
        return True
    try:
        array = numeric(values, "")
    except InputError:
        return False
    is_whole = array.dtype.kind in "iu" and array.size > 0
    return bool(is_whole and array.min() >= 0 and 1 < array.max() <= 255)


@contextmanager
def advising(field: Field, values: object) -> Iterator[None]:
    """Adds the cure to an error, if the values were refused for being bytes in place of bits."""
    try:
        yield
    except InputError as error:
        if type(error) is not InputError or field.order != 2 or not _look_packed(values):
            raise
        raise InputError(f"{error}; for bytes of eight bits each, pass packed=True") from None
