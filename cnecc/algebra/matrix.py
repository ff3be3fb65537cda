"""Matrices of polynomials."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, reduce
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError, quoted
from .._files.display import latex_formula
from .._typing import Array
from . import elimination
from .field import Field, FieldLike, as_argument, as_field
from .polynomial import Polynomial, PolynomialLike, field_of, monomial, trusted
from .text import parse_matrices

Fraction = tuple[Polynomial, Polynomial]


def read_fractions(value: Any, field: FieldLike | None) -> list[list[Fraction]]:
    """The entries, as numerator and denominator, of a matrix given as text or as nested lists."""
    if isinstance(value, str):
        (rows,) = _parsed([value], as_field(2 if field is None else field))
    else:
        rows = _listed(value.rows if isinstance(value, PolynomialMatrix) else value, field)
    lengths = {len(row) for row in rows}
    if len(lengths) != 1 or not rows[0]:
        raise InputError(f"the rows of a matrix need one length above 0, not {sorted(lengths)}")
    return rows


def _parsed(texts: list[str], field: Field) -> list[list[list[Fraction]]]:
    return [
        [[(trusted(field, top), trusted(field, bottom)) for top, bottom in row] for row in rows]
        for rows in parse_matrices(texts, field)
    ]


def _is_list(item: Any) -> bool:
    return isinstance(item, list | tuple) or getattr(item, "ndim", 0) > 0


def _listed(value: Any, field: FieldLike | None) -> list[list[Fraction]]:
    """The fractions of a list of rows, or of one row."""
    if not _is_list(value):
        raise InputError(f"a matrix is text or a list of rows, not {quoted(value)}")
    rows = value if all(map(_is_list, value)) else [value]
    entries = [entry for row in rows for entry in row]
    if field is None:
        field = next(filter(None, map(field_of, entries)), 2)
    own = as_field(field)
    texts = [str(entry) for entry in entries if isinstance(entry, str)]
    parsed = dict(zip(texts, _parsed(texts, own), strict=True)) if texts else {}

    def fraction(entry: Any) -> Fraction:
        if isinstance(entry, str):
            match parsed[entry]:
                case [[single]]:
                    return single
        elif getattr(entry, "ndim", 1) == 0:
            entry = np.reshape(entry, 1)
        return Polynomial(entry, own), monomial(own, 0)

    return [[fraction(entry) for entry in row] for row in rows]


class PolynomialMatrix:
    """An immutable matrix over GF(q)[z].

    It has `+`, `-` and `@` with matrices, `*` and `//` with polynomials, and `m[i, j]`.

    Parameters
    ----------
    entries : str, list of rows, or PolynomialMatrix
        In text, commas part the entries and semicolons the rows. In a list, an entry is anything
        that `Polynomial` takes. A flat list is one row.
    field : int or galois.GF class, optional
        The default is the field that an entry brings, and else GF(2).

    Examples
    --------
    >>> m = PolynomialMatrix("z, z^3; 0, z^4")
    >>> print(m.determinant(), "|", m.adjugate(), "|", m @ m.adjugate())
    z^5 | z^4, z^3; 0, z | z^5, 0; 0, z^5
    """

    rows: tuple[tuple[Polynomial, ...], ...]
    """The entries, row by row."""

    def __init__(self, entries: "MatrixLike", field: FieldLike | None = None) -> None:
        fractions = read_fractions(entries, field)
        if any(a % b for row in fractions for a, b in row):
            raise InputError(f"{quoted(entries)} has an entry that is not a polynomial")
        self.rows = tuple(tuple(a // b for a, b in row) for row in fractions)

    @property
    def field(self) -> Field:
        """The field of the coefficients."""
        return self.rows[0][0].field

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns."""
        return len(self.rows), len(self.rows[0])

    @cached_property
    def row_degrees(self) -> tuple[int, ...]:
        """The highest power of z in each row; 0 for a row of zeros."""
        return tuple(max(0, *(entry.degree for entry in row)) for row in self.rows)

    @property
    def degree(self) -> int:
        """The highest power of z in any entry."""
        return max(self.row_degrees)

    @property
    def delay(self) -> int:
        """The highest power of z that divides every entry."""
        return min((entry.delay for row in self.rows for entry in row if entry), default=0)

    @cached_property
    def coefficients(self) -> Array:
        """A read-only array whose item d is the matrix of the coefficients of z^d."""
        array = np.zeros((self.degree + 1, *self.shape), np.uint16)
        for i, row in enumerate(self.rows):
            for j, entry in enumerate(row):
                array[: entry.degree + 1, i, j] = entry.coefficients
        array.flags.writeable = False
        return array

    def __getitem__(self, place: tuple[int, int]) -> Polynomial:
        return self.rows[place[0]][place[1]]

    def __eq__(self, other: object) -> bool:
        return self.rows == other.rows if isinstance(other, PolynomialMatrix) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.rows)

    def __reduce__(self) -> tuple[Any, ...]:
        return from_rows, (self.rows,)

    def __str__(self) -> str:
        return "; ".join(", ".join(map(str, row)) for row in self.rows)

    def __repr__(self) -> str:
        return f"PolynomialMatrix({str(self)!r}, {as_argument(self.field)})"

    def _repr_latex_(self) -> str:
        return f"${latex_formula(self)}$"

    def _map(self, function: Callable[[Polynomial], Polynomial]) -> "PolynomialMatrix":
        return from_rows(map(function, row) for row in self.rows)

    def __mul__(self, factor: Polynomial | int) -> "PolynomialMatrix":
        if not isinstance(factor, Polynomial | Integral):
            raise InputError(f"* takes a polynomial, and @ a matrix; not {quoted(factor)}")
        return self._map(lambda entry: entry * factor)

    __rmul__ = __mul__

    def __floordiv__(self, divisor: Polynomial | int) -> "PolynomialMatrix":
        return self._map(lambda entry: entry // divisor)

    def __add__(self, other: "PolynomialMatrix") -> "PolynomialMatrix":
        if not isinstance(other, PolynomialMatrix):
            return NotImplemented
        if self.shape != other.shape:
            raise InputError(f"cannot add matrices of shapes {self.shape} and {other.shape}")
        pairs = zip(self.rows, other.rows, strict=True)
        return from_rows([a + b for a, b in zip(*pair, strict=True)] for pair in pairs)

    def __sub__(self, other: "PolynomialMatrix") -> "PolynomialMatrix":
        return self + -other

    def __neg__(self) -> "PolynomialMatrix":
        return self._map(Polynomial.__neg__)

    def __matmul__(self, other: "PolynomialMatrix") -> "PolynomialMatrix":
        if not isinstance(other, PolynomialMatrix):
            return NotImplemented
        if self.shape[1] != other.shape[0]:
            raise InputError(f"cannot multiply matrices of shapes {self.shape} and {other.shape}")
        columns = other.transpose().rows
        return from_rows(
            [reduce(Polynomial.__add__, map(Polynomial.__mul__, row, c)) for c in columns]
            for row in self.rows
        )

    def transpose(self) -> "PolynomialMatrix":
        """The matrix whose rows are this one's columns.

        Returns
        -------
        PolynomialMatrix of shape (columns, rows)

        Examples
        --------
        >>> print(PolynomialMatrix("1, z").transpose())
        1; z
        """
        return from_rows(zip(*self.rows, strict=True))

    def columns(self, indices: Sequence[int]) -> "PolynomialMatrix":
        """The matrix of some of the columns.

        Parameters
        ----------
        indices : sequence of int
            The columns to take, in their new order.

        Returns
        -------
        PolynomialMatrix of shape (rows, len(indices))

        Examples
        --------
        >>> print(PolynomialMatrix("1, z, z^2").columns([2, 0]))
        z^2, 1
        """
        return from_rows([row[j] for j in indices] for row in self.rows)

    def evaluate(self, x: int | ArrayLike) -> Array:
        """The constant matrix at z = x.

        Parameters
        ----------
        x : int, or array_like of shape (...)
            An element of the field, or an array of them.

        Returns
        -------
        ndarray of shape (..., rows, columns)

        Examples
        --------
        >>> PolynomialMatrix("1+z, z^2", 5).evaluate(2)
        array([[3, 4]], dtype=uint8)
        """
        values = [[entry.evaluate(x) for entry in row] for row in self.rows]
        return np.moveaxis(np.array(values, self.field.dtype), (0, 1), (-2, -1))

    def rank(self) -> int:
        """The rank over the field of rational functions.

        Returns
        -------
        int

        Examples
        --------
        >>> PolynomialMatrix("1, z; z, z^2").rank()
        1
        """
        return elimination.bareiss([list(row) for row in self.rows], self.shape[1])[0]

    def _side(self) -> int:
        if self.shape[0] != self.shape[1]:
            raise InputError(f"a matrix of shape {self.shape} is not square")
        return self.shape[0]

    def determinant(self) -> Polynomial:
        """The determinant of a square matrix.

        Returns
        -------
        Polynomial

        Examples
        --------
        >>> print(PolynomialMatrix("1, z; z, 1").determinant())
        1+z^2
        """
        rank, last_pivot = elimination.bareiss([list(row) for row in self.rows], self._side())
        return last_pivot if rank == self._side() else last_pivot * 0

    def adjugate(self) -> "PolynomialMatrix":
        """The matrix A with M·A = det(M)·I, for a square matrix M.

        Returns
        -------
        PolynomialMatrix of the same shape

        Examples
        --------
        >>> print(PolynomialMatrix("1, z; 0, z^2").adjugate())
        z^2, z; 0, 1
        """
        n = self._side()
        unit = identity(self.field, n)
        rows = [[*a, *b] for a, b in zip(self.rows, unit.rows, strict=True)]
        if elimination.bareiss(rows, n)[0] == n:
            return from_rows(row[n:] for row in rows)
        return from_rows(  # Cramer's rule: the cofactor (i, j) has e_j in place of row i
            [from_rows([*self.rows[:i], e, *self.rows[i + 1 :]]).determinant() for i in range(n)]
            for e in unit.rows
        )

    def entries_gcd(self) -> Polynomial:
        """The monic greatest common divisor of all entries.

        Returns
        -------
        Polynomial

        Examples
        --------
        >>> print(PolynomialMatrix("1+z^2, z+z^2").entries_gcd())
        1+z
        """
        return reduce(Polynomial.gcd, (entry for row in self.rows for entry in row)).monic()

    @cached_property
    def _triangular(self) -> tuple["PolynomialMatrix", "PolynomialMatrix"]:
        """L and V, with V unimodular and G·V = [L | 0], for G of full row rank."""
        k, n = self.shape
        if self.rank() < k:
            raise InputError(f"the {k} rows of {self} have rank {self.rank()}")
        stacked = from_rows([*self.rows, *identity(self.field, n).rows])
        rows = list(zip(*elimination.triangularize(stacked.transpose().rows, k), strict=True))
        return from_rows(row[:k] for row in rows[:k]), from_rows(rows[k:])

    def minors_gcd(self) -> Polynomial:
        """The monic greatest common divisor of the largest minors.

        Returns
        -------
        Polynomial
            It is 1 for a basic matrix, and 0 if all those minors vanish.

        Examples
        --------
        >>> print(PolynomialMatrix("1, 1, 0; 0, z, z").minors_gcd())
        z
        """
        k, n = self.shape
        if min(k, n) == 1:
            return self.entries_gcd()
        if k > n:
            return self.transpose().minors_gcd()
        return self._triangular[0].determinant().monic() if self.rank() == k else self[0, 0] * 0

    def minimal_basic(self) -> "PolynomialMatrix":
        """A basic matrix with the same row space and the least degree.

        Returns
        -------
        PolynomialMatrix of the same shape
            It is this matrix, if that is minimal basic already.

        Examples
        --------
        >>> print(PolynomialMatrix("1+z^2, z+z^2").minimal_basic())
        1+z, z
        """
        basic = self
        divisor = self.minors_gcd()
        if self.shape[0] == 1 and divisor:
            return self // divisor if divisor.degree else self
        if divisor.degree or self.shape[0] > self.shape[1]:
            lower = self._triangular[0]
            basic = lower.adjugate() @ self // lower.determinant()
        reduced = from_rows(elimination.popov(basic.rows))
        return basic if sum(basic.row_degrees) == sum(reduced.row_degrees) else reduced

    def right_inverse(self) -> "PolynomialMatrix":
        """A polynomial matrix H with G·H = I.

        Returns
        -------
        PolynomialMatrix of shape (columns, rows)

        Raises
        ------
        InputError
            If G is not basic. Only a basic matrix has such an inverse.

        Examples
        --------
        >>> g = PolynomialMatrix("1+z^2, 1+z+z^2")
        >>> print(g.right_inverse(), "|", g @ g.right_inverse())
        1+z; z | 1
        """
        lower, transform = self._triangular
        if (determinant := lower.determinant()).degree:
            raise InputError(
                f"{self} has no polynomial right inverse: its minors share {determinant.monic()}"
            )
        return transform.columns(range(self.shape[0])) @ lower.adjugate() // determinant

    def null_space(self) -> "PolynomialMatrix":
        """A minimal basic matrix H with G·Hᵀ = 0.

        Returns
        -------
        PolynomialMatrix of shape (columns − rank, columns)

        Examples
        --------
        >>> print(PolynomialMatrix("1, z; z, z^2").null_space())
        z, 1
        """
        n = self.shape[1]
        echelon = [list(row) for row in self.rows]
        rank, _ = elimination.bareiss(echelon, n)
        if rank == n:
            raise InputError(
                f"the null space of {quoted(str(self))} is zero, as its columns are independent; "
                "it needs more columns than independent rows"
            )
        if rank == 0:
            return identity(self.field, n)
        if rank < self.shape[0]:
            return from_rows(echelon[:rank]).null_space()
        return from_rows(elimination.popov(self._triangular[1].transpose().rows[rank:]))


MatrixLike: TypeAlias = (
    PolynomialMatrix | str | Sequence[PolynomialLike] | Sequence[Sequence[PolynomialLike]] | Array
)


def from_rows(rows: Iterable[Iterable[Polynomial]]) -> PolynomialMatrix:
    """A matrix of polynomials that are known to fit together."""
    matrix = object.__new__(PolynomialMatrix)
    matrix.rows = tuple(map(tuple, rows))
    return matrix


def from_coefficients(field: Field, coefficients: Array) -> PolynomialMatrix:
    """The matrix whose coefficients of z^d are coefficients[d]."""
    rows = coefficients.transpose(1, 2, 0).tolist()
    return from_rows([trusted(field, entry) for entry in row] for row in rows)


def delays(field: Field, powers: Sequence[int]) -> PolynomialMatrix:
    """The diagonal matrix that delays each stream by its own number of steps."""
    zero = trusted(field, [])
    return from_rows(
        [monomial(field, power) if i == j else zero for j in range(len(powers))]
        for i, power in enumerate(powers)
    )


def identity(field: Field, size: int) -> PolynomialMatrix:
    return delays(field, [0] * size)
