"""Matrices of rational functions, held as left fractions D⁻¹·N."""

from dataclasses import dataclass
from functools import cached_property, reduce

from .._errors import InputError
from .._files.display import latex_formula
from .field import FieldLike
from .matrix import Fraction, MatrixLike, PolynomialMatrix, from_rows, identity, read_fractions
from .polynomial import Polynomial


def _lowest_terms(top: Polynomial, bottom: Polynomial) -> Fraction:
    """The fraction with no common factor, and with 1 as its denominator's lowest coefficient."""
    common = top.gcd(bottom)
    top, bottom = top // common, bottom // common
    lowest = bottom.coefficients[bottom.delay]
    return top // lowest, bottom // lowest


def _lcm(a: Polynomial, b: Polynomial) -> Polynomial:
    return a * b // a.gcd(b)


def _over_one_denominator(row: list[Fraction]) -> tuple[list[Polynomial], Polynomial]:
    common = reduce(_lcm, (bottom for _, bottom in row))
    return [top * (common // bottom) for top, bottom in row], common


@dataclass(frozen=True)
class RationalMatrix:
    """G = denominator⁻¹ · numerator, with the denominator invertible at z = 0.

    A polynomial matrix has the denominator I. Any other is put in lowest terms, so that the row
    degrees of [denominator | numerator] add up to the fewest delay elements that realise it.
    """

    denominator: PolynomialMatrix
    """D, which is square."""
    numerator: PolynomialMatrix
    """N, of the shape of G."""

    @classmethod
    def read(
        cls, value: "MatrixLike | RationalMatrix", field: FieldLike | None
    ) -> "RationalMatrix":
        """The matrix that a user has written.

        Parameters
        ----------
        value : str, list of rows, PolynomialMatrix or RationalMatrix
            As for `PolynomialMatrix`, but an entry in text may be a fraction.
        field : int, galois.GF class or None
            None means the field that `value` brings, and else GF(2).

        Returns
        -------
        RationalMatrix

        Examples
        --------
        >>> print(RationalMatrix.read("1, 1/(1+z)", 2).numerator)
        1+z, 1
        """
        if isinstance(value, PolynomialMatrix) and field is None:
            return cls(identity(value.field, value.shape[0]), value)
        if isinstance(value, RationalMatrix):
            if field is not None:
                Polynomial(value.numerator[0, 0], field)  # it checks that the fields agree
            return value
        return cls.of(read_fractions(value, field))

    @classmethod
    def of(cls, fractions: list[list[Fraction]]) -> "RationalMatrix":
        """The matrix that has these fractions as its entries.

        Parameters
        ----------
        fractions : list of rows of (Polynomial, Polynomial)
            The numerator and the denominator of each entry.

        Returns
        -------
        RationalMatrix

        Examples
        --------
        >>> print(RationalMatrix.of([[(Polynomial("1+z"), Polynomial("1+z^2"))]]))
        1/(1+z)
        """
        if all(bottom.coefficients == (1,) for row in fractions for _, bottom in row):
            return cls.read(from_rows([top for top, _ in row] for row in fractions), None)
        rows = [[_lowest_terms(*entry) for entry in row] for row in fractions]
        for top, bottom in (entry for row in rows for entry in row):
            if bottom.delay:
                raise InputError(f"({top})/({bottom}) is not realizable: it divides by z")
        k, n = len(rows), len(rows[0])
        cleared = list(map(_over_one_denominator, rows))
        units = identity(rows[0][0][0].field, k).rows
        both = from_rows(
            [*(common * e for e in unit), *tops]
            for (tops, common), unit in zip(cleared, units, strict=True)
        )
        if any(common.degree for _, common in cleared):
            both = both.minimal_basic()
        return cls(both.columns(range(k)), both.columns(range(k, k + n)))

    @classmethod
    def left_quotient(cls, bottom: PolynomialMatrix, top: PolynomialMatrix) -> "RationalMatrix":
        """The matrix bottom⁻¹ · top, in lowest terms.

        Parameters
        ----------
        bottom : PolynomialMatrix of shape (k, k)
        top : PolynomialMatrix of shape (k, n)

        Returns
        -------
        RationalMatrix of shape (k, n)

        Examples
        --------
        >>> print(RationalMatrix.left_quotient(PolynomialMatrix("1+z"), PolynomialMatrix("1+z, z")))
        1, z/(1+z)
        """
        determinant = bottom.determinant()
        return cls.of([[(a, determinant) for a in row] for row in (bottom.adjugate() @ top).rows])

    @cached_property
    def is_polynomial(self) -> bool:
        """Whether the denominator is I."""
        return self.denominator == identity(self.numerator.field, self.numerator.shape[0])

    def _fractions(self) -> list[list[Fraction]]:
        bottom = self.denominator.determinant()
        rows = (self.denominator.adjugate() @ self.numerator).rows
        return [[_lowest_terms(top, bottom) for top in row] for row in rows]

    def rows_over_feedback(self) -> list[tuple[list[Polynomial], Polynomial]]:
        """Each row over its least common denominator, which is that row's feedback.

        Returns
        -------
        list of (list of Polynomial, Polynomial)
            For each row, its n numerators and that denominator.

        Examples
        --------
        >>> RationalMatrix.read("1, z/(1+z)", 2).rows_over_feedback()
        [([Polynomial('1+z', 2), Polynomial('z', 2)], Polynomial('1+z', 2))]
        """
        return list(map(_over_one_denominator, self._fractions()))

    def __str__(self) -> str:
        def entry(top: Polynomial, bottom: Polynomial) -> str:
            if not bottom.degree:
                return str(top)
            return f"({top})/({bottom})" if top.weight > 1 else f"{top}/({bottom})"

        return "; ".join(", ".join(entry(*each) for each in row) for row in self._fractions())

    def _repr_latex_(self) -> str:
        return f"${latex_formula(self)}$"
