"""Text that falls into rows and cells, and yet is no edge list: matrices, prose and the like.

Almost any text has two words on a line, so the rows are checked before they become links. Where a
file could be either, it is refused, and a header that names the ends settles the doubt.
"""

import re
from collections.abc import Iterator

from ..._errors import InputError, quoted
from ..._files.rows import Row
from ..sizes import NUMBER
from .columns import Table, is_number
from .foreign import BY_HAND, by_networkx, refusal

_ARROWS = "\u2190-\u21ff\u2794-\u27bf\u27f0-\u27ff\u2900-\u297f\u2b00-\u2b0d"
_ARROW = re.compile(rf"<?[-=~\u2013\u2014]+>|<[-=]+|--+|[{_ARROWS}]")
_PUNCTUATION = re.compile(rf"[-=~<>:.|(){{}}\[\]\u2013\u2014{_ARROWS}]+")
_COUNT = re.compile(r"[0-9]{1,18}")


def _square(rows: list[list[str]]) -> list[list[float]] | None:
    """The rows as a square of numbers, 3 by 3 or more; None if they are not one."""
    if len(rows) < 3 or any(len(row) != len(rows) for row in rows):
        return None
    if not all(NUMBER.fullmatch(x) or x.lower() == "inf" for row in rows for x in row):
        return None
    return [[float(cell.replace(",", ".")) for cell in row] for row in rows]


def _is_symmetric(square: list[list[float]]) -> bool:
    return square == [list(column) for column in zip(*square, strict=True)]


def _is_matrix(rows: list[list[str]]) -> bool:
    """Three links with delays, or four with capacities too, are a square of numbers as well."""
    square = _square(rows)
    if square is None:
        return False
    has_no_size = any(entry <= 0 for row in square for entry in row[2:])
    is_binary = all(entry in (0, 1) for row in square for entry in row)
    if len(square) > 4 or has_no_size or is_binary:
        return True
    has_even_diagonal = len({row[i] for i, row in enumerate(square)}) == 1
    return _is_symmetric(square) and (len(square) == 4 or has_even_diagonal)


def _matrix_refusal(entries: list[list[str]], graph: str) -> InputError:
    """`graph` is the Python that reads the file, with {} for the class of the graph."""
    square = _square(entries)
    if square is None or re.search("(?i),|inf", " ".join(map(" ".join, entries))):
        return refusal("an adjacency matrix")  # the conversion would make a link of a gap
    kind = "nx.Graph" if _is_symmetric(square) else "nx.DiGraph"
    return refusal("an adjacency matrix", by_networkx(graph.format(kind)))


def refuse_matrix(all_rows: list[Row], table: Table) -> None:
    """Refuses an adjacency matrix, with or without the nodes' names above it and beside it."""
    if len(all_rows) < 3 or len(all_rows) > len(all_rows[-1].cells) + 3:
        return
    rows = [row.cells for row in all_rows]
    while not any(row[-1] for row in rows):  # a delimiter ends each line
        rows = [row[:-1] or [""] for row in rows]
    is_spaced = table.delimiter == " "
    for size in (len(rows[-1]), len(rows[-1]) - 1):
        above, body = rows[:-size], rows[-size:]
        names, entries = [row[0] for row in body], [row[-size:] for row in body]
        has_names = size < len(rows[-1])
        has_words = not any(map(is_number, names))
        is_matrix = not table.names_its_ends and _is_matrix(entries)
        if has_names and above and above[-1][-size:] == names:
            if is_matrix or (has_words and size > 1):
                mark = r"\s+" if is_spaced else table.delimiter
                frame = f"pd.read_csv(FILE, sep={mark!r}, index_col=0).rename(index=str)"
                raise _matrix_refusal(entries, f"nx.from_pandas_adjacency({frame}, {{}})")
        elif is_matrix and not above and not has_names:
            mark = "" if is_spaced else f", delimiter={table.delimiter!r}"
            raise _matrix_refusal(entries, f"{{}}(np.loadtxt(FILE{mark}))")
        elif is_matrix and (has_words or not has_names):
            numbering = list(map(str, range(size)))  # as pandas heads the columns
            if all(row == numbering or _is_no_link(row) for row in above):
                raise refusal("an adjacency matrix")


def _is_no_link(cells: list[str]) -> bool:
    return len(cells) < 2 or not all(map(is_number, cells[1:]))


def _counts(rows: list[Row]) -> bool:
    """Whether the first row counts the nodes and the links below it, as "4 3" does over a path."""
    first, below = rows[0].cells, [row.cells for row in rows[1:]]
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
    neighbours = {row[0]: row[1:] for row in rows if len(set(row)) == len(row) > 0}
    if len(neighbours) < len(rows) or table.ends != (0, 1):
        return False
    further = [cell for row in rows for cell in row[2:]]
    if 2 * sum(map(table.nodes.__contains__, further)) <= len(further):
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
    """Arrows and other marks that would become nodes, or parts of their names."""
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
    rows, nodes, third = table.rows, table.nodes, max(table.ends) + 1
    for part in ([*table.skipped, *rows], rows):
        is_skipped = part[0].line < rows[0].line and part[0].cells[1:2] == [str(len(rows))]
        if _counts(part) and not is_skipped:
            yield f"line {part[0].line} seems to count the nodes and the links"
    widths = {len(row.cells) for row in rows}
    headings = table.skipped[-1].cells[1:] if table.skipped else []
    if len(set(filter(_is_word, headings)).intersection(table.column(0))) > 1:
        yield "its rows and its columns have the same names, as in an adjacency matrix"
    has_loop = any(row.cells[:1] == row.cells[1:2] for row in rows)
    if nodes <= {"0", "1", "-1"} and has_loop and min(widths) > third:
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
    """The options play no part: `--delay none` must not turn another format into a graph."""
    reason = next(_notation(table), None)
    has_braces = any(row.attributes is not None for row in table.rows)  # as only networkx writes
    if reason is None and not table.names_its_ends and not has_braces:
        reason = next(_doubts(table), None)
    if reason is not None:
        raise no_edge_list(reason)


def no_edge_list(reason: str) -> InputError:
    return InputError(f"does not look like an edge list: {reason}; {BY_HAND}")
