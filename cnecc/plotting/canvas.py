"""Figures that need no screen, whose text is never read as mathematics."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._errors import InputError, one_of
from .._files.reading import FilePath
from .._files.writing import descriptor, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay distinct under colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_FORMATS = ("png", "svg", "pdf")
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}


def picture_format(path: FilePath, named: str | None = None) -> str:
    """The format that is named, or else the suffix of the file. Standard output takes PNG."""
    number = descriptor(path)
    suffix = "png" if number is not None else Path(path).suffix.lower().lstrip(".")
    if named is None and suffix not in _FORMATS:
        raise InputError(f"a picture's name must end in .png, .svg or .pdf, and {path} does not")
    kind = one_of(named or suffix, "format", _FORMATS)
    if kind != "svg" and number is not None and os.isatty(number):
        raise InputError(f"a {kind.upper()} picture is not written to a terminal; name a file")
    return kind


def save(figure: "Figure", path: FilePath, kind: str) -> None:
    with replacing(path) as file:
        figure.savefig(file, format=kind, dpi=min(130, 8000 / max(figure.get_size_inches())))


@contextmanager
def canvas(width: float, height: float, path: FilePath | None) -> Iterator["Figure"]:
    """A figure of that size in inches, which is saved afterwards if there is a path."""
    from .picture import Picture

    kind = None if path is None else picture_format(path)
    figure = Picture(figsize=(width, height), layout="constrained")
    yield figure
    if path is not None and kind:
        save(figure, path, kind)
