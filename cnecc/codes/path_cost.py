"""How far what was received is from the word of the message that was decoded."""

import numpy as np

from .._typing import Array
from .observations import LLRS, SYMBOLS, Observations, above_the_least


def path_cost(seen: Observations, word: Array) -> int | float | Array:
    """For each frame, the symbols that differ from the word; or what the word's symbols cost above
    the likeliest ones. It comes from the values as they were given, so no rounding shows in it.
    """
    word = word.reshape(seen.values.shape[:2])
    values = seen.read()
    if seen.kind == SYMBOLS:
        totals = np.count_nonzero((values != word) & (values != seen.field.order), axis=1)
    elif seen.kind == LLRS:
        totals = np.where((values < 0) != word, abs(values.astype(float)), 0).sum(axis=1)
    elif values.size:
        costs = above_the_least(values.astype(float)).reshape(values.shape)
        totals = np.take_along_axis(costs, word[..., None], axis=2).sum(axis=(1, 2))
    else:
        totals = np.zeros(len(values))
    found: int | float | Array = totals.reshape(seen.batch) if seen.batch else totals.item()
    return found
