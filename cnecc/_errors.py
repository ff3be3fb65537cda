"""The exception family, and the checks on arguments that every layer shares."""

import difflib
import inspect
import math
import operator
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from numbers import Real
from typing import Any

import numpy as np

_OUR_FRAMES = ("cnecc", "contextlib", "functools")


class CneccError(Exception):
    """The base of every error that cnecc raises on purpose."""


class InputError(CneccError, ValueError):
    """An argument or a file is wrong."""


class LimitError(InputError):
    """The work would pass a stated limit."""


class OutOfSteps(LimitError):
    """A computation has used up its steps."""


class OutOfMemory(LimitError):
    """A computation needs more bytes than it may plan to use."""


class OutOfTime(LimitError):
    """The time limit came before the answer."""


class TooWide(LimitError):
    """An encoder's registers do not fit in the 64 bits that the kernels keep them in."""


class NoSolutionError(CneccError):
    """The request is valid, but nothing meets it."""

    best: Any = None
    """The best design that was found, if one was, though it misses the error rate asked for."""


class WorkersLost(CneccError):
    """A search or a simulation lost the workers that ran it."""

    partial: Any = None
    """Its result so far."""


class CneccWarning(UserWarning):
    """The result stands, but needs a caveat."""


def warn(message: str) -> None:
    """The warning points at the user's own line, however deep in the package it arises."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _OUR_FRAMES:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, CneccWarning, stacklevel=level)


def quoted(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 80 else f"{text[:77]}..."


def integer(value: Any, name: str, least: int = 0) -> int:
    """The value as an int, if it is a whole number of at least `least`. 1e6 is one."""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        value = int(value)
    axes = getattr(value, "ndim", 0)
    if isinstance(value, bool) or not hasattr(value, "__index__") or axes:
        raise InputError(f"{name} must be a whole number, not {quoted(value)}")
    number = operator.index(value)
    if number < least:
        raise InputError(f"{name} must be at least {least}, not {number}")
    return number


def probability(value: object, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise InputError(f"{name} must be a probability, from 0 to 1, not {quoted(value)}")
    return float(value)


def unknown(what: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a mistyped name, with the nearest known ones."""
    names = {candidate.casefold(): candidate for candidate in known}
    nearest = difflib.get_close_matches(str(name).casefold(), names, n=2)
    if nearest:
        hint = f"; did you mean {' or '.join(repr(names[match]) for match in nearest)}?"
    else:
        hint = f"; choose from {', '.join(names.values())}" if 0 < len(names) <= 12 else ""
    return InputError(f"unknown {what} {quoted(name)}{hint}")


def one_of(value: object, what: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise unknown(what, value, choices)
    return value


@contextmanager
def located(place: object) -> Iterator[None]:
    """Puts the place in front of the message of any InputError."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def seconds_or_none(value: Any) -> float | None:
    if value is None or (isinstance(value, int | float) and 0 < value < math.inf):
        return value
    raise InputError(f"a time limit is a number of seconds above 0, not {quoted(value)}")
