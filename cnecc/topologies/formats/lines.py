"""From the text of an edge list to its table: which delimiter parts the cells."""

import re
from contextlib import suppress
from dataclasses import dataclass

from ..._errors import InputError
from ..._files.rows import DELIMITERS, declared_delimiter, likely_delimiter, split, uncommented
from . import braces, comments, lookalikes
from .columns import Table, lay_out

_SAMPLE = 2000  # lines, by which the delimiter is chosen
_TUPLE = r'\([^()"]*,[^()"]*\)'
_ENDS = re.compile(rf'({_TUPLE}|[^\s,;|"]+)([\s,;|])({_TUPLE}|[^\s,;|"]+)(?=\2|$)')


def _prepared(line: str) -> str:
    if re.match(r"\s*%(\s|$)", line):  # the comments of KONECT and of Matlab
        return ""
    if "(" in line and (ends := _ENDS.match(line)):  # the nodes of a grid: (0, 1) (1, 1)
        line = f'"{ends[1]}"{ends[2]}"{ends[3]}"{line[ends.end() :]}'
    return comments.defused(line)


@dataclass
class _Lines:
    lines: list[str]
    attributes: list[dict[str, str] | None]
    """For each line, those that were in braces."""
    header: list[str] | None
    """That in a comment."""

    def table(self, delimiter: str, count: int | None = None) -> Table:
        """Of the first so many lines."""
        lines = self.lines[:count]
        rows = [x._replace(attributes=self.attributes[x.line - 1]) for x in split(lines, delimiter)]
        if any("#" in line for line in lines):
            quoted = set(re.findall(r'"([^"\n]*#[^"\n]*)"', "\n".join(lines)))
            draft = lay_out([comments.roughly_cut(row, quoted) for row in rows], self.header)
            table = comments.without_comments(draft, rows, quoted)
        else:
            table = lay_out(rows, self.header)
        table = table._replace(delimiter=delimiter, skipped=rows[: len(rows) - len(table.rows)])
        lookalikes.refuse_matrix(rows, table)
        return table

    def best_table(self, usual: str) -> Table:
        """Names may hold the usual delimiter, so another is taken if it makes more sense."""
        drafts: dict[str, Table] = {}
        for mark in dict.fromkeys([usual, *DELIMITERS, " "]):
            if mark == usual or any(mark in line for line in self.lines[:_SAMPLE]):
                with suppress(InputError):
                    drafts[mark] = self.table(mark, _SAMPLE)
        if usual not in drafts:
            return self.table(usual)
        sense = {mark: draft.plausibility() for mark, draft in drafts.items()}
        others = [mark for mark in drafts if mark != usual and sense[mark].has_both_ends]
        rival = max(others, key=sense.__getitem__, default=usual)
        table = self.table(best := rival if sense[rival] > sense[usual] else usual)
        other = usual if best == rival else rival
        is_close = best != usual or (sense[rival] == sense[usual] and best != "\t")
        if other == best or not is_close or not any(other in node for node in table.nodes):
            return table
        guess = (
            f"cells were parted at {best!r}, and {other!r} was taken to be within the names of "
            "nodes; quotes settle that"
        )
        return table._replace(guesses=(guess, *table.guesses))


def _read(text: str, names: tuple[str, ...]) -> Table:
    lines = uncommented(text, names)
    declared = declared_delimiter(lines)
    parted = [braces.split_off(line) for line in lines]
    found = _Lines(
        [_prepared(line) for line, _ in parted],
        [attributes for _, attributes in parted],
        comments.commented_header(text),
    )
    if declared:
        return found.table(declared)
    for line, (before, attributes) in zip(lines, parted, strict=True):
        if attributes is not None:  # networkx puts its delimiter before the braces too
            return found.best_table(line[len(before.rstrip(" ").rstrip(DELIMITERS))])
    bare = [re.sub(r"^(\S+\s+\S+.*?)\s# .*", r"\1", x) if "#" in x else x for x in found.lines]
    return found.best_table(likely_delimiter(bare))


def table_of(text: str) -> Table:
    """A line that begins with # is a comment, unless it begins with a node, such as #1."""
    table = _read(text, ())
    if marked := tuple(node for node in table.nodes if re.fullmatch(r"#\S+", node)):
        table = _read(text, marked)
    doubt = comments.lost_link(text, table)
    return table._replace(guesses=(*table.guesses, doubt)) if doubt else table
