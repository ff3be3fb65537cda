"""The usual call to decode, from the caller's array to the message."""

from typing import Any

import numpy as np

from .._typing import Array
from .quantize import quantize
from .viterbi import LLRS, SYMBOLS, Trellis

_MOST_BYTES, _MOST_WIDER = 1 << 22, 1 << 19


class PlainCall:
    """`tails` has the steps of tail for each termination that it is to take, or -1 for a cycle."""

    def __init__(self, trellis: Trellis, tails: dict[str, int], memory_limit: int) -> None:
        self._trellis, self._tails, self._limit = trellis, tails, memory_limit

    def decode(self, received: Any, termination: object, soft: bool, /) -> Array | None:
        """The register inputs for each frame of a numpy array; or None, unless it is plainly right.

        It must be small and contiguous, with whole frames. Symbols must be integers, in a field of
        128 at most. LLRs must lose little in 8 bits, and some in each frame be clearly negative.
        """
        trellis, types = self._trellis, "bhfd" if soft else "?bBhHiIlLqQ"
        if type(received) is not np.ndarray or type(termination) is not str:
            return None
        flags, most = received.flags, _MOST_BYTES if received.itemsize == 1 else _MOST_WIDER
        if not (flags.c_contiguous and flags.aligned and received.dtype.isnative):
            return None
        if received.dtype.char not in types or not 0 < received.size <= most:
            return None
        if termination not in self._tails or not received.ndim or trellis.q > (2 if soft else 128):
            return None
        tail, rows = self._tails[termination], received.reshape(-1, received.shape[-1])
        if rows.shape[1] % trellis.n or rows.shape[1] // trellis.n <= tail:
            return None
        if soft and rows.itemsize > 1:
            rows, faithful = quantize(rows, 8)
            if not faithful.all():
                return None
        if soft and any(16 * min(row) + max(0, *row) >= 0 for row in rows.tolist()):
            return None
        if not soft and not 0 <= int(rows.min()) <= int(rows.max()) < trellis.q:
            return None
        kind = LLRS if soft else SYMBOLS
        if tail < 0:
            message = trellis.decode_cycles(rows, kind, 256, self._limit)
        else:
            message = trellis.decode(rows, kind, 256, tail, 0, -1, self._limit)[0]
        return message.reshape(*received.shape[:-1], -1)
