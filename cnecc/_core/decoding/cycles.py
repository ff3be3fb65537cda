"""Tail-biting on any trellis, by several runs of the Viterbi algorithm over a batch of frames."""

from typing import Any

import numpy as np

from ..._typing import Array


def cheapest_cycles(trellis: Any, received: Array, kind: int, peak: int, memory: int) -> Any:
    """What `Trellis.decode_cycles` returns. Each run tries one more state of each frame."""
    inputs, bounds = trellis.decode(received, kind, peak, 0, -1, -1, memory, True)
    best = np.full(len(received), np.inf)
    while (unsettled := np.flatnonzero(bounds.min(axis=1) < best)).size:
        tried = bounds[unsettled].argmin(axis=1)
        paths, ends = trellis.decode(received[unsettled], kind, peak, 0, tried, tried, memory, True)
        costs = ends[np.arange(len(tried)), tried]
        better = costs < best[unsettled]
        inputs[unsettled[better]] = paths[better]
        best[unsettled[better]] = costs[better]
        bounds[unsettled, tried] = np.inf
    return inputs
