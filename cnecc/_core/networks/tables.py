"""The tables that these kernels read. numpy builds them, so compiling this would gain nothing."""

from typing import NamedTuple

import numpy as np

from ..._arithmetic import ceil_div
from ..._typing import Array


def heaviest_first(rows: Array) -> tuple[Array, Array, Array, Array]:
    """The rows by falling weight; the sums of the first rows' weights; each row's support, as words
    of bits; and the union of the supports from each row on.
    """
    weights = np.count_nonzero(rows, axis=1)
    order = np.argsort(-weights, kind="stable")
    bits = np.zeros((len(rows), 64 * ceil_div(rows.shape[1], 64)), bool)
    bits[:, : rows.shape[1]] = rows[order]
    supports = np.packbits(bits, axis=1, bitorder="little").view("<u8")
    later = np.bitwise_or.accumulate(supports[::-1])[::-1]
    return rows[order], np.concatenate([[0], np.cumsum(weights[order])]), supports, later


class JointStep(NamedTuple):
    """The sums and comparisons of one step, as `cn_joint` in vector/simd.h describes them."""

    states: Array  # of each slot that a step starts with
    counts: list[int]
    reads: Array
    next: Array
    ways: Array
    words: int
    slots: int


def joint_step(others: Array, origin: Array, start: int, vector_bytes: int) -> JointStep:
    """Adding a row takes a state s to others[row, s], and that state back to s."""
    states = np.arange(others.shape[1])
    first = np.union1d(np.flatnonzero((origin >= 0).any(axis=0)), [start])
    slot = np.zeros_like(states)
    slot[first] = 1 + np.arange(len(first))
    # Word 0 holds 1. Outside a pair, a state that was extended to reads its bit 0, else bit 1.
    ways = np.zeros((*others.shape, 4), int)
    ways[:, :, 1] = 1
    ways[:, :, 2] = others ^ states
    counts, reads = [], []
    filled, words = 1 + len(first), 1
    for way, other in zip(ways, others, strict=True):
        new = np.flatnonzero((slot == 0) & (slot[other] > 0))
        lower = np.flatnonzero((slot > 0) & (slot[other] > 0) & (other > states))
        paired = np.column_stack([lower, other[lower]]).ravel()
        counts += [len(new), len(lower)]
        reads += [slot[other[new]], slot[paired]]
        word, place = np.divmod(np.arange(len(paired)), 32)
        way[paired, 0] = words + word
        way[paired, 1] = np.minimum(len(paired) - 32 * word, 32) - 1 - place
        way[new, 1] = 0
        slot[np.concatenate([new, paired])] = filled + np.arange(len(new) + len(paired))
        filled += len(new) + len(paired)
        words += ceil_div(len(paired), 32)
    ways[:, :, 0] *= vector_bytes // 4
    inputs = np.array([0, *first])
    offsets = vector_bytes * np.concatenate([*reads, [0]])
    onward = vector_bytes * np.where(origin < 0, 0, slot[origin])[:, inputs]
    return JointStep(inputs, counts, offsets, onward, ways, words, len(inputs) + filled)
