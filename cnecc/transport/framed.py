"""Stream format 2: a file in `Frames`, so that the sink can tell what is sound and what is not."""

from collections.abc import Callable, Iterator
from typing import IO

import numpy as np

from .._arithmetic import ceil_div
from .._typing import Array
from ..algebra.filters import fitted, multiply
from ..codes.windows import Backlog
from ..construction.plan import Plan
from ..receivers.interface import Receiver
from .account import Account
from .frames import Frames
from .symbols import CHUNK, salvage_segments, stored


def encode_bytes(plan: Plan, file: IO[bytes]) -> Iterator[bytes]:
    frames = Frames(plan)
    for packed in frames.filled_from(file, CHUNK // frames.period + 1):
        yield stored(frames.words(frames.to_messages(packed)))


class Decoding:
    """Gives a file back from what a sink received. The `account` says what was wrong."""

    def __init__(self, plan: Plan, receiver: Receiver, report: Callable[[str, str], None]) -> None:
        self._frames = Frames(plan)
        self._receiver = receiver
        self._unchecked = Backlog()  # what was received, until its frame is decoded
        self.account = Account(self._frames, report)
        self.uses = 0
        self.corrected = 0
        """The received symbols that were wrong, in the sound frames."""

    def __call__(self, file: IO[bytes]) -> Iterator[bytes]:
        frames = self._frames
        account = self.account
        batches = self._receiver.decode_series(self._read(file), frames.length, frames.period)
        for messages in batches:
            errors = self._errors(messages)
            output = []
            for frame, wrong in zip(frames.from_messages(messages), errors, strict=True):
                sound_before = account.sound_frames
                output.append(account.take(frame))
                if account.sound_frames > sound_before:
                    self.corrected += wrong
            yield b"".join(output)
        uses = self.uses - (account.frames - 1) * frames.period  # from the last frame's start on
        yield account.finish(frames.data_within(uses), is_cut=uses < frames.period)
        if account.has_ended_well:
            self.corrected += int(np.count_nonzero(self._unchecked.take(self._unchecked.length)))

    def _read(self, file: IO[bytes]) -> Iterator[Array]:
        code = self._receiver.code
        self._unchecked.add(np.zeros((1, 0, code.n), code.field.dtype))
        for segments in salvage_segments(file, code.field.order, code.n, ceil_div(CHUNK, code.n)):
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
