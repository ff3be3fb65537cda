"""Standard input and output: - as a file's name, and streams that the shell has closed."""

import io
import os
import sys
from typing import Annotated, Any, NoReturn

import typer

from .._errors import InputError
from .._files.writing import STANDARD_OUTPUT, check_file_name, check_writable, descriptor


def to_read(name: str | None) -> str | None:
    """An option's callback, for the name of a file that is read whole."""
    path = "/dev/stdin" if name == "-" else name
    is_closed = isinstance(getattr(sys.stdin, "buffer", None), _Closed)
    if path is not None and descriptor(path) == 0 and is_closed:
        raise InputError("standard input is closed")
    return path


def to_write(name: str | None) -> str | None:
    """An option's callback. A file that cannot be written should be refused before the work."""
    if name is not None:
        check_writable(path_of(name))
    return name


def to_resume(name: str | None) -> str | None:
    """An option's callback, for a checkpoint."""
    if name is not None:
        check_file_name(name)
        if descriptor(path_of(name)) is not None:
            raise InputError(f"a checkpoint is read back, so it must be a file, and not {name}")
    return name


def path_of(name: str) -> str:
    return STANDARD_OUTPUT if name == "-" else name


def output_option(help: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar="FILE", help=help, callback=to_write)


Report = Annotated[str | None, output_option("Write here what would be printed.", "--output", "-o")]


def report_path(output: str | None, *files: str | None) -> str | None:
    """Where the report goes. It makes way for a file that goes to standard output."""
    if [output, *files].count("-") > 1:
        raise InputError("only one of the outputs can be -, for standard output")
    if output is None and "-" in files:
        return "/dev/stderr"
    return output


class _Closed(io.RawIOBase):
    """A standard stream that refuses to be read or written."""

    def __init__(self, name: str) -> None:
        self._complaint = f"standard {name} is closed"

    def readable(self) -> bool:
        return True

    def writable(self) -> bool:
        return True

    def readinto(self, _: object) -> NoReturn:
        raise InputError(self._complaint)

    def write(self, data: Any) -> int:
        if len(data):
            raise InputError(self._complaint)
        return 0


def stand_in_for_closed() -> None:
    """Python has None for a closed stream, and printing to None loses the answer in silence."""
    for stream, name in (("stdin", "input"), ("stdout", "output"), ("stderr", "error")):
        if getattr(sys, stream) is None:
            nothing = os.open(os.devnull, os.O_RDWR)  # so that no file gets the stream's number
            # A message may be lost, but an answer may not.
            raw: Any = io.FileIO(nothing, "w", closefd=False) if name == "error" else _Closed(name)
            setattr(sys, stream, io.TextIOWrapper(raw, "utf-8", "replace", write_through=True))
