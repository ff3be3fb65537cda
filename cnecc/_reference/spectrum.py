"""The free distance and the distance spectrum, by following paths in order of weight."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import count

from .._typing import Array
from .field import Field, weight_of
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
    encoder = Encoder(field, degrees, outputs, branches)
    input_taps = [] if inputs is None else inputs.T.tolist()
    # For each weight and state: the number of paths that wait there, and their input weight in all.
    paths: dict[int, Counter[State]] = defaultdict(Counter)
    spent: dict[int, Counter[State]] = defaultdict(Counter)

    def extend(state: State, weight: int, number: int, input_weight: int) -> None:
        for after, places, more in encoder.branches(state):
            if any(places):
                paths[weight + more][after] += number
                added = number * weight_of(field, places, input_taps)
                spent[weight + more][after] += input_weight + added

    extend(encoder.zero, 0, 1, 0)
    detours: list[int] = []
    input_weights: list[int] = []
    for weight in count():
        # A branch of weight 0 adds to this very weight, so one round may not empty it.
        while unfinished := paths[weight].keys() - {encoder.zero}:
            for state in unfinished:
                extend(state, weight, paths[weight].pop(state), spent[weight].pop(state))
        if detours or paths[weight]:
            detours.append(paths[weight][encoder.zero])
            input_weights.append(spent[weight][encoder.zero])
        if len(detours) == terms:
            break
    return weight + 1 - terms, detours, input_weights
