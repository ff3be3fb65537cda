"""A report is a list of paragraphs and tables. This sets one as text, as LaTeX or as HTML.

A plain `str` may hold a user's names, so it stays text in every form. Only a `Formula`, a
`Notation`, a number, and a table's headings and labels are ever set as mathematics.
"""

import html
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from .display import (
    latex_formula,
    latex_row,
    latex_table,
    latex_text,
    printable,
    text_table,
    with_superscripts,
)


class Formula(str):
    """The text of a polynomial, a fraction or a matrix, which may stand in square brackets."""


class Notation(str):
    """cnecc's own words, among which stand such things as d_free, [1, 1+z] and 1e-06."""


@dataclass(frozen=True)
class Facts:
    """Values beside their labels. In text the values start at `column`, or else as soon as fits."""

    lines: Sequence[tuple[str, object]]
    column: int | None = None


Table: TypeAlias = list[list[object]]  # the first row has the headings, and None is an empty cell
Part: TypeAlias = str | Table | Facts

_SYMBOLS = {
    "d_free": r"d_\mathrm{free}",
    "T_dfree": r"T_{d_\mathrm{free}}",
    "T_delay": r"T_\mathrm{delay}",
    "->": r"\to",
    ">=": r"\ge",
    "<=": r"\le",
    " x ": r"{}\times{}",
}
_PATTERNS = [
    *_SYMBOLS,
    r"\[[^][]+\]",  # a matrix
    r"\b\w_\w\b",
    r"z\^\d+|(?<![A-Za-z])z\b",
    r"[\d.]+e[-+]\d+",
]
_MATHEMATICS = re.compile(f"({'|'.join(_PATTERNS)})")
# LaTeX would curl these quotes, and join them to their neighbours.
_QUOTES = {"'": r"\textquotesingle{}", "`": r"\textasciigrave{}", '"': r"\texttt{\char34}"}
_QUOTE = re.compile(r"""[`"]|(?<![a-z])'|'(?![a-z])""")  # but not a word's apostrophe


def _text_part(part: Part) -> str:
    if isinstance(part, Facts):
        column = part.column or max(len(label) for label, _ in part.lines) + 2
        return "\n".join(f"{label:<{column}}{printable(value)}" for label, value in part.lines)
    return part if isinstance(part, str) else text_table(part)


def as_text(report: Sequence[Part]) -> str:
    return "\n\n".join(map(_text_part, report))


def _latex_words(text: object) -> str:
    # pdflatex knows an accented letter, but not an accent that follows its letter.
    escaped = latex_text(unicodedata.normalize("NFC", str(text)))
    unjoined = re.sub(r"([-,])(?=\1)", r"\1{}", escaped)  # -- would be a dash, and ,, a quote
    return _QUOTE.sub(lambda quote: _QUOTES[quote[0]], unjoined)


def _latex_symbol(symbol: str) -> str:
    if number := re.fullmatch(r"([\d.]+)e([-+]\d+)", symbol):
        return rf"${number[1]} \cdot 10^{{{int(number[2])}}}$"
    return f"${_SYMBOLS.get(symbol) or latex_formula(symbol.strip('[]'))}$"


def _latex_notation(text: object) -> str:
    pieces = _MATHEMATICS.split(str(text))  # words and symbols, in turn
    return "".join(_latex_symbol(x) if i % 2 else _latex_words(x) for i, x in enumerate(pieces))


def _latex_cell(cell: object) -> str:
    if cell is None:
        return "-"
    if isinstance(cell, Formula):
        return f"${latex_formula(cell.strip('[]'))}$"
    return _latex_notation(cell) if isinstance(cell, Notation | float) else _latex_words(cell)


def _latex_cells(row: Sequence[object]) -> list[str]:
    cells = list(map(_latex_cell, row))
    if any(isinstance(x, Formula) and x.startswith("[") and ";" in x for x in row):
        cells[0] = rf"\noalign{{\smallskip}} {cells[0]}"  # or the rows' brackets would join
    return cells


def _latex_part(part: Part) -> str:
    if isinstance(part, str):
        set_line = _latex_notation if isinstance(part, Notation) else _latex_words
        return "\n".join(map(set_line, part.split("\n")))
    if isinstance(part, Facts):
        rows = [latex_row([_latex_notation(label), _latex_cell(x)]) for label, x in part.lines]
        return "\n".join([r"\begin{tabular}{lp{0.7\linewidth}}", *rows, r"\end{tabular}"])
    headings = list(map(_latex_notation, part[0]))
    return latex_table([headings, *map(_latex_cells, part[1:])])


def as_latex(report: Sequence[Part]) -> str:
    """A piece of a document, whose matrices need amsmath."""
    body = "\n\n\\medskip\\noindent\n".join(map(_latex_part, report))
    return body if len(report) == 1 else f"\\noindent\n{body}"


def _html_row(cells: Sequence[object], tag: str) -> str:
    texts = (with_superscripts(cell) if isinstance(cell, Formula) else cell for cell in cells)
    escaped = ("-" if text is None else html.escape(printable(text)) for text in texts)
    row = "".join(f'<{tag} style="text-align: left">{text}</{tag}>' for text in escaped)
    return f"<tr>{row}</tr>"


def _html_part(part: Part) -> str:
    if isinstance(part, str):
        lines = (html.escape(printable(line)) for line in part.split("\n"))
        return f"<p>{' '.join(lines)}</p>"
    head = "" if isinstance(part, Facts) else f"<thead>{_html_row(part[0], 'th')}</thead>"
    rows = part.lines if isinstance(part, Facts) else part[1:]
    return f"<table>{head}<tbody>{''.join(_html_row(row, 'td') for row in rows)}</tbody></table>"


def as_html(report: Sequence[Part]) -> str:
    """The classes stop MathJax 2 and 3 from reading a name between two $ as mathematics."""
    body = "\n".join(map(_html_part, report))
    return f'<div class="tex2jax_ignore mathjax_ignore">\n{body}\n</div>'
