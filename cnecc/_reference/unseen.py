"""The sequential search on a zero syndrome: the light sets of errors that go unseen.

Shifting and scaling such a set gives it a first error of value 1 at time 0. From there the search
goes depth first. As in `sequential.py` it branches on where the errors are, and lets the checks fix
their values. A row is the syndrome from the current time on, and then the value of each error.

Errors can cancel on their way to the sink, so a set counts only if its image is not zero. No
lightest such set has a smaller set within it whose syndrome can vanish. For if the smaller one had
a zero image, a multiple of it would cancel an error of the larger. So a branch ends at its first
zero syndrome, whatever the image.
"""

import numpy as np

from .._errors import OutOfSteps
from .._typing import Array
from .field import Field, add_into, plus_multiple, scaled


class _Search:
    """`branch` and `follow` return True once `enough` sets are found."""

    def __init__(
        self, field: Field, shapes: Array, images: Array, most: int, enough: int, steps: int
    ) -> None:
        self.found: list[list[tuple[int, int, int]]] = []
        self.enough = enough
        self.field = field
        self.images = images
        self.most = most
        self.steps = steps
        self.width = shapes.shape[2]
        self.size = shapes.shape[1] * self.width
        self.shapes = [shape.ravel().tolist() for shape in shapes]

    def note(self, errors: list[tuple[int, int]], values: list[int]) -> None:
        """Keeps a set whose syndrome is zero, if its image is not, nor any of its values."""
        powers, n = self.images.shape[1:]
        total = np.zeros((errors[-1][0] + powers, n), np.uint16)
        rows = [(*error, value) for error, value in zip(errors, values, strict=False)]
        for time, shape, value in rows:
            add_into(self.field, total[time : time + powers], value, self.images[shape])
        if total.any() and all(values[: len(errors)]):
            self.found.append(rows + [(0, 0, 0)] * (self.most - len(rows)))

    def branch(
        self, rows: list[list[int]], errors: list[tuple[int, int]], time: int, first: int
    ) -> bool:
        """Tries one more error at that time, of each shape from `first` on."""
        if len(errors) == self.most:
            return False
        values = [int(i == len(errors)) for i in range(self.most)]
        for shape in range(first, len(self.shapes)):
            row = self.shapes[shape] + values
            if not errors or self.field.order == 2:  # its value is 1
                more = [plus_multiple(self.field, rows[0], 1, row)]
            else:
                more = [*rows, row]
            if self.follow(more, [*errors, (time, shape)]):
                return True
        return False

    def follow(self, rows: list[list[int]], errors: list[tuple[int, int]]) -> bool:
        """Goes on from the newest error. Row 0 is what is owed, and the free directions follow."""
        field = self.field
        time, shape = errors[-1]
        first = shape + 1
        while not self.branch(rows, errors, time, first):
            self.steps -= len(errors) * (self.size // 16 + 1)
            if self.steps < 0:
                raise OutOfSteps
            for check in range(self.width):
                if fixed := next((row for row in rows[1:] if row[check]), None):
                    pivot = scaled(field, field.neg(field.inv(fixed[check])), fixed)
                    rows = [
                        plus_multiple(field, x, x[check], pivot) for x in rows if x is not fixed
                    ]
                elif rows[0][check]:
                    return False
            values = rows[0][self.size :]
            if not any(rows[0][: self.size]):
                self.note(errors, values)
                return len(self.found) == self.enough
            if len(rows) == 1 and not all(values[: len(errors)]):
                return False  # an error of value 0 is no error
            rows = [x[self.width : self.size] + [0] * self.width + x[self.size :] for x in rows]
            time += 1
            first = 0
        return True


def unseen_sets(
    field: Field, shapes: Array, images: Array, most: int, enough: int, steps: int
) -> Array:
    """The first `enough` sets of `most` errors or fewer with a zero syndrome and a non-zero image.

    `shapes` is [shape, power, check], and `images` has the image that goes with each. A set is
    `most` rows (time, shape, value), of which the last are zeros if it has fewer errors.
    """
    search = _Search(field, shapes, images, most, enough, steps)
    search.branch([[0] * (search.size + most)], errors=[], time=0, first=0)
    return np.array(search.found, np.int64).reshape(-1, most, 3)
