"""The tables that the decoders read, each laid out as vector/simd.h describes it.

They are built once for a code, by numpy, so compiling this file would gain nothing.
"""

import numpy as np

from ..._typing import Array


def digits(q: int, k: int) -> Array:
    """[input][row]: the symbol that an input segment has in that row."""
    return np.arange(q**k)[:, None] // q ** np.arange(k) % q


def terms(q: int, outputs: Array) -> Array:
    """[label][j]: j·q + symbol j of that output segment."""
    return outputs + q * np.arange(outputs.shape[1])


def tail_labels(inputs: Array, label: Array, outputs: Array) -> Array:
    """A tail takes no input, so there a branch that has one gets a label of infinite cost."""
    return np.where(inputs == 0, label, len(outputs))


def fan(source: Array) -> int:
    """The number of consecutive states that share their predecessors."""
    states, radix = source.shape
    if states % radix or (source.reshape(-1, radix, radix) != source[::radix, None]).any():
        return 1
    return int(radix)


def register_taps(memory: int, label: Array, outputs: Array) -> Array:
    """[age][output] of a binary rate-1/n code: what the input of `age` steps ago sends."""
    return outputs[[*label[1 << np.arange(memory), 0], label[0, 1]]].astype(np.uint8)


def planes(source: Array, label: Array, outputs: Array, vector_bytes: int) -> Array | None:
    """The `sent` of a `cn_planes`; None unless the trellis is that of one shift register."""
    states, q = source.shape
    groups = states // q
    if not groups or (source != np.arange(states)[:, None] // q + groups * np.arange(q)).any():
        return None
    sent = outputs[label].reshape(groups, q, q, -1).transpose(1, 2, 3, 0).astype(np.uint8)
    return np.pad(sent, [(0, 0)] * 3 + [(0, -groups % vector_bytes)])


def tagged_order(memory: int, steps: int, label: Array, outputs: Array) -> tuple[Array, ...]:
    """For vector/tagged_loops.h, in rounds of `steps`: each state's number there, the schedule of
    the butterflies, and the outputs that are due to the newest bit and to the oldest.
    """
    sent = (outputs << np.arange(outputs.shape[1])).sum(axis=1)[label]
    backwards = np.arange(len(sent)).reshape([2] * memory).T.ravel()  # with the bits reversed
    group, step, butterfly = np.ogrid[: len(sent) >> steps, 1 : steps + 1, : 1 << steps - 1]
    # A round shifts three bits out of the register and three inputs in. A group is the states
    # that agree on the bits that stay: with memory 5, the eight states ab···, newest bit first.
    # Its butterflies lead into the states 0ab··, then 0xab·, then 0xyab, for all x, y and ·.
    new, old = np.divmod(butterfly, 1 << steps - step)
    states = new << memory - step | group << steps - step | old
    return backwards, sent[backwards[states], 0], sent[1, 0], sent[0, 1]


def _sums(rows: Array) -> Array:
    """Every sum of the rows over GF(2); the ith has the bits of i as its coefficients."""
    found = np.zeros((1, *rows.shape[1:]), rows.dtype)
    for row in rows:
        found = np.concatenate([found, found ^ row])
    return found


def state_layout(taps: Array, length: int, size: int, vector_bytes: int) -> tuple[Array, ...]:
    """The `flips`, `sent`, `places` and `hard` of a `cn_states`, whose register has that length.

    Of an old state's bits, the lowest number its lane, the highest is the one that leaves, and the
    rest number its vector. `hard` is empty where it does not serve.
    """
    taps = np.pad(taps, ((0, length + 1 - len(taps)), (0, 0)))
    n = taps.shape[1]
    lane_bits = (vector_bytes // size).bit_length() - 1
    flips = -_sums(taps[1 : 1 + lane_bits]).T.astype(f"i{size}")
    outer = [taps[0], *taps[1 + lane_bits :]]
    sent = _sums(np.eye(n, dtype=np.uint8) if n <= 3 else taps[:0])
    for row in outer:
        if not (sent == row).all(axis=1).any():
            sent = np.concatenate([sent, sent ^ row])
    # `sent` lists a linear space in order, so the xor of two labels is the label of their sum.
    newest, *between, oldest = [(sent == row).all(axis=1).argmax() for row in outer]
    labels = _sums(np.array([oldest, newest, *between], np.uint32))
    hard = np.empty(0, np.uint8)
    if n <= 3 and size == 1:
        received = digits(3, n)  # 2 is an erasure
        wrong = received[:, None, :, None] == (sent[:, :, None] ^ ~flips & 1)
        branches = np.arange(len(sent))[:, None] ^ labels[:4]
        hard = wrong.sum(axis=2, dtype=np.uint8)[:, branches]
    return flips, sent, labels * vector_bytes, hard


def branch_lists(source: Array, label: Array, tail_label: Array, message: Array) -> Array:
    """[entering or leaving][is in the tail][state][branch]: the branch's label, and the state at
    its other end. The branches that leave a state are in the order of their message segments.
    """
    entering, leaving = lists = np.empty((2, 2, *source.shape, 2), np.uint32)
    entering[..., 0] = label, tail_label
    entering[..., 1] = source
    leaving[:, source, message, 0] = entering[..., 0]
    leaving[:, source, message, 1] = np.arange(len(source))[:, None]
    return lists
