"""The one place where files are written: whole or not at all, with users' text kept inert."""

import csv
import io
import json
import os
import re
import shutil
import stat
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from .._errors import InputError
from .display import printable
from .reading import FilePath

STANDARD_OUTPUT = "/dev/stdout"
_STREAMS = {"/dev/stdin": 0, STANDARD_OUTPUT: 1, "/dev/stderr": 2}
_WRITE_BITS = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def descriptor(path: FilePath) -> int | None:
    """The open descriptor that a path such as /dev/stdout or /dev/fd/3 stands for."""
    name = os.fspath(path)
    numbered = rf"(/dev|/proc/{os.getpid()}(/task/\d+)?)/fd/\d{{1,9}}"
    for _ in range(40):  # symbolic links may go round in a circle
        if name in _STREAMS:
            return _STREAMS[name]
        folder, last = os.path.split(name)
        folder = os.path.realpath(folder)
        if re.fullmatch(numbered, f"{folder}/{last}"):
            return int(last)
        if not os.path.islink(name):
            break
        name = os.path.join(folder, os.readlink(name))
    return None


def check_file_name(path: FilePath) -> None:
    """Refuses a name that only a directory can have, such as out/."""
    if os.path.basename(path) in ("", ".", ".."):
        fault = "it names a directory" if os.fspath(path) else "the name is empty"
        raise InputError(f"cannot write {path}: {fault}; give a file's name")


def _behind_links(path: FilePath) -> Path:
    """The file to replace, so that a symbolic link to it stays a link."""
    return Path(os.path.realpath(path) if os.path.islink(path) else path)


def _obstacle(path: FilePath) -> str | None:
    """Why the path cannot be written, if that can be told beforehand."""
    try:
        mode = os.stat(path).st_mode
    except FileNotFoundError as error:
        folder = _behind_links(path).parent
        if not folder.is_dir():
            return error.strerror
        return None if os.access(folder, os.W_OK) else "Permission denied"
    except OSError as error:
        return error.strerror
    if stat.S_ISDIR(mode):
        return "it is a directory"
    # Renaming would replace even a read-only file, and `access` lets the superuser write to any.
    if stat.S_ISREG(mode) and not (mode & _WRITE_BITS and os.access(path, os.W_OK)):
        return "it is read-only"
    return None


def check_writable(path: FilePath) -> None:
    check_file_name(path)
    if descriptor(path) is None and (obstacle := _obstacle(path)):
        raise InputError(f"cannot write {path}: {obstacle}")


@contextmanager
def _open_already(number: int) -> Iterator[IO[bytes]]:
    """The open descriptor itself. To open its path would truncate a file that is appended to."""
    stream = {1: sys.stdout, 2: sys.stderr}.get(number)
    if stream is not None and hasattr(stream, "buffer"):
        stream.flush()
        yield stream.buffer
        stream.buffer.flush()
    else:
        with open(number, "wb", closefd=False) as file:
            yield file


@contextmanager
def replacing(path: FilePath) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only once it is wholly on disk.

    An open descriptor, a device or a pipe stays in place, and is written to.
    """
    number = descriptor(path)
    if number == 1:  # an OSError goes to the caller, as it would from `print`
        with _open_already(1) as stream:
            yield stream
        return
    check_writable(path)
    target = _behind_links(path)
    # The target's own name may be as long as a name can be, so it is no part of this one.
    temporary = target.with_name(f".cnecc-{os.urandom(6).hex()}.tmp")
    try:
        if number is not None or (os.path.exists(path) and not os.path.isfile(path)):
            with open(path, "wb") if number is None else _open_already(number) as stream:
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


def _inert(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    is_formula = cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{printable(cell)}" if is_formula else printable(cell)


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """CSV in which text that a spreadsheet would run as a formula has an apostrophe in front."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    return buffer.getvalue()
