"""A file through a binary code alone, with no design: the bare bits, as a radio sends them.

The file is one long frame, or frames of a fixed length of which the last may be shorter. Words
follow each other bit by bit, and only the last byte of all is padded. No length is recorded: as in
`codes/packing.py`, the number of bits tells it.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import IO, Any

import numpy as np

from .._errors import InputError, warn
from .._typing import Array
from ..codes.code import ConvolutionalCode, encoder_of
from ..codes.frames import Framing
from ..codes.packing import Packing, longest_within
from ..codes.windows import Backlog
from .symbols import CHUNK, read_blocks

SOFT_TYPES = {"int8": "i1", "uint8": "u1", "float32": "<f4"}


@dataclass(frozen=True)
class PlainFormat:
    """What the encoder and the decoder must agree on."""

    code: ConvolutionalCode
    termination: str
    puncture: list[list[int]] | None
    invert: list[int] | None
    frame_bits: int | None
    packed: bool
    bitorder: str

    @cached_property
    def framing(self) -> Framing:
        return Framing(encoder_of(self.code), self.termination, self.puncture, self.invert)

    @cached_property
    def packing(self) -> Packing:
        return Packing(self.framing, self.bitorder)

    @property
    def options(self) -> dict[str, Any]:
        return {"termination": self.termination, "puncture": self.puncture, "invert": self.invert}

    def frame_word(self) -> int:
        """The bits that are sent for a whole frame."""
        return self.framing.word_length((self.frame_bits or 0) // self.code.k)

    def read_bits(self, file: IO[bytes]) -> Iterator[Array]:
        for i, block in enumerate(read_blocks(file, CHUNK)):
            values = np.frombuffer(block, np.uint8)
            if not self.packed and values.max() > 1:
                place = int((values > 1).argmax())
                raise InputError(
                    f"byte {i * CHUNK + place} is {values[place]}, and --unpacked takes only the "
                    "bytes 0 and 1; leave it out for eight bits to a byte"
                )
            yield self.packing.unpack(values, "the file") if self.packed else values

    def stored(self, pieces: Iterable[Array], *, pad: bool) -> Iterator[bytes]:
        """The bits as the file has them. Those that fill no byte are padded, or else dropped."""
        waiting = _queue()
        for bits in pieces:
            if self.packed:
                waiting.add(bits[None])
                yield bytes(self.packing.pack(waiting.take(waiting.length // 8 * 8)[0]))
            else:
                yield bits.tobytes()
        if pad:
            yield bytes(self.packing.pack(waiting.take(waiting.length)[0]))


def _queue() -> Backlog:
    queue = Backlog()
    queue.add(np.zeros((1, 0), np.uint8))
    return queue


def _whole_frames(waiting: Backlog, size: int) -> Array:
    return waiting.take(waiting.length // size * size).reshape(-1, size)


def _stream_word(form: PlainFormat, chunks: Iterable[Array]) -> Iterator[Array]:
    encoder = form.code.stream_encoder(**form.options)
    count = 0
    for bits in chunks:
        count += len(bits)
        yield encoder.push(bits)
    if form.packed:
        yield encoder.push(np.zeros(form.packing.padding(count // 8), np.uint8))
    yield encoder.flush()


def _frame_words(form: PlainFormat, chunks: Iterable[Array], size: int) -> Iterator[Array]:
    waiting = _queue()
    sent = 0
    for bits in chunks:
        waiting.add(bits[None])
        words = form.framing.encode(_whole_frames(waiting, size))
        sent += words.size
        yield words.ravel()
    if waiting.length:
        zeros = form.packing.padding(waiting.length // 8, sent) if form.packed else 0
        yield form.framing.encode(np.pad(waiting.take(waiting.length)[0], (0, zeros)))


def encode_bytes(form: PlainFormat, file: IO[bytes]) -> Iterator[bytes]:
    chunks = form.read_bits(file)
    if form.frame_bits:
        return form.stored(_frame_words(form, chunks, form.frame_bits), pad=True)
    return form.stored(_stream_word(form, chunks), pad=True)


def _read_llrs(file: IO[bytes], soft: str) -> Iterator[Array]:
    """Values of the wrong kind are told by the whole file, since any one chunk may be all zeros.

    So the LLRs are floats and doubled, or the decoder would refuse 0s or +1s as hard bits.
    """
    kind = np.dtype(SOFT_TYPES[soft])
    lowest, highest = math.inf, -math.inf
    for block in read_blocks(file, CHUNK * kind.itemsize):
        if len(block) % kind.itemsize:
            raise InputError(f"the file ends in the middle of a {soft} value")
        values = np.frombuffer(block, kind)
        lowest = min(lowest, float(values.min()))
        highest = max(highest, float(values.max()))
        with np.errstate(over="ignore"):
            doubled = 2 * values.astype(np.float32)
        yield 255 - doubled if soft == "uint8" else doubled
    if (lowest, highest) == (0, 1):
        warn("the soft values run from 0 to 1, so none says 1; for hard bits, use --unpacked alone")
    elif soft == "uint8" and 0 < highest < 16:
        warn(f"no level is above {highest:g}, so all say 0; in uint8 a sure 1 is 255")


class Decoding:
    """Decodes a file, and counts the bits that it has `received` and `corrected`."""

    def __init__(self, form: PlainFormat, soft: str | None) -> None:
        self._form = form
        self._soft = soft
        self._waiting = _queue()
        self.received = 0
        self.corrected = 0

    def __call__(self, file: IO[bytes]) -> Iterator[bytes]:
        form = self._form
        chunks = _read_llrs(file, self._soft) if self._soft else form.read_bits(file)
        return form.stored(
            self._frames(chunks) if form.frame_bits else self._stream(chunks), pad=False
        )

    def _count(self, values: Array, word: Array) -> None:
        wrong = ((values < 0) != word) & (values != 0) if self._soft else values != word
        self.corrected += int(np.count_nonzero(wrong))
        self.received += word.size

    def _frames(self, chunks: Iterable[Array]) -> Iterator[Array]:
        form, waiting = self._form, self._waiting
        for values in chunks:
            waiting.add(values[None])
            yield self._decoded(_whole_frames(waiting, form.frame_word()))
        rest = waiting.length
        is_padding = form.packed and rest < 8 and (self.received + rest) % 8 == 0
        if rest and not is_padding:
            count = form.packing.unpadded(rest, self.received) if form.packed else rest
            yield self._decoded(waiting.take(count))

    def _decoded(self, frames: Array) -> Array:
        code = self._form.code
        message: Array = (code.decode_soft if self._soft else code.decode)(
            frames, **self._form.options
        )
        self._count(frames, self._form.framing.encode(message))
        return message.ravel()

    def _stream(self, chunks: Iterable[Array]) -> Iterator[Array]:
        """What is decoded is encoded again, to be compared with what was received."""
        form, waiting = self._form, self._waiting
        decoder = form.code.stream_decoder(soft=bool(self._soft), **form.options)
        encoder = form.code.stream_encoder(**form.options)
        unchecked = _queue()

        def pushed(count: int) -> Array:
            values = waiting.take(count)
            unchecked.add(values)
            return checked(decoder.push(values[0]))

        def checked(message: Array) -> Array:
            word = encoder.push(message)
            self._count(unchecked.take(len(word)), word)
            return message

        total = 0
        for values in chunks:
            waiting.add(values[None])
            total += len(values)
            yield pushed(waiting.length - 7 - form.code.n)  # the rest may be no part of the word
        yield pushed(waiting.length - (total - self._word_length(total)))
        yield checked(decoder.flush())
        tail = encoder.flush()
        self._count(unchecked.take(len(tail)), tail)

    def _word_length(self, total: int) -> int:
        """How many of a whole stream's bits are to be decoded."""
        form = self._form
        if form.packed and form.packing.fitting(total):
            return form.packing.unpadded(total)
        length = form.framing.word_length
        whole = length(max(longest_within(length, total), 0))
        if whole == total and not form.packed:
            return total
        unit = "bytes" if form.packed else "segments"
        if form.termination != "truncated":
            raise InputError(
                f"{total} bits are not the word of a message of whole {unit}; check the options, "
                "or use --termination truncated for a stream that has no tail or was cut off"
            )
        warn(f"the stream is not the word of whole {unit}, so its last few bits are left out")
        return whole
