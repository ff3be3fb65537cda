"""Witnesses by trial, for a receiver whose bound does not say which errors come nearest to it."""

import numpy as np

from .._errors import LimitError
from .._typing import Array
from ..algebra.filters import fitted, multiply
from ..codes.code import encoder_of
from ..codes.encoding import encode
from .interface import Receiver, Witness

_FRAMES = 2000
_STRIKES = 4  # in a frame
_MOST_SEGMENTS = 1 << 22  # of all frames together


def _trains(receiver: Receiver, separation: int, frames: int, start: int) -> Array:
    """Rows (frame, time, edge, value). A frame has random kinds of error, just so far apart."""
    kinds = receiver.sink.kinds
    field = kinds.field
    rng = np.random.default_rng(0)
    rows = []
    for frame in range(frames):
        for strike in range(1 + frame % _STRIKES):
            vector = kinds.vector(int(rng.integers(len(kinds))), quickest=bool(rng.integers(2)))
            scale = int(rng.integers(1, field.order))
            time = start + strike * separation
            rows += [(frame, time, edge, field.mul(scale, value)) for edge, value in vector]
    return np.array(rows, np.int64)


def witness_by_trial(receiver: Receiver, separation: int, bound: int | None) -> Witness:
    """The fewest errors that far apart that defeat the receiver, among some thousands of trials.

    The receiver must correct by the syndrome alone, so the message may as well be zero.
    """
    code = receiver.code
    channel = receiver.sink.channel
    overhead = receiver.output.overhead
    # Where no separation is proven, the code confuses two errors, and one of those is enough.
    length = 4 * overhead + (0 if bound is None else (_STRIKES - 1) * separation)
    frames = min(_FRAMES, _MOST_SEGMENTS // length + 1)
    errors = _trains(receiver, min(separation, length), frames, start=2 * overhead)
    errors = errors[errors[:, 1] < length]
    silence = np.zeros((frames, length + code.memory, code.n), code.field.dtype)
    received = channel.carry(silence, errors)
    rivals = receiver.decode(received, length)
    failed = np.flatnonzero(rivals.any(axis=(1, 2)))
    if not len(failed):
        proven = "any separation" if bound is None else f"less than {bound}"
        raise LimitError(
            f"the {receiver.name} receiver of sink {receiver.sink.name} is not proven safe at "
            f"{proven}, though no errors were found that defeat it at {separation}"
        )
    frame = failed[np.bincount(errors[:, 0])[failed].argmin()]
    word = encode(encoder_of(code), rivals[frame, None], "zero-tail")
    rivals_word = fitted(multiply(word, channel.transfer), received.shape[1])
    names = receiver.sink.network.edges
    return Witness(
        sink=receiver.sink.name,
        trellis=receiver.name,
        errors=[(t, names[e], x) for _, t, e, x in errors[errors[:, 0] == frame].tolist()],
        message=[0] * rivals[frame].size,
        rival=rivals[frame].ravel().tolist(),
        sent_distance=int(np.count_nonzero(received[frame])),
        rival_distance=int(np.count_nonzero(received[frame] != rivals_word[0])),
    )
