"""Column distances: the least weight into each state, a segment at a time."""

from collections.abc import Sequence

from .._typing import Array
from .field import Field
from .statespace import Encoder, State


def column_distances(
    field: Field,
    degrees: Sequence[int],
    outputs: Array,
    cap: int,
    count: int,
    branches: int,
    memory_limit: int,
) -> list[int]:
    """At most `count` column distances, none above `cap`, up to the first of cap or d_free.

    Row i of `outputs` is what a 1 in place i of the registers adds to the segment that is sent.
    """
    encoder = Encoder(field, degrees, outputs, branches)
    lightest = {encoder.zero: 0}
    distances: list[int] = []
    while True:
        reached: dict[State, int] = {}
        for state, weight in lightest.items():
            for after, places, more in encoder.branches(state):
                has_departed = len(distances) > 0 or any(places)
                if has_departed and weight + more < reached.get(after, cap):
                    reached[after] = weight + more
        lightest = reached
        distances.append(min(lightest.values(), default=cap))
        if distances[-1] == lightest.get(encoder.zero, cap) or len(distances) >= count:
            return distances
