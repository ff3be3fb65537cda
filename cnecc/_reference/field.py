"""GF(p^m) from its definition: an element is a polynomial in x, read as an integer in base p."""

from collections.abc import Iterable, Sequence
from functools import partial, reduce
from itertools import count


class Field:
    """GF(p)[x] modulo a monic irreducible polynomial, given in rising powers."""

    def __init__(self, characteristic: int, modulus: Sequence[int]) -> None:
        self.characteristic = characteristic
        self.degree = len(modulus) - 1
        self.order: int = characteristic**self.degree
        self._modulus = modulus

    def _digits(self, a: int) -> list[int]:
        return [a // self.characteristic**i % self.characteristic for i in range(self.degree)]

    def _number(self, digits: Iterable[int]) -> int:
        p = self.characteristic
        return sum(digit % p * p**i for i, digit in enumerate(digits))

    def _times_x(self, a: int) -> int:
        *lower, top = self._digits(a)
        return self._number(d - top * c for d, c in zip([0, *lower], self._modulus, strict=False))

    def add(self, a: int, b: int) -> int:
        """a + b"""
        if self.degree == 1:
            return (a + b) % self.order
        return self._number(x + y for x, y in zip(self._digits(a), self._digits(b), strict=True))

    def neg(self, a: int) -> int:
        """−a"""
        return self._number(-digit for digit in self._digits(a))

    def mul(self, a: int, b: int) -> int:
        """a·b"""
        if self.degree == 1 or a < 2 or b < 2:
            return a * b % self.order
        product = 0
        for digit in reversed(self._digits(b)):
            term = self._number(digit * x for x in self._digits(a))
            product = self.add(self._times_x(product), term)
        return product

    def inv(self, a: int) -> int:
        """a^(q−2), by squaring."""
        if a == 0:
            raise ZeroDivisionError("0 has no inverse")
        power = 1
        for bit in f"{self.order - 2:b}":
            power = self.mul(self.mul(power, power), a if bit == "1" else 1)
        return power

    def powers(self) -> list[int]:
        """1, α, α², ...: every non-zero element once. α is the first of x, x + 1, ... to serve."""
        x = self._times_x(1)
        for alpha in count(x):
            times_alpha = self._times_x if alpha == x else partial(self.mul, alpha)
            powers = [1]
            while (power := times_alpha(powers[-1])) != 1:
                powers.append(power)
            if len(powers) == self.order - 1:
                break
        return powers


def dot(field: Field, a: Iterable[int], b: Iterable[int]) -> int:
    """The sum of the products, as far as the shorter of the two goes."""
    return reduce(field.add, map(field.mul, a, b), 0)
