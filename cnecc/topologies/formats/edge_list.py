"""Edge lists: a link a row, as people, spreadsheets, networkx, pandas, R and Gephi write them."""

import re
from collections import Counter

from ... import _limits
from ..._errors import InputError, quoted
from ..._files.rows import Row
from ..attributes import DIRECTION_WORDS, Entry, Graph, attribute, is_directed, spelled_twice
from ..sizes import Measure, Reading
from .columns import Table
from .lines import table_of
from .lookalikes import no_edge_list, refuse_unless_links
from .roles import Roles

_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_COMMENT = re.compile(r"(?s)\s*#(?!N/A|[A-Z/0]+[!?]).*")  # but not a spreadsheet's #N/A or #REF!
_SAYS_DIRECTED = re.compile(r"(?im)^[#%]\s*(directed graph|asym)\b")


def _ends(row: Row, table: Table) -> tuple[str, str]:
    """The row's tail and head, once it is seen to have both and no cell too many."""
    tail, head = map(row.cell, table.ends)
    if table.header:
        surplus = row.cells[len(table.header) :]
    else:
        surplus = [] if row.attributes is None else row.cells[table.first_free :]
    if tail and head and not any(surplus) and "\n" not in tail + head:
        return tail, head
    found = quoted(row.cells[:6])
    if not (tail and head) and not table.names_its_ends:
        raise no_edge_list(f"line {row.line}: expected the columns from, to, and found {found}")
    wanted = ", ".join(filter(None, table.header or ["from", "to"]))
    hint = "; put a name that holds a delimiter in quotes" if tail and head else ""
    raise InputError(f"line {row.line}: expected the columns {wanted}, and found {found}{hint}")


def _number(row: Row, column: int, measure: Measure, delimiter: str) -> str:
    """The text of a size. 1,500 is refused, as it is 1500 in some countries and 1.5 in others.

    With a unit, decimals are expected. A point is then decimal, and so is a comma among semicolons.
    """
    cell = _COMMENT.sub("", row.cell(column))
    if measure.what == "probability":  # which is never in thousands
        return cell
    is_decimal = measure.unit is not None and ("." in cell or delimiter == ";")
    if _MAYBE_THOUSANDS.fullmatch(cell) and not is_decimal:
        wanted = "a whole number above 0" if measure.unit is None else "a plain number"
        raise InputError(
            f"line {row.line}: the {measure.what} must be {wanted}, and {cell} may be in "
            f"thousands or not; decimals take a point, and a --{measure.what}-unit"
        )
    return cell


def _entry(row: Row, table: Table, roles: Roles) -> Entry:
    tail, head = _ends(row, table)
    attributes = dict(row.attributes or {})
    for measure, column in roles.sizes.items():
        attributes[str(measure.name)] = _number(row, column, measure, table.delimiter)
    word = row.cell(roles.direction)
    if word and word.lower().removesuffix(".0") not in DIRECTION_WORDS:
        fault = f"the direction {quoted(word)} is neither directed nor undirected"
        raise InputError(f"line {row.line}: {fault}")
    directed = is_directed(word or attribute(row.attributes or {}, "directed"), None)
    return Entry(tail, head, attributes, directed, name=row.cell(roles.name) or None, line=row.line)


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
    roles = Roles(table, reading)
    graph = Graph([_entry(row, table, roles) for row in table.rows])
    guesses = [*table.guesses, *roles.guesses]
    if doubt := spelled_twice(graph.nodes):
        guesses.append(doubt)
    if not reading.directed and _listed_both_ways(graph.links):
        guesses.append(
            "links are listed in both directions, and each row was read as an undirected link, so "
            "they count twice; if a row is one direction, give --directed"
        )
    elif not reading.directed and _SAYS_DIRECTED.search(text[:1000]):
        guesses.append("a comment calls the graph directed, but only --directed makes it so")
    return graph, guesses
