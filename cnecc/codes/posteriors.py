"""Soft output for whole frames: the posterior of each symbol, by the BCJR algorithm.

A prior is one more observation of each message symbol. So a frame with a prior is decoded on the
trellis of [G | I], whose last k outputs are the message, and the kernel knows nothing of priors.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _limits
from .._backend import kernels
from .._errors import InputError, one_of
from .._limits.budget import budgeted
from .._typing import Array
from ..algebra.field import numeric
from .decoding import ANY
from .frames import Framing, in_chunks
from .observations import Observations, above_the_least, refuse_nan

SUBJECTS = ("message", "word")
ALGORITHMS = ("exact", "max-log")
_LARGEST = 1e280  # a frame's worth of these still adds up within a double
_MESSAGE = range(0)  # in place of a range of outputs


@dataclass(frozen=True)
class _Passes:
    """What the kernel is asked for. Its rows are [frame, step, output], with an axis more, for the
    values of a symbol, where q > 2. Results have the same axes, and `wanted` picks their outputs.
    """

    kernel: kernels.Bcjr
    max_log: bool
    wanted: range
    memory: int

    def run(
        self, rows: Array, *, tail: int = 0, start: int = 0, end: int = ANY, extrinsic: bool = False
    ) -> tuple[Array, Array]:
        """The posteriors as [frame, symbol, ...], and each frame's total cost."""
        flat = rows.reshape(len(rows), -1)
        soft, totals = self.kernel.posteriors(
            flat, tail, start, end, self.memory, self.max_log, self.wanted, extrinsic
        )
        return soft.reshape(len(rows), -1, *rows.shape[3:]), totals

    @property
    def add(self) -> np.ufunc:
        """The sum of probabilities, on their logarithms."""
        return np.maximum if self.max_log else np.logaddexp

    def of_cycles(self, rows: Array, states: int) -> tuple[Array, Array]:
        """A tail-biting path may start in any state, and must end there. So each gets its own two
        passes, and the posteriors are mixed in proportion to the totals.
        """
        is_binary = rows.ndim == 3
        logs = np.array(-np.inf)
        least = np.full((len(rows), 1, 1), _LARGEST * 1e20)
        for state in range(states):
            costs, total = self.run(rows, start=state, end=state)
            costs[total == np.inf] = 0
            if is_binary:
                costs = self.add(0, np.stack([-costs, costs], axis=2))
            lower = np.minimum(least, total[:, None, None])  # large totals would drown the digits
            costs += total[:, None, None] - lower
            logs = self.add(logs - (least - lower), -costs)
            least = lower
        with np.errstate(invalid="ignore"):
            whole = self.add.reduce(logs, axis=2, keepdims=True)
            soft = logs[..., 0] - logs[..., 1] if is_binary else whole - logs
        return soft, (least - whole)[:, 0, 0]

    def extrinsic_of_cycles(self, rows: Array, states: int) -> tuple[Array, Array]:
        """The posteriors of cycles, less each symbol's own value.

        An infinity cannot be taken off again. So a number stands in for it, which is over twice
        what the finite values and the number of paths can add up to.
        """
        infinite = np.isinf(rows)
        sizes = np.where(infinite, 0, abs(rows)).reshape(len(rows), -1)
        bound = sizes.sum(axis=1) + sizes.shape[1] + math.log(states)
        bound = bound.reshape(-1, *[1] * (rows.ndim - 2))
        rows = np.where(infinite, np.sign(rows) * 4 * bound[:, None], rows)
        soft, totals = self.of_cycles(rows, states)
        with np.errstate(invalid="ignore"):
            soft -= rows[:, :, self.wanted].reshape(soft.shape)
            if soft.ndim == 3:
                soft += self.add.reduce(-soft, axis=2, keepdims=True)
        soft[abs(soft) > 2 * bound] *= np.inf
        totals[totals > 2 * bound.ravel()] = np.inf
        return soft, totals


def _checked(values: Array, outputs: int) -> Array:
    """From [frame, symbol, ...] to rows for the kernel, with so many outputs a step."""
    rows = np.ascontiguousarray(values, float)
    if not -_LARGEST < rows.min() <= rows.max() < _LARGEST:
        refuse_nan(rows)
        rows = np.where(np.isinf(rows), rows, rows.clip(-_LARGEST, _LARGEST))
    if values.ndim == 3:
        rows = above_the_least(rows)
    return rows.reshape(len(values), -1, outputs, *values.shape[2:])


def _read_prior(prior: ArrayLike, seen: Observations, symbols: int) -> Array:
    """The prior as [frame, symbol, ...]. Frames may share one."""
    values = numeric(prior, "the prior")
    frame = (symbols, *seen.values.shape[2:])
    shape = (*seen.batch, *frame)
    if values.ndim < len(frame) or values.shape != shape[-values.ndim :]:
        each = "an LLR for each bit" if len(frame) == 1 else "a cost for each value of each symbol"
        raise InputError(
            f"the prior needs {each} of the message, in the shape {shape} and not {values.shape}"
        )
    if len(frame) == 1 and values.dtype.kind in "bu":
        raise InputError(
            f"the prior is unsigned ({values.dtype}), like hard bits; it takes LLRs, such as "
            "1000 * (1 - 2.0 * bits) for bits that are known"
        )
    if np.isnan(values).any():
        raise InputError("the prior holds a NaN; use 0 for what is unknown")
    return np.broadcast_to(values, shape).reshape(len(seen.values), *frame)


def _with_prior(rows: Array, prior: Array, k: int) -> Array:
    """The rows with k outputs more. Nothing is known of those in the tail."""
    frames, steps, n, *values = rows.shape
    joined = np.zeros((frames, steps, n + k, *values))
    joined[:, :, :n] = rows
    if prior.size:
        joined[:, : prior.shape[1] // k, n:] = _checked(prior, k)
    return joined


def _run(passes: _Passes, framing: Framing, rows: Array, extrinsic: bool) -> tuple[Array, Array]:
    if framing.termination != "tail-biting":
        return passes.run(rows, tail=framing.tail, extrinsic=extrinsic)
    encoder = framing.encoder
    states = encoder.field.order**encoder.degree
    what = "tail-biting takes a pass from each state, so {} branches a step"
    _limits.check("trellis_branches", states * encoder.branch_count, what)
    return passes.extrinsic_of_cycles(rows, states) if extrinsic else passes.of_cycles(rows, states)


def posteriors(
    framing: Framing,
    seen: Observations,
    *,
    prior: ArrayLike | None,
    extrinsic: bool,
    of: str,
    algorithm: str,
    workers: int | None,
) -> Array:
    """An LLR for each bit, or a cost for each value of each symbol."""
    n, k = framing.encoder.n, framing.encoder.k
    of_word = one_of(of, "value of `of`", SUBJECTS) == "word"
    max_log = one_of(algorithm, "algorithm", ALGORITHMS) == "max-log"
    symbols = framing.message_length(seen) * k
    known = None if prior is None else _read_prior(prior, seen, symbols)
    if of_word:
        wanted = range(n)
        found: Array = np.empty(seen.values.shape)
    else:
        extrinsic = extrinsic and known is not None
        wanted = range(n, n + k) if extrinsic else _MESSAGE
        found = np.empty((len(seen.values), symbols, *seen.values.shape[2:]))

    def fill(chunk: slice) -> None:
        nonlocal found
        rows = _checked(seen.read(chunk, framing.sending), n)
        if known is None:
            kernel = framing.encoder.bcjr
        else:
            kernel = framing.encoder.bcjr_with_message
            rows = _with_prior(rows, known[chunk], k)
        with budgeted("a frame of the BCJR algorithm") as (_, memory):
            soft, totals = _run(_Passes(kernel, max_log, wanted, memory), framing, rows, extrinsic)
        if (totals == np.inf).any():
            which = f" of frame {chunk.start + totals.argmax()}" if seen.batch else ""
            given = "soft values" if known is None else "soft values and priors"
            raise InputError(
                f"the infinite {given}{which} rule out every codeword; use 1000 for a sure one"
            )
        if of_word and framing.sending:
            soft = framing.sending.send_soft(soft)
        if soft.shape == found.shape:  # the only chunk, which needs no copy
            found = np.ascontiguousarray(soft)
        else:
            found[chunk] = soft[:, : found.shape[1]]

    in_chunks(fill, found, seen.values[:1].size, workers)
    return found.reshape(*seen.batch, *found.shape[1:])
