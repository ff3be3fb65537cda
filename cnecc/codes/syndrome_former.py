"""A generator's parity checks, as a machine that takes a word one symbol at a time."""

import numpy as np

from .._typing import Array
from ..algebra.filters import fitted, multiply
from ..algebra.matrix import PolynomialMatrix


class SyndromeFormer:
    """For a polynomial generator G whose G(0) has full rank.

    A state is what the encoder would yet send with no more input. So a minimal basic generator has
    q^δ states, and another may have far fewer than its shift registers do.

    The register has the n − k checks of the present segment, and then the state after it. It begins
    as the state before times `carry`, and symbol j adds that multiple of symbols[j]. The segment is
    one that the encoder can send if and only if the checks end as zero.
    """

    futures: Array
    """What the encoder would send from each state of a basis, over `memory` segments."""

    def __init__(self, generator: PolynomialMatrix, memory: int) -> None:
        self.field = field = generator.field
        self.k, self.n = k, n = generator.shape
        self._generator = generator
        self._memory = memory
        taps = np.zeros((k, 2 * memory + 2, n), field.dtype)
        taps[:, : generator.degree + 1] = generator.coefficients.transpose(1, 0, 2)
        aged = [taps[:, age : age + memory].reshape(k, memory * n) for age in range(1, memory + 2)]
        self.futures, self._places = field.echelon(np.concatenate(aged))
        self.degree = len(self.futures)
        future = np.pad(self.futures, ((0, 0), (0, n)))
        sent = future[:, :n]
        shifted = future[:, n:][:, self._places]

        # With the state's share taken off, k symbols give the input, and the rest must fit them.
        reduced, leading = field.echelon(np.hstack([taps[:, 0], np.eye(k, dtype=field.dtype)]))
        inputs = np.zeros((n, k), field.dtype)
        inputs[leading] = reduced[:, n:]
        checks = field.null_space(taps[:, 0]).T
        self.symbols = np.hstack([checks, field.matrix_product(inputs, aged[0][:, self._places])])
        idling = np.pad(shifted, ((0, 0), (n - k, 0)))
        self.carry = field.differences(idling, field.matrix_product(sent, self.symbols))
        taken_off = field.products(field.matrix_product(sent, inputs), field.neg(1))
        self._inputs = np.vstack([inputs, taken_off])

    @property
    def registers(self) -> int:
        """How many values the register can hold."""
        return int(self.field.order ** (self.degree + self.n - self.k))

    def state_after(self, inputs: Array) -> Array:
        """The digits of each frame's state, after those of the last `memory` steps."""
        future = fitted(multiply(inputs, self._generator)[:, self._memory :], self._memory)
        return future.reshape(len(inputs), self._memory * self.n)[:, self._places]

    def inputs(self, word: Array, states: Array) -> Array:
        """The input of each segment of a codeword, given the digits of the state before it."""
        return self.field.matrix_product(np.hstack([word, states]), self._inputs)
