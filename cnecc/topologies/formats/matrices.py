"""Adjacency matrices, which are not read, and which a short edge list may resemble."""

from ..._files.rows import Row
from ..sizes import NUMBER
from .columns import Table, counts_up, is_number
from .foreign import by_networkx, refusal

_NAME = "an adjacency matrix"


def _is_symmetric(entries: list[list[str]]) -> bool:
    return entries == [list(column) for column in zip(*entries, strict=True)]


def _is_matrix(entries: list[list[str]]) -> bool:
    """Three links with delays, or four with capacities too, are a square of numbers as well."""
    size = len(entries)
    if size < 3 or any(len(row) != size for row in entries):
        return False
    if not all(NUMBER.fullmatch(x) or x.lower() == "inf" for row in entries for x in row):
        return False
    square = [[float(cell.replace(",", ".")) for cell in row] for row in entries]
    has_bad_size = any(x <= 0 for row in square for x in row[2:])
    if size > 4 or has_bad_size or all(x in (0, 1) for row in square for x in row):
        return True
    has_even_diagonal = len({square[i][i] for i in range(size)}) == 1
    return _is_symmetric(entries) and (size == 4 or has_even_diagonal)


def _cure(entries: list[list[str]], delimiter: str, has_names: bool) -> str:
    kind = "nx.Graph" if _is_symmetric(entries) else "nx.DiGraph"
    if has_names:
        mark = r"\s+" if delimiter == " " else delimiter
        frame = f"pd.read_csv(FILE, sep={mark!r}, index_col=0).rename(index=str)"
        return by_networkx(f"nx.from_pandas_adjacency({frame}, {kind})")
    option = "" if delimiter == " " else f", delimiter={delimiter!r}"
    return by_networkx(f"{kind}(np.loadtxt(FILE{option}))")


def refuse_matrix(all_rows: list[Row], table: Table) -> None:
    """Refuses an adjacency matrix, with or without the nodes' names above it and beside it."""
    if len(all_rows) < 3 or len(all_rows) > len(all_rows[-1].cells) + 3:
        return
    rows = [row.cells for row in all_rows]
    while not any(row[-1] for row in rows):  # a delimiter ends each line
        rows = [row[:-1] or [""] for row in rows]
    for has_names in (False, True):
        size = len(rows[-1]) - 1 if has_names else len(rows[-1])
        above = rows[:-size]
        names = [row[0] for row in rows[-size:]]
        entries = [row[-size:] for row in rows[-size:]]
        has_words = not any(map(is_number, names))
        is_matrix = not table.names_its_ends and _is_matrix(entries)
        is_headed = has_names and bool(above) and above[-1][-size:] == names
        is_bare = not has_names and not above
        if (is_matrix and (is_headed or is_bare)) or (is_headed and has_words and size > 1):
            # A conversion would make a link of a gap or of an inf, and fail on a decimal comma.
            is_plain = all(NUMBER.fullmatch(x) and "," not in x for row in entries for x in row)
            if is_plain and all(len(row) == size for row in entries):
                raise refusal(_NAME, _cure(entries, table.delimiter, has_names))
            raise refusal(_NAME)
        has_link_above = any(
            x[1:] and all(map(is_number, x[1:])) and not counts_up(x) for x in above
        )
        if is_matrix and (has_words or not has_names) and not has_link_above:
            raise refusal(_NAME)
