"""Stream format 1: a file as one long message, with a mark at its end and no checksum.

A byte is as few digits in base q as hold it, the lowest first, so one wrong symbol spoils one byte.
A 1 and then zeros fill up the last segment, and mark the end.
"""

from collections.abc import Iterator
from typing import IO

import numpy as np

from .._errors import warn
from .._typing import Array
from ..codes.windows import Backlog
from ..construction.plan import Plan
from ..receivers.interface import Receiver
from .symbols import CHUNK, Digits, read_blocks, read_symbols, stored


def encode_bytes(plan: Plan, file: IO[bytes]) -> Iterator[bytes]:
    digits = Digits(plan.network.field.order, 1)
    encoder = plan.require_code().stream_encoder()
    count = 0
    for block in read_blocks(file, CHUNK):
        count += len(block) * digits.size
        yield stored(encoder.push(digits.of(np.frombuffer(block, np.uint8))))
    yield stored(encoder.push([1] + [0] * (-(count + 1) % plan.k)))
    yield stored(encoder.flush())


def _message(receiver: Receiver, chunks: Iterator[Array]) -> Iterator[Array]:
    stream = receiver.stream()
    yield from map(stream.push, chunks)
    yield stream.flush()


def decode_bytes(receiver: Receiver, file: IO[bytes]) -> Iterator[bytes]:
    field, k = receiver.code.field, receiver.code.k
    digits = Digits(field.order, 1)
    waiting = Backlog()

    def as_bytes(count: int) -> bytes:
        return digits.to_bytes(waiting.take(count - count % digits.size)).tobytes()

    for symbols in _message(receiver, read_symbols(file, field.order, CHUNK)):
        waiting.add(symbols[None])
        yield as_bytes(waiting.length - k)
    rest = waiting.peek(waiting.length)[0]
    end = int(np.flatnonzero(rest).max(initial=-1))
    if end < max(len(rest) - k, 0) or rest[end] != 1 or end % digits.size:
        warn("the end mark is damaged: the stream was cut short, or its errors were too many")
        end = max(len(rest) - 1, 0)
    yield as_bytes(end)
