"""What the columns of an edge list hold, other than the links' ends."""

from collections import Counter

from ..._errors import InputError, quoted, unknown
from ..attributes import DIRECTION_WORDS
from ..sizes import Measure, Reading
from .columns import NAMES, Table, heading, is_number

_PLACES = {"delay": 0, "weight": 0, "capacity": 1}  # after the ends, where there is no header


class Roles:
    """The columns of the links' `sizes`, `name` and `direction`, and the `guesses` in them."""

    def __init__(self, table: Table, reading: Reading) -> None:
        self._table = table
        self._width = max(table.widths)
        self._headings = list(map(heading, table.header or ()))
        self.guesses: list[str] = []
        self.sizes: dict[Measure, int] = {}
        measures = sorted((reading.delay, reading.capacity), key=lambda x: x.given == "auto")
        if reading.probability and reading.probability.name:
            measures.insert(0, reading.probability)
        for measure in measures:  # a column that the user names is not the other's by default
            if measure.name is not None and (index := self._of_size(measure)) is not None:
                self.sizes[measure] = index
        self.name = self._of_names()
        self.direction = self._of_directions()
        self._tell_of_ignored(declined={x.what for x in measures if x.name is None})

    def _of_size(self, measure: Measure) -> int | None:
        table = self._table
        name = str(measure.name)
        if self._headings.count(heading(name)) > 1:
            raise InputError(f"two columns have the heading {quoted(name)}")
        if heading(name) in self._headings:
            return self._headings.index(heading(name))
        if name.isdecimal() and table.first_free < int(name[:9]) <= self._width:
            return int(name) - 1
        if table.has_braces or (table.header and measure.is_default):
            return None
        if table.header:
            raise unknown(f"column for the {measure.what}", name, filter(None, table.header))
        return self._by_place(measure, name)

    def _by_place(self, measure: Measure, name: str) -> int | None:
        """The column of a size in a table that has no header."""
        table = self._table
        index = table.first_free + _PLACES.get(name.lower(), self._width)
        if index >= self._width and measure.given != "auto":
            raise InputError(
                f"has {self._width} columns and no header, so none is {quoted(name)}; "
                f"name one by its number, as in --{measure.what} {table.first_free + 1}"
            )
        if index >= self._width or (measure.given == "auto" and index in self.sizes.values()):
            return None
        if measure.is_default:
            cells = table.column(index)
            has_numbers = any(is_number(cell) or cell[0].isdecimal() for cell in cells)
            if len(cells) == len(table.rows) and not has_numbers and table.nodes.isdisjoint(cells):
                return None  # words, and not those of a name with spaces in it
            if set(cells) - {"1", "1.0"}:
                option = f"--{measure.what}"
                self.guesses.append(
                    f"column {index + 1} has no heading, and was read as the {measure.what}; "
                    f"{option} none ignores it, and {option} {index + 1} confirms it"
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
        known = {"type": {"directed", "undirected"}, "directed": set(DIRECTION_WORDS)}
        for index, word in enumerate(self._headings):
            if word in known and known[word].intersection(
                map(str.lower, self._table.column(index))
            ):
                return index
        return None

    def _tell_of_ignored(self, declined: set[str]) -> None:
        """`declined` has the sizes that the user has asked not to be read."""
        table = self._table
        used = {*table.ends, *self.sizes.values(), self.name, self.direction}
        by_place = {table.first_free + _PLACES[what] for what in declined}
        ignored = []
        for i, title in enumerate(table.header or [""] * self._width):
            is_declined = heading(title) in declined if table.header else i in by_place
            if i in used or is_declined:
                continue
            if title or (i > 0 and table.column(i)):  # a spreadsheet's row numbers have no heading
                ignored.append(title or f"column {i + 1}")
        if len(ignored) > 20:
            ignored[20:] = ["..."]
        if ignored:
            cure = "--delay, --capacity and --probability can name a column to read"
            self.guesses.append(f"ignored: {', '.join(ignored)}; {cure}")
