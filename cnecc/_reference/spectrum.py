"""The free distance and the distance spectrum, by following paths in order of weight."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count

from .._typing import Array
from .field import Field
from .statespace import Encoder, State


def spectrum(
    field: Field,
    degrees: Sequence[int],
    outputs: Array,
    inputs: Array | None,
    terms: int,
    branches: int,
    memory_limit: int,
) -> tuple[int, list[int], list[int]]:
    """d_free, and from that weight up the number of detours and their summed input weights.

    Row i of `outputs` and of `inputs` is what a 1 in place i of the registers adds to the segment
    sent and to the segment of the message. With `inputs` None, input weights are left at 0.
    """
    encoder = Encoder(field, degrees, branches)
    paths: dict[int, dict[State, tuple[int, int]]] = defaultdict(dict)

    def extend(state: State, weight: int, number: int, spent: int) -> None:
        for after, places in encoder.branches(state):
            if any(places):
                layer = paths[weight + encoder.weight(places, outputs)]
                more = 0 if inputs is None else encoder.weight(places, inputs)
                old_number, old_spent = layer.get(after, (0, 0))
                layer[after] = (old_number + number, old_spent + spent + number * more)

    extend(encoder.zero, 0, 1, 0)
    events: list[int] = []
    input_weights: list[int] = []
    for weight in count():
        ended = spent_on_them = 0
        while paths[weight]:
            state, (number, spent) = paths[weight].popitem()
            if state == encoder.zero:
                ended, spent_on_them = ended + number, spent_on_them + spent
            else:
                extend(state, weight, number, spent)
        if events or ended:
            events.append(ended)
            input_weights.append(spent_on_them)
        if len(events) == terms:
            break
    return weight + 1 - terms, events, input_weights
