"""Polynomial text as tokens, in rows and entries."""

import re
from typing import NamedTuple

from .. import _limits
from .._errors import InputError

CLOSING = {"(": ")", "[": "]", "{": "}"}
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = str.maketrans(_RAISED, "0123456789")
_SYNONYMS = {"**": "^", "−": "-", "–": "-", "·": "*", "×": "*"}
NAME = re.compile(
    rf"Z\s*\(\s*[0-9]+(?:\s*(?:\^|\*\*|,)\s*[0-9]+|[{_RAISED}]+)?\s*\)"  # GAP's Z(2^2)
    r"|[$A-Za-z]\.[0-9]|x_1|alpha|omega"  # Magma's $.1 and F.1, and GAP's variable
    rf"|[^\W\d_{_RAISED}][0-9]*"  # a letter, and any digits after it
)
_TOKEN = re.compile(rf"(\s*)({NAME.pattern}|[0-9]+|[{_RAISED}]+|\*\*|\S)")


class Token(NamedTuple):
    text: str
    start: int
    spaced: bool
    """Whether a space comes before it."""


def number(digits: str) -> int:
    """Their value. Thirty digits are past every limit, so any more are dropped."""
    return int(digits.lstrip("0")[:30] or 0)


def tokenize(text: str) -> list[Token]:
    if hexadecimal := re.search(r"\b0[xX][0-9a-fA-F]+\b(?!\s*[\^*])", text):
        raise InputError(f"{hexadecimal[0]} is hexadecimal; write a polynomial, or octal")
    tokens = []
    opened = []
    for match in _TOKEN.finditer(text.strip()):
        word = "".join(_SYNONYMS.get(match[2], match[2]).split())
        if word[0] in _RAISED:
            tokens.append(Token("^", match.start(2), spaced=False))
            word = word.translate(_LOWERED)
        elif word.startswith("Z("):
            word = re.sub(f"[{_RAISED}]+", r"^\g<0>", word).translate(_LOWERED)
        tokens.append(Token(word, match.start(2), spaced=bool(match[1])))
        if word in CLOSING:
            opened.append(word)
            _limits.check("nesting", len(opened), "brackets nest {} deep or more")
        elif word in CLOSING.values() and (not opened or CLOSING[opened.pop()] != word):
            raise InputError(f"the {word!r} at character {match.start(2) + 1} closes nothing")
    if opened:
        raise InputError(f"a {opened[-1]!r} is never closed")
    return tokens


def _split(tokens: list[Token], separator: str) -> list[list[Token]]:
    """The parts between the separators that lie outside all brackets."""
    parts: list[list[Token]] = [[]]
    depth = 0
    for token in tokens:
        if token.text in CLOSING:
            depth += 1
        elif token.text in CLOSING.values():
            depth -= 1
        if token.text == separator and depth == 0:
            parts.append([])
        else:
            parts[-1].append(token)
    return parts


def _is_list(entry: list[Token]) -> bool:
    has_parts = any(token.text in (",", ";") for token in entry)
    return has_parts and entry[-1].text == CLOSING.get(entry[0].text)


def rows_of(tokens: list[Token]) -> list[list[list[Token]]]:
    """The tokens of each entry of each row."""
    lines = _split(tokens, ";")
    if len(lines) > 1:
        if not lines[-1]:
            lines.pop()
        return [row for line in lines for row in rows_of(line)]
    entries = _split(tokens, ",")
    if all(map(_is_list, entries)):
        return [row for entry in entries for row in rows_of(entry[1:-1])]
    return [entries]
