"""The nearest paths through an encoder's trellis, or through its syndrome former's."""

from collections.abc import Callable, Iterator

import numpy as np

from .. import _limits
from .._typing import Array
from .observations import LLRS, SYMBOLS, integer_costs
from .realization import Realization

ANY = -1  # as a state
_SYMBOL_COST = 16  # of an operation at a symbol's stage, in branches of the vector loops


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
    frames = len(values)
    steps = values.shape[1] // encoder.n - tail
    w = np.empty((frames, steps, encoder.k), encoder.field.dtype) if out is None else out
    flat = w.reshape(frames, steps * encoder.k)
    starts = np.broadcast_to(start, frames)
    end = 0 if tail == encoder.memory else ANY
    memory = _limits.limit("memory")
    for which, rows, peak in integer_costs(encoder, kind, values, precise):
        part = flat if len(rows) == frames else flat[which]
        encoder.trellis.decode(rows, kind, peak, tail, starts[which], end, memory, out=part)
        if part is not flat:
            flat[which] = part
    return w


def goes_by_symbols(encoder: Realization, kind: int) -> bool:
    """Whether the syndrome former's trellis decodes faster than the encoder's, or alone can."""
    if encoder.k == 1:
        return False
    q = encoder.field.order
    most = _limits.limit("trellis_branches")
    ratio = _SYMBOL_COST * (2 if kind == SYMBOLS else q)
    if encoder.branch_count <= min(ratio * encoder.n * q, most) or not encoder.shows_inputs_at_once:
        return False
    size = encoder.n * encoder.syndrome_former.registers
    return size <= most and encoder.branch_count > min(ratio * size, most)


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


def nearest_cycles(
    encoder: Realization, kind: int, values: Array, precise: bool, out: Array
) -> None:
    """Writes to `out` the register inputs of a nearest path that ends where it starts."""
    if goes_by_symbols(encoder, kind):
        for frame, seen in _by_symbols(encoder, kind, values, precise):
            out[frame] = encoder.symbol_trellis.nearest_cycle(seen)
        return
    encoder.check_size()
    for which, rows, peak in integer_costs(encoder, kind, values, precise):
        w = encoder.trellis.decode_cycles(rows, kind, peak, _limits.limit("memory"))
        out[which] = w.reshape(len(rows), *out.shape[1:])
