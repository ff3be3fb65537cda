"""Viterbi decoding over the joint states of a code and a network."""

import numpy as np

from .._typing import Array


def explain(
    before: Array,
    origin: Array,
    costs: Array,
    received: Array,
    start: int,
    end: int,
    kept: int,
    watched: int,
) -> tuple[Array, Array, Array]:
    """The cheapest coefficients [frame, time, row] that produce each frame, for the first `kept`
    rows; what they all cost; and the state after `watched` steps, or 0 for none.

    A state is what is still on its way to the sink. In one step each row in turn is added to it
    some c times, which takes state before[row, c, s] to s and costs costs[time, row] unless c = 0.
    Then a segment leaves, whose symbols are the digits of y in base q, the lowest first. That takes
    state origin[y, s] to s, which is -1 where none does. Frames run from the state `start` to the
    state `end`, or to the cheapest if that is -1. Of equal choices the least c, and the least last
    state, wins.
    """
    rows, q, states = before.shape
    coefficients = np.zeros((*received.shape[:2], rows), np.uint16)
    totals = np.zeros(len(received))
    passed = np.zeros(len(received), np.int32)
    for frame, segments in enumerate((received @ q ** np.arange(received.shape[2])).tolist()):
        metrics = np.where(np.arange(states) == start, 0, np.inf)
        chosen = {}
        for t, y in enumerate(segments):
            for row, cost in enumerate(costs[t]):
                offers = metrics[before[row]]  # [c, state]
                offers[1:] += cost
                chosen[t, row] = offers.argmin(axis=0)
                metrics = offers.min(axis=0)
            metrics = np.where(origin[y] >= 0, metrics[origin[y]], np.inf)
        state = metrics.argmin() if end == -1 else end
        totals[frame] = metrics[state]
        if metrics[state] == np.inf:
            continue
        for t in reversed(range(len(segments))):
            if t + 1 == watched:
                passed[frame] = state
            state = origin[segments[t], state]
            for row in reversed(range(rows)):
                coefficients[frame, t, row] = c = chosen[t, row][state]
                state = before[row, c, state]
    return coefficients[:, :, :kept], totals, passed
