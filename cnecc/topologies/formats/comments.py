"""Comments in an edge list. A # is also part of many a name, and of a colour such as #ff0000."""

import re

from ..._files.rows import Row
from .columns import Table, is_header_line, is_number

# What begins a comment, by the column that it is in.
_NEVER = re.compile("$^.")
_PLAIN = re.compile(r"(?:^|\s)#(?:\s|$)")
_AFTER_A_NODE = re.compile(r"\s#(?!\d)")  # but not in "Rack #2"
_ANY = re.compile("#")
_CELLS = re.compile(r"\s*[,;|]\s*|\s+")


def commented_header(text: str) -> list[str] | None:
    """The headings in a comment above the first link, such as "# from to capacity"."""
    for line in map(str.strip, text.split("\n", 50)[:50]):
        if line[:1] not in ("", "#"):
            break
        if is_header_line(words := _CELLS.split(line.lstrip("# \t"))):
            return words
    return None


def defused(line: str) -> str:
    """The line without its comment's quotes, if a lone one would swallow the lines below."""
    commented = re.match(r'(?:[^"]|"[^"]*")*?\s#', line) if line.count('"') % 2 else None
    return commented[0] + line[commented.end() :].replace('"', "") if commented else line


def _cut(row: Row, marks: list[re.Pattern[str]], rest: re.Pattern[str], quoted: set[str]) -> Row:
    """The row up to its comment. `marks` has what begins one in each column, and `rest` beyond."""
    for i, cell in enumerate(row.cells):
        mark = marks[i] if i < len(marks) else rest
        if cell not in quoted and (found := mark.search(cell)):
            last = cell[: found.start()].strip()
            return row._replace(cells=[*row.cells[:i], last] if last else row.cells[:i])
    return row


def roughly_cut(row: Row, quoted: set[str]) -> Row:
    """The row without any plain comment, which is enough to find the columns by."""
    return _cut(row, [_NEVER], _PLAIN, quoted)


def without_comments(draft: Table, whole: list[Row], quoted: set[str]) -> Table:
    """The table of the `whole` rows, with their comments cut off.

    `draft` was laid out from the same rows, roughly cut. `quoted` has the cells in quotes.
    """
    first, last = sorted(draft.ends)
    width = len(draft.header or ())
    rows = whole[len(whole) - len(draft.rows) :]
    named = {row.cells[first] for row in rows if row.cells[last:]}
    names_have_marks = any(map(_AFTER_A_NODE.search, named))
    named |= {row.cells[last] for row in rows if row.cells[last:]}
    cut, guesses = [], []
    for row in rows:
        is_full = len(row.cells) == width and "#" not in row.cells
        last_safe = max(last, width - 2) if is_full else last  # a comment would leave it short
        marks = [_NEVER if i <= last_safe else _PLAIN for i in range(max(width, last + 1))]
        end = row.cell(last)
        after = row.cells[last + 1 :]
        goes_on = bool(after) and (is_full or all(map(is_number, after)))
        mark = _AFTER_A_NODE.search(end)
        if mark and not (goes_on or names_have_marks or end in quoted):
            is_sure = end[: mark.start()].strip() in named
            is_comment = is_sure or bool(_PLAIN.search(end))
            if is_comment:
                marks[last] = _AFTER_A_NODE
            if not is_sure:
                what = "a node and a comment" if is_comment else "a node"
                guesses.append(f"line {row.line}: {end!r} was taken for {what}; quotes settle that")
        cut.append(_cut(row, marks, _ANY, quoted))
    return draft._replace(rows=cut, guesses=(*draft.guesses, *guesses[:1]))


def lost_link(text: str, table: Table) -> str | None:
    """A remark on a comment that may be a link from a node such as #1, and not one struck out."""
    nodes = table.nodes
    for match in re.finditer(r"(?m)^#([^\s#,;|]+)[,;|\t ]+([^\n,;|\t]+)", text):
        head = match[2] if match[2] in nodes else "".join(match[2].split()[:1])
        if head in nodes and nodes.isdisjoint([match[1], f"#{match[1]}"]):
            line = text.count("\n", 0, match.start()) + 1
            cure = f"if #{match[1]} is a node, put it in quotes"
            return f"line {line} was taken for a comment; {cure}"
    return None
