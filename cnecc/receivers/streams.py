"""What the receivers share to decode an endless stream, or a series of frames in one."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence

from .._arithmetic import ceil_div
from .._errors import InputError
from .._typing import Array
from ..algebra.filters import fitted
from ..codes.streaming import Stream
from ..codes.windows import Backlog
from .output_code import OutputCode

_FRAMES_AT_ONCE = 32  # enough to fill the Viterbi decoder's lanes


def message_length(steps: int, overhead: int) -> int:
    """The message's length, given `steps` received segments with `overhead` of tail and delay."""
    if steps < overhead:
        raise InputError(
            f"received has {steps} segments, fewer than the {overhead} that the code's tail and "
            "the network's delay take alone"
        )
    return steps - overhead


class SinkStream(Stream):
    """Decodes what a sink receives, chunk by chunk and in constant memory. See `Stream`."""

    latency: int
    """A message segment comes out at most so many network uses after it was sent."""
    unexplained = 0
    """The places so far at which the syndrome or the sequential receiver was in doubt."""
    stretches: Sequence[tuple[int, int]] = ()
    """Of the sequential receiver's last 1,000 such places, the message's segments (first, stop)."""

    def __init__(self, output: OutputCode) -> None:
        super().__init__(output.input_code.n)
        self._code = output.input_code
        self._overhead = output.overhead
        self._message = Backlog()
        self._uses = 0  # the segments received
        self._given = 0  # the segments of message given out

    @abstractmethod
    def _decode(self, segments: Array, last: bool) -> Iterator[Array]:
        """The pieces of message that these segments decide. `_uses` counts them already."""

    def _checked(self, chunk: object) -> tuple[Array, tuple[int, ...]]:
        symbols = self._code.field.array(chunk, "received")
        return symbols[None], symbols.shape[:-1]

    def _process(self, values: Array, last: bool) -> Array:
        segments = self._whole_segments(values, self._code.n)
        if last:
            message_length(self._uses + segments.shape[1], self._overhead)
        return self._message_from(segments, last)

    def _message_from(self, segments: Array, last: bool) -> Array:
        self._uses += segments.shape[1]
        for piece in self._decode(segments, last):
            self._message.add(piece)
        # Were the stream to end now, the message would be this long. Nothing beyond it may go on.
        message = self._message.take(self._uses - self._overhead - self._given)
        self._given += message.shape[1]
        return message


def in_periods(pieces: Iterable[Array], period: int, slack: int) -> Iterator[Array]:
    """One stream as batches of frames of `period` segments.

    What is left at the end is filled up with zeros, or dropped if it is `slack` segments or fewer.
    """
    waiting = Backlog()
    for piece in pieces:
        waiting.add(piece)
        if (count := waiting.length // period) >= _FRAMES_AT_ONCE:
            yield waiting.take(count * period).reshape(count, period, -1)
    if (count := ceil_div(waiting.length - slack, period)) > 0:
        yield fitted(waiting.take(count * period), count * period).reshape(count, period, -1)
