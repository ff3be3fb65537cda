"""A generator as shift registers, and the trellis of those registers."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .. import _limits
from .._backend import kernels
from .._typing import Array
from ..algebra.filters import Filter
from ..algebra.matrix import PolynomialMatrix
from ..algebra.rational import RationalMatrix
from .symbol_trellis import SymbolTrellis
from .syndrome_former import SyndromeFormer


@dataclass(frozen=True)
class Branches:
    """Branch r into state s leaves source[s, r] on inputs[s, r], and sends outputs[label[s, r]]."""

    source: Array
    inputs: Array
    label: Array
    outputs: Array


class Realization:
    """The controller form of G = D⁻¹·N.

    The registers hold w = u·D⁻¹, and the encoder sends w·N. So every trellis is that of a
    feed-forward encoder, and a decoder that has found w has the message as w·D.

    A *place* is (age, row): that row's input so many steps ago. Age 0 is the present input.
    """

    def __init__(self, generator: RationalMatrix) -> None:
        self.generator = generator
        self.numerator, self.denominator = generator.numerator, generator.denominator
        self.field = self.numerator.field
        self.k, self.n = self.numerator.shape
        self.degrees = tuple(map(max, self.numerator.row_degrees, self.denominator.row_degrees))
        self.degree = sum(self.degrees)
        self.memory = max(self.degrees)
        self.branch_count: int = self.field.order ** (self.degree + self.k)

    def __reduce__(self) -> tuple[Any, ...]:
        return Realization, (self.generator,)

    def places(self, matrix: PolynomialMatrix) -> Array:
        """What a 1 in each place of each register, the input's first, adds to w·matrix."""
        taps = np.zeros((self.memory + 1, *matrix.shape), np.uint16)
        taps[: matrix.degree + 1] = matrix.coefficients
        return np.concatenate([taps[: degree + 1, i] for i, degree in enumerate(self.degrees)])

    def _taps(self, matrix: PolynomialMatrix, places: list[tuple[int, int]]) -> Array:
        """The rows of `places(matrix)` for those places."""
        first = np.cumsum([0, *(degree + 1 for degree in self.degrees)])
        return self.places(matrix)[[first[i] + age for age, i in places]]

    @cached_property
    def shows_inputs_at_once(self) -> bool:
        """Whether G(0) has full rank. If not, some last inputs leave no trace without a tail."""
        return len(self.field.echelon(self.numerator.coefficients[0])[1]) == self.k

    @cached_property
    def shows_its_state(self) -> bool:
        """Whether the registers' oldest places give independent outputs. If so, and the encoder is
        not catastrophic, what it sends from any time on tells its state then.
        """
        oldest = self._taps(self.numerator, [(degree, i) for i, degree in enumerate(self.degrees)])
        return len(self.field.echelon(oldest)[1]) == self.k

    def feedback(self) -> Filter:
        """From a message u to w."""
        return Filter(self.denominator.adjugate(), self.denominator.determinant())

    @cached_property
    def _cells(self) -> list[tuple[int, int]]:
        """(age, row) of each digit of a state. The latest is lowest, so butterflies adjoin."""
        return sorted((age, i) for i, degree in enumerate(self.degrees) for age in range(degree))

    def state_after(self, w: Array) -> Array:
        """The state of each frame after these register inputs, at least `memory` of them."""
        state = np.zeros(len(w), np.int64)
        for age, row in reversed(self._cells):
            state = state * self.field.order + w[:, -1 - age, row]
        return state

    def inputs_before(self, state: int) -> Array:
        """Register inputs of `memory` steps that lead to that state, as one frame."""
        w = np.zeros((1, self.memory, self.k), self.field.dtype)
        for age, row in self._cells:
            state, w[0, -1 - age, row] = divmod(state, self.field.order)
        return w

    def check_size(self) -> None:
        _limits.check("trellis_branches", self.branch_count, "the trellis has {} branches a step")

    @cached_property
    def _branch_places(self) -> list[tuple[int, int]]:
        """A branch is the registers' whole contents: what falls off their ends, then the state."""
        return [(degree, i) for i, degree in enumerate(self.degrees)] + self._cells

    def _numbered(self, images: Array) -> Array:
        """For each branch, the number whose digits in base q are its places times the images."""
        q = self.field.order
        numbers = np.zeros(self.branch_count, np.uint32)
        for column in images.T[::-1]:
            numbers = numbers * np.uint32(q) + self.field.span(column[:, None])[:, 0]
        return numbers.reshape(-1, q**self.k)

    def branches(self, with_message: bool = False) -> Branches:
        """The trellis. `with_message` gives it k outputs more, which send the message itself."""
        self.check_size()
        q = self.field.order
        digit = {cell: j for j, cell in enumerate(self._cells)}
        places = self._branch_places
        images = self._taps(self.numerator, places)
        if with_message:
            images = np.hstack([images, self._taps(self.denominator, places)])
        basis, pivots = self.field.echelon(images)

        def number(weights: list[int]) -> Array:
            """For each branch, the sum of each place's value times its weight."""
            total = np.zeros(1, np.uint32)
            for weight in weights:
                total = (np.arange(q, dtype=np.uint32)[:, None] * np.uint32(weight) + total).ravel()
            return total.reshape(-1, q**self.k)

        return Branches(
            source=number([q ** digit[age - 1, i] if age else 0 for age, i in places]),
            inputs=number([0 if age else q**i for age, i in places]),
            label=self._numbered(images[:, pivots]),
            outputs=self.field.span(basis),
        )

    @cached_property
    def trellis(self) -> kernels.Trellis:
        b = self.branches()
        return kernels.Trellis(
            self.field.order, self.k, self.memory, b.source, b.inputs, b.label, b.outputs
        )

    @cached_property
    def bcjr(self) -> kernels.Bcjr:
        return self._bcjr_on(self.branches())

    @cached_property
    def bcjr_with_message(self) -> kernels.Bcjr:
        return self._bcjr_on(self.branches(with_message=True))

    def _bcjr_on(self, b: Branches) -> kernels.Bcjr:
        message = self._numbered(self._taps(self.denominator, self._branch_places))
        return kernels.Bcjr(
            self.field.order, self.k, self.memory, b.source, b.inputs, b.label, b.outputs, message
        )

    @cached_property
    def syndrome_former(self) -> SyndromeFormer:
        """Only for an encoder that `shows_inputs_at_once`."""
        return SyndromeFormer(self.numerator, self.memory)

    @cached_property
    def symbol_trellis(self) -> SymbolTrellis:
        return SymbolTrellis(self.syndrome_former)

    def state_space(self) -> tuple[Array, Array, Array, Array]:
        """A, B, C and D, with x' = x·A + u·B and v = x·C + u·D."""
        field = self.field
        cells = self._cells
        times = field.matrix_product

        def delayed(matrix: PolynomialMatrix) -> Array:
            return self._taps(matrix, [(age + 1, i) for age, i in cells]).astype(field.dtype)

        unit = np.eye(self.k, dtype=field.dtype)
        direct = field.echelon(np.hstack([self.denominator.coefficients[0], unit]))[0][:, self.k :]
        fed_back = field.products(times(delayed(self.denominator), direct), field.neg(1))
        shift = np.array([[(a + 1, i) == cell for cell in cells] for a, i in cells], field.dtype)
        entry = np.array([[(0, i) == cell for cell in cells] for i in range(self.k)], field.dtype)
        through = self.numerator.coefficients[0]
        return (
            field.sums(shift.reshape(len(cells), len(cells)), times(fed_back, entry)),
            times(direct, entry),
            field.sums(delayed(self.numerator), times(fed_back, through)),
            times(direct, through),
        )
