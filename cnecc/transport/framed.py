"""Stream format 2: a file in `Frames`, so that the sink can tell what is sound and what is not."""

import zlib
from collections.abc import Callable, Iterator
from itertools import count
from typing import IO

import numpy as np

from .._typing import Array
from ..algebra.filters import fitted, multiply
from ..codes.windows import Backlog
from ..construction.plan import Plan
from ..receivers.interface import Receiver
from .frames import Frame, Frames
from .symbols import CHUNK, salvage_segments, stored


def encode_bytes(plan: Plan, file: IO[bytes]) -> Iterator[bytes]:
    frames = Frames(plan)
    size = frames.capacity
    at_once = CHUNK // frames.period + 1
    history = 0
    for first in count(0, at_once):
        block = file.read(at_once * size)
        packed = []
        for index, start in enumerate(range(0, len(block) + 1, size)[:at_once], first):
            packed.append(frames.pack(index, history, data := block[start : start + size]))
            history = zlib.crc32(data, history)
        yield stored(frames.words(frames.to_messages(packed)))
        if len(block) < at_once * size:
            return


class Decoding:
    """Gives a file back from what a sink received, and keeps account of what was wrong.

    `report` is told each fault as soon as its extent is known: its kind, and where it lies.
    """

    def __init__(self, plan: Plan, receiver: Receiver, report: Callable[[str, str], None]) -> None:
        self._frames = Frames(plan)
        self._receiver = receiver
        self._report = report
        self._unchecked = Backlog()  # what was received, until its frame is decoded
        self.uses = self.written = self.faults = self.sound_frames = 0
        self.corrected = 0
        """The received symbols that were wrong, in the sound frames."""
        self._first_damaged: int | None = None
        self._suspect: Frame | None = None  # the latest frame, if it is damaged
        self._history: int | None = None  # what the next should have, if the latest is sound
        self._ended = False
        self._goes_on = False  # whether more than silence follows the file's end

    def __call__(self, file: IO[bytes]) -> Iterator[bytes]:
        frames = self._frames
        batches = self._receiver.decode_series(self._read(file), frames.length, frames.period)
        index = 0
        for messages in batches:
            errors = self._errors(messages)
            output = []
            for frame, wrong in zip(frames.from_messages(messages), errors, strict=True):
                output.append(self._take(index, frame, wrong))
                index += 1
            yield b"".join(output)
        yield self._finish(self.uses - (index - 1) * frames.period)

    def _read(self, file: IO[bytes]) -> Iterator[Array]:
        code = self._receiver.code
        self._unchecked.add(np.zeros((1, 0, code.n), code.field.dtype))
        for segments in salvage_segments(file, code.field, code.n):
            self._unchecked.add(segments)
            self.uses += segments.shape[1]
            yield segments

    def _errors(self, messages: Array) -> list[int]:
        """For each frame, the symbols in which what arrived differs from what it would give."""
        clean = multiply(self._frames.words(messages), self._receiver.sink.channel.transfer)
        clean = clean[:, : self._frames.period].reshape(1, -1, clean.shape[2])
        arrived = self._unchecked.take(clean.shape[1])
        differs = fitted(arrived != clean[:, : arrived.shape[1]], clean.shape[1])
        return [int(np.count_nonzero(frame)) for frame in differs.reshape(len(messages), -1)]

    def _take(self, index: int, packed: bytes, wrong: int) -> bytes:
        """What can be written now. A damaged frame waits, since it is shorter if it is the last."""
        if self._ended:  # silence may follow a file, and nothing else
            self._goes_on |= any(packed)
            return b""
        earlier = self._damaged(self._suspect.room) if self._suspect else b""
        frame = self._frames.unpack(index, packed)
        if not frame.sound:
            self._suspect = frame
            self._history = None
            return earlier
        self._close_range()
        if self._history not in (None, frame.history):
            self._fault("mixed", f"the bytes from {self.written} on are of another file")
        data = frame.room[: frame.size]
        self._suspect = None
        self._history = zlib.crc32(data, frame.history)
        self.corrected += wrong
        self.sound_frames += 1
        self.written += frame.size
        self._ended = frame.size < len(frame.room)
        return earlier + data

    def _finish(self, uses: int) -> bytes:
        """`uses` were received from the start of the last frame on."""
        last = self._suspect
        arrived = self._frames.data_within(uses)
        rest = self._damaged(last.room[: min(last.size, arrived)]) if last else b""
        self._close_range()
        if not self._ended:
            cut = self._suspect is None or uses < self._frames.period
            why = "the stream stops before the file ends" if cut else "the last frame is damaged"
            self._fault("missing", f"any bytes from {self.written} on, as {why}")
        elif self._goes_on:
            self._fault(
                "left out", f"more data, which follows the file's end at byte {self.written}"
            )
        else:
            self.corrected += int(np.count_nonzero(self._unchecked.take(self._unchecked.length)))
        return rest

    def _damaged(self, data: bytes) -> bytes:
        if data and self._first_damaged is None:
            self._first_damaged = self.written
        self.written += len(data)
        return data

    def _close_range(self) -> None:
        if self._first_damaged is not None:
            self._fault("damaged", f"bytes {self._first_damaged} to {self.written - 1}")
            self._first_damaged = None

    def _fault(self, kind: str, where: str) -> None:
        self.faults += 1
        self._report(kind, where)
