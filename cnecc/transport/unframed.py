"""A file as one long message, with a mark at its end.

A byte is as few digits in base q as hold it, the lowest first, so one wrong symbol spoils one byte.
A 1 and then zeros fill up the last segment, and mark the end.
"""

import math
from collections.abc import Iterator
from typing import IO

import numpy as np

from .._errors import warn
from .._typing import Array
from ..algebra.field import Field
from ..codes.streaming import Backlog
from ..construction.plan import Plan
from ..receivers.interface import Receiver
from .symbols import CHUNK, read_blocks, read_symbols, stored


def _places(field: Field) -> Array:
    return np.asarray(field.order ** np.arange(math.ceil(8 / math.log2(field.order))))


def encode_bytes(plan: Plan, file: IO[bytes]) -> Iterator[bytes]:
    field, encoder, count = plan.network.field, plan.require_code().stream_encoder(), 0
    table = (np.arange(256)[:, None] // _places(field) % field.order).astype(field.dtype)
    for block in read_blocks(file, CHUNK):
        digits = table[np.frombuffer(block, np.uint8)].ravel()
        count += len(digits)
        yield stored(encoder.push(digits))
    yield stored(encoder.push([1] + [0] * (-(count + 1) % plan.k)))
    yield stored(encoder.flush())


def _message(receiver: Receiver, chunks: Iterator[Array]) -> Iterator[Array]:
    stream = receiver.stream()
    yield from map(stream.push, chunks)
    yield stream.flush()


def decode_bytes(plan: Plan, sink: str | None, decoder: str, file: IO[bytes]) -> Iterator[bytes]:
    field, digits = plan.network.field, Backlog()
    places = _places(field)

    def as_bytes(count: int) -> bytes:
        whole = digits.take(count - count % len(places)).reshape(-1, len(places))
        return bytes((whole @ places).astype(np.uint8))

    for symbols in _message(plan.sink(sink).receiver(decoder), read_symbols(file, field, CHUNK)):
        digits.add(symbols[None])
        yield as_bytes(digits.length - plan.k)
    rest = digits.peek(digits.length)[0]
    end = int(np.flatnonzero(rest).max(initial=-1))
    if end < max(len(rest) - plan.k, 0) or rest[end] != 1 or end % len(places):
        warn("the end mark is damaged: the stream was cut short, or its errors were too many")
        end = max(len(rest) - 1, 0)
    yield as_bytes(end)
