"""Viterbi decoding of whole frames, with each way to end one."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .. import _limits
from .._backend import kernels
from .._errors import InputError
from .._limits.workers import threads
from .._typing import Array
from ..algebra.filters import multiply
from .encoding import multiply_cyclically, tail_length
from .observations import LLRS, SYMBOLS, Observations, integer_costs
from .realization import Realization
from .sending import Sending

ANY = -1  # as a state
_LANES = 32
_SYMBOL_COST = 16  # of an operation at a symbol's stage, in branches of the vector loops
_FEWEST_VALUES = 1 << 19  # in a chunk of a batch: below this, setting up the kernel shows
_MOST_VALUES = 1 << 22


def nearest_path(
    encoder: Realization,
    kind: int,
    values: Array,
    tail: int,
    start: Array | int,
    precise: bool = False,
    out: Array | None = None,
) -> Array:
    """The register inputs w of a nearest path from `start`, whose last `tail` inputs are zeros."""
    encoder.check_size()
    frames, steps = len(values), values.shape[1] // encoder.n - tail
    w = np.empty((frames, steps, encoder.k), encoder.field.dtype) if out is None else out
    flat, starts = w.reshape(frames, steps * encoder.k), np.broadcast_to(start, frames)
    memory, end = _limits.limit("memory"), 0 if tail == encoder.memory else ANY
    for which, rows, peak in integer_costs(encoder, kind, values, precise):
        part = flat if len(rows) == frames else flat[which]
        encoder.trellis.decode(rows, kind, peak, tail, starts[which], end, memory, out=part)
        if part is not flat:
            flat[which] = part
    return w


def goes_by_symbols(encoder: Realization, kind: int) -> bool:
    """Whether the syndrome former's trellis decodes it faster than its own, or alone can."""
    q, n, most = encoder.field.order, encoder.n, _limits.limit("trellis_branches")
    ratio = _SYMBOL_COST * (2 if kind == SYMBOLS else q)
    if encoder.k == 1 or encoder.branch_count <= min(ratio * n * q, most):
        return False
    if not encoder.shows_inputs_at_once or (size := n * encoder.syndrome_former.registers) > most:
        return False
    return encoder.branch_count > min(ratio * size, most)


def _by_symbols(
    encoder: Realization, kind: int, values: Array, precise: bool
) -> Iterator[tuple[int, Array]]:
    """Each frame's number, and its values as a `SymbolTrellis` takes them."""
    frames = np.arange(len(values))
    for which, rows, _ in integer_costs(encoder, kind, values, precise):
        for frame, row in zip(frames[which].tolist(), rows, strict=True):
            seen = np.stack([np.zeros_like(row), row], axis=1) if kind == LLRS else row
            width = 1 if kind == SYMBOLS else encoder.field.order
            yield frame, seen.reshape(-1, encoder.n, width)


def path_by_symbols(
    encoder: Realization,
    kind: int,
    values: Array,
    tail: int,
    start: Array | int,
    precise: bool = False,
    out: Array | None = None,
) -> Array:
    """As `nearest_path`, with `start` a state of the encoder's `symbol_trellis`."""
    shape = len(values), values.shape[1] // encoder.n - tail, encoder.k
    w = np.empty(shape, encoder.field.dtype) if out is None else out
    starts = np.broadcast_to(start, len(values))
    for frame, seen in _by_symbols(encoder, kind, values, precise):
        w[frame] = encoder.symbol_trellis.nearest_path(seen, tail, starts[frame])
    return w


def path_finder(encoder: Realization, kind: int) -> Callable[..., Array]:
    """`nearest_path` or `path_by_symbols`. The starts 0 and ANY mean the same to both."""
    return path_by_symbols if goes_by_symbols(encoder, kind) else nearest_path


def plain_call(encoder: Realization) -> Callable[[Any, str, bool], Array | None] | None:
    """A quick `decode` for an array, a termination, and whether it is soft, if the encoder has one.

    That gives None for whatever needs more than the trellis, such as an error or a warning.
    """
    if not encoder.generator.is_polynomial or goes_by_symbols(encoder, SYMBOLS):
        return None
    if encoder.branch_count > _limits.limit("trellis_branches"):
        return None
    tails = {"zero-tail": encoder.memory, "tail-biting": -1}
    if encoder.shows_inputs_at_once:
        tails["truncated"] = 0
    return kernels.PlainCall(encoder.trellis, tails, _limits.limit("memory")).decode


def _nearest_cycles(
    encoder: Realization, kind: int, values: Array, precise: bool, out: Array
) -> None:
    if goes_by_symbols(encoder, kind):
        for frame, seen in _by_symbols(encoder, kind, values, precise):
            out[frame] = encoder.symbol_trellis.nearest_cycle(seen)
        return
    encoder.check_size()
    for which, rows, peak in integer_costs(encoder, kind, values, precise):
        w = encoder.trellis.decode_cycles(rows, kind, peak, _limits.limit("memory"))
        out[which] = w.reshape(len(rows), *out.shape[1:])


def _decode_chunk(
    encoder: Realization, kind: int, termination: str, precise: bool, values: Array, out: Array
) -> None:
    steps, recursive = values.shape[1] // encoder.n, not encoder.generator.is_polynomial
    if termination == "tail-biting":
        _nearest_cycles(encoder, kind, values, precise, out)
        if recursive:
            out[:] = multiply_cyclically(out, encoder.denominator)
    else:
        path_finder(encoder, kind)(encoder, kind, values, steps - out.shape[1], 0, precise, out)
        if recursive:
            out[:] = multiply(out, encoder.denominator)[:, : out.shape[1]]


def _chunks(frames: int, values: int, workers: int) -> Iterator[slice]:
    """Runs of frames with so many values each. They shrink towards the end, so no thread waits."""
    fewest, most = min(_FEWEST_VALUES // values, frames // workers), _MOST_VALUES // values
    first = 0
    while first < frames:
        share = frames if workers == 1 else max((frames - first) // (2 * workers), fewest)
        size = max(-(-min(share, most) // _LANES), 1) * _LANES
        yield slice(first, first + size)
        first += size


def message_steps(
    encoder: Realization, seen: Observations, termination: str, sending: Sending | None
) -> int:
    """The segments of message in each frame, once its length is known to fit."""
    symbols = seen.values.shape[1]
    symbols = sending.steps(symbols) * encoder.n if sending else symbols
    steps, rest = divmod(symbols, encoder.n)
    tail = tail_length(encoder, termination)
    if rest or steps <= tail:
        seen.read()  # a bad symbol is the more telling fault
    if rest:
        raise InputError(
            f"received has {symbols} symbols, which is not whole segments of {encoder.n}"
        )
    if steps < tail:
        raise InputError(f"received has {steps} segments, fewer than the tail of {tail} alone")
    return steps - tail


def in_chunks(fill: Callable[[slice], None], frames: int, values: int, workers: int) -> None:
    """Shares a batch, whose frames have so many values each, among threads."""
    chunks = list(_chunks(frames, values, workers))
    if workers == 1 or len(chunks) == 1:
        list(map(fill, chunks))
    else:
        with threads(workers) as pool:
            list(pool.map(fill, chunks))


def decode(
    encoder: Realization,
    seen: Observations,
    termination: str,
    sending: Sending | None,
    workers: int,
    precise: bool,
) -> Array:
    """The messages, as [frame, time, symbol]."""
    frames, length = len(seen.values), message_steps(encoder, seen, termination, sending)
    message = np.empty((frames, length, encoder.k), encoder.field.dtype)
    if not message.size:
        return message

    def fill(chunk: slice) -> None:
        rows = seen.read(chunk, sending)
        _decode_chunk(encoder, seen.kind, termination, precise, rows, message[chunk])

    steps = length + tail_length(encoder, termination)
    values = steps * encoder.n * math.prod(seen.values.shape[2:])
    if termination == "tail-biting":  # it keeps a total for each state
        values = max(values, encoder.branch_count // 32)
    in_chunks(fill, frames, values, workers)
    return message
