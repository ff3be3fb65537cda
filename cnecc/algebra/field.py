"""Finite fields, and arrays of their elements."""

import math
import sys
import threading
from collections.abc import Iterator
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from .._backend import kernels
from .._errors import InputError, integer, quoted
from .._typing import Array
from .conway import conway_polynomial

LARGEST_ORDER = 1 << 16


class Field(kernels.Field):
    """GF(q). Elements are the integers of galois, with its default (Conway) polynomial.

    There is one instance for each order; `as_field` gives it.
    """

    def __reduce__(self) -> tuple[Any, ...]:
        return as_field, (self.order,)

    def __repr__(self) -> str:
        return f"GF({self.order})"

    @property
    def galois(self) -> Any:
        """The same field as a `galois.GF` class."""
        import galois

        return galois.GF(self.order)

    @cached_property
    def dtype(self) -> np.dtype[Any]:
        """The narrowest type that holds every element."""
        return np.min_scalar_type(self.order - 1)

    @cached_property
    def _tables(self) -> tuple[Array, Array]:
        powers = np.array(self.powers(), self.dtype)
        logarithms = np.full(self.order, 2 * len(powers), np.int32)
        logarithms[powers] = np.arange(len(powers))
        return np.concatenate([powers, powers, np.zeros(2 * self.order, self.dtype)]), logarithms

    def products(self, a: Array | int, b: Array | int) -> Array:
        powers, logarithms = self._tables
        return np.asarray(powers[logarithms[a] + logarithms[b]])

    def inverses(self, a: Array) -> Array:
        powers, logarithms = self._tables
        return np.asarray(powers[self.order - 1 - logarithms[a]])

    def sums(self, a: Array, b: Array) -> Array:
        p = self.characteristic
        if p == 2:
            return np.asarray(a ^ b)
        x, y = a.astype(np.int32), b.astype(np.int32)
        digits = ((x // p**i + y // p**i) % p * p**i for i in range(self.degree))
        return np.asarray(sum(digits), self.dtype)

    def differences(self, a: Array, b: Array) -> Array:
        return self.sums(a, self.products(b, self.neg(1)))

    def matrix_product(self, a: Array, b: Array) -> Array:
        rows = np.ascontiguousarray(a[None], self.dtype)
        return np.asarray(kernels.convolve(self, rows, np.ascontiguousarray(b[None], np.uint16))[0])

    def span(self, rows: Array) -> Array:
        """Every combination of the rows. The ith has the digits of i in base q as coefficients."""
        combinations = np.zeros((1, rows.shape[1]), self.dtype)
        for row in rows:
            multiples = self.products(np.arange(self.order)[:, None], row)
            combinations = self.sums(multiples[:, None], combinations).reshape(-1, len(row))
        return combinations

    def echelon(self, rows: Array) -> tuple[Array, list[int]]:
        """The non-zero rows of the reduced row echelon form, and the columns of their pivots."""
        rows = rows.astype(self.dtype)
        pivots: list[int] = []
        while (columns := np.flatnonzero(rows[len(pivots) :].any(axis=0))).size:
            top, column = len(pivots), int(columns[0])
            first = top + int(np.flatnonzero(rows[top:, column])[0])
            pivot = self.products(rows[first], self.inverses(rows[first, column]))
            rows[first] = rows[top]
            rows = self.differences(rows, self.products(rows[:, column, None], pivot))
            rows[top] = pivot
            pivots.append(column)
        return rows[: len(pivots)], pivots

    def null_space(self, rows: Array) -> Array:
        """A basis of the vectors whose product with each of the rows is zero."""
        reduced, pivots = self.echelon(rows)
        basis = np.eye(rows.shape[1], dtype=self.dtype)
        basis[:, pivots] = self.products(reduced.T, self.neg(1))
        return np.delete(basis, pivots, axis=0)

    def array(self, values: Any, name: str, advice: str = "") -> Array:
        """The values as a contiguous array of this field's elements, once they are checked."""
        if is_galois(values) and as_field(type(values)) is not self:
            raise InputError(f"{name} is over GF({type(values).order}), not {self}")
        array = numeric(values, name)
        if array.dtype.kind == "f" and (array != np.rint(array)).any():
            bad = array != np.rint(array)
            raise InputError(f"{_first(name, array, bad)} is not a whole number{advice}")
        if array.size and array.dtype.kind != "b":
            negative = array.dtype.kind != "u" and array.min() < 0
            if negative or int(min(array.max().item(), self.order)) == self.order:
                bad = (array < 0) | (array > self.order - 1)
                raise InputError(
                    f"{_first(name, array, bad)} is outside {self}, whose symbols are 0 to "
                    f"{self.order - 1}{advice if negative else ''}"
                )
        return np.ascontiguousarray(array, self.dtype)

    def like(self, result: Array, argument: object) -> Array:
        """The result as a galois array, if the argument was one."""
        kind: Any = type(argument)
        return kind(result) if is_galois(argument) else result


FieldLike: TypeAlias = int | Field | type


def numeric(values: Any, name: str) -> Array:
    """The values as a plain array of real numbers with at least one axis."""
    if hasattr(values, "_mask") and np.any(getattr(values, "_mask", False)):
        raise InputError(f"{name} is a masked array; a decoder takes the mask as `erasures`")
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"the rows of {name} differ in length") from None
    if array.dtype.kind not in "buif" or array.ndim == 0:
        raise InputError(f"{name} must be an array of numbers, not {quoted(values)}")
    return array


def _first(name: str, array: Array, bad: Array) -> str:
    place = np.argwhere(bad)[0].tolist()
    return f"{name}{place} = {array[tuple(place)]}"


def is_galois(value: object, kind: str = "FieldArray") -> bool:
    """Whether the value is of that galois class, without importing galois to find out."""
    return isinstance(value, getattr(sys.modules.get("galois"), kind, ()))


def prime_factors(number: int) -> list[int]:
    factors = []
    for p in range(2, math.isqrt(number) + 1):
        while number % p == 0:
            factors.append(p)
            number //= p
    return [*factors, number] if number > 1 else factors


def prime_powers(least: int = 2) -> Iterator[int]:
    """The orders of all finite fields from `least` up."""
    order = max(least, 2)
    while True:
        if len(set(prime_factors(order))) == 1:
            yield order
        order += 1


def _modulus(p: int, degree: int) -> list[int]:
    if degree > 1:
        return conway_polynomial(p, degree)
    cofactors = [(p - 1) // factor for factor in prime_factors(p - 1)]
    root = next(a for a in range(1, p) if all(pow(a, e, p) != 1 for e in cofactors))
    return [p - root, 1]


_FIELDS: dict[int, Field] = {}
_LOCK = threading.Lock()


def as_field(field: Any) -> Field:
    """The field of the given order, or the one that a `galois.GF` class stands for."""
    if isinstance(field, Field):
        return field
    if isinstance(field, type) and hasattr(field, "irreducible_poly"):
        foreign: Any = field
        own = as_field(foreign.order)
        if own.degree > 1 and foreign.irreducible_poly != own.galois.irreducible_poly:
            raise InputError(
                f"{own} is taken modulo {own.galois.irreducible_poly}, the default of galois, and "
                f"not modulo {foreign.irreducible_poly}"
            )
        return own
    order = integer(field, "the field's order", 2)
    with _LOCK:
        if order not in _FIELDS:
            if order > LARGEST_ORDER:
                raise InputError(f"the field's order is {order}; the largest is {LARGEST_ORDER}")
            factors = prime_factors(order)
            if len(set(factors)) > 1:
                product = "·".join(map(str, factors))
                raise InputError(f"there is no GF({order}): {product} is not a prime power")
            _FIELDS[order] = Field(factors[0], _modulus(factors[0], len(factors)))
        return _FIELDS[order]
