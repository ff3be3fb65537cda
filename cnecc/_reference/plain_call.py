"""The usual call to decode, from the caller's array to the message."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._typing import Array
from .quantize import quantize
from .viterbi import ANY, LLRS, SYMBOLS, Trellis

_MOST_BYTES, _MOST_WIDER = 1 << 22, 1 << 19


@dataclass
class PlainCall:
    """`tails` has the steps of tail for each termination that it is to take, or -1 for a cycle."""

    trellis: Trellis
    tails: dict[str, int]
    memory_limit: int

    def decode(self, received: Any, termination: object, soft: bool, /) -> Array | None:
        """The register inputs for each frame of a numpy array; or None, unless it is plainly right.

        The array must be small and contiguous, with whole frames. Symbols must be integers, in a
        field of 128 at most. LLRs must lose little in 8 bits, and each frame have a clear negative.
        """
        if type(termination) is not str or termination not in self.tails:
            return None
        if not _is_plain(received, soft) or self.trellis.q > (2 if soft else 128):
            return None
        tail = self.tails[termination]
        rows = received.reshape(-1, received.shape[-1])
        if rows.shape[1] % self.trellis.n or rows.shape[1] // self.trellis.n <= tail:
            return None
        if soft and rows.itemsize > 1:
            rows, faithful = quantize(rows, 8)
            if not faithful.all():
                return None
        if soft and any(16 * min(row) + max(0, *row) >= 0 for row in rows.tolist()):
            return None
        if not soft and not 0 <= int(rows.min()) <= int(rows.max()) < self.trellis.q:
            return None
        kind = LLRS if soft else SYMBOLS
        if tail < 0:
            message = self.trellis.decode_cycles(rows, kind, 256, self.memory_limit)
        else:
            message, _ = self.trellis.decode(rows, kind, 256, tail, 0, ANY, self.memory_limit)
        return message.reshape(*received.shape[:-1], -1)


def _is_plain(array: Any, soft: bool) -> bool:
    if type(array) is not np.ndarray or array.dtype.char not in ("bhfd" if soft else "?bBhHiIlLqQ"):
        return False
    is_dense = array.flags.c_contiguous and array.flags.aligned and array.dtype.isnative
    most = _MOST_BYTES if array.itemsize == 1 else _MOST_WIDER
    return is_dense and array.ndim > 0 and 0 < array.size <= most
