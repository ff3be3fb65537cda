"""Bytes through a design: encoded, sent over a noisy network, and decoded, in constant memory.

Between the stages a symbol takes one byte, or two in little-endian order above GF(256). A byte of
the message is as few digits in base q as hold it, the lowest first, so one wrong symbol spoils one
byte. A 1 and then zeros fill up the last segment, and mark the end.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import IO

import numpy as np

from .._errors import InputError, one_of, warn
from .._typing import Array
from ..algebra.field import Field
from ..algebra.filters import fitted, to_segments
from ..codes.streaming import Backlog
from ..construction.design import DECODERS, Design
from .models import Model

_CHUNK = 1 << 16


def _places(field: Field) -> Array:
    return np.asarray(field.order ** np.arange(math.ceil(8 / math.log2(field.order))))


def _blocks(file: IO[bytes], size: int) -> Iterator[bytes]:
    while block := file.read(size):
        yield block


def _symbols(file: IO[bytes], field: Field, count: int) -> Iterator[Array]:
    stored = field.dtype.newbyteorder("<")
    for i, block in enumerate(_blocks(file, count * stored.itemsize)):
        if len(block) % stored.itemsize:
            raise InputError("the stream ends in the middle of a symbol")
        place = f"[{i * count}:]" if i else ""
        yield field.array(np.frombuffer(block, stored), f"the encoded stream{place}")


def _stored(symbols: Array) -> bytes:
    return symbols.astype(symbols.dtype.newbyteorder("<")).tobytes()


def encode_bytes(design: Design, file: IO[bytes]) -> Iterator[bytes]:
    field, encoder, count = design.network.field, design.stream_encoder(), 0
    table = (np.arange(256)[:, None] // _places(field) % field.order).astype(field.dtype)
    for block in _blocks(file, _CHUNK):
        digits = table[np.frombuffer(block, np.uint8)].ravel()
        count += len(digits)
        yield _stored(encoder.push(digits))
    yield _stored(encoder.push([1] + [0] * (-(count + 1) % design.k)))
    yield _stored(encoder.flush())


def _message(
    design: Design, sink: str | None, decoder: str, chunks: Iterator[Array]
) -> Iterator[Array]:
    if one_of(decoder, "decoder", DECODERS) == "network":
        yield design.decode(np.concatenate([np.zeros(0, np.uint8), *chunks]), sink, decoder=decoder)
    else:
        stream = design.stream_decoder(sink, decoder=decoder)
        yield from map(stream.push, chunks)
        yield stream.flush()


def decode_bytes(
    design: Design, sink: str | None, decoder: str, file: IO[bytes]
) -> Iterator[bytes]:
    field, digits = design.network.field, Backlog()
    places = _places(field)

    def as_bytes(count: int) -> bytes:
        whole = digits.take(count - count % len(places)).reshape(-1, len(places))
        return bytes((whole @ places).astype(np.uint8))

    for symbols in _message(design, sink, decoder, _symbols(file, field, _CHUNK)):
        digits.add(symbols[None])
        yield as_bytes(digits.length - design.k)
    rest = digits.peek(digits.length)[0]
    end = int(np.flatnonzero(rest).max(initial=-1))
    if end < max(len(rest) - design.k, 0) or rest[end] != 1 or end % len(places):
        warn("the end mark is damaged: the stream was cut short, or its errors were too many")
        end = max(len(rest) - 1, 0)
    yield as_bytes(end)


ErrorSource = Callable[[int, int], Array]
"""From the first of some network uses, and their number, to rows (use among them, edge, value)."""


def random_errors(model: Model, p: float, rng: np.random.Generator) -> ErrorSource:
    model.check(p)
    return lambda _, uses: model.sample(rng, p, uses)


class ListedErrors:
    """Errors at given times. `unused` holds those that the stream has not reached."""

    def __init__(self, errors: Array) -> None:
        self.unused = errors

    def __call__(self, first: int, uses: int) -> Array:
        due = self.unused[:, 0] < first + uses
        errors, self.unused = self.unused[due], self.unused[~due]
        return np.asarray(errors - (first, 0, 0))


def spaced_errors(design: Design, separation: int, rng: np.random.Generator) -> ErrorSource:
    """An error on a whole random pattern of the design, at every multiple of the separation."""
    patterns, edges, order = design._patterns, len(design.network.edges), design.network.field.order

    def pattern() -> Iterable[int]:
        if patterns.most is None:
            return patterns.sets[rng.integers(len(patterns.sets))]
        return rng.choice(edges, min(patterns.most, edges), replace=False)

    def source(first: int, uses: int) -> Array:
        times = range(-first % separation, uses, separation)
        places = np.array([(time, edge) for time in times for edge in pattern()], np.int64)
        return np.column_stack([places.reshape(-1, 2), rng.integers(1, order, len(places))])

    return source


def transmit_bytes(
    design: Design, sink: str | None, sources: list[ErrorSource], file: IO[bytes]
) -> Iterator[bytes]:
    """By linearity each chunk can be sent alone, and what it leaves in flight added to the next."""
    network, name, time = design.network, design._sink(sink).name, 0
    in_flight = np.zeros((1, network._circuit.depth, network.n), network.field.dtype)
    for symbols in _symbols(file, network.field, _CHUNK * network.n):
        words = to_segments(symbols, network.n, "the last chunk of the stream")
        uses = words.shape[1]
        errors = np.concatenate([network._errors(()), *(source(time, uses) for source in sources)])
        received = network._transmit(words, errors)[name]
        received = network.field.sums(received, fitted(in_flight, received.shape[1]))
        in_flight, time = received[:, uses:], time + uses
        yield _stored(received[:, :uses])
    yield _stored(in_flight)
