"""From the text of an edge list to its table: the delimiter, the comments and the braces."""

import re
from contextlib import suppress

from ..._errors import InputError
from ..._rows import DELIMITERS, Row, declared_delimiter, likely_delimiter, split, uncommented
from . import braces, foreign
from .columns import Table, is_header_line, lay_out

_SAMPLE = 2000  # lines, by which the delimiter is chosen
_TUPLE = re.compile(r'\([^()"]*,[^()"]*\)')

# What begins a comment, by the column that it is in.
_NEVER = re.compile("$^.")
_PLAIN_COMMENT = re.compile(r"(?:^|\s)#(?:\s|$)")
_AFTER_A_NODE = re.compile(r"\s#(?!\d)")  # but not in "Rack #2"
_ANY_COMMENT = re.compile("#")


def _with_commented_header(text: str) -> str:
    """A header may stand in a comment above the first link, if there is no other."""
    lines = text.split("\n", 50)
    found = [i for i, line in enumerate(lines[:50]) if is_header_line(line)]
    above = [lines[i].lstrip()[:1] for i in range(found[0] + 1)] if found else ["no header"]
    if set(above) <= {"", "#"} and not any(_is_header_below(lines, i) for i in found[1:]):
        lines[found[0]] = lines[found[0]].lstrip("# \t")
    return "\n".join(lines)


def _is_header_below(lines: list[str], i: int) -> bool:
    return [line.lstrip()[:1] in ("", "#") for line in lines[: i + 1]] == [True] * i + [False]


def _prepared(line: str) -> str:
    if re.match(r"\s*%(\s|$)", line):  # the comments of KONECT and of Matlab
        return ""
    if len(_TUPLE.findall(line)) > 1 and _TUPLE.match(line):  # the nodes of a grid: (0, 1) (1, 1)
        return _TUPLE.sub(r'"\g<0>"', line, count=2)
    commented = re.match(r'(?:[^"]|"[^"]*")*?\s#', line) if line.count('"') % 2 else None
    if commented:  # a lone quote in a comment would swallow the lines below
        return commented[0] + line[commented.end() :].replace('"', "")
    return line


def _table(lines: list[str], delimiter: str, attributes: list[dict[str, str] | None]) -> Table:
    rows = [row._replace(attributes=attributes[row.line - 1]) for row in split(lines, delimiter)]
    foreign.refuse_matrix([row.cells for row in rows])
    if not any("#" in line for line in lines):
        return lay_out(rows)
    quoted = set(re.findall(r'"([^"\n]*#[^"\n]*)"', "\n".join(lines)))
    draft = lay_out([_cut(row, [_NEVER], _PLAIN_COMMENT, quoted) for row in rows])
    return _without_comments(draft, {row.line: row for row in rows}, quoted)


def _cut(row: Row, marks: list[re.Pattern[str]], rest: re.Pattern[str], names: set[str]) -> Row:
    """The row up to its comment. `marks` has what begins one in each column, and `rest` beyond."""
    for i, cell in enumerate(row.cells):
        if cell not in names and (found := (marks[i] if i < len(marks) else rest).search(cell)):
            last = cell[: found.start()].strip()
            return row._replace(cells=row.cells[:i] + [last] * bool(last))
    return row


def _without_comments(draft: Table, whole: dict[int, Row], quoted: set[str]) -> Table:
    """Once the columns are known. A # is part of many a name, and of a colour such as #ff0000."""
    last_end, width = max(draft.ends), len(draft.header or ())
    names = quoted | {
        whole[row.line].cells[min(draft.ends)] for row in draft.rows if row.cells[last_end:]
    }
    rows = []
    for row in (whole[row.line] for row in draft.rows):
        marks = [_NEVER] * last_end + [_AFTER_A_NODE]
        full = len(row.cells) == width and "#" not in row.cells
        marks += [_NEVER if full else _PLAIN_COMMENT] * (width - last_end - 2)
        marks += [_PLAIN_COMMENT] * (width > last_end + 1)
        rows.append(_cut(row, marks, _ANY_COMMENT, names))
    return draft._replace(rows=rows)


def _read(text: str, names: tuple[str, ...]) -> Table:
    lines = uncommented(text, names)
    declared = declared_delimiter(lines)
    parted = [braces.split_off(line) for line in lines]
    lines, attributes = [_prepared(line) for line, _ in parted], [found for _, found in parted]
    if declared:
        return _table(lines, declared, attributes)
    sample, usual = lines[:_SAMPLE], likely_delimiter(lines)
    plausibility: dict[str, tuple[bool, ...]] = {}
    for mark in dict.fromkeys([usual, *DELIMITERS, " "]):
        if mark == usual or any(mark in line for line in sample):
            with suppress(InputError):
                plausibility[mark] = _table(sample, mark, attributes).plausibility()
    best = max(plausibility, key=plausibility.__getitem__) if usual in plausibility else usual
    if best == usual or not plausibility[best][2]:
        return _table(lines, usual, attributes)
    table = _table(lines, best, attributes)
    if not any(usual in node for node in table.nodes):
        return table
    guess = f"cells were parted at {best!r}, as {usual!r} seems to be within the names of nodes"
    return table._replace(guesses=(guess, *table.guesses))


def table_of(text: str) -> Table:
    """A line that begins with # is a comment, unless it begins with a node, such as #1."""
    text = _with_commented_header(text)
    table = _read(text, ())
    marked = tuple(node for node in table.nodes if re.fullmatch(r"#\S+", node))
    return _read(text, marked) if marked else table
