"""An encoder as a machine whose state is a tuple of shift registers."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import TypeAlias

from .._errors import OutOfSteps
from .._typing import Array
from .field import Field, dot

State: TypeAlias = tuple[tuple[int, ...], ...]


class Encoder:
    """Each register holds its past inputs, the latest first. Gives up after `branches` branches."""

    def __init__(self, field: Field, degrees: Sequence[int], branches: int) -> None:
        self._field, self._branches = field, branches
        self.zero: State = tuple((0,) * degree for degree in degrees)

    def branches(self, state: State) -> Iterator[tuple[State, list[int]]]:
        """For each input: the next state, and the registers' places with that input in them."""
        for inputs in product(range(self._field.order), repeat=len(state)):
            self._branches -= 1
            if self._branches < 0:
                raise OutOfSteps
            full = [(u, *past) for u, past in zip(inputs, state, strict=True)]
            yield tuple(row[:-1] for row in full), [x for row in full for x in row]

    def weight(self, places: list[int], images: Array) -> int:
        """The weight of the places times a matrix."""
        return sum(dot(self._field, places, column) != 0 for column in images.T.tolist())
