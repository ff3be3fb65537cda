"""An encoder as a machine whose state is a tuple of shift registers."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import TypeAlias

from .._errors import OutOfSteps
from .._typing import Array
from .field import Field, weight_of

State: TypeAlias = tuple[tuple[int, ...], ...]


class Encoder:
    """Each register holds its past inputs, the latest first. Gives up after `branches` branches.

    The *places* are all the registers' symbols in a row, each register's input among them.
    """

    def __init__(self, field: Field, degrees: Sequence[int], outputs: Array, branches: int) -> None:
        self._field = field
        self._taps = outputs.T.tolist()
        self._branches_left = branches
        self.zero: State = tuple((0,) * degree for degree in degrees)

    def branches(self, state: State) -> Iterator[tuple[State, list[int], int]]:
        """For each input: the next state, the places, and the weight of the segment sent."""
        for inputs in product(range(self._field.order), repeat=len(state)):
            self._branches_left -= 1
            if self._branches_left < 0:
                raise OutOfSteps
            registers = [(u, *past) for u, past in zip(inputs, state, strict=True)]
            places = [x for register in registers for x in register]
            after = tuple(register[:-1] for register in registers)
            yield after, places, weight_of(self._field, places, self._taps)
