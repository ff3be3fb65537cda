"""Text that falls into rows and cells, and yet is no edge list: prose, arrows and the like.

Almost any text has two words on a line, so the rows are checked before they become links. Where a
file could be either, it is refused, and a header that names the ends settles the doubt.
"""

import re
from collections.abc import Iterator

from ..._errors import InputError, quoted
from ..._files.rows import Row
from ..sizes import NUMBER
from .columns import Table, is_number
from .foreign import BY_HAND

_ARROWS = "\u2190-\u21ff\u2794-\u27bf\u27f0-\u27ff\u2900-\u297f\u2b00-\u2b0d"
_ARROW = re.compile(rf"<?[-=~\u2013\u2014]+>|<[-=]+|--+|[{_ARROWS}]")
_PUNCTUATION = re.compile(rf"[-=~<>:.|(){{}}\[\]\u2013\u2014{_ARROWS}]+")
_COUNT = re.compile(r"[0-9]{1,18}")


def _begins_with_counts(rows: list[Row]) -> bool:
    """Whether the first row counts the nodes and the links below it, as "4 3" does over a path."""
    first, *below = (row.cells for row in rows)
    if not below or len(first) < 2 or not all(map(_COUNT.fullmatch, first)):
        return False
    nodes, links = int(first[0]), int(first[1])
    unlike = sum(len(cells) != len(first) for cells in below)
    if nodes == len(below) and sum(map(len, below)) == 2 * links:  # METIS: a row for each node
        return _numbered_up_to(nodes, {cell for cells in below for cell in cells})
    if nodes == len(below) > 2 and 2 * unlike > nodes:  # METIS, with weights
        return True
    if unlike >= max(len(below) - 1, 2):  # the list of ns-3's switches may be as wide by chance
        return _numbered_up_to(nodes, {cells[0] for cells in below})
    if nodes == links:  # a sparse matrix: its rows, its columns and its entries
        links = int(first[-1])
    ends = {cell for cells in below for cell in cells[:2]}
    return links == len(below) and _numbered_up_to(nodes, ends)


def _numbered_up_to(count: int, names: set[str]) -> bool:
    """Whether the names could be those of `count` nodes, numbered from 0 or from 1."""
    if not all(map(_COUNT.fullmatch, names)) or len(names) > count:
        return False
    numbers = set(map(int, names))
    return count > 1 and min(numbers) < count and max(numbers) <= count


def _lists_neighbours(table: Table) -> bool:
    """Whether each row is a node and its neighbours. A link's delay may equal a node's number."""
    rows = [list(filter(None, row.cells)) for row in table.rows]
    neighbours = {row[0]: row[1:] for row in rows if row and len(set(row)) == len(row)}
    if len(neighbours) < len(rows) or table.ends != (0, 1):
        return False
    further = [cell for row in rows for cell in row[2:]]
    nodes = table.nodes
    if 2 * sum(cell in nodes for cell in further) <= len(further):
        return False
    is_mutual = all(a in neighbours.get(b, ()) for a in neighbours for b in neighbours[a])
    return is_mutual or len(set(map(len, rows))) > 1


def _is_word(cell: str) -> bool:
    return cell[:1].isalpha() and not is_number(cell)


def _is_syntax(name: str) -> bool:
    """Whether a name is rather a piece of some notation: a->b, a:, from=a, or half of (a, b)."""
    is_unpaired = sum(map(name.count, "([{")) != sum(map(name.count, ")]}"))
    return is_unpaired or bool(_ARROW.search(name) or re.search("=|[^:]:$", name))


def _notation(table: Table) -> Iterator[str]:
    """A reason for each arrow or other mark that would become a node, or a part of its name."""
    marked = {node for node in table.nodes if _PUNCTUATION.fullmatch(node)}
    if not marked and not table.names_its_ends:
        marked = set(filter(_is_syntax, table.nodes))
        if 2 * sum(not marked.isdisjoint(row.cells) for row in table.rows) <= len(table.rows):
            return
    for row in table.rows:
        for cell in filter(marked.__contains__, row.cells):
            if arrow := _ARROW.search(cell):
                yield f"line {row.line} has the arrow {arrow[0]!r}, and arrows are not read"
            yield f"line {row.line} has {quoted(cell)} where a node should be"


def _doubts(table: Table) -> Iterator[str]:
    """Each reason to think that rows with no header are not links."""
    rows = table.rows
    nodes = table.nodes
    widths = table.widths
    third = table.first_free
    for part in ([*table.skipped, *rows], rows):
        is_harmless_header = part[0] in table.skipped and part[0].cell(1) == str(len(rows))
        if not is_harmless_header and _begins_with_counts(part):
            yield f"line {part[0].line} seems to count the nodes and the links"
    headings = table.skipped[-1].cells[1:] if table.skipped else []
    if len(set(filter(_is_word, headings)).intersection(table.column(0))) > 1:
        yield "its rows and its columns have the same names, as in an adjacency matrix"
    if nodes <= {"0", "1", "-1"} and table.loops() and min(widths) > third:
        yield "its rows begin with 0s and 1s alone, as those of a matrix do"
    wordy = [row for row in rows if _is_word(row.cell(third))]
    for row in wordy:
        if row.cell(third) in nodes:
            yield (
                f"line {row.line} has a third node, {quoted(row.cell(third))}, as in an adjacency "
                "list, or where a name with spaces lacks its quotes"
            )
    if _lists_neighbours(table):
        yield "each row seems to be a node and all its neighbours, as in an adjacency list"
    is_spaced = table.delimiter == " "
    if wordy:
        is_mixed = min(widths) <= third or any(map(NUMBER.match, table.column(third)))
        if is_mixed or (is_spaced and len(widths) > 1):
            yield f"line {wordy[0].line} goes on with words, and the rows are not all alike"
    if len(nodes) == 2 * len(rows):
        most_words = max(len(node.split()) for node in nodes)
        is_text = most_words > 3 or (wordy and (is_spaced or len(rows) > 1))
        if is_text or (len(rows) > 2 and (max(widths) > third or most_words > 1)):
            yield "no two of its rows have a node in common"


def refuse_unless_links(table: Table) -> None:
    """Refuses a table whose rows are not links. No option counts here, not even `--delay none`."""
    reason = next(_notation(table), None)
    if reason is None and not table.names_its_ends and not table.has_braces:
        reason = next(_doubts(table), None)
    if reason is not None:
        raise no_edge_list(reason)


def no_edge_list(reason: str) -> InputError:
    return InputError(f"does not look like an edge list: {reason}; {BY_HAND}")
