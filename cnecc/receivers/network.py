"""The network receiver: the message that needs the fewest edge errors, or the cheapest ones.

It needs no processing matrix and no division. No separation is proven for it, but it corrects any
⌊(d_T − 1)/2⌋ errors in a frame. For were a wrong message to need no more errors than the sent one,
the two sets of errors would differ in fewer than d_T, and their images by a non-zero word of G_O.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from .. import _limits
from .._errors import integer
from .._limits.budget import costly_property
from .._typing import Array
from ..algebra.filters import Filter, fitted, multiply
from ..algebra.matrix import delays
from ..algebra.polynomial import monomial
from ..codes.decoding import ANY
from ..codes.windows import DEFAULT_BLOCK, Backlog, ample_lookahead
from ..networks.error_model import ErrorModel
from .interface import Receiver
from .joint_trellis import JointTrellis
from .network_distance import Unseen, unseen_for_estimates
from .output_code import OutputCode
from .sink import Sink
from .streams import SinkStream, in_periods

_WINDOW_BYTES = 1 << 26  # of a stream's decisions, unless its lookahead needs more


class NetworkReceiver(Receiver):
    name = "network"

    def __init__(self, sink: Sink, output: OutputCode, errors: ErrorModel | None = None) -> None:
        super().__init__(sink, output)
        self._costs = (errors or sink.errors).costs

    def informed(self, errors: ErrorModel) -> Receiver:
        if np.array_equal(errors.costs, self._costs):
            return self
        return NetworkReceiver(self.sink, self.output, errors)

    @costly_property
    def joint(self) -> JointTrellis:
        return JointTrellis(self.output, self._costs)

    def check(self) -> None:
        _ = self.joint  # only building it tells its size

    @property
    def description(self) -> str:
        return f"Viterbi on {self.code.field.order**self.joint.dimension:,} joint states"

    @property
    def extra_reach(self) -> float:
        """A wrong path of a catastrophic code can run unseen from one error to a distant one."""
        return math.inf if self.output.is_catastrophic else 0

    def unseen_sets(self) -> Unseen:
        return unseen_for_estimates(self.output)

    @property
    def operations(self) -> int:
        return self.joint.operations

    def undo(self) -> Filter:
        """From the message rows' coefficients, each as late as its row shows, to the message."""
        field = self.code.field
        starts = self.joint.starts
        in_step = delays(field, [max(starts) - start for start in starts])
        return Filter(in_step @ self.output.feedback, monomial(field, max(starts)))

    def decode(self, received: Array, length: int) -> Array:
        uses = max(received.shape[1], length + self.output.overhead)
        segments = multiply(fitted(received, uses), self.joint.alignment)
        coefficients, _ = self.joint.explain(segments, lambda times: times < length, uses)
        return self.undo()(coefficients)[:, :length]

    def stream(self, block: int | None = None, lookahead: int | None = None) -> SinkStream:
        return _NetworkStream(self, block, lookahead, is_eager=block is None)

    def decode_series(self, chunks: Iterable[Array], length: int, period: int) -> Iterator[Array]:
        stream = _NetworkStream(self, length=length, period=period)
        return (frames[:, :length] for frames in in_periods(stream.through(chunks), period, 0))


class _NetworkStream(SinkStream):
    """From the known state, explains block + lookahead steps and keeps the first `block`.
    If it is eager, a push ends with a shorter block, once a quarter of a lookahead is due.

    The source has an input in the first `length` of every `period` network uses.
    """

    def __init__(
        self,
        receiver: NetworkReceiver,
        block: int | None = None,
        lookahead: int | None = None,
        length: int = 1,
        period: int = 1,
        is_eager: bool = False,
    ) -> None:
        super().__init__(receiver.output)
        self._joint = joint = receiver.joint
        self._length, self._period = length, period
        ample = ample_lookahead(joint.dimension)
        room = max(_WINDOW_BYTES // joint.bytes_a_step, 4 * ample)
        room = min(room, _limits.limit("memory") // joint.bytes_a_step)
        wanted = min(ample, room // 2) if lookahead is None else integer(lookahead, "lookahead")
        # The tail is never decided early.
        self._lookahead = max(wanted, self._overhead + joint.alignment.degree)
        usual = min(max(room - self._lookahead, 1), DEFAULT_BLOCK)
        self._block = usual if block is None else integer(block, "block", 1)
        self._least = min(self._lookahead // 4 + 1, self._block) if is_eager else self._block
        self.latency = self._least - 1 + self._lookahead + max(joint.starts)
        self._align = Filter(joint.alignment)
        self._undo = receiver.undo()
        self._waiting = Backlog()
        self._decided = 0  # steps
        self._state = 0  # the joint state after those

    def through(self, chunks: Iterable[Array]) -> Iterator[Array]:
        """The message in pieces, from a whole stream of segments that need no checking."""
        for chunk in chunks:
            yield self._message_from(chunk, last=False)
        yield self._message_from(np.zeros((1, 0, self._code.n), self._code.field.dtype), last=True)

    def _decode(self, segments: Array, last: bool) -> Iterator[Array]:
        self._waiting.add(self._align(segments))
        found = [np.zeros((1, 0, self._code.k), self._code.field.dtype)]
        span = self._block + self._lookahead
        while self._waiting.length >= span:
            found.append(self._decide(span, self._block, math.inf))
        if last:
            self._waiting.add(self._align(fitted(segments[:, :0], self._joint.alignment.degree)))
            if rest := self._waiting.length:
                found.append(self._decide(rest, rest, self._uses))
        elif (due := self._waiting.length - self._lookahead) >= self._least:
            found.append(self._decide(self._waiting.length, due, math.inf))
        yield self._undo(np.concatenate(found, axis=1))

    def _decide(self, span: int, count: int, uses: float) -> Array:
        """`uses` is the length of the whole stream, or infinite while that is not known."""

        def sending(times: Array) -> Array:
            return (times % self._period < self._length) & (times < uses - self._overhead)

        found, states = self._joint.explain(
            self._waiting.peek(span),
            sending,
            uses,
            first=self._decided,
            start=self._state,
            end=ANY if uses == math.inf else 0,
            watched=count,
        )
        self._waiting.take(count)
        self._decided += count
        self._state = int(states[0])
        return found[:, :count]
