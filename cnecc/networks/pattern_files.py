"""Reading error patterns, from a file or from Python data."""

import difflib
import re
from collections.abc import Collection, Iterable
from typing import Any, TypeAlias

from .._errors import InputError, located, quoted, unknown, warn
from .._files.reading import FilePath, fields, is_json, parse_document, read_text
from .._files.rows import parse_rows

_MOST_WORDS_IN_A_NAME = 12
PatternsLike: TypeAlias = Iterable[str | Iterable[str]] | FilePath  # a lone edge is a pattern too


def pattern_names(patterns: Any) -> list[list[str]]:
    if isinstance(patterns, str) or not isinstance(patterns, Iterable):
        raise InputError(f"patterns are a list of sets of edges, not {quoted(patterns)}")
    listed = [[pattern] if isinstance(pattern, str) else pattern for pattern in patterns]
    if not listed:
        raise InputError("there are no patterns")
    for pattern in listed:
        if not isinstance(pattern, Iterable):
            raise InputError(f"a pattern is a set of edges, not {quoted(pattern)}")
    return [sorted(map(str, pattern)) for pattern in listed]


def _looks_like_one_of(word: str, names: Collection[str]) -> bool:
    shapes = {re.sub(r"\d+", "0", name.casefold()) for name in names}
    return bool(difflib.get_close_matches(re.sub(r"\d+", "0", word.casefold()), shapes, 1, 0.75))


def _rejoined(words: list[str], known: Collection[str]) -> list[str]:
    """The words, with those that are no names joined where they make one, as New York-Boston."""
    names = []
    start = 0
    while start < len(words):
        stops = range(start + 1, min(start + _MOST_WORDS_IN_A_NAME, len(words)) + 1)
        stop = next((i for i in stops if " ".join(words[start:i]).casefold() in known), start + 1)
        names.append(" ".join(words[start:stop]))
        start = stop
    return names


def read_patterns(
    path: FilePath, edges: Collection[str], encoding: str | None = None
) -> list[list[str]]:
    """Sets of those edges: one a row, or a list of lists in JSON or TOML."""
    with located(path):
        text = read_text(path, encoding)
        if is_json(text) or re.search(r"(?im)^\s*patterns\s*=", text):
            document = parse_document(text)
            if not isinstance(document, list):
                document = fields(document, ["patterns"], ())["patterns"]
            return pattern_names(document)

        known = {edge.casefold(): edge for edge in edges} | {edge: edge for edge in edges}
        patterns: list[list[str]] = []
        for line, cells, _ in parse_rows(text):
            # Rows of one edge have no separator, so the rest may have another than most rows do.
            parts = ([cell] if cell in known else re.split(r"[\s,;{}]+", cell) for cell in cells)
            words = _rejoined([word for part in parts for word in part if word], known)
            words = [known.get(word) or known.get(word.casefold(), word) for word in words]
            if not patterns and not any(_looks_like_one_of(word, edges) for word in words):
                warn(f"{path}: line {line} names no edge, and was taken for a title")
                continue
            with located(f"line {line}"):
                if strangers := [word for word in words if word not in edges]:
                    raise unknown("edge", strangers[0], edges)
            patterns.append(words)
        return pattern_names(patterns)
