"""Polynomials, fractions and matrices of them, from text and to it."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, suppress
from typing import TypeAlias

from .. import _limits
from .._errors import InputError, LimitError, located, quoted
from .field import Field, format_terms
from .names import Doubt, Meanings, meanings_of
from .tokens import CLOSING, Token, number, rows_of, tokenize

_Terms: TypeAlias = dict[int, int]  # power: coefficient
_Fraction: TypeAlias = tuple[_Terms, _Terms]
_Matrix: TypeAlias = list[list[tuple[list[int], list[int]]]]

_MOST_PRODUCTS = 250_000
_LONGEST_ADVICE = 1000  # characters


def format_polynomial(coefficients: Sequence[int]) -> str:
    return "+".join(format_terms(coefficients, "z")) or "0"


def _format_fraction(top: list[int], bottom: list[int]) -> str:
    if bottom == [1]:
        return format_polynomial(top)
    return f"({format_polynomial(top)})/({format_polynomial(bottom)})"


def _reading(text: str) -> AbstractContextManager[None]:
    return located(f"cannot read {quoted(text)}")


def matrix_shape(text: str) -> tuple[int, int]:
    """The numbers of rows and columns, for when the field is not known yet."""
    with _reading(text):
        rows = rows_of(tokenize(text))
    return len(rows), max(map(len, rows))


def parse_matrices(texts: list[str], field: Field) -> list[_Matrix]:
    """For each text, the coefficients of the numerator and the denominator of each entry.

    The texts are parts of one whole, so a name means the same in all of them.
    """
    whole = ", ".join(texts)
    with _reading(whole):
        tokens = tokenize(whole)
        try:
            meanings = meanings_of(tokens, field)
        except Doubt as doubt:
            raise InputError(f"{doubt}{_advice(tokens, field, doubt.guesses)}") from None
    matrices = []
    for text in texts:
        with _reading(text):
            matrices.append(_matrix(tokens if text == whole else tokenize(text), field, meanings))
    return matrices


def _matrix(tokens: list[Token], field: Field, meanings: Meanings) -> _Matrix:
    return [[_Parser(entry, field, meanings).whole() for entry in row] for row in rows_of(tokens)]


def _advice(tokens: list[Token], field: Field, guesses: dict[str, Meanings]) -> str:
    """The text with z and integers alone, under each guess at its names that makes sense of it."""
    advice = ""
    for condition, meanings in guesses.items():
        with suppress(InputError):
            rows = _matrix(tokens, field, meanings)
            text = "; ".join(", ".join(_format_fraction(*entry) for entry in row) for row in rows)
            if len(text) <= _LONGEST_ADVICE:
                advice += f"; if {condition}, write {text!r}"
    return advice


def _dense(terms: _Terms) -> list[int]:
    return [terms.get(power, 0) for power in range(max(terms, default=-1) + 1)]


class _Parser:
    """Recursive descent over one entry."""

    def __init__(self, tokens: list[Token], field: Field, meanings: Meanings) -> None:
        self._tokens = [Token("", 0, spaced=False), *reversed(tokens)]  # the next one is last
        self._field = field
        self._meanings = meanings
        self._last = ""  # the token before, or "coefficient"
        self._products = 0

    def whole(self) -> tuple[list[int], list[int]]:
        top, bottom = self._sum()
        if self._tokens[-1].text:
            raise self._unexpected()
        return _dense(top), _dense(bottom)

    def _unexpected(self) -> InputError:
        token = self._tokens[-1]
        if token.text:
            hint = "; entries are parted by commas, and rows by semicolons" if token.spaced else ""
            return InputError(f"unexpected {token.text!r} at character {token.start + 1}{hint}")
        if self._last:
            return InputError(f"a term is missing after {self._last!r}")
        return InputError("an entry is empty")

    def _take(self, *words: str) -> str:
        """Takes the next token if it is one of these words. Otherwise it gives ""."""
        if self._tokens[-1].text not in words:
            return ""
        self._last = self._tokens.pop().text
        return self._last

    def _number(self) -> int:
        text = self._tokens[-1].text
        if not (text.isascii() and text.isdigit()):
            raise self._unexpected()
        return number(self._take(text))

    def _times(self, a: _Terms, b: _Terms) -> _Terms:
        _limits.check("degree", max(a, default=0) + max(b, default=0), "the degree reaches {}")
        self._products += max(len(a) - 1, 0) * max(len(b) - 1, 0)
        if self._products > _MOST_PRODUCTS:
            raise LimitError("it takes too long to multiply out; use Polynomial arithmetic")
        product: _Terms = {}
        for i, x in a.items():
            self._add(product, {i + j: self._field.mul(x, y) for j, y in b.items()})
        return product

    def _add(self, total: _Terms, terms: _Terms) -> None:
        for i, x in terms.items():
            total[i] = self._field.add(total.get(i, 0), x)
            if not total[i]:
                del total[i]

    def _sum(self) -> _Fraction:
        top: _Terms = {}
        bottom = {0: 1}
        sign = self._take("+", "-") or "+"
        while sign:
            a, b = self._product()
            if sign == "-":
                a = {i: self._field.neg(x) for i, x in a.items()}
            if b != bottom:
                top = self._times(top, b)
                a = self._times(a, bottom)
                bottom = self._times(bottom, b)
            self._add(top, a)
            sign = self._take("+", "-")
        return top, bottom

    def _product(self) -> _Fraction:
        top, bottom = self._power()
        while True:
            following = self._tokens[-1]
            # "2z" and "z(1+z)" are products, but "1+z z^2" is two entries with no comma between.
            is_factor = following.text in self._meanings or following.text in CLOSING
            adjoins = not following.spaced or self._last == "coefficient"
            operator = "*" if is_factor and adjoins else self._take("*", "/")
            if not operator:
                return top, bottom
            a, b = self._power()
            if operator == "/":
                a, b = b, a
            if not b:
                raise InputError("it divides by zero")
            top, bottom = self._times(top, a), self._times(bottom, b)

    def _power(self) -> _Fraction:
        first = self._tokens[-1].text
        top, bottom = self._atom()
        is_raised_already = first[1:].isdigit() and first in self._meanings and 0 not in top  # x2
        if is_raised_already or not self._take("^"):
            return top, bottom
        bracket = self._take(*CLOSING)
        exponent = self._number()
        if bracket and not self._take(CLOSING[bracket]):
            raise self._unexpected()
        return self._raised(top, exponent), self._raised(bottom, exponent)

    def _raised(self, base: _Terms, exponent: int) -> _Terms:
        _limits.check("degree", max(base, default=0) * exponent, "the degree reaches {}")
        if list(base.values()) == [1]:
            return {max(base) * exponent: 1}
        power = {0: 1}
        for bit in f"{exponent:b}":
            power = self._times(power, power)
            if bit == "1":
                power = self._times(power, base)
        return power

    def _atom(self) -> _Fraction:
        if self._tokens[-1].text in self._meanings:
            coefficient, power = self._meanings[self._take(self._tokens[-1].text)]
            if power > 1:
                _limits.check("degree", power, "the degree reaches {}")
            return {power: coefficient}, {0: 1}
        if bracket := self._take(*CLOSING):
            inner = self._sum()
            if not self._take(CLOSING[bracket]):
                raise self._unexpected()
            return inner
        value = self._number()
        if value >= self._field.order:
            raise InputError(
                f"the coefficient {value} is outside {self._field}; name a larger field, or the "
                "octal convention if it is an octal generator"
            )
        self._last = "coefficient"
        terms = {0: value} if value else {}
        return terms, {0: 1}
