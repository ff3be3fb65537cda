"""Polynomials in the delay z."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any, Protocol, Self, TypeAlias, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from .. import _limits
from .._backend import kernels
from .._errors import InputError, integer, quoted
from .._files.display import latex_formula
from .._typing import Array
from .field import Field, FieldLike, as_argument, as_field, is_galois
from .text import format_polynomial, parse_matrices


class GaloisPoly(Protocol):
    """Stands for `galois.Poly` in type hints, since galois is slow to import."""

    @property
    def coeffs(self) -> Array: ...


class Polynomial(kernels.Poly):
    """An immutable polynomial over GF(q).

    It has `+`, `-`, `*`, `**`, `//`, `%`, `divmod`, `gcd` and `evaluate`. The zero polynomial has
    `degree` -1.

    Parameters
    ----------
    value : str, int, array_like of shape (degree + 1,), Polynomial or galois.Poly
        Text such as "1+z^2", a constant, or the coefficients in rising powers.
    field : int or galois.GF class, optional
        The default is the field that `value` brings, and else GF(2).

    Examples
    --------
    >>> a = Polynomial("1+z", 3) * Polynomial([2, 0, 1], 3)
    >>> a, a.degree, a.evaluate(2)
    (Polynomial('2+2z+z^2+z^3', 3), 3, 0)
    """

    __slots__ = ()
    field: Field
    """The field of the coefficients."""

    def __init__(self, value: "PolynomialLike", field: FieldLike | None = None) -> None:
        own = field_of(value)
        if field is None:
            field = own or 2
        field = as_field(field)
        if own not in (None, field):
            raise InputError(f"{quoted(value)} is over {own}, not {field}")
        listed: object = value
        if isinstance(value, str):
            listed = _parsed(value, field).coefficients
        elif isinstance(value, Polynomial):
            listed = value.coefficients
        elif is_galois(value, "Poly"):
            listed = cast(GaloisPoly, value).coeffs[::-1]
        elif isinstance(value, Integral):
            listed = [value]
        coefficients = field.array(listed, "coefficients")
        if coefficients.ndim != 1:
            raise InputError(f"a polynomial's coefficients are a flat list, not {quoted(listed)}")
        _limits.check("degree", len(coefficients) - 1, "the degree is {}")
        super().__init__(field, coefficients.tolist())

    def _coerce(self, other: object) -> Any:
        if type(other) is int and 0 <= other < self.field.order:
            return trusted(self.field, [other])
        if isinstance(other, Polynomial | Integral):
            return Polynomial(cast(PolynomialLike, other), self.field)
        return NotImplemented

    def __pow__(self, exponent: int) -> "Polynomial":
        exponent = integer(exponent, "the exponent")
        _limits.check("degree", self.degree * exponent, "the degree would be {}")
        power = monomial(self.field, 0)
        for bit in f"{exponent:b}":
            power = power * power * self if bit == "1" else power * power
        return power

    def __reduce__(self) -> tuple[Any, ...]:
        return trusted, (self.field, self.coefficients)

    def __str__(self) -> str:
        return format_polynomial(self.coefficients)

    def __repr__(self) -> str:
        return f"Polynomial({str(self)!r}, {as_argument(self.field)})"

    def _repr_latex_(self) -> str:
        return f"${latex_formula(self)}$"

    @property
    def weight(self) -> int:
        """The number of non-zero coefficients."""
        return self.degree + 1 - self.coefficients.count(0)

    @property
    def delay(self) -> int:
        """The lowest power of z that appears; 0 for the zero polynomial."""
        return next((i for i, c in enumerate(self.coefficients) if c), 0)

    @overload
    def evaluate(self, x: int) -> int: ...

    @overload
    def evaluate(self, x: ArrayLike) -> int | Array: ...

    def evaluate(self, x: ArrayLike) -> int | Array:
        """The value at z = x.

        Parameters
        ----------
        x : int or array_like
            An element of the field, or an array of them.

        Returns
        -------
        int, or ndarray of the shape of `x`

        Examples
        --------
        >>> a = Polynomial("1+z^2", 5)
        >>> a.evaluate(1), a.evaluate([0, 2, 4])
        (2, array([1, 0, 2], dtype=uint8))
        """
        if not isinstance(x, list | tuple) and not getattr(x, "ndim", 0):
            return super().evaluate(cast(int, x))
        points = self.field.array(x, "x")
        values = np.zeros_like(points)
        for coefficient in np.array(self.coefficients[::-1], points.dtype):
            values = self.field.sums(self.field.products(values, points), coefficient)
        return self.field.like(values, x)

    def monic(self) -> Self:
        """The multiple whose highest coefficient is 1.

        Returns
        -------
        Polynomial
            It is 0 for the zero polynomial.

        Examples
        --------
        >>> print(Polynomial("1+2z", 3).monic())
        2+z
        """
        return self.gcd(self)

    def to_galois(self) -> Any:
        """The same polynomial, for use with the galois library.

        Returns
        -------
        galois.Poly

        Examples
        --------
        >>> Polynomial("1+z^3").to_galois()
        Poly(x^3 + 1, GF(2))
        """
        import galois

        return galois.Poly(self.coefficients[::-1] or [0], field=self.field.galois)


PolynomialLike: TypeAlias = Polynomial | GaloisPoly | str | int | Sequence[int] | Array


def field_of(value: Any) -> Field | None:
    """The field that a value brings with it, if any."""
    if isinstance(value, Polynomial) or is_galois(value, "Poly"):
        return as_field(value.field)
    return as_field(type(value)) if is_galois(value) else None


def trusted(field: Field, coefficients: Any) -> Polynomial:
    """A polynomial from a sequence of ints, with none of the constructor's conversions."""
    polynomial = Polynomial.__new__(Polynomial)
    kernels.Poly.__init__(polynomial, field, coefficients)
    return polynomial


def monomial(field: Field, power: int) -> Polynomial:
    return trusted(field, [0] * power + [1])


def _parsed(text: str, field: Field) -> Polynomial:
    match parse_matrices([text], field)[0]:
        case [[(top, bottom)]]:
            quotient, remainder = divmod(trusted(field, top), trusted(field, bottom))
            if not remainder:
                return quotient
    raise InputError(f"{quoted(text)} is not a single polynomial")
