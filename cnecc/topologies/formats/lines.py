"""From the text of an edge list to its table: which delimiter parts the cells."""

import re
from collections.abc import Sequence
from contextlib import suppress

from ..._errors import InputError
from ..._files.rows import DELIMITERS, declared_delimiter, likely_delimiter, split, uncommented
from . import braces, comments
from .columns import Table, lay_out
from .matrices import refuse_matrix

_SAMPLE = 2000  # lines, by which the delimiter is chosen
_COMMENTED = re.compile(r"^(\S+\s+\S+.*?)\s# .*")
_TUPLE = r'\([^()"]*,[^()"]*\)'
_ENDS = re.compile(rf'({_TUPLE}|[^\s,;|"]+)([\s,;|])({_TUPLE}|[^\s,;|"]+)(?=\2|$)')


def _prepared(line: str) -> str:
    if re.match(r"\s*%(\s|$)", line):  # the comments of KONECT and of Matlab
        return ""
    if "(" in line and (ends := _ENDS.match(line)):  # the nodes of a grid: (0, 1) (1, 1)
        line = f'"{ends[1]}"{ends[2]}"{ends[3]}"{line[ends.end() :]}'
    return comments.defused(line)


class _Lines:
    """The lines of an edge list, which each delimiter makes into another table.

    A line that begins with # is a comment, unless it begins with one of the `names`.
    """

    def __init__(self, text: str, names: Sequence[str] = ()) -> None:
        self._whole = uncommented(text, names)
        self._declared = declared_delimiter(self._whole)
        self._parted = [braces.split_off(line) for line in self._whole]
        self._lines = [_prepared(before) for before, _ in self._parted]
        self._header = comments.commented_header(text)

    def _table(self, delimiter: str, count: int | None = None) -> Table:
        """The table of the first `count` lines, or of all."""
        lines = self._lines[:count]
        rows = [x._replace(attributes=self._parted[x.line - 1][1]) for x in split(lines, delimiter)]
        if any("#" in line for line in lines):
            quoted = set(re.findall(r'"([^"\n]*#[^"\n]*)"', "\n".join(lines)))
            draft = lay_out([comments.roughly_cut(row, quoted) for row in rows], self._header)
            table = comments.without_comments(draft, rows, quoted)
        else:
            table = lay_out(rows, self._header)
        table = table._replace(delimiter=delimiter, skipped=rows[: len(rows) - len(table.rows)])
        refuse_matrix(rows, table)
        return table

    def _usual_delimiter(self) -> str:
        for line, (before, attributes) in zip(self._whole, self._parted, strict=True):
            if attributes is not None:  # networkx puts its delimiter before the braces too
                return line[len(before.rstrip(" ").rstrip(DELIMITERS))]
        return likely_delimiter([_COMMENTED.sub(r"\1", x) if "#" in x else x for x in self._lines])

    def best_table(self) -> Table:
        """Names may hold the usual delimiter, so another is taken if it makes more sense."""
        if self._declared:
            return self._table(self._declared)
        usual = self._usual_delimiter()
        sense = {}
        for mark in dict.fromkeys([usual, *DELIMITERS, " "]):
            if mark == usual or any(mark in line for line in self._lines[:_SAMPLE]):
                with suppress(InputError):
                    sense[mark] = self._table(mark, _SAMPLE).plausibility()
        others = [mark for mark in sense if mark != usual and sense[mark].has_both_ends]
        if usual not in sense or not others:
            return self._table(usual)
        rival = max(others, key=sense.__getitem__)
        best, other = (rival, usual) if sense[rival] > sense[usual] else (usual, rival)
        table = self._table(best)
        is_close = best == rival or (sense[rival] == sense[usual] and best != "\t")
        if not is_close or not any(other in node for node in table.nodes):
            return table
        guess = (
            f"cells were parted at {best!r}, and {other!r} was taken to be within the names of "
            "nodes; quotes settle that"
        )
        return table._replace(guesses=(guess, *table.guesses))


def table_of(text: str) -> Table:
    """The table of an edge list. One with nodes such as #1 is read again, for their lines."""
    table = _Lines(text).best_table()
    if marked := [node for node in table.nodes if re.fullmatch(r"#\S+", node)]:
        table = _Lines(text, marked).best_table()
    doubt = comments.lost_link(text, table)
    return table.guessing(doubt) if doubt else table
