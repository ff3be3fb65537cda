"""Which rows of an edge list are links, and which columns are their ends."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..._files.rows import DELIMITERS, Row
from ..attributes import composed
from ..sizes import NO_VALUE, NUMBER

_ENDS = [
    ("from", "to"),
    ("source", "target"),
    ("src", "dst"),
    ("tail", "head"),
    ("node1", "node2"),
    ("source", "destination"),
]
_TAILS = {tail for tail, _ in _ENDS} | {"start"}
_HEADS = {head for _, head in _ENDS} | {"end"}
NAMES = ("name", "id", "edge", "link")
_READ = (*NAMES, "delay", "capacity")
_OTHER_HEADINGS = (*_READ, "weight", "type", "directed")
_MOST_TITLE_ROWS = 10


def heading(cell: str) -> str:
    return re.sub(r"[\s_]", "", cell.lower())


def is_number(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell)) or cell.lower() in NO_VALUE


class Plausibility(NamedTuple):
    """How much sense a table makes, to choose between delimiters. The first counts most."""

    has_known_header: bool
    has_a_chain: bool
    """Some node is the head of one link and the tail of another."""
    has_both_ends: bool
    has_tidy_names: bool
    has_numbers_next: bool


class Table(NamedTuple):
    rows: list[Row]
    """The rows that are links."""
    ends: tuple[int, int] = (0, 1)
    """The columns of the tail and of the head."""
    header: list[str] | None = None
    guesses: tuple[str, ...] = ()
    delimiter: str = ""
    skipped: Sequence[Row] = ()
    """The rows of the title and the header."""

    def guessing(self, guess: str) -> "Table":
        return self._replace(guesses=(*self.guesses, guess))

    def column(self, index: int) -> list[str]:
        """That column's cells that are not empty."""
        return [cell for row in self.rows if (cell := row.cell(index))]

    @property
    def nodes(self) -> set[str]:
        return {node for end in self.ends for node in self.column(end)}

    @property
    def widths(self) -> set[int]:
        return {len(row.cells) for row in self.rows}

    @property
    def first_free(self) -> int:
        """The first column after the ends."""
        return max(self.ends) + 1

    @property
    def has_braces(self) -> bool:
        return any(row.attributes is not None for row in self.rows)

    @property
    def names_its_ends(self) -> bool:
        """Whether a header vouches for the rows, as from,to does and "from A to B" does not."""
        is_sentence = self.delimiter == " " and abs(self.ends[0] - self.ends[1]) > 1
        return _named_ends(self.header or ()) is not None and not is_sentence

    def loops(self) -> int:
        return sum(row.cell(self.ends[0]) == row.cell(self.ends[1]) for row in self.rows)

    def plausibility(self) -> Plausibility:
        tails, heads = map(self.column, self.ends)
        return Plausibility(
            has_known_header=_named_ends(self.header or ()) is not None,
            has_a_chain=not set(tails).isdisjoint(heads),
            has_both_ends=len(tails) == len(heads) == len(self.rows),
            has_tidy_names=all(node == node.strip(DELIMITERS) for node in tails + heads),
            has_numbers_next=all(map(is_number, self.column(self.first_free))),
        )


def _named_ends(cells: Sequence[str]) -> tuple[int, int] | None:
    """The columns of the leftmost matching pair of headings, or else of any tail and any head."""
    words = [re.sub(r"(?<=..)(node)?(id|name)?$", "", heading(cell)) for cell in cells]
    if "start" in words[2:] and not {*map(heading, cells[:2])} & {*_READ, "end"}:
        words = ["" if word in ("start", "end") else word for word in words]  # they are times
    pairs = [(words.index(a), words.index(b)) for a, b in _ENDS if a in words and b in words]
    if pairs:
        return min(pairs, key=min)
    tails = [i for i, word in enumerate(words) if word in _TAILS]
    heads = [i for i, word in enumerate(words) if word in _HEADS]
    return (tails[0], heads[0]) if tails and heads else None


def is_header_line(words: Sequence[str]) -> bool:
    """Whether a comment is a header. The test is strict, so that "source to target" is not one."""
    known = [word for word in map(str.lower, words) if word and word not in _READ]
    return len(known) == 2 and all(set(known) & side for side in (_TAILS, _HEADS))


def _could_be_link(cells: Sequence[str], below: Table) -> bool:
    """Whether a header may as well be a link: no further cell of it is plainly a heading."""
    for i, cell in enumerate(cells[2:], 2):
        under = below.column(i)
        heads_numbers = cell and not is_number(cell) and under and all(map(is_number, under))
        if heads_numbers or heading(cell) in _OTHER_HEADINGS:
            return False
    return below.first_free == 2


def _with_header(rows: list[Row]) -> Table | None:
    """The table under a known header, if any. A row such as "source,target" may be a link too."""
    for i, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        ends = _named_ends(row.cells)
        if ends is None or row.attributes is not None:
            continue
        if row.cells[0].isdecimal() and max(ends) == 2:  # a link after its row's index
            continue
        table = Table(rows[i + 1 :], ends, header=row.cells)
        own = {row.cells[end] for end in ends}
        nodes = table.nodes
        links_above = [x for x in rows[:i] if len(x.cells) > 1 and {*x.cells[:2]} & (nodes | own)]
        if _could_be_link(row.cells, table):
            is_usual = sorted(map(heading, own)) in (["from", "to"], ["source", "target"])
            if links_above or is_number(row.cell(2)) or (i > 0 and not is_usual):
                continue
            if node := min(own & nodes, default=None):
                if not is_usual:
                    guess = f"line {row.line} was read as a link, as {node!r} is a node"
                    return _with_index(
                        Table(rows).guessing(f"{guess}; delete it if it is a header")
                    )
                table = table.guessing(
                    f"line {row.line} was taken for a header, though {node!r} is a node too; "
                    "if it is a link, put the header from,to above it"
                )
        if alike := links_above or [x for x in rows[:i] if len(x.cells) == len(row.cells)]:
            guess = f"line {alike[0].line} is above the header, and was taken for a title"
            table = table.guessing(guess)
        return _with_row_names(table)
    return None


def _with_row_names(table: Table) -> Table:
    """R writes no heading over its row numbers, so the header is a cell short of every row."""
    header = ["", *(table.header or [])]
    firsts = {row.cells[0] for row in table.rows if row.cells[0].isdecimal()}
    if table.widths != {len(header)} or len(firsts) < len(table.rows):
        return table
    shifted = table._replace(ends=(table.ends[0] + 1, table.ends[1] + 1), header=header)
    return shifted.guessing("the first column has no heading, and was taken for a row index")


def counts_up(cells: Sequence[str], start: int = 0) -> bool:
    return all(cell == str(i) for i, cell in enumerate(cells, start))


def _with_index(table: Table) -> Table:
    """The table with its first column taken for a row index, if it seems to be one.

    A ring of numbered nodes with delays counts up in its first column too, as an index does.
    """
    firsts = [row.cell(0) for row in table.rows]
    if len(firsts) < 2 or min(table.widths) < 3 or not all(map(str.isdecimal, firsts)):
        return table
    indexed = table._replace(ends=(1, 2))
    is_apart = set(firsts).isdisjoint(table.column(1))
    has_names = not any(map(is_number, indexed.nodes))
    is_count = counts_up(firsts) or counts_up(firsts, 1)
    if (is_apart and has_names) or (is_count and table.loops() > indexed.loops() + 1):
        guess = "the first column was taken for a row index; a header would settle it"
        return indexed.guessing(guess)
    if not is_count:
        return table
    return table.guessing(
        "the first column counts up like a row index, but was read as nodes; "
        "if it is an index, put the header ,from,to above it"
    )


def _without_header(rows: list[Row]) -> Table:
    """The table where no header is known. Its first row may still be one, in other words."""
    table = _with_index(Table(rows))
    if len(rows) < 2 or min(Table(rows[:2]).widths) < 2 or table.ends != (0, 1):
        return table
    line, top, attributes = rows[0]
    below = Table(rows[1:])
    numbers = top if top[0] else top[1:]
    is_numbered = counts_up(numbers)  # as pandas heads columns that have no names
    header = None if is_numbered or len(top) == 2 else top
    if not top[0] and len(top) > 2:
        guess = f"line {line} was taken for a header, and the first column for a row index"
        return Table(rows[1:], (1, 2), header).guessing(guess)
    if attributes is not None or (not is_numbered and any(map(is_number, top[2:]))):
        return table
    nodes = set(map(composed, below.nodes))
    is_apart = len(nodes) > 2 and nodes.isdisjoint(map(composed, top[:2]))
    if is_apart or {*map(heading, top[2:])} & {"delay", "capacity", "weight"}:
        why = "touches no other link" if is_apart else "has headings"
        below = below.guessing(f"line {line} {why}, and was taken for a header")
        if top[:2] == ["V1", "V2"]:  # as R heads them
            return _with_row_names(below._replace(header=top))
        return below._replace(header=header) if header else _with_index(below)
    if is_numbered and any(row.cells[:2] == top[:2] for row in below.rows):
        return table.guessing(f"line {line} was read as a link, though pandas writes such a header")
    return table


def lay_out(rows: list[Row], commented: list[str] | None) -> Table:
    """`commented` is a header from a comment; "# from to" alone says nothing of other columns."""
    if table := _with_header(rows):
        return table
    if commented and (ends := _named_ends(commented)) and (ends != (0, 1) or commented[2:]):
        return Table(rows, ends, commented)
    return _without_header(rows)
