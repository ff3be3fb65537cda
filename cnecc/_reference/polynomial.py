"""Polynomials over GF(q), as in a schoolbook."""

from collections.abc import Iterable
from itertools import zip_longest
from operator import index
from typing import Any, Self

from .field import Field, plus_multiple


class Poly:
    """An immutable polynomial. Results have the class of the left operand."""

    __slots__ = ("coefficients", "field")

    def __init__(self, field: Field, coefficients: Iterable[int]) -> None:
        values = list(coefficients)
        for value in values:
            if not 0 <= value < field.order:
                raise ValueError(f"{value} is not in GF({field.order})")
        while values and values[-1] == 0:
            values.pop()
        self.field = field
        self.coefficients = tuple(values)

    @property
    def degree(self) -> int:
        return len(self.coefficients) - 1

    def _like(self, coefficients: Iterable[int]) -> Self:
        result = object.__new__(type(self))
        Poly.__init__(result, self.field, coefficients)
        return result

    def _coerce(self, other: object) -> Any:
        return NotImplemented

    def _operand(self, other: object) -> Self:
        same = isinstance(other, Poly) and other.field is self.field
        operand = other if same else self._coerce(other)
        if not isinstance(operand, Poly):
            raise TypeError(f"cannot combine a polynomial with {type(other).__name__}")
        return self._like(operand.coefficients)

    def __bool__(self) -> bool:
        return bool(self.coefficients)

    def __hash__(self) -> int:
        return hash(self.coefficients)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Poly):
            return NotImplemented
        return self.field is other.field and self.coefficients == other.coefficients

    def __neg__(self) -> Self:
        return self._like(map(self.field.neg, self.coefficients))

    def __add__(self, other: Self | int) -> Self:
        pairs = zip_longest(self.coefficients, self._operand(other).coefficients, fillvalue=0)
        return self._like(self.field.add(a, b) for a, b in pairs)

    def __sub__(self, other: Self | int) -> Self:
        return self + -self._operand(other)

    def __radd__(self, other: int) -> Self:
        return self + other

    def __rsub__(self, other: int) -> Self:
        return -self + other

    def __rmul__(self, other: int) -> Self:
        return self * other

    def __mul__(self, other: Self | int) -> Self:
        factor = self._operand(other).coefficients
        product = [0] * (len(self.coefficients) + len(factor))
        for i, a in enumerate(self.coefficients):
            part = slice(i, i + len(factor))
            product[part] = plus_multiple(self.field, product[part], a, factor)
        return self._like(product)

    def __divmod__(self, other: Self | int) -> tuple[Self, Self]:
        divisor = self._operand(other).coefficients
        if not divisor:
            raise ZeroDivisionError("division by the zero polynomial")
        rest = list(self.coefficients)
        scale = self.field.inv(divisor[-1])
        quotient = [0] * (len(rest) - len(divisor) + 1)
        for i in reversed(range(len(quotient))):
            part = slice(i, i + len(divisor))
            quotient[i] = self.field.mul(rest[part][-1], scale)
            rest[part] = plus_multiple(self.field, rest[part], self.field.neg(quotient[i]), divisor)
        return self._like(quotient), self._like(rest)

    def __floordiv__(self, other: Self | int) -> Self:
        return divmod(self, other)[0]

    def __mod__(self, other: Self | int) -> Self:
        return divmod(self, other)[1]

    def gcd(self, other: Self) -> Self:
        """The monic greatest common divisor.

        Parameters
        ----------
        other : Polynomial or int
            Over the same field.

        Returns
        -------
        Polynomial
            It is 0 if both polynomials are 0.

        Examples
        --------
        >>> from cnecc import Polynomial
        >>> print(Polynomial("1+z^2").gcd(Polynomial("1+z^3")))
        1+z
        """
        a, b = self, self._operand(other)
        while b:
            a, b = b, a % b
        return a // self._like(a.coefficients[-1:]) if a else a

    def evaluate(self, x: int) -> int:
        """The value at the field element x."""
        if not 0 <= index(x) < self.field.order:
            raise ValueError(f"{x} is not in GF({self.field.order})")
        value = 0
        for coefficient in reversed(self.coefficients):
            value = self.field.add(self.field.mul(value, int(x)), coefficient)
        return value
