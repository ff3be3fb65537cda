"""The syndrome receiver's inner loop: it names the errors in a syndrome, one after another."""

import numpy as np

from .._typing import Array
from .field import Field, plus_multiple, scaled

_LONG_AGO = -(1 << 30)
_NEED, _LENGTH, _EARLIEST, _LATEST = range(4)  # the columns of `facts`


def peel(
    field: Field,
    shapes: Array,
    facts: Array,
    reach: int,
    separation: int,
    calm: int,
    syndrome: Array,
    pending: Array,
    state: Array,
) -> Array:
    """Rows (frame, step, shape, value), such that adding each value·z^step·shape cancels the
    syndrome. Its last reach − 1 segments are only looked ahead to.

    `facts` has for each shape: the segments needed to know it, at most `reach`; its length; and the
    least and the most steps from an error until that shape starts.

    A *trouble* is a segment that starts no shape, or an error that cannot be `separation` after the
    one before. Either shows that the guarantee is broken, and that earlier corrections may be
    wrong. So what is pending of them is dropped, once the syndrome is zero for `calm` segments.

    `pending` and `state` carry each frame from call to call. They hold what the corrections have
    yet to add; and the zero segments in a row, whether a trouble is waiting for calm, the first
    time at which an error may come, and the troubles so far.
    """
    span, width = shapes.shape[1:]
    steps = syndrome.shape[1] - reach + 1
    known = {tuple(shapes[i, :need].ravel().tolist()): i for i, need in enumerate(facts[:, _NEED])}
    found = []
    for frame in range(len(syndrome)):
        raw = syndrome[frame].ravel().tolist()
        added = pending[frame].ravel().tolist()
        quiet, lost, allowed, troubles = state[frame].tolist()
        for step in range(steps):
            ahead = raw[step * width : (step + reach) * width]
            quiet = 0 if any(ahead[:width]) else quiet + 1
            if lost and quiet >= calm:
                added = [0] * len(added)
                lost = False
            left = list(map(field.add, ahead, added))
            if any(left[:width]):
                leading = next(x for x in left if x)
                seen = tuple(scaled(field, field.inv(leading), left))
                starts = (seen[: need * width] for need in range(1, reach + 1))
                which = next((known[start] for start in starts if start in known), None)
                if which is None or allowed > step - facts[which, _EARLIEST]:
                    lost = True
                    troubles += 1
                    allowed = _LONG_AGO
                if which is not None:
                    allowed = max(allowed, step - int(facts[which, _LATEST])) + separation
                    value = field.neg(leading)
                    added = plus_multiple(field, added, value, shapes[which].ravel().tolist())
                    found.append((frame, step, which, value))
            added = added[width:] + [0] * width
        pending[frame] = np.reshape(added, (span, width))
        state[frame] = quiet, lost, allowed - steps, troubles
    return np.array(found, np.int64).reshape(-1, 4)
