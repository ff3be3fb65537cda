"""GF(p^m) from its definition: an element is a polynomial in x, read as an integer in base p."""

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import count

from .._typing import Array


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

    def add(self, a: int, b: int) -> int:
        """a + b"""
        if self.characteristic == 2:
            return a ^ b
        if self.degree == 1:
            return (a + b) % self.order
        return self._number(x + y for x, y in zip(self._digits(a), self._digits(b), strict=True))

    def neg(self, a: int) -> int:
        """−a"""
        return self._number(-digit for digit in self._digits(a))

    def mul(self, a: int, b: int) -> int:
        """a·b, by Horner's rule in x."""
        if self.degree == 1 or a < 2 or b < 2:
            return a * b % self.order
        digits_of_a, digits_of_b = self._digits(a), self._digits(b)
        while not digits_of_b[-1]:
            digits_of_b.pop()
        product = [0] * self.degree
        for digit in reversed(digits_of_b):
            *times_x, overflow = 0, *product
            terms = zip(times_x, digits_of_a, self._modulus, strict=False)
            product = [(t + digit * y - overflow * m) % self.characteristic for t, y, m in terms]
        return self._number(product)

    def inv(self, a: int) -> int:
        """a^(q−2), by squaring."""
        if a == 0:
            raise ZeroDivisionError("0 has no inverse")
        power = 1
        for bit in f"{self.order - 2:b}":
            power = self.mul(power, power)
            if bit == "1":
                power = self.mul(power, a)
        return power

    def powers(self) -> list[int]:
        """1, α, α², ...: every non-zero element once. α is the first of x, x + 1, ... to serve."""
        x = self.characteristic if self.degree > 1 else -self._modulus[0] % self.order
        for alpha in count(x):
            powers = [1]
            while (power := self.mul(powers[-1], alpha)) != 1:
                powers.append(power)
            if len(powers) == self.order - 1:
                break
        return powers


def scaled(field: Field, c: int, x: Iterable[int]) -> list[int]:
    """c·x"""
    return [field.mul(c, symbol) for symbol in x]


def plus_multiple(field: Field, y: Iterable[int], c: int, x: Iterable[int]) -> list[int]:
    """y + c·x, as far as the shorter of the two goes."""
    return list(map(field.add, y, scaled(field, c, x)))


def add_into(field: Field, y: Array, c: int, x: Array) -> None:
    """y += c·x, on arrays of one shape."""
    y.flat[:] = plus_multiple(field, y.ravel().tolist(), int(c), x.ravel().tolist())


def dot(field: Field, a: Iterable[int], b: Iterable[int]) -> int:
    """The sum of the products, as far as the shorter of the two goes."""
    return reduce(field.add, map(field.mul, a, b), 0)


def weight_of(field: Field, vector: Sequence[int], columns: Iterable[Iterable[int]]) -> int:
    """The Hamming weight of the vector times the matrix that has these columns."""
    return sum(dot(field, vector, column) != 0 for column in columns)
