"""The one place where files are read: text as people save it, and JSON or TOML in it."""

import codecs
import io
import json
import os
import re
import tomllib
import zlib
from collections.abc import Collection, Iterable, Mapping
from importlib import import_module
from typing import IO, Any, TypeAlias

from .. import _limits
from .._errors import InputError, integer, quoted, unknown, warn

FilePath: TypeAlias = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_COMPRESSIONS = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh[1-9]1AY&SY", "lzma": rb"\xfd7zXZ\0"}
_NOT_TEXT = {
    rb"PK\x03\x04": "a zip archive or a spreadsheet; unpack it, or save the sheet as CSV",
    rb"\xd0\xcf\x11\xe0": "a spreadsheet; save the sheet as CSV",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it with unzstd",
    rb"\x80[\x02-\x05]": "a pickle, which could run any code; save the graph with nx.write_gml",
    rb"(?s).{257}ustar[\0 ]": "a tar archive; unpack it",
}


def _read_within_limit(file: IO[bytes], verb: str) -> bytes:
    data = bytearray()
    while block := file.read(1 << 20):  # a pipe has no size, nor does a packed file show its own
        data += block
        _limits.check("file_bytes", len(data), f"it {verb} {{}} bytes or more")
    return bytes(data)


def _read_bytes(path: FilePath) -> bytes:
    try:
        with open(path, "rb") as file:
            _limits.check("file_bytes", os.fstat(file.fileno()).st_size, "it has {} bytes")
            data = _read_within_limit(file, "has")
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    for name, mark in _COMPRESSIONS.items():
        if re.match(mark, data):
            module = import_module(name)
            try:
                with module.open(io.BytesIO(data)) as file:
                    return _read_within_limit(file, "unpacks to")
            except (OSError, EOFError, zlib.error, getattr(module, "LZMAError", OSError)) as error:
                raise InputError(f"is compressed, but damaged: {error}") from None
    return data


def _marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, UTF-16's zero bytes or an XML declaration shows."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[::2].count(0), data[1::2].count(0)
    if max(even, odd) > len(data) // 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""", data)
    return declared[1].decode() if declared and b"utf" not in declared[1].lower() else None


def read_text(path: FilePath, encoding: str | None = None) -> str:
    """A file's text, with "\\n" for line ends. The caller's message names the file."""
    data = _read_bytes(path)
    for mark, kind in _NOT_TEXT.items():
        if re.match(mark, data):
            raise InputError(f"is not a text file but {kind}")
    named = encoding or _marked_encoding(data[:400])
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
    depth = 0
    deepest = _limits.limit("nesting")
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
    return re.match(r"\s*(\{|\[\s*[\]\[{])", text) is not None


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
    if not isinstance(table, Mapping):
        return
    for key, given in table.items():
        if str(key).lower() == "format" and integer(given, "format", 1) > newest:
            raise InputError(f"has format {given}, and this cnecc reads up to {newest}: upgrade it")
