"""Attributes in braces at the end of a row, as networkx writes them: s a {'delay': 2}."""

import re

_STRING = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_START = re.compile(rf"""[\s,;|](?P<quote>"?)\{{(?=\s*(?:\}}|(?:{_STRING}|""\w+""|\w+)\s*:))""")
_TOKEN = re.compile(rf"{_STRING}|[^\]\[(){{}},:'\"]+|.")
_DEPTHS = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}


def _plain(text: str) -> str:
    """A value without its quotes, or NumPy's wrapping. No text is ever evaluated."""
    text = re.sub(r"^(?:np|numpy)\.\w+\((.*)\)$", r"\1", text.strip())
    return text[1:-1] if re.fullmatch(_STRING, text) else text


def split_off(line: str) -> tuple[str, dict[str, str] | None]:
    """The line up to the braces, and their attributes. A comment may follow them."""
    if "{" not in line or not (start := _START.search(line)):
        return line, None
    before = line[: start.start()]
    rest = line[start.end() :]
    if before.count('"') % 2 or re.search(r"(?:^|\s)#\s|^\s*#\D", before):
        return line, None
    if start["quote"]:  # a cell of CSV
        rest = rest.replace('""', '"')
    attributes = {}
    parts = [""]  # the key, and after a colon its value
    depth = 0
    for token in _TOKEN.finditer(rest):
        if depth == 0 and token[0] in (",", "}"):
            if len(parts) == 2:
                attributes[_plain(parts[0])] = _plain(parts[1])
            parts = [""]
            if token[0] == "}":
                ends = re.fullmatch(r'"?[\s,;|]*(#.*)?', rest[token.end() :])
                return (before, attributes) if ends else (line, None)
        elif depth == 0 and token[0] == ":" and len(parts) == 1:
            parts.append("")
        else:
            depth += _DEPTHS.get(token[0], 0)
            parts[-1] += token[0]
    return line, None
