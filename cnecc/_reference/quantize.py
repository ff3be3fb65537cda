"""Soft values as the small integers that the Viterbi decoder adds up."""

import math

import numpy as np

from .._typing import Array


def quantize(values: Array, bits: int) -> tuple[Array, Array]:
    """Rounds each row to integers of at most 2^bits, and says in which rows that lost little.

    Few values may round to 0, and nowhere far more than round to the other small levels.
    """
    levels = np.zeros(values.shape, np.int16)
    faithful = np.zeros(len(values), bool)
    for i, row in enumerate(values.astype(float)):
        top = abs(row).max(initial=0)
        if 2.0**-959 <= top < 2.0**959:  # which a NaN is not
            levels[i] = np.rint(row * 2.0 ** (bits - math.frexp(top)[1]))
            lost = (levels[i] == 0) & (row != 0)
            small = (levels[i] != 0) & (abs(levels[i]) < 32)
            parts = [slice(None), *(slice(j, j + 64) for j in range(0, len(row), 64))]
            even = all(lost[part].sum() <= 3 + small[part].sum() // 8 for part in parts)
            faithful[i] = even and lost.sum() <= len(row) // 32
    return levels, faithful
