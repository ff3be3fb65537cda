"""Rows of cells, from text that is parted by tabs, semicolons, commas, bars or spaces."""

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

from .._errors import InputError

DELIMITERS = "\t;,|"
_OPEN_CELL = re.compile(r'(?:(?:[^"#]|"[^"]*"|(?<!\s)#)*[\t;,|])? *"(?:[^"]|"")*$')


class Row(NamedTuple):
    line: int
    cells: list[str]
    attributes: dict[str, str] | None = None
    """The attributes in braces after the cells, in an edge list."""

    def cell(self, index: int | None) -> str:
        """The text in that column; empty if the row has no such column."""
        return self.cells[index] if index is not None and index < len(self.cells) else ""


def _closing(lines: list[str], first: int) -> int:
    """The line on which the row that begins on line `first` ends: a quoted cell may run on."""
    if lines[first].count('"') % 2 and _OPEN_CELL.match(lines[first]):
        return next((i for i in range(first + 1, len(lines)) if lines[i].count('"') % 2), first)
    return first


def uncommented(text: str, names: Sequence[str] = ()) -> list[str]:
    """The lines, with those that begin with # blank, unless they begin with one of the `names`.

    A row with line ends in a quoted cell is all on its first line, and the rest are blank.
    """
    no_name = "".join(rf"(?!{re.escape(name)}[\s,;|])" for name in names)
    comment = re.compile(rf"[ \t]*{no_name}#")
    lines = text.split("\n")
    for i, line in enumerate(lines):
        if comment.match(line):
            lines[i] = ""
        elif (last := _closing(lines, i)) > i:
            lines[i : last + 1] = ["\n".join(lines[i : last + 1])] + [""] * (last - i)
    return lines


def declared_delimiter(lines: list[str]) -> str | None:
    """The delimiter that a spreadsheet's line "sep=;" names. That line is made blank."""
    delimiter = None
    for i, line in enumerate(lines):
        if declared := re.fullmatch(r"(?i)sep=(.)", line):
            delimiter = declared[1]
            lines[i] = ""
    return delimiter


def likely_delimiter(lines: Sequence[str]) -> str:
    """The delimiter that most lines have, if half of them do; else a space."""
    bare = [re.sub(r'"[^"]*"', "x", line).strip() for line in lines if line.strip()]
    counts = {mark: sum(mark in line for line in bare) for mark in DELIMITERS}
    delimiter = max(counts, key=counts.__getitem__)
    return delimiter if 2 * counts[delimiter] >= len(bare) else " "


def split(lines: Sequence[str], delimiter: str) -> list[Row]:
    """The rows that are not blank, with their cells trimmed."""
    if delimiter == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    csv.field_size_limit(max([csv.field_size_limit(), *map(len, lines)]))  # for a long geometry
    ended = (f"{line}\n" for line in (*lines, ""))
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [Row(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None
    if rows[-1].cells:  # the blank line at the end was swallowed
        raise InputError(f"line {rows[-2].line + 1 if rows[1:] else 1}: a quote is never closed")
    return [row for row in rows if any(row.cells)]


def parse_rows(text: str) -> list[Row]:
    lines = uncommented(text)
    return split(lines, declared_delimiter(lines) or likely_delimiter(lines))
