"""What the names in polynomial text stand for: the delay, or another system's field elements.

GAP's Z(4) and Sage's z2 are roots of Conway polynomials, so their values are known. A name such as
`a` is whatever its author made it, so the reader only suggests what it may mean.
"""

import re
from typing import TypeAlias

from .._errors import InputError
from .field import Field, as_field
from .tokens import NAME, Token, number

Meanings: TypeAlias = dict[str, tuple[int, int]]  # name: (coefficient, power of the delay)

_DELAYS = ("z", "Z", "D", "d", "x", "X", "x_1")
_SAGE = re.compile(r"z([2-9]|[1-9][0-9]+)")


class Doubt(InputError):
    """The names may mean several things. `guesses` has the meanings under each condition."""

    def __init__(self, message: str, guesses: dict[str, Meanings]) -> None:
        super().__init__(message)
        self.guesses = guesses


def _letter_and_power(name: str) -> tuple[str, int]:
    """("x", 2) for x2, and ("x", 1) for x."""
    match = re.fullmatch(r"(.)([0-9]+)", name)
    return (match[1], number(match[2])) if match else (name, 1)


def _conway_root(name: str, field: Field) -> int:
    """The element that GAP or Sage calls by that name: the primitive one of a subfield."""
    p = field.characteristic
    numbers = [number(digits) for digits in re.findall("[0-9]+", name)]
    if name.startswith("z"):
        numbers.insert(0, p)
    base, exponent = numbers if len(numbers) == 2 else (numbers[0], 1)
    order = base ** min(exponent, 17)
    if order not in (p**m for m in range(1, field.degree + 1) if field.degree % m == 0):
        raise InputError(
            f"{name}, as Sage and GAP write it, is in GF({'^'.join(map(str, numbers))}), which is "
            f"no subfield of {field}; name its field, or write each power of the delay as z^i"
        )
    if order > p and field.modulus:
        raise InputError(
            f"{name} is a root of a Conway polynomial, so it names no one element of {field}; "
            f"write elements as integers, or use the default GF({field.order})"
        )
    home = as_field(p) if order == p else field
    return int(home.powers()[(home.order - 1) // (order - 1) % (home.order - 1)])


def _large_coefficients(spelt: str, field: Field) -> list[str]:
    """The coefficients of p or more: elements here, but integers modulo p to Sage and GAP."""
    coefficients = re.findall(r"(?<!\S)(?<!\^ )(?<!\^ [({\[] )[0-9]+", spelt)
    return [digits for digits in coefficients if number(digits) >= field.characteristic]


def _are_powers(spelt: str, numbered: list[str], field: Field) -> bool:
    """Whether the `numbered` names, such as z2, are powers of z, in text with no other letter."""
    if re.search(r"z[0-9]+ (\^|\* z\b)", spelt):  # no one writes a power so
        return False
    own = f"z{field.degree}"  # the only name that Sage prints over this field
    if numbered != [own] or _large_coefficients(spelt, field):
        return True
    # Nor does Sage print 2z, or put constants on both sides of z.
    unlike_sage = rf"\b[0-9]+ z\b|\b[0-9]+ [+-] z [+-] {own}|{own} [+-] z [+-] [0-9]"
    if "^" not in spelt and re.search(unlike_sage, spelt):
        return True
    guesses = {f"{own} is z^{field.degree}": {"z": (1, 1), own: (1, field.degree)}}
    if not field.modulus:
        guesses[f"{own} is the element"] = {"z": (1, 1), own: (_conway_root(own, field), 0)}
    raise Doubt(f"{own} may be a power of z, or Sage's name for an element of {field}", guesses)


def _guesses(names: list[str], letters: list[str], field: Field) -> dict[str, Meanings]:
    """The ways to take one of the names' letters for the delay, or one for an element, or both."""
    powers = field.powers()
    values = set(powers[1:2])
    if field.degree > 1:
        values.add(field.characteristic)  # the root of the modulus, which need not be primitive
    parts = {name: _letter_and_power(name) for name in names}
    guesses = {}
    for delay in [*letters, ""]:
        others = [letter for letter in letters if letter != delay]
        meanings = {name: (1, power) for name, (letter, power) in parts.items() if letter == delay}
        if not others:
            guesses[f"{delay} is the delay"] = meanings
        elif len(others) == 1 and (delay in _DELAYS or others[0] not in _DELAYS):
            for value in sorted(values):
                logarithm = powers.index(value)
                elements = {
                    name: (powers[logarithm * power % len(powers)], 0)
                    for name, (_, power) in parts.items()
                }
                guesses[f"{others[0]} is the element {value}"] = elements | meanings
    return guesses


def meanings_of(tokens: list[Token], field: Field) -> Meanings:
    """What each name among the tokens stands for. They are those of a whole matrix."""
    spelt = " ".join(token.text for token in tokens)  # for regular expressions to search
    names = list(dict.fromkeys(token.text for token in tokens if NAME.fullmatch(token.text)))
    elements = [name for name in names if name.startswith("Z(")]
    numbered = [name for name in names if _SAGE.fullmatch(name)]
    foreign = {*elements, *numbered}
    others = {_letter_and_power(name)[0] for name in names if name not in foreign}
    if numbered and others <= set(_DELAYS):
        has_another_delay = bool(others - {"z"})
        if has_another_delay or not _are_powers(spelt, numbered, field):
            elements += numbered
    if elements and (large := _large_coefficients(spelt, field)):
        raise InputError(
            f"beside {elements[0]}, the number {large[0]} may be an element or a multiple of 1; "
            "write all the elements in one way"
        )
    meanings = {name: (_conway_root(name, field), 0) for name in elements}
    variables = [name for name in names if name not in meanings]
    letters = list(dict.fromkeys(_letter_and_power(name)[0] for name in variables))
    unknown = [letter for letter in letters if letter not in _DELAYS] + letters[1:]
    if unknown:
        token = next(t for t in tokens if _letter_and_power(t.text)[0] == unknown[0])
        raise Doubt(
            f"unexpected {unknown[0]!r} at character {token.start + 1}: the delay is one of z, D "
            f"and x throughout, and the elements of {field} are integers",
            _guesses(variables, letters, field) if len(letters) <= 2 else {},
        )
    return meanings | {name: (1, _letter_and_power(name)[1]) for name in variables}
