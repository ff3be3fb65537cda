"""The one place where files are read and written: text as people save it, and atomic writes."""

import codecs
import csv
import io
import json
import os
import re
import shutil
import tomllib
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, TypeAlias

from . import _limits
from ._display import printable
from ._errors import InputError, integer, quoted, unknown, warn

FilePath: TypeAlias = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) // 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""", data)
    return declared[1].decode() if declared and b"utf" not in declared[1].lower() else None


def read_text(path: FilePath, encoding: str | None = None) -> str:
    """A file's text, with "\\n" for line ends. The caller's message names the file."""
    try:
        with open(path, "rb") as file:
            _limits.check("file_bytes", os.fstat(file.fileno()).st_size, "it has {} bytes")
            data = bytearray()
            while block := file.read(1 << 20):  # a pipe has no size
                data += block
                _limits.check("file_bytes", len(data), "it has {} bytes or more")
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    named = encoding or _marked_encoding(bytes(data[:400]))
    try:
        text = data.decode(named or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {named!r}") from None
    except UnicodeError as error:
        if named:
            raise InputError(f"is not {named} text: {error}") from None
        text = data.decode("cp1252", errors="replace")
        word = re.findall(r"\w*[^\x00-\x7f]\w*", text[: getattr(error, "end", 0) + 80])[0]
        if "\ufffd" in text:
            raise InputError(f"is not UTF-8 near {word!r}; name its encoding") from None
        warn(
            f"{path} is not UTF-8, and was read as cp1252; if {word!r} is wrong, name its encoding"
        )
    if "\0" in text:
        raise InputError("is not a text file")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def check_nesting(text: str) -> None:
    """Refuses brackets nested deeply enough to trouble a recursive parser."""
    depth, deepest = 0, _limits.limit("nesting")
    for token in re.findall(r""""(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?|#.*|([\]\[{}])""", text):
        if token:
            depth += 1 if token in "[{" else -1
            if depth > deepest:
                raise _limits.exceeded("nesting", f"brackets nest {depth} deep or more")


def _without_repeats(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise InputError(f"the key {quoted(key)} appears twice")
        table[key] = value
    return table


def is_json(text: str) -> bool:
    return re.match(r"\s*(\{|\[\s*[\]\[])", text) is not None


def parse_document(text: str) -> Any:
    """JSON or TOML, whichever the text is."""
    check_nesting(text)
    try:
        if is_json(text):
            return json.loads(text, object_pairs_hook=_without_repeats)
        return tomllib.loads(text)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"is not valid {'JSON' if is_json(text) else 'TOML'}: {error}") from None


def parse_rows(text: str, names: tuple[str, ...] = ()) -> list[tuple[int, list[str]]]:
    """The line number and trimmed cells of each row that is neither blank nor a comment.

    Cells are parted by whichever of tab, semicolon, comma and bar most lines have; else by spaces.
    A line that begins with one of the `names` is no comment, even if that begins with #.
    """
    name = "|".join(rf"{re.escape(each)}[\s,;|]" for each in names) or "$^."
    lines = re.sub(rf"(?m)^[ \t]*(?!{name})#.*", "", text).split("\n")
    bare = [re.sub(r'"[^"]*"', "x", line).strip() for line in lines if line.strip()]
    counts = {mark: sum(mark in line for line in bare) for mark in "\t;,|"}
    delimiter = max(counts, key=counts.__getitem__)
    if 2 * counts[delimiter] < len(bare):
        delimiter = " "
    for i, line in enumerate(lines):
        if declared := re.fullmatch(r"(?i)sep=(.)", line):
            delimiter, lines[i] = declared[1], ""
    if delimiter == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None
    return [(line, cells) for line, cells in rows if any(cells)]


def fields(table: object, required: Collection[str], optional: Collection[str]) -> dict[str, Any]:
    """A table with its keys in lower case, once all are known and none is missing."""
    if not isinstance(table, Mapping):
        raise InputError(f"expected a table with {', '.join(required)}, not {quoted(table)}")
    result = _without_repeats((str(key).strip().lower(), value) for key, value in table.items())
    for key in result:
        if key not in required and key not in optional:
            raise unknown("key", key, [*required, *optional])
    for key in required:
        if key not in result:
            raise InputError(f"the key {key!r} is missing")
    return result


def check_format(table: object, newest: int) -> None:
    """Refuses a later version's file, before its new keys can be mistaken for typing errors."""
    for key, version in table.items() if isinstance(table, Mapping) else ():
        if str(key).lower() == "format" and integer(version, "format", 1) > newest:
            raise InputError(
                f"has format {version}, and this cnecc reads up to {newest}: upgrade it"
            )


@contextmanager
def replacing(path: FilePath) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only once it is wholly on disk."""
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".{target.name[:200]}.{os.urandom(4).hex()}.tmp")
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe stays in place
            with open(path, "wb") as stream:
                yield stream
            return
        with open(temporary, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_text(path: FilePath, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode(errors="backslashreplace"))


def json_text(document: object) -> str:
    return json.dumps(document, indent=2, ensure_ascii=False) + "\n"


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """CSV in which text that a spreadsheet would run as a formula has an apostrophe in front."""

    def inert(cell: object) -> object:
        if not isinstance(cell, str):
            return cell
        return "'" * cell.lstrip().startswith(tuple("=+-@")) + printable(cell)

    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(inert, row) for row in rows)
    return buffer.getvalue()
