"""Witnesses against the syndrome receiver. Each is replayed, so none is given that it survives."""

from collections.abc import Iterator
from itertools import islice, product

import numpy as np

from .._errors import LimitError
from ..networks.network import circuit_of
from .corrector import Corrector, SyndromeTable
from .interface import Receiver, Witness

Errors = list[tuple[int, str, int]]
_MOST_TRIES = 2000


class Confusions:
    def __init__(self, receiver: Receiver, table: SyndromeTable) -> None:
        self._receiver, self._table = receiver, table
        self._network, self._kinds = receiver.processing.network, receiver.processing.kinds
        self._circuit = circuit_of(self._network)

    def _error(self, kind: int, time: int, scale: int = 1, quickest: bool = False) -> Errors:
        network = self._network
        vector = self._kinds.vector(kind, quickest)
        return [(time, network.edges[e], network.field.mul(scale, value)) for e, value in vector]

    def _suspects(self, separation: int, time: int) -> Iterator[Errors]:
        """The error that a failing generator mistakes. Or else one that is slow to be known, and
        then one that comes soon enough to disturb it.
        """
        table = self._table
        if table.confused:
            yield self._error(table.confused[0], time)
        slow, quick = np.argsort(-table.known)[:12], np.argsort(table.earliest)[:12]
        for scale, a, b in product(range(1, self._network.field.order), slow, quick):
            for gap in range(separation, table.known[a] - table.earliest[b]):
                first = self._error(table.kinds[a], time)
                yield first + self._error(table.kinds[b], time + gap, scale, quickest=True)

    def _replay(self, errors: Errors, length: int) -> Witness | None:
        receiver, table, field = self._receiver, self._table, self._network.field
        sink, circuit = receiver.processing.sink, self._circuit
        silence = np.zeros((1, length + receiver.code.memory, circuit.n), field.dtype)
        received = circuit.transmit(silence, circuit.error_rows(errors))[sink]
        if not (rival := receiver.decode(received, length)).any():
            return None
        taken: Errors = []
        for _, step, shape, value in Corrector(table, 1).name_errors(received).tolist():
            kind, scale = table.kinds[shape], field.mul(field.neg(value), table.units[shape])
            taken += self._error(kind, step - (table.reach - 1) - int(table.starts[kind]), scale)
        message = [0] * rival.size
        weights = len(errors), len(taken)
        return Witness(sink, "syndrome", errors, message, rival.ravel().tolist(), *weights, taken)

    def witness(self, separation: int) -> Witness:
        """Errors that far apart that defeat it, where its bound does not hold."""
        table, overhead = self._table, self._receiver.overhead
        length = 3 * overhead + table.bound + table.shapes.shape[1] + table.lag
        for errors in islice(self._suspects(separation, overhead), _MOST_TRIES):
            if witness := self._replay(errors, length):
                return witness
        proven = "any separation" if table.confused else f"less than {table.bound}"
        raise LimitError(
            f"the syndrome receiver of sink {self._receiver.processing.sink} is not proven safe at "
            f"{proven}, though no errors were found that defeat it at {separation}"
        )
