"""Witnesses against the syndrome receiver. Each is replayed, so none is given that it survives."""

from collections.abc import Iterator
from itertools import islice, product

import numpy as np

from .._errors import LimitError
from ..algebra.filters import Filter
from ..networks.network import circuit_of
from .corrector import Corrector
from .interface import Receiver, Witness
from .syndrome_table import SyndromeTable

Errors = list[tuple[int, str, int]]
_MOST_TRIES = 2000


class Confusions:
    def __init__(self, receiver: Receiver, table: SyndromeTable) -> None:
        self._receiver = receiver
        self._table = table
        self._sink = receiver.sink
        self._network = receiver.sink.network

    def _error(self, kind: int, time: int, scale: int = 1, quickest: bool = False) -> Errors:
        network = self._network
        vector = self._sink.kinds.vector(kind, quickest)
        return [(time, network.edges[e], network.field.mul(scale, value)) for e, value in vector]

    def _suspects(self, separation: int, time: int) -> Iterator[Errors]:
        """The error that a failing generator mistakes. Or else one that is slow to be known, and
        then one that comes soon enough to disturb it.
        """
        table = self._table
        if table.confused:
            yield self._error(table.confused[0], time)
        slow = np.argsort(-table.known)[:12]
        quick = np.argsort(table.earliest)[:12]
        for scale, a, b in product(range(1, self._network.field.order), slow, quick):
            for gap in range(separation, table.known[a] - table.earliest[b]):
                first = self._error(table.kinds[a], time)
                yield first + self._error(table.kinds[b], time + gap, scale, quickest=True)

    def _replay(self, errors: Errors, length: int) -> Witness | None:
        table = self._table
        field = self._network.field
        circuit = circuit_of(self._network)
        silence = np.zeros((1, length + self._receiver.code.memory, circuit.n), field.dtype)
        received = circuit.transmit(silence, circuit.error_rows(errors))[self._sink.name]
        if not (rival := self._receiver.decode(received, length)).any():
            return None
        taken: Errors = []
        syndrome = Filter(table.checks)(received)
        for _, step, shape, value in Corrector(table, 1).name_errors(syndrome).tolist():
            kind = table.kinds[shape]
            scale = field.mul(field.neg(value), table.units[shape])
            taken += self._error(kind, step - (table.reach - 1) - int(table.starts[kind]), scale)
        return Witness(
            sink=self._sink.name,
            trellis="syndrome",
            errors=errors,
            message=[0] * rival.size,
            rival=rival.ravel().tolist(),
            sent_distance=len(errors),
            rival_distance=len(taken),
            rival_errors=taken,
        )

    def witness(self, separation: int) -> Witness:
        """Errors that far apart that defeat it, where its bound does not hold."""
        table = self._table
        overhead = self._receiver.output.overhead
        length = 3 * overhead + table.bound + table.shapes.shape[1] + table.lag
        for errors in islice(self._suspects(separation, overhead), _MOST_TRIES):
            if witness := self._replay(errors, length):
                return witness
        proven = "any separation" if table.confused else f"less than {table.bound}"
        raise LimitError(
            f"the syndrome receiver of sink {self._sink.name} is not proven safe at "
            f"{proven}, though no errors were found that defeat it at {separation}"
        )
