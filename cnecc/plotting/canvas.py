"""Figures that need no screen, whose text is never read as mathematics."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._errors import InputError
from .._files import FilePath, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay distinct under colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}


def picture_format(path: FilePath) -> str:
    suffix = Path(path).suffix.lower().lstrip(".")
    if suffix not in ("png", "svg", "pdf"):
        raise InputError(f"a picture's name must end in .png, .svg or .pdf, and {path} does not")
    return suffix


@contextmanager
def canvas(width: float, height: float, path: FilePath | None) -> Iterator["Figure"]:
    """A figure of that size in inches, which is saved afterwards if there is a path."""
    from matplotlib.figure import Figure

    kind = None if path is None else picture_format(path)
    figure = Figure(figsize=(width, height), layout="constrained")
    yield figure
    if path is not None:
        with replacing(path) as file:
            figure.savefig(file, format=kind, dpi=min(130, 8000 / max(width, height)))
