"""Finite fields, and arrays of their elements."""

import math
import re
import sys
import threading
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import count, product
from typing import Any, TypeAlias

import numpy as np

from .._backend import kernels
from .._errors import InputError, integer, quoted
from .._typing import Array
from .conway import conway_polynomial

LARGEST_ORDER = 1 << 16


class Field(kernels.Field):
    """GF(q). Elements are the integers of galois, by default with its default (Conway) polynomial.

    There is one instance for each order and polynomial; `as_field` gives it.
    """

    modulus: str | None = None
    """The field's polynomial, such as "x^8+x^4+x^3+x+1", if that is not the default."""

    def __reduce__(self) -> tuple[Any, ...]:
        return field_modulo, (self.order, self.modulus)

    def __repr__(self) -> str:
        return f"GF({self.order}) modulo {self.modulus}" if self.modulus else f"GF({self.order})"

    @property
    def galois(self) -> Any:
        """The same field as a `galois.GF` class."""
        import galois

        return galois.GF(self.order, irreducible_poly=self.modulus)

    @cached_property
    def dtype(self) -> np.dtype[Any]:
        """The narrowest type that holds every element."""
        return np.min_scalar_type(self.order - 1)

    @cached_property
    def _tables(self) -> tuple[Array, Array]:
        """Powers and logarithms. The logarithm of 0 is so large that any sum with it finds a 0."""
        powers = np.array(self.powers(), self.dtype)
        logarithms = np.full(self.order, 2 * len(powers), np.int32)
        logarithms[powers] = np.arange(len(powers))
        return np.concatenate([powers, powers, np.zeros(2 * self.order, self.dtype)]), logarithms

    def products(self, a: Array | int, b: Array | int) -> Array:
        """The products a·b, item by item.

        Parameters
        ----------
        a, b : ndarray or int
            Elements of the field, in shapes that broadcast together.

        Returns
        -------
        ndarray of the broadcast shape

        Examples
        --------
        >>> as_field(5).products(np.array([1, 2, 3]), 2)
        array([2, 4, 1], dtype=uint8)
        """
        powers, logarithms = self._tables
        return np.asarray(powers[logarithms[a] + logarithms[b]])

    def inverses(self, a: Array) -> Array:
        """The inverses 1/a, item by item.

        Parameters
        ----------
        a : ndarray
            Non-zero elements of the field.

        Returns
        -------
        ndarray of the shape of `a`

        Examples
        --------
        >>> as_field(5).inverses(np.array([1, 2, 4]))
        array([1, 3, 4], dtype=uint8)
        """
        powers, logarithms = self._tables
        return np.asarray(powers[self.order - 1 - logarithms[a]])

    def sums(self, a: Array, b: Array) -> Array:
        """The sums a + b, item by item.

        Parameters
        ----------
        a, b : ndarray
            Elements of the field, in shapes that broadcast together.

        Returns
        -------
        ndarray of the broadcast shape

        Examples
        --------
        >>> as_field(5).sums(np.array([1, 4]), np.array([2, 3]))
        array([3, 2], dtype=uint8)
        """
        p = self.characteristic
        if p == 2:
            return np.asarray(a ^ b)
        x, y = a.astype(np.int32), b.astype(np.int32)
        digits = ((x // p**i + y // p**i) % p * p**i for i in range(self.degree))
        return np.asarray(sum(digits), self.dtype)

    def differences(self, a: Array, b: Array) -> Array:
        """The differences a − b, item by item.

        Parameters
        ----------
        a, b : ndarray
            Elements of the field, in shapes that broadcast together.

        Returns
        -------
        ndarray of the broadcast shape

        Examples
        --------
        >>> as_field(5).differences(np.array([1, 4]), np.array([2, 3]))
        array([4, 1], dtype=uint8)
        """
        return self.sums(a, self.products(b, self.neg(1)))

    def matrix_product(self, a: Array, b: Array) -> Array:
        """The product a·b of two matrices of elements.

        Parameters
        ----------
        a : ndarray of shape (rows, inner)
        b : ndarray of shape (inner, columns)

        Returns
        -------
        ndarray of shape (rows, columns)

        Examples
        --------
        >>> as_field(3).matrix_product(np.array([[1, 2]]), np.array([[1, 0], [2, 1]]))
        array([[2, 2]], dtype=uint8)
        """
        rows = np.ascontiguousarray(a[None], self.dtype)
        return np.asarray(kernels.convolve(self, rows, np.ascontiguousarray(b[None], np.uint16))[0])

    def span(self, rows: Array) -> Array:
        """Every linear combination of the rows.

        Parameters
        ----------
        rows : ndarray of shape (count, columns)

        Returns
        -------
        ndarray of shape (q**count, columns)
            The coefficients of row i are the digits of i in base q, the lowest first.

        Examples
        --------
        >>> as_field(2).span(np.array([[1, 0, 1], [0, 1, 1]])).tolist()
        [[0, 0, 0], [1, 0, 1], [0, 1, 1], [1, 1, 0]]
        """
        combinations = np.zeros((1, rows.shape[1]), self.dtype)
        for row in rows:
            multiples = self.products(np.arange(self.order)[:, None], row)
            combinations = self.sums(multiples[:, None], combinations).reshape(-1, len(row))
        return combinations

    def echelon(self, rows: Array) -> tuple[Array, list[int]]:
        """The reduced row echelon form of a matrix.

        Parameters
        ----------
        rows : ndarray of shape (count, columns)

        Returns
        -------
        reduced : ndarray of shape (rank, columns)
            The form's non-zero rows.
        pivots : list of int
            The column of each one's pivot.

        Examples
        --------
        >>> as_field(3).echelon(np.array([[0, 2, 1], [0, 1, 2]]))
        (array([[0, 1, 2]], dtype=uint8), [1])
        """
        rows = rows.astype(self.dtype)
        pivots: list[int] = []
        while (columns := np.flatnonzero(rows[len(pivots) :].any(axis=0))).size:
            top = len(pivots)
            column = int(columns[0])
            first = top + int(np.flatnonzero(rows[top:, column])[0])
            pivot = self.products(rows[first], self.inverses(rows[first, column]))
            rows[first] = rows[top]
            rows = self.differences(rows, self.products(rows[:, column, None], pivot))
            rows[top] = pivot
            pivots.append(column)
        return rows[: len(pivots)], pivots

    def null_space(self, rows: Array) -> Array:
        """A basis of the vectors whose product with each of the rows is zero.

        Parameters
        ----------
        rows : ndarray of shape (count, columns)

        Returns
        -------
        ndarray of shape (columns − rank, columns)

        Examples
        --------
        >>> as_field(3).null_space(np.array([[1, 1]]))
        array([[2, 1]], dtype=uint8)
        """
        reduced, pivots = self.echelon(rows)
        basis = np.eye(rows.shape[1], dtype=self.dtype)
        basis[:, pivots] = self.products(reduced.T, self.neg(1))
        return np.delete(basis, pivots, axis=0)

    def array(self, values: object, name: str, advice: str = "") -> Array:
        """The values as a contiguous array of this field's elements, once they are checked.

        Parameters
        ----------
        values : array_like
            Whole numbers from 0 to q − 1, or a galois array over this field.
        name : str
            What an error message calls the values.
        advice : str
            The end of that message, if a value is negative or is not whole.

        Returns
        -------
        ndarray of the shape of `values`
            Its type is the field's `dtype`.

        Examples
        --------
        >>> as_field(3).array([2.0, 0.0], "message")
        array([2, 0], dtype=uint8)
        """
        if is_galois(values) and as_field(type(values)) is not self:
            raise InputError(f"{name} is over {as_field(type(values))}, not {self}")
        array = numeric(values, name)
        if array.dtype.kind == "f" and (bad := array != np.rint(array)).any():
            raise InputError(f"{_first(name, array, bad)} is not a whole number{advice}")
        if array.size and array.dtype.kind != "b":
            negative = array.dtype.kind != "u" and array.min() < 0
            if negative or array.max().item() >= self.order:
                bad = (array < 0) | (array > self.order - 1)
                raise InputError(
                    f"{_first(name, array, bad)} is outside {self}, whose symbols are 0 to "
                    f"{self.order - 1}{advice if negative else ''}"
                )
        return np.ascontiguousarray(array, self.dtype)

    def like(self, result: Array, argument: object) -> Array:
        """The result as a galois array, if the argument was one.

        Parameters
        ----------
        result : ndarray
            Elements of the field.
        argument : object
            What the caller was given.

        Returns
        -------
        ndarray of the shape of `result`

        Examples
        --------
        >>> as_field(3).like(np.array([2, 0]), [1, 1])
        array([2, 0])
        """
        kind: Any = type(argument)
        return kind(result) if is_galois(argument) else result


FieldLike: TypeAlias = int | Field | type


def numeric(values: Any, name: str) -> Array:
    """The values as a plain array of real numbers with at least one axis."""
    if hasattr(values, "_mask") and np.any(values.mask):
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
    return (order for order in count(max(least, 2)) if len(set(prime_factors(order))) == 1)


def _modulus(p: int, degree: int) -> list[int]:
    if degree > 1:
        return conway_polynomial(p, degree)
    cofactors = [(p - 1) // factor for factor in prime_factors(p - 1)]
    root = next(a for a in range(1, p) if all(pow(a, e, p) != 1 for e in cofactors))
    return [p - root, 1]


_FIELDS: dict[int | tuple[int, ...], Field] = {}
_LOCK = threading.Lock()


def as_field(field: Any) -> Field:
    """The field of the given order, or the one that a `galois.GF` class stands for."""
    if isinstance(field, Field):
        return field
    if isinstance(field, type) and hasattr(field, "irreducible_poly"):
        foreign: Any = field
        return field_modulo(foreign.order, int(foreign.irreducible_poly))
    order = integer(field, "the field's order", 2)
    with _LOCK:
        if order not in _FIELDS:
            if order > LARGEST_ORDER:
                raise InputError(f"the field's order is {order}; the largest is {LARGEST_ORDER}")
            factors = prime_factors(order)
            if len(set(factors)) > 1:
                written = "·".join(map(str, factors))
                raise InputError(f"there is no GF({order}): {written} is not a prime power")
            _FIELDS[order] = Field(factors[0], _modulus(factors[0], len(factors)))
        return _FIELDS[order]


def _modulus_digits(given: object, p: int, degree: int) -> list[int]:
    """The coefficients in rising powers, of text such as "x^2+2x+2" or of a number in base p."""
    if not isinstance(given, str):
        number = integer(given, "the modulus")
    elif re.fullmatch(r"0x[0-9a-fA-F]{1,8}", text := given.replace(" ", "").replace("*", "")):
        number = int(text, 16)
    else:
        terms = [re.fullmatch(r"(\d{0,5})(x(?:\^(\d\d?))?)?", t) for t in text.split("+")]
        powers = {int(t[3] or 1) if t[2] else 0: int(t[1] or 1) for t in terms if t and t[0]}
        if len(powers) < len(terms) or max(powers.values()) >= p:
            raise InputError(f"the modulus {quoted(given)} is no polynomial in x over GF({p})")
        number = sum(c * p**i for i, c in powers.items())
    if number // p**degree != 1:
        raise InputError(f"the modulus {quoted(given)} must be monic, and of degree {degree}")
    return [number // p**i % p for i in range(degree + 1)]


def format_terms(coefficients: Sequence[int], variable: str) -> list[str]:
    """A polynomial's non-zero terms as text, in rising powers."""
    terms = []
    for i, coefficient in enumerate(coefficients):
        if coefficient and i == 0:
            terms.append(str(coefficient))
        elif coefficient:
            power = variable if i == 1 else f"{variable}^{i}"
            terms.append(power if coefficient == 1 else f"{coefficient}{power}")
    return terms


def field_modulo(order: object, modulus: object) -> Field:
    """The field of that order with that irreducible polynomial; None means the default."""
    usual = as_field(order)
    p, degree = usual.characteristic, usual.degree
    if modulus is None:
        return usual
    digits = _modulus_digits(modulus, p, degree)
    if degree == 1 or digits == _modulus(p, degree):
        return usual
    text = "+".join(reversed(format_terms(digits, "x")))
    key = (p, *digits)
    if key not in _FIELDS:
        prime = as_field(p)
        whole = kernels.Poly(prime, digits)
        divisors = (d for i in range(1, degree // 2 + 1) for d in product(range(p), repeat=i))
        if not all(whole % kernels.Poly(prime, [*lower, 1]) for lower in divisors):
            raise InputError(f"the modulus {text} has a factor over {prime}, so it gives no field")
        field = Field(p, digits)
        field.modulus = text
        _FIELDS.setdefault(key, field)
    return _FIELDS[key]


def as_argument(field: Field) -> str:
    """What a call would name the field by."""
    if field.modulus is None:
        return str(field.order)
    return f"galois.GF({field.order}, irreducible_poly={field.modulus!r})"


def as_keys(field: Field) -> dict[str, Any]:
    """What a file or a report names the field by."""
    return {"field": field.order} | ({"modulus": field.modulus} if field.modulus else {})
