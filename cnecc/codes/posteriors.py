"""Soft output for whole frames: the posterior of each message symbol, by the BCJR algorithm."""

import numpy as np

from .. import _limits
from .._errors import InputError
from .._limits.budget import budgeted
from .._typing import Array
from .decoding import ANY
from .frames import Framing, in_chunks
from .observations import COSTS, Observations, above_the_least, refuse_nan
from .realization import Realization

_LARGEST = 1e280  # a frame's worth of these still adds up within a double


def _rows(kind: int, values: Array) -> Array:
    rows = np.ascontiguousarray(values, float)
    if not -_LARGEST < rows.min() <= rows.max() < _LARGEST:
        refuse_nan(rows)
        rows = np.where(np.isinf(rows), rows, rows.clip(-_LARGEST, _LARGEST))
    return above_the_least(rows) if kind == COSTS else rows


def _of_cycles(encoder: Realization, rows: Array, memory: int) -> tuple[Array, Array]:
    """A tail-biting path may start in any state, and must end there. So each gets its own two
    passes, and the posteriors are mixed in proportion to the totals.
    """
    q = encoder.field.order
    states = encoder.branch_count // q**encoder.k
    what = "tail-biting takes a pass from each state, so {} branches a step"
    _limits.check("trellis_branches", states * encoder.branch_count, what)
    logs = np.array(-np.inf)
    least = np.full((len(rows), 1, 1), _LARGEST * 1e20)
    for state in range(states):
        soft, total = encoder.bcjr.posteriors(rows, 0, state, state, memory)
        soft[total == np.inf] = 0
        costs = np.logaddexp(0, np.stack([-soft, soft], axis=2)) if q == 2 else soft
        lower = np.minimum(least, total[:, None, None])  # large totals would drown the digits
        costs = costs.reshape(len(rows), -1, q) + (total[:, None, None] - lower)
        logs = np.logaddexp(logs - (least - lower), -costs)
        least = lower
    with np.errstate(invalid="ignore"):
        whole = np.logaddexp.reduce(logs, axis=2, keepdims=True)
        soft = logs[..., 0] - logs[..., 1] if q == 2 else whole - logs
    return soft, (least - whole)[:, 0, 0]


def posteriors(framing: Framing, seen: Observations, workers: int | None) -> Array:
    """An LLR for each message bit, or a cost for each value of each symbol."""
    encoder = framing.encoder
    symbols = framing.message_length(seen) * encoder.k
    found = np.empty((len(seen.values), symbols, *seen.values.shape[2:]))

    def fill(chunk: slice) -> None:
        rows = _rows(seen.kind, seen.read(chunk, framing.sending))
        with budgeted("a frame of the BCJR algorithm") as (_, memory):
            if framing.termination == "tail-biting":
                soft, totals = _of_cycles(encoder, rows, memory)
            else:
                soft, totals = encoder.bcjr.posteriors(rows, framing.tail, 0, ANY, memory)
        if (totals == np.inf).any():
            which = f" of frame {chunk.start + totals.argmax()}" if seen.batch else ""
            raise InputError(
                f"the infinite soft values{which} rule out every codeword; use 1000 for a sure one"
            )
        found[chunk] = soft.reshape(len(rows), *found.shape[1:])

    in_chunks(fill, found, seen.values[:1].size, workers)
    return found.reshape(*seen.batch, *found.shape[1:])
