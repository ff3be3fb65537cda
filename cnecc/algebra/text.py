"""Polynomials, fractions and matrices of them, from text and to it."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

from .. import _limits
from .._errors import InputError, LimitError, quoted
from .field import Field

_Terms: TypeAlias = dict[int, int]  # power: coefficient
_Fraction: TypeAlias = tuple[_Terms, _Terms]

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
_SYNONYMS = {"**": "^", "−": "-", "–": "-", "·": "*", "×": "*", **dict.fromkeys("ZDdxX", "z")}
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_MOST_PRODUCTS = 250_000


class _Token(NamedTuple):
    text: str
    start: int
    spaced: bool


def format_polynomial(coefficients: Sequence[int]) -> str:
    terms = [
        f"{c if c > 1 or not i else ''}{'z' if i else ''}{f'^{i}' if i > 1 else ''}"
        for i, c in enumerate(coefficients)
        if c
    ]
    return "+".join(terms) or "0"


@contextmanager
def _reading(text: str) -> Iterator[list[list[list[_Token]]]]:
    """The tokens of each entry of each row. An error in the block quotes the text."""
    try:
        yield _rows(_tokens(text))
    except InputError as error:
        raise type(error)(f"cannot read {quoted(text)}: {error}") from None


def parse_matrix(text: str, field: Field) -> list[list[tuple[list[int], list[int]]]]:
    """Each entry as the coefficients of a numerator and of a denominator."""
    with _reading(text) as rows:
        return [[_Expression(entry, field).whole() for entry in row] for row in rows]


def matrix_shape(text: str) -> tuple[int, int]:
    """The numbers of rows and columns, for when the field is not known yet."""
    with _reading(text) as rows:
        return len(rows), max(map(len, rows))


def _tokens(text: str) -> list[_Token]:
    tokens: list[_Token] = []
    opened = []
    if hexadecimal := re.search(r"\b0[xX][0-9a-fA-F]+\b(?!\s*[\^*])", text):
        raise InputError(f"{hexadecimal[0]} is hexadecimal; write a polynomial, or octal")
    for match in re.finditer(r"(\s*)([0-9]+|[⁰¹²³⁴⁵⁶⁷⁸⁹]+|\*\*|\S)", text.strip()):
        word = _SYNONYMS.get(match[2], match[2])
        bare_power = word.isdecimal() and not match[1] and tokens and tokens[-1].text == "z"
        if bare_power or word != word.translate(_SUPERSCRIPTS):
            tokens.append(_Token("^", match.start(2), False))
        tokens.append(_Token(word.translate(_SUPERSCRIPTS), match.start(2), bool(match[1])))
        if word in _CLOSING:
            opened.append(word)
            _limits.check("nesting", len(opened), "brackets nest {} deep or more")
        elif word in _CLOSING.values() and (not opened or _CLOSING[opened.pop()] != word):
            raise InputError(f"the {word!r} at character {match.start(2) + 1} closes nothing")
    if opened:
        raise InputError(f"a {opened[-1]!r} is never closed")
    return tokens


def _split(tokens: list[_Token], separator: str) -> list[list[_Token]]:
    """The parts between the separators that lie outside all brackets."""
    parts: list[list[_Token]] = [[]]
    depth = 0
    for token in tokens:
        depth += (token.text in _CLOSING) - (token.text in _CLOSING.values())
        if token.text == separator and depth == 0:
            parts.append([])
        else:
            parts[-1].append(token)
    return parts


def _rows(tokens: list[_Token]) -> list[list[list[_Token]]]:
    if len(lines := _split(tokens, ";")) > 1:
        return [row for line in (lines if lines[-1] else lines[:-1]) for row in _rows(line)]
    entries = _split(tokens, ",")
    lists = [
        any(token.text in (",", ";") for token in entry)
        and entry[0].text in _CLOSING
        and entry[-1].text == _CLOSING[entry[0].text]
        for entry in entries
    ]
    return [row for entry in entries for row in _rows(entry[1:-1])] if all(lists) else [entries]


class _Expression:
    """Recursive descent over one entry."""

    def __init__(self, tokens: list[_Token], field: Field) -> None:
        self._tokens = [_Token("", 0, False), *reversed(tokens)]
        self._field, self._last, self._products = field, "", 0

    def whole(self) -> tuple[list[int], list[int]]:
        fraction = self._sum()
        if self._tokens[-1].text:
            raise self._unexpected()
        top, bottom = ([t.get(i, 0) for i in range(max(t, default=-1) + 1)] for t in fraction)
        return top, bottom

    def _unexpected(self) -> InputError:
        token = self._tokens[-1]
        if not token.text:
            return InputError(
                f"a term is missing after {self._last!r}" if self._last else "an entry is empty"
            )
        hint = "; entries are parted by commas, and rows by semicolons" if token.spaced else ""
        return InputError(f"unexpected {token.text!r} at character {token.start + 1}{hint}")

    def _take(self, *words: str) -> str:
        if self._tokens[-1].text not in words:
            return ""
        self._last = self._tokens.pop().text
        return self._last

    def _number(self) -> int:
        text = self._tokens[-1].text
        if not (text.isascii() and text.isdigit()):
            raise self._unexpected()
        return int(self._take(text).lstrip("0")[:30] or 0)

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
        bottom, sign = {0: 1}, self._take("+", "-") or "+"
        while sign:
            a, b = self._product()
            if sign == "-":
                a = {i: self._field.neg(x) for i, x in a.items()}
            if b != bottom:
                top, a, bottom = self._times(top, b), self._times(a, bottom), self._times(bottom, b)
            self._add(top, a)
            sign = self._take("+", "-")
        return top, bottom

    def _product(self) -> _Fraction:
        top, bottom = self._power()
        while True:
            following = self._tokens[-1]
            # "2z" and "z(1+z)" are products, but "1+z z^2" is two entries with no comma between.
            implied = following.text == "z" or following.text in _CLOSING
            implied &= not following.spaced or self._last == "coefficient"
            operator = "*" if implied else self._take("*", "/")
            if not operator:
                return top, bottom
            a, b = self._power()[:: 1 if operator == "*" else -1]
            if not b:
                raise InputError("it divides by zero")
            top, bottom = self._times(top, a), self._times(bottom, b)

    def _power(self) -> _Fraction:
        top, bottom = self._atom()
        if not self._take("^"):
            return top, bottom
        bracket = self._take(*_CLOSING)
        exponent = self._number()
        if bracket and not self._take(_CLOSING[bracket]):
            raise self._unexpected()
        return self._raised(top, exponent), self._raised(bottom, exponent)

    def _raised(self, base: _Terms, exponent: int) -> _Terms:
        _limits.check("degree", max(base, default=0) * exponent, "the degree reaches {}")
        if list(base.values()) == [1]:
            return {max(base) * exponent: 1}
        power = {0: 1}
        for bit in f"{exponent:b}":
            power = self._times(self._times(power, power), base if bit == "1" else {0: 1})
        return power

    def _atom(self) -> _Fraction:
        if self._take("z"):
            return {1: 1}, {0: 1}
        if bracket := self._take(*_CLOSING):
            inner = self._sum()
            if not self._take(_CLOSING[bracket]):
                raise self._unexpected()
            return inner
        value = self._number()
        if value >= self._field.order:
            raise InputError(
                f"the coefficient {value} is outside {self._field}; name a larger field, or the "
                "octal convention if it is an octal generator"
            )
        self._last = "coefficient"
        return {0: value} if value else {}, {0: 1}
