"""The network receiver: the message that needs the fewest edge errors, or the cheapest ones.

It needs no processing matrix and no division. No separation is proven for it, but it corrects any
⌊(d_T − 1)/2⌋ errors in a frame. For were a wrong message to need no more errors than the sent one,
the two sets of errors would differ in fewer than d_T, and their images by a non-zero word of G_O.
"""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from numbers import Real

import numpy as np

from .. import _limits
from .._errors import InputError, integer, quoted
from .._typing import Array
from ..algebra.filters import Filter, fitted, multiply
from ..algebra.matrix import delays
from ..algebra.polynomial import monomial
from ..codes.code import ConvolutionalCode, encoder_of
from ..codes.decoding import ANY
from ..codes.windows import DEFAULT_BLOCK, Backlog, ample_lookahead
from ..networks.circuit import ByEdge
from ..networks.network import Network, circuit_of
from .interface import Receiver, SinkStream, in_periods, message_length
from .joint_trellis import JointTrellis
from .processing import Processing

_WINDOW_BYTES = 1 << 26  # of a stream's decisions, unless its lookahead needs more


def edge_costs(network: Network, costs: ByEdge | None) -> Array:
    prices = np.ones(len(network.edges))
    for edge, cost in circuit_of(network).by_edge({} if costs is None else costs, "costs").items():
        if not (isinstance(cost, Real) and float(cost) > 0):
            name = network.edges[edge]
            raise InputError(f"the cost of {name} must be a number above 0, not {quoted(cost)}")
        prices[edge] = cost
    return prices


class NetworkReceiver(Receiver):
    def __init__(
        self, processing: Processing, code: ConvolutionalCode, costs: ByEdge | None = None
    ) -> None:
        super().__init__(processing, code)
        self._prices = edge_costs(processing.network, costs)

    def priced(self, costs: ByEdge | None) -> Receiver:
        return NetworkReceiver(self.processing, self.code, costs)

    @cached_property
    def trellis(self) -> JointTrellis:
        return JointTrellis(self.processing, self.code, self._prices)

    def check(self) -> None:
        _ = self.trellis  # only building it tells its size

    @property
    def description(self) -> str:
        return f"Viterbi on {self.code.field.order**self.trellis.dimension:,} joint states"

    @property
    def operations(self) -> int:
        return self.trellis.operations

    def undo(self) -> Filter:
        """From the message rows' coefficients, each as late as its row shows, to the message."""
        field, starts = self.code.field, self.trellis.starts
        in_step = delays(field, [max(starts) - start for start in starts])
        return Filter(in_step @ encoder_of(self.code).denominator, monomial(field, max(starts)))

    def decode(self, received: Array, length: int) -> Array:
        uses = max(received.shape[1], length + self.overhead)
        segments = multiply(fitted(received, uses), self.trellis.alignment)
        coefficients, _ = self.trellis.explain(segments, lambda times: times < length, uses)
        return self.undo()(coefficients)[:, :length]

    def stream(self, block: int | None = None, lookahead: int | None = None) -> SinkStream:
        return _NetworkStream(self, block, lookahead, is_eager=block is None)

    def decode_series(self, chunks: Iterable[Array], length: int, period: int) -> Iterator[Array]:
        stream = _NetworkStream(self, None, None, length, period)

        def messages() -> Iterator[Array]:
            yield from (stream.advance(chunk, last=False) for chunk in chunks)
            yield stream.advance(np.zeros((1, 0, self.code.n), self.code.field.dtype), last=True)

        return (frames[:, :length] for frames in in_periods(messages(), period, 0))


class _NetworkStream(SinkStream):
    """From the known state, explains block + lookahead steps and keeps the first `block`.
    If it is eager, a push ends with a shorter block, once a quarter of a lookahead is due.

    The source has an input in the first `length` of every `period` network uses.
    """

    def __init__(
        self,
        receiver: NetworkReceiver,
        block: int | None,
        lookahead: int | None,
        length: int = 1,
        period: int = 1,
        is_eager: bool = False,
    ) -> None:
        super().__init__(receiver.code)
        self._receiver, self._trellis = receiver, receiver.trellis
        self._length, self._period = length, period
        trellis, lag = self._trellis, self._trellis.alignment.degree
        ample = ample_lookahead(trellis.dimension)
        room = max(_WINDOW_BYTES // trellis.bytes_a_step, 4 * ample)
        room = min(room, _limits.limit("memory") // trellis.bytes_a_step)
        wanted = min(ample, room // 2) if lookahead is None else integer(lookahead, "lookahead")
        self._lookahead = max(wanted, receiver.overhead + lag)  # the tail is never decided early
        usual = min(max(room - self._lookahead, 1), DEFAULT_BLOCK)
        self._block = usual if block is None else integer(block, "block", 1)
        self._least = min(self._lookahead // 4 + 1, self._block) if is_eager else self._block
        self.latency = self._least - 1 + self._lookahead + max(trellis.starts)
        self._align = Filter(trellis.alignment)
        self._undo, self._waiting = receiver.undo(), Backlog()
        self._uses = self._decided = self._state = self._sent = 0

    def _process(self, values: Array, last: bool) -> Array:
        segments = self._whole_segments(values, self._receiver.code.n)
        if last:
            message_length(self._uses + segments.shape[1], self._receiver.overhead, None)
        return self.advance(segments, last)

    def advance(self, segments: Array, last: bool) -> Array:
        self._uses += segments.shape[1]
        lag, span = self._trellis.alignment.degree, self._block + self._lookahead
        self._waiting.add(self._align(segments))
        code = self._receiver.code
        found = [np.zeros((1, 0, code.k), code.field.dtype)]
        while self._waiting.length >= span:
            found.append(self._decide(span, self._block, math.inf))
        if not last and (due := self._waiting.length - self._lookahead) >= self._least:
            found.append(self._decide(self._waiting.length, due, math.inf))
        if last:
            self._waiting.add(self._align(fitted(segments[:, :0], lag)))
            if rest := self._waiting.length:
                found.append(self._decide(rest, rest, self._uses))
        length = max(self._uses - self._receiver.overhead, 0)
        message = self._undo(np.concatenate(found, axis=1))[:, : length - self._sent]
        self._sent += message.shape[1]
        return message

    def _decide(self, span: int, count: int, uses: float) -> Array:
        """`uses` is the length of the whole stream, or infinite while that is not known."""

        def sending(times: Array) -> Array:
            return (times % self._period < self._length) & (times < uses - self._receiver.overhead)

        segments, end = self._waiting.peek(span), ANY if uses == math.inf else 0
        found, states = self._trellis.explain(
            segments, sending, uses, self._decided, self._state, end, count
        )
        self._waiting.take(count)
        self._decided, self._state = self._decided + count, int(states[0])
        return found[:, :count]
