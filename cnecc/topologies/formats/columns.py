"""What the columns of an edge list mean: by its header, or else by their places and contents."""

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
    ("start", "end"),
]
_TAILS, _HEADS = ({pair[i] for pair in _ENDS} for i in (0, 1))
NAMES = ("name", "id", "edge", "link")
_READ = (*NAMES, "delay", "capacity")
_OTHER_HEADINGS = (*_READ, "weight", "type", "directed")
_MOST_TITLE_ROWS = 10


def heading(cell: str) -> str:
    return re.sub(r"[\s_]", "", cell.lower())


def is_number(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell)) or cell.lower() in NO_VALUE


class Plausibility(NamedTuple):
    """To choose between two ways of cutting the lines into cells; the first counts most."""

    has_known_header: bool
    has_a_chain: bool
    """Some node is the head of one link and the tail of another."""
    has_both_ends: bool
    has_tidy_names: bool
    has_numbers_next: bool


class Table(NamedTuple):
    rows: list[Row]
    """Those that are links."""
    ends: tuple[int, int]
    """The columns of the tail and of the head."""
    header: list[str] | None = None
    guesses: tuple[str, ...] = ()
    delimiter: str = ""
    skipped: Sequence[Row] = ()
    """The title and the header."""

    @property
    def names_its_ends(self) -> bool:
        """Whether a header vouches for the rows, as from,to does and "from A to B" does not."""
        is_sentence = self.delimiter == " " and abs(self.ends[0] - self.ends[1]) > 1
        return _named_ends(self.header or ()) is not None and not is_sentence

    def column(self, index: int) -> list[str]:
        """Its cells that are not empty."""
        return [row.cells[index] for row in self.rows if any(row.cells[index : index + 1])]

    @property
    def nodes(self) -> set[str]:
        return {node for end in self.ends for node in self.column(end)}

    def plausibility(self) -> Plausibility:
        tails, heads = map(self.column, self.ends)
        return Plausibility(
            _named_ends(self.header or ()) is not None,
            not set(tails).isdisjoint(heads),
            len(tails) == len(heads) == len(self.rows),
            all(node == node.strip(DELIMITERS) for node in tails + heads),
            all(map(is_number, self.column(max(self.ends) + 1))),
        )


def _named_ends(cells: Sequence[str]) -> tuple[int, int] | None:
    """A matching pair of headings, the leftmost. After other columns, start and end are times."""
    words = [re.sub(r"(?<=..)(node)?(id|name)?$", "", heading(cell)) for cell in cells]
    if "start" in words[2:] and not {*map(heading, cells[:2])} & {*_READ, "end"}:
        words = [word * (word not in _ENDS[-1]) for word in words]
    pairs = [(words.index(a), words.index(b)) for a, b in _ENDS[:-1] if a in words and b in words]
    tails, heads = ([i for i, w in enumerate(words) if w in side] for side in (_TAILS, _HEADS))
    return min(pairs, key=min, default=(tails[0], heads[0]) if tails and heads else None)


def is_header_line(words: Sequence[str]) -> bool:
    """Strictly, so that a comment such as "source to target" is not taken for one."""
    known = [word for word in map(str.lower, words) if word and word not in _READ]
    return len(known) == 2 and all(set(known) & side for side in (_TAILS, _HEADS))


def _heads_numbers(cells: Sequence[str], below: Table) -> bool:
    """Whether a word of this row, after its first two, stands over a column of numbers."""
    return any(
        cell and not is_number(cell) and (under := below.column(i)) and all(map(is_number, under))
        for i, cell in enumerate(cells[2:], 2)
    )


def _with_header(rows: list[Row]) -> Table | None:
    """Nodes may be called "source" and "target" too, so a row of those words may be a link."""
    for i, (line, cells, braced) in enumerate(rows[:_MOST_TITLE_ROWS]):
        if (ends := _named_ends(cells)) is None or braced is not None:
            continue
        if cells[0].isdecimal() and max(ends) == 2:  # a link after its row's index
            continue
        table, guesses = Table(rows[i + 1 :], ends, cells), []
        own, nodes = {cells[end] for end in ends}, table.nodes
        above = [x for x in rows[:i] if len(x.cells) > 1 and {*x.cells[:2]} & (nodes | own)]
        could_be_link = (
            max(ends) == 1
            and not any(heading(cell) in _OTHER_HEADINGS for cell in cells[2:])
            and not _heads_numbers(cells, table)
        )
        if could_be_link:
            usual = sorted(map(heading, own)) in (["from", "to"], ["source", "target"])
            if above or (cells[2:] and is_number(cells[2])) or (i and not usual):
                continue
            if own & nodes and not usual:
                guess = f"line {line} was read as a link, as {min(own & nodes)!r} is a node"
                return _with_index(
                    Table(rows, (0, 1), guesses=(f"{guess}; delete it if it is a header",))
                )
            if own & nodes:
                guesses.append(
                    f"line {line} was taken for a header, though {min(own & nodes)!r} is a node "
                    "too; if it is a link, put the header from,to above it"
                )
        if alike := above or [x for x in rows[:i] if len(x.cells) == len(cells)]:
            guesses.append(f"line {alike[0].line} is above the header, and was taken for a title")
        return _with_row_names(table._replace(guesses=tuple(guesses)))
    return None


def _with_row_names(table: Table) -> Table:
    """R writes no heading over its row numbers, so the header is a cell short of every row."""
    header, firsts = table.header or [], [row.cells[0] for row in table.rows]
    is_short = _widths(table.rows) == {len(header) + 1}
    if not is_short or not all(map(str.isdecimal, firsts)) or len(set(firsts)) < len(firsts):
        return table
    guesses = *table.guesses, "the first column has no heading, and was taken for a row index"
    return Table(table.rows, (table.ends[0] + 1, table.ends[1] + 1), ["", *header], guesses)


def _widths(rows: list[Row]) -> set[int]:
    return {len(row.cells) for row in rows}


def _counts_up(rows: list[Row]) -> bool:
    firsts = [row.cells[0] for row in rows]
    return any(firsts == list(map(str, range(start, start + len(rows)))) for start in (0, 1))


def _loops(table: Table) -> int:
    tail, head = table.ends
    return sum(row.cells[tail] == row.cells[head] for row in table.rows)


def _with_index(table: Table) -> Table:
    """A ring of numbered nodes with delays counts up in its first column too, as an index does."""
    rows = table.rows
    if len(rows) < 2 or min(_widths(rows)) < 3 or not all(x.cells[0].isdecimal() for x in rows):
        return table
    indexed = table._replace(ends=(1, 2))
    apart = set(table.column(0)).isdisjoint(table.column(1))
    named = not any(map(is_number, table.column(1) + table.column(2)))
    if (apart and named) or (_counts_up(rows) and _loops(table) > _loops(indexed) + 1):
        guess = "the first column was taken for a row index; a header would settle it"
        return indexed._replace(guesses=(*table.guesses, guess))
    if not _counts_up(rows):
        return table
    guess = (
        "the first column counts up like a row index, but was read as nodes; "
        "if it is an index, put the header ,from,to above it"
    )
    return table._replace(guesses=(*table.guesses, guess))


def _without_header(rows: list[Row]) -> Table:
    """The first row may still be a header, in words that are not known."""
    table = _with_index(Table(rows, (0, 1)))
    if len(rows) < 2 or min(_widths(rows[:2])) < 2 or table.ends != (0, 1):
        return table
    (line, top, braced), below = rows[0], Table(rows[1:], (0, 1))
    numbered = [*filter(None, top)] == list(map(str, range(len(top) - (not top[0]))))  # by pandas
    header = None if numbered or len(top) == 2 else top
    if not top[0] and len(top) > 2:
        guess = f"line {line} was taken for a header, and the first column for a row index"
        return Table(rows[1:], (1, 2), header, (guess,))
    like_a_header = braced is None and (numbered or not any(map(is_number, top[2:])))
    is_apart = len(below.nodes) > 2 and {*map(composed, below.nodes)}.isdisjoint(
        map(composed, top[:2])
    )
    if like_a_header and (is_apart or {*map(heading, top[2:])} & {"delay", "capacity", "weight"}):
        why = "touches no other link" if is_apart else "has headings"
        below = below._replace(guesses=(f"line {line} {why}, and was taken for a header",))
        if top[:2] == ["V1", "V2"]:  # R's
            return _with_row_names(below._replace(header=top))
        return below._replace(header=header) if header else _with_index(below)
    if like_a_header and numbered and top[:2] in (row.cells[:2] for row in below.rows):
        guess = f"line {line} was read as a link, though pandas writes such a header"
        return table._replace(guesses=(*table.guesses, guess))
    return table


def lay_out(rows: list[Row], commented: list[str] | None) -> Table:
    """`commented` is a header in a comment. "# from to" alone says nothing of further columns."""
    if table := _with_header(rows):
        return table
    if commented and (ends := _named_ends(commented)) and (ends != (0, 1) or commented[2:]):
        return Table(rows, ends, commented)
    return _without_header(rows)
