"""The search for a rival: a detour from the sent codeword that is no further from the errors."""

import math
from collections import deque

from .._errors import OutOfSteps
from .._typing import Array

Path = list[tuple[int, int]]


def find_rival(
    target: Array,
    label: Array,
    first_move: Array,
    moves: Array,
    cost: Array,
    branches: int,
    memory_limit: int,
) -> Path | None:
    """A detour of cost 0 or less, as a list of (move, input), or None if there is none.

    The encoder in state s, given input u, goes to target[s, u] and sends segment label[s, u]. The
    automaton in state a may take the moves from first_move[a] up to first_move[a + 1], each a row
    (next state, error segment). The two segments together cost cost[error, sent]. A detour starts
    in any automaton state, and runs from the zero encoder state until it is next there.
    """
    targets, labels, arrivals, costs = (table.tolist() for table in (target, label, moves, cost))
    totals: dict[tuple[int, int], float] = {(at, 0): 0 for at in range(len(first_move) - 1)}
    paths: dict[tuple[int, int], Path] = {pair: [] for pair in totals}
    queue = deque(totals)
    waiting = set(totals)
    while queue:  # Bellman–Ford: a cycle of negative cost is followed until it pays for the return
        at, state = here = queue.popleft()
        waiting.remove(here)
        total, path = totals[here], paths[here]
        for move in range(first_move[at], first_move[at + 1]):
            onward, error = arrivals[move]
            for u in range(1 if state == 0 else 0, target.shape[1]):
                branches -= 1
                if branches < 0:
                    raise OutOfSteps
                there = onward, targets[state][u]
                extended = total + costs[error][labels[state][u]]
                if there[1] == 0 and extended <= 0:
                    return [*path, (move, u)]
                if there[1] != 0 and extended < totals.get(there, math.inf):
                    totals[there], paths[there] = extended, [*path, (move, u)]
                    if there not in waiting:
                        queue.append(there)
                        waiting.add(there)
    return None
