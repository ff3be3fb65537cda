"""Putting a file together from its frames, and keeping account of what is wrong with it."""

import zlib
from collections.abc import Callable

from .frames import Envelope, Frame


class Account:
    """`report` is told each fault as soon as its extent is known: its kind, and where it lies."""

    def __init__(self, envelope: Envelope, report: Callable[[str, str], None]) -> None:
        self._envelope = envelope
        self._report = report
        self.frames = self.sound_frames = self.written = self.faults = 0
        self._first_damaged: int | None = None
        self._suspect: Frame | None = None  # the latest frame, if it is damaged
        self._history: int | None = None  # what the next should have, if the latest is sound
        self._ended = False
        self._goes_on = False  # whether more than silence follows the file's end

    @property
    def has_ended_well(self) -> bool:
        return self._ended and not self._goes_on

    def take(self, packed: bytes) -> bytes:
        """What can be written now. A damaged frame waits, since it is shorter if it is the last."""
        self.frames += 1
        if self._ended:  # silence may follow a file, and nothing else
            self._goes_on |= any(packed)
            return b""
        earlier = self._damaged(self._suspect.room) if self._suspect else b""
        frame = self._envelope.unpack(self.frames - 1, packed)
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
        self.sound_frames += 1
        self.written += frame.size
        self._ended = frame.size < len(frame.room)
        return earlier + data

    def finish(self, arrived: int, is_cut: bool) -> bytes:
        """The rest of the file, where so many bytes of the last frame's data have arrived."""
        last = self._suspect
        rest = self._damaged(last.room[: min(last.size, arrived)]) if last else b""
        self._close_range()
        if not self._ended:
            is_cut = is_cut or last is None
            why = "the stream stops before the file ends" if is_cut else "the last frame is damaged"
            self._fault("missing", f"any bytes from {self.written} on, as {why}")
        elif self._goes_on:
            self._fault(
                "left out", f"more data, which follows the file's end at byte {self.written}"
            )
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
