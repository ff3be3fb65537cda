"""A file of symbols through the network, with errors, in constant memory."""

from collections.abc import Callable, Iterator
from typing import IO

import numpy as np

from .._typing import Array
from ..algebra.filters import fitted, to_segments
from ..construction.plan import Plan
from ..networks.circuit import NO_ERRORS
from ..networks.error_model import ErrorModel
from ..networks.network import circuit_of
from .symbols import CHUNK, read_symbols, stored

ErrorSource = Callable[[int, int], Array]
"""From the first of some network uses, and their number, to rows (use among them, edge, value)."""


class ListedErrors:
    """Errors at given times. `unused` holds those that the stream has not reached."""

    def __init__(self, errors: Array) -> None:
        self.unused = errors

    def __call__(self, first: int, uses: int) -> Array:
        due = self.unused[:, 0] < first + uses
        errors = self.unused[due] - (first, 0, 0)
        self.unused = self.unused[~due]
        return np.asarray(errors)


def spaced_errors(errors: ErrorModel, separation: int, rng: np.random.Generator) -> ErrorSource:
    """An error on a whole random pattern, at every multiple of the separation."""

    def source(first: int, uses: int) -> Array:
        return errors.sample_patterns(rng, np.arange(-first % separation, uses, separation))

    return source


def transmit_bytes(
    plan: Plan, sink: str | None, sources: list[ErrorSource], file: IO[bytes]
) -> Iterator[bytes]:
    """By linearity each chunk can be sent alone, and what it leaves in flight added to the next."""
    network = plan.network
    name = plan.sink_name(sink)
    circuit = circuit_of(network)
    time = 0
    in_flight = np.zeros((1, circuit.depth, network.n), network.field.dtype)
    for symbols in read_symbols(file, network.field.order, CHUNK * network.n):
        words = to_segments(symbols, network.n, "the last chunk of the stream")
        uses = words.shape[1]
        errors = np.concatenate([NO_ERRORS, *(source(time, uses) for source in sources)])
        received = circuit.transmit(words, errors)[name]
        received = network.field.sums(received, fitted(in_flight, received.shape[1]))
        in_flight = received[:, uses:]
        time += uses
        yield stored(received[:, :uses])
    yield stored(in_flight)
