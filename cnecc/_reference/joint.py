"""Viterbi decoding over the joint states of a code and a network."""

import math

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
    sources = before.transpose(0, 2, 1).tolist()
    coefficients = np.zeros((*received.shape[:2], rows), np.uint16)
    totals, passed = np.zeros(len(received)), np.zeros(len(received), np.int32)
    for frame, segments in enumerate((received @ q ** np.arange(received.shape[2])).tolist()):
        metrics = [0.0 if s == start else math.inf for s in range(states)]
        chosen = {}
        for t, y in enumerate(segments):
            for row, cost in enumerate(costs[t].tolist()):
                offers = [
                    [metrics[s] + (cost if c else 0) for c, s in enumerate(options)]
                    for options in sources[row]
                ]
                metrics = [min(offer) for offer in offers]
                chosen[t, row] = [offer.index(min(offer)) for offer in offers]
            metrics = [metrics[s] if s >= 0 else math.inf for s in origin[y].tolist()]
        state = metrics.index(min(metrics)) if end == -1 else end
        totals[frame] = metrics[state]
        for t in reversed(range(len(segments) if metrics[state] < math.inf else 0)):
            if t + 1 == watched:
                passed[frame] = state
            state = origin[segments[t], state]
            for row in reversed(range(rows)):
                coefficients[frame, t, row] = c = chosen[t, row][state]
                state = sources[row][state][c]
    return coefficients[:, :, :kept], totals, passed
