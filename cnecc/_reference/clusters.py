"""Goes through a syndrome one cluster of errors at a time, and takes each off.

A cluster begins at a *trouble*, which is a non-zero segment or an erasure. `sequential.py` finds
where its errors are, and an elimination then gives their values.
"""

from typing import TypeAlias

import numpy as np

from .._typing import Array, SearchRules
from .field import Field, add_into, plus_multiple, scaled
from .sequential import Node, StackSearch

Found: TypeAlias = list[tuple[int, int, int, bool]]  # (time, shape, value, is sure)


def _take_off_lone(
    field: Field, rules: SearchRules, syndrome: Array, erased: Array, time: int
) -> Found | None:
    """Cancels the error that starts at that time, if it is alone in its window."""
    segment = syndrome[time]
    if not segment.any():
        return None
    leading = int(segment[segment != 0][0])
    symbols = syndrome[time : time + rules.lone.shape[1]].ravel().tolist()
    seen = np.reshape(scaled(field, field.inv(leading), symbols), rules.lone.shape[1:])
    for i, (shape, (window,)) in enumerate(zip(rules.lone, rules.windows, strict=True)):
        if (seen[:window] == shape[:window]).all() and not erased[time : time + window].any():
            syndrome[time : time + window] = 0
            return [(time, len(rules.shapes) + i, field.neg(leading), True)]
    return None


def _end_of_cluster(rules: SearchRules, syndrome: Array, erased: Array, trouble: int) -> int:
    """The end of the first silence, or else the horizon."""
    time = trouble
    end = trouble + 1
    while time < min(end, trouble + rules.horizon):
        if syndrome[time].any():
            end = max(end, time + 1 + rules.silence)
        if erased[time : time + 1].any():
            end = max(end, time + rules.shapes.shape[1] + rules.silence)
        time += 1
    return time


def _solve(
    field: Field, rules: SearchRules, node: Node, syndrome: Array
) -> tuple[list[int], list[bool]]:
    """The values with which the node's errors pass its checks, and whether each is the only one.

    A row is a shifted shape and then a unit vector, which keeps account of the elimination.
    """
    count = len(node.errors)
    width = syndrome.shape[1]
    checks = node.time * width
    left = syndrome[: node.time].ravel().tolist() + [0] * count
    rows = []
    for i, (time, shape) in enumerate(node.errors):
        shifted = [0] * time * width + rules.shapes[shape].ravel().tolist() + [0] * checks
        rows.append(shifted[:checks] + [int(i == j) for j in range(count)])
    for check in range(checks):
        if pivot := next((row for row in rows if row[check]), None):
            rows.remove(pivot)
            pivot = scaled(field, field.neg(field.inv(pivot[check])), pivot)
            left = plus_multiple(field, left, left[check], pivot)
            rows = [plus_multiple(field, x, x[check], pivot) if x[check] else x for x in rows]
    return left[checks:], [not any(row[checks + i] for row in rows) for i in range(count)]


def _take_off_cluster(
    field: Field,
    rules: SearchRules,
    syndrome: Array,
    erased: Array,
    trouble: int,
    steps: int,
    settle: bool,
) -> Found | None:
    longest, width = rules.shapes.shape[1:]
    root = trouble - longest  # errors can cancel, so they may start before the trouble
    end = _end_of_cluster(rules, syndrome, erased, trouble)
    node = StackSearch(field, rules, syndrome[root:end], erased[root:end]).run(steps)
    cut = root + node.time
    if cut == trouble + rules.horizon:
        cut = trouble + rules.horizon // 2
    elif cut < end and not (settle and cut > trouble):
        return None
    count = len(node.errors)
    if count * (node.time * width + count) > 16 * steps:
        return None  # the equations would take more memory than the search may

    score_at_trouble = -rules.reward * width * longest
    is_credible = root + node.time == end and node.score <= score_at_trouble
    values, is_fixed = _solve(field, rules, node, syndrome[root:end])
    found = []
    for i, (offset, shape) in enumerate(node.errors):
        if (time := root + offset) < cut:
            add_into(field, syndrome[time : time + longest], values[i], rules.shapes[shape])
            found.append((time, shape, values[i], is_fixed[i] and is_credible))
    erased[trouble:cut] = 0
    return found


def explain_clusters(
    field: Field,
    rules: SearchRules,
    syndrome: Array,
    erased: Array,
    cursors: Array,
    stop: int,
    steps: int,
    settle: bool,
) -> Array:
    """Explains each frame's syndrome from its cursor up to the time `stop`.

    It returns rows (frame, time, shape, value, is sure), and has added each value·z^time·shape to
    the syndrome. The `lone` shapes are numbered after the others. A value is not sure if the checks
    allow another, if pure noise would explain its cluster as well, or if the search had to settle.

    `erased` is [frame, time, symbol], or has no times at all. What is explained is cleared there.

    A cursor ends at `stop`, or where a search failed within its `steps`. With `settle`, such a
    search still takes its node of least score. The arrays must reach the longest shape before the
    cursors, and a horizon and the longest shape or window past `stop`.
    """
    found = []
    for frame in range(len(syndrome)):
        own = syndrome[frame], erased[frame]
        time = int(cursors[frame])
        while time < stop:
            if syndrome[frame, time].any() or erased[frame, time : time + 1].any():
                errors = _take_off_lone(field, rules, *own, time)
                if errors is None:
                    errors = _take_off_cluster(field, rules, *own, time, steps, settle)
                if errors is None:
                    break
                found += [(frame, *error) for error in errors]
            time += 1
        cursors[frame] = time
    return np.array(found, np.int64).reshape(-1, 5)
