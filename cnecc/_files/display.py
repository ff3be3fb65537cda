"""Tables as plain text and as LaTeX, with users' names kept inert in both."""

import re
import unicodedata
from collections.abc import Sequence

_LATEX = {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    **{character: "\\" + character for character in "#$%&_{}"},
}
_BMATRIX_COLUMNS = 10  # amsmath refuses more


def printable(text: object) -> str:
    """The text with control characters spelled out, so that no terminal obeys them."""
    return "".join(
        ascii(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cs") else c for c in str(text)
    )


def with_superscripts(text: object) -> str:
    raised = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
    return re.sub(r"\^(\d+)", lambda match: match[1].translate(raised), str(text))


def latex_text(text: object) -> str:
    return "".join(_LATEX.get(character, character) for character in printable(text))


def latex_formula(text: object) -> str:
    """A polynomial, a fraction or a matrix of them, from its text form."""
    formula = re.sub(r"\^(\d+)", r"^{\1}", str(text))
    formula = re.sub(r"\(?([^ ,;()/]+)\)?/\(?([^ ,;()]+)\)?", r"\\frac{\1}{\2}", formula)
    if "," not in formula and ";" not in formula:
        return formula
    body = formula.replace(",", " &").replace(";", r" \\")
    columns = formula.split(";")[0].count(",") + 1
    if columns > _BMATRIX_COLUMNS:
        return rf"\left[\begin{{array}}{{{'c' * columns}}} {body} \end{{array}}\right]"
    return rf"\begin{{bmatrix}} {body} \end{{bmatrix}}"


def text_table(rows: Sequence[Sequence[object]]) -> str:
    """Aligned columns under a ruled header. No cell is wrapped or cut, so all can be copied."""
    from rich.cells import cell_len

    cells = [["-" if cell is None else printable(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    lines = []
    for row in cells:
        padded = (text + " " * (widths[i] - cell_len(text)) for i, text in enumerate(row))
        lines.append("  ".join(padded).rstrip())
    return "\n".join(lines)


def latex_row(cells: Sequence[str]) -> str:
    line = " & ".join(cells) + r" \\"
    # The line break before this row would take a [ or a * for its own argument.
    return "{}" + line if line.lstrip().startswith(("[", "*")) else line


def latex_table(rows: Sequence[Sequence[str]], environment: str = "tabular") -> str:
    """A table of cells that are LaTeX already."""
    header, *body = map(latex_row, rows)
    begin = rf"\begin{{{environment}}}{{{'l' * len(rows[0])}}}"
    return "\n".join([begin, header + r" \hline", *body, rf"\end{{{environment}}}"])
