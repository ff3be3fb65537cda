"""Whole frames of a code, from the caller's arrays to the trellis and back."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .. import _limits
from .._arithmetic import ceil_div
from .._backend import kernels
from .._errors import InputError, one_of, warn
from .._limits.workers import threads, worker_count
from .._typing import Array
from ..algebra.filters import from_segments, multiply, to_segments
from . import decoding, encoding
from .misreading import misreading
from .observations import SYMBOLS, Observations
from .realization import Realization
from .sending import Sending

_LANES = 32
_FEWEST_VALUES = 1 << 19  # in a chunk of a batch: below this, setting up the kernel shows
_MOST_VALUES = 1 << 22


class Framing:
    """An encoder, with the way that its frames end and the way that they are sent."""

    def __init__(self, encoder: Realization, termination: str, puncture: Any, invert: Any) -> None:
        self.encoder = encoder
        self.termination = one_of(termination, "termination", encoding.TERMINATIONS)
        self.tail = encoding.tail_length(encoder, termination)
        self.sending = None
        if puncture is not None or invert is not None:
            self.sending = Sending(encoder.field, encoder.n, puncture, invert)

    def encode(self, symbols: Array) -> Array:
        message = to_segments(symbols, self.encoder.k, "message")
        word = encoding.encode(self.encoder, message, self.termination)
        if self.sending:
            word = self.sending.send(word)[:, None]
        return from_segments(word, symbols.shape[:-1])

    def word_length(self, segments: int) -> int:
        """The symbols that are sent for a message of that many segments."""
        steps = segments + self.tail
        return self.sending.count(steps) if self.sending else steps * self.encoder.n

    def message_length(self, seen: Observations) -> int:
        """The segments of message in each frame, once the frames' length is known to fit."""
        n = self.encoder.n
        symbols = seen.values.shape[1]
        steps, rest = (self.sending.steps(symbols), 0) if self.sending else divmod(symbols, n)
        if rest or steps <= self.tail:
            seen.read()  # a bad symbol is the more telling fault
        if rest:
            raise InputError(f"received has {symbols} symbols, which is not whole segments of {n}")
        if steps < self.tail:
            raise InputError(
                f"received has {steps} segments, fewer than the tail of {self.tail} alone"
            )
        return steps - self.tail

    def decode(self, seen: Observations, workers: int | None, precise: bool = False) -> Array:
        encoder = self.encoder
        length = self.message_length(seen)
        message = np.empty((len(seen.values), length, encoder.k), encoder.field.dtype)

        def fill(chunk: slice) -> None:
            values = seen.read(chunk, self.sending)
            w = message[chunk]
            if self.termination == "tail-biting":
                decoding.nearest_cycles(encoder, seen.kind, values, precise, out=w)
                if not encoder.generator.is_polynomial:
                    w[:] = encoding.multiply_cyclically(w, encoder.denominator)
            else:
                find_path = decoding.path_finder(encoder, seen.kind)
                find_path(encoder, seen.kind, values, self.tail, start=0, precise=precise, out=w)
                if not encoder.generator.is_polynomial:
                    w[:] = multiply(w, encoder.denominator)[:, :length]

        size = (length + self.tail) * encoder.n * math.prod(seen.values.shape[2:])
        if self.termination == "tail-biting":  # it keeps a total for each state
            size = max(size, encoder.branch_count // 32)
        in_chunks(fill, message, size, workers)
        self.warn_of_hidden_ends()
        return from_segments(message, seen.batch)

    def warn_of_levels(self, seen: Observations) -> None:
        start = decoding.ANY if self.termination == "tail-biting" else 0
        if advice := misreading(self.encoder, seen, self.sending, start, self.tail):
            warn(advice)

    def warn_of_hidden_ends(self, start: str = "zero") -> None:
        if self.termination == "truncated" and not self.encoder.shows_inputs_at_once:
            unseen = "G(0) has too low a rank to show the last symbols of a message with no tail"
        elif start == "unknown" and not self.encoder.shows_its_state:
            unseen = "it may not show the first symbols of a stream from an unknown start"
        else:
            return
        cure = "its minimal_basic() has no such fault"
        warn(f"decoding [{self.encoder.generator}] takes a guess: {unseen}; {cure}")


def in_chunks(fill: Callable[[slice], None], out: Array, size: int, workers: int | None) -> None:
    """Has threads fill the frames of `out`, each of which takes `size` values to work out.

    The chunks of frames shrink towards the end, so that no thread waits long for another.
    """
    count = worker_count(workers)
    chunks = []
    first = 0
    while out.size and first < len(out):
        fewest = min(_FEWEST_VALUES // size, len(out) // count)
        share = len(out) if count == 1 else max((len(out) - first) // (2 * count), fewest)
        frames = max(ceil_div(min(share, _MOST_VALUES // size), _LANES), 1) * _LANES
        chunks.append(slice(first, first + frames))
        first += frames
    if count == 1 or len(chunks) <= 1:
        for chunk in chunks:
            fill(chunk)
    else:
        with threads(count) as pool:
            list(pool.map(fill, chunks))


def plain_call(encoder: Realization) -> Callable[[Any, str, bool], Array | None] | None:
    """A quick `decode` for an array, a termination, and whether it is soft, if the encoder has one.

    That gives None for whatever needs more than the trellis, such as an error or a warning.
    """
    if not encoder.generator.is_polynomial or decoding.goes_by_symbols(encoder, SYMBOLS):
        return None
    if encoder.branch_count > _limits.limit("trellis_branches"):
        return None
    tails = {"zero-tail": encoder.memory, "tail-biting": -1}
    if encoder.shows_inputs_at_once:
        tails["truncated"] = 0
    return kernels.PlainCall(encoder.trellis, tails, _limits.limit("memory")).decode
