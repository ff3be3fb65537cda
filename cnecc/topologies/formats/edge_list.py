"""Edge lists: a link a row, as people, spreadsheets, networkx, pandas, R and Gephi write them."""

import re
from collections import Counter

from ... import _limits
from ..._errors import InputError, quoted, unknown
from ..._files.rows import Row
from ..attributes import DIRECTION_WORDS, Entry, Graph, attribute, is_directed, spelled_twice
from ..sizes import Measure, Reading
from .columns import NAMES, Table, heading, is_number
from .lines import table_of
from .lookalikes import no_edge_list, refuse_unless_links

_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_COMMENT = re.compile(r"(?s)\s*#(?!N/A|[A-Z/0]+[!?]).*")  # but not a spreadsheet's #N/A or #REF!
_SAYS_DIRECTED = re.compile(r"(?im)^[#%]\s*(directed graph|asym)\b")


class _Columns:
    """Which column of a table has the links' names, their directions and each of their sizes."""

    def __init__(self, table: Table, reading: Reading) -> None:
        self._table, self._first = table, max(table.ends) + 1
        self._width = max(len(row.cells) for row in table.rows)
        self._headings = list(map(heading, table.header or ()))
        self.guesses = list(table.guesses)
        self.sizes: dict[Measure, int] = {}
        measures = sorted((reading.delay, reading.capacity), key=lambda x: x.given == "auto")
        for measure in measures:  # a column that the user names is not the other's by default
            if measure.name is not None and (index := self._of_size(measure)) is not None:
                self.sizes[measure] = index
        self.name, self.direction = self._of_names(), self._of_directions()
        self._tell_of_ignored(reading)

    def _headed(self, name: str) -> int | None:
        if self._headings.count(word := heading(name)) > 1:
            raise InputError(f"two columns have the heading {quoted(name)}")
        return self._headings.index(word) if word in self._headings else None

    def _of_size(self, measure: Measure) -> int | None:
        table, name = self._table, str(measure.name)
        if table.header and (index := self._headed(name)) is not None:
            return index
        if name.isdecimal() and self._first < int(name[:9]) <= self._width:
            return int(name) - 1
        if any(row.attributes is not None for row in table.rows):
            return None
        if table.header:
            if not measure.is_default:
                raise unknown(f"column for the {measure.what}", name, filter(None, table.header))
            return None
        place = {"delay": 0, "weight": 0, "capacity": 1}.get(name.lower(), self._width)
        index = self._first + place
        if index >= self._width and measure.given != "auto":
            raise InputError(
                f"has {self._width} columns and no header, so none is {quoted(name)}; "
                f"name one by its number, as in --{measure.what} {self._first + 1}"
            )
        if index >= self._width or (measure.given == "auto" and index in self.sizes.values()):
            return None
        if measure.is_default:
            cells, nodes = table.column(index), table.nodes
            if len(cells) == len(table.rows) and not any(
                is_number(cell) or cell[0].isdecimal() or cell in nodes for cell in cells
            ):
                return None  # words, and not those of a name with spaces in it
            if set(cells) - {"1", "1.0"}:
                what, number = measure.what, index + 1
                self.guesses.append(
                    f"column {number} has no heading, and was read as the {what}; "
                    f"--{what} none ignores it, and --{what} {number} confirms it"
                )
        return index

    def _of_names(self) -> int | None:
        for index in (self._headings.index(word) for word in NAMES if word in self._headings):
            names = [row.cell(index) or f"e{i}" for i, row in enumerate(self._table.rows, 1)]
            name, count = Counter(names).most_common(1)[0]
            if count == 1:
                return index
            self.guesses.append(f"two links are named {name}, so that column gives no names")
        return None

    def _of_directions(self) -> int | None:
        """Gephi's Type column. One that has other words, such as "fibre", is just an attribute."""
        for index in (i for i, word in enumerate(self._headings) if word in ("type", "directed")):
            words = {cell.lower() for cell in self._table.column(index)}
            known = DIRECTION_WORDS if self._headings[index] == "directed" else ()
            if words & {"directed", "undirected", *known}:
                return index
        return None

    def _tell_of_ignored(self, reading: Reading) -> None:
        table = self._table
        used = {*table.ends, *self.sizes.values(), self.name, self.direction}
        declined = {x.what for x in (reading.delay, reading.capacity) if x.name is None}
        if table.header:
            titles = {
                i: cell for i, cell in enumerate(table.header) if heading(cell) not in declined
            }
            titles[0] = titles.get(0) or ""  # a spreadsheet's row numbers have no heading
            titles |= {
                i: f"column {i + 1}"
                for i, cell in titles.items()
                if i and not cell and table.column(i)
            }
        else:
            kinds = dict(enumerate(("delay", "capacity"), self._first))
            beyond = range(self._first, self._width)
            titles = {
                i: f"column {i + 1}"
                for i in beyond
                if kinds.get(i) not in declined and table.column(i)
            }
        if ignored := [title for i, title in titles.items() if title and i not in used]:
            self.guesses.append(
                f"ignored: {', '.join(ignored[:20])}{', ...' * (len(ignored) > 20)}; "
                "--delay and --capacity can name a column to read"
            )

    def entry(self, row: Row) -> Entry:
        table = self._table
        tail, head = (row.cell(end) for end in table.ends)
        most = len(table.header) if table.header else self._width
        if row.attributes is not None and not table.header:
            most = self._first
        if not (tail and head) and not table.names_its_ends:
            found = quoted(row.cells[:6])
            raise no_edge_list(f"line {row.line}: expected the columns from, to, and found {found}")
        if not tail or not head or any(row.cells[most:]) or "\n" in tail + head:
            wanted = ", ".join(filter(None, table.header or ["from", "to"]))
            hint = "; put a name that holds a delimiter in quotes" * bool(tail and head)
            raise InputError(
                f"line {row.line}: expected the columns {wanted}, and found "
                f"{quoted(row.cells[:6])}{hint}"
            )
        attributes = dict(row.attributes or {})
        for measure, index in self.sizes.items():
            attributes[str(measure.name)] = self._number(row, index, measure)
        word = row.cell(self.direction)
        if word and word.lower().removesuffix(".0") not in DIRECTION_WORDS:
            fault = f"the direction {quoted(word)} is neither directed nor undirected"
            raise InputError(f"line {row.line}: {fault}")
        directed = is_directed(word or attribute(row.attributes or {}, "directed"), None)
        return Entry(tail, head, attributes, directed, row.cell(self.name) or None, row.line)

    def _number(self, row: Row, index: int, measure: Measure) -> str:
        """1,500 is 1500 in some countries and 1.5 in others. A unit is for decimals, so with one a
        point is decimal, and so is a comma where semicolons part the cells.
        """
        cell = _COMMENT.sub("", row.cell(index))
        is_decimal = measure.unit is not None and ("." in cell or self._table.delimiter == ";")
        if _MAYBE_THOUSANDS.fullmatch(cell) and not is_decimal:
            wanted = "a whole number above 0" if measure.unit is None else "a plain number"
            raise InputError(
                f"line {row.line}: the {measure.what} must be {wanted}, and {cell} may be in "
                f"thousands or not; decimals take a point, and a --{measure.what}-unit"
            )
        return cell


def _listed_both_ways(links: list[Entry]) -> bool:
    """Whether most of the rows have their mirror image among the others."""
    counts = Counter((x.tail, x.head) for x in links if x.directed is None and x.tail != x.head)
    mirrored = sum(min(count, counts[head, tail]) for (tail, head), count in counts.items())
    return 2 * mirrored > len(links)


def read(text: str, reading: Reading) -> tuple[Graph, list[str]]:
    """The graph, and what had to be guessed about it."""
    _limits.check("edges", text.count("\n") // 2, "the list has {} links or more")
    table = table_of(text)
    if not table.rows:
        raise InputError("has no links")
    refuse_unless_links(table)
    columns = _Columns(table, reading)
    links = list(map(columns.entry, table.rows))
    guesses = columns.guesses
    if doubt := spelled_twice(table.nodes):
        guesses.append(doubt)
    if not reading.directed and _listed_both_ways(links):
        guesses.append(
            "links are listed in both directions, and each row was read as an undirected link, so "
            "they count twice; if a row is one direction, give --directed"
        )
    elif not reading.directed and _SAYS_DIRECTED.search(text[:1000]):
        guesses.append("a comment calls the graph directed, but only --directed makes it so")
    return Graph.of_links(links), guesses
