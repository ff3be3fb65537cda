"""What one distance or proof may spend, where its work cannot be known beforehand."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from .._errors import LimitError, OutOfMemory, OutOfSteps, OutOfTime, TooWide, warn
from . import DEFAULTS, exceeded, limit
from .workers import Cancelled, until

_Figure = TypeVar("_Figure")


@dataclass(frozen=True)
class _Budget:
    sharers: int = 1
    """The computations among which the limit on steps is divided."""
    end: float = math.inf
    """The `time.monotonic()` at which they give up."""
    cuts: list[str] = field(default_factory=list)
    """What has given up for want of time."""


_budget = ContextVar("budget", default=_Budget())  # noqa: B039 (with no end it stays empty)


@contextmanager
def _changed(**changes: Any) -> Iterator[_Budget]:
    token = _budget.set(replace(_budget.get(), **changes))
    try:
        yield _budget.get()
    finally:
        _budget.reset(token)


@contextmanager
def shared_by(count: int) -> Iterator[None]:
    """Gives each kernel in the block one of `count` equal shares of the steps."""
    with _changed(sharers=count):
        yield


@contextmanager
def proofs_until(end: float, quietly: bool = False) -> Iterator[None]:
    """Makes each distance or separation in the block give up at the time `end`."""
    with _changed(end=end, cuts=[]) as budget:
        yield
    if budget.cuts and not quietly:
        warn("the time limit cut a distance or a proof short, so a figure is missing or is a bound")


def proofs_were_cut() -> bool:
    return bool(_budget.get().cuts)


@contextmanager
def budgeted(what: str) -> Iterator[tuple[int, int]]:
    """Yields the steps and the bytes that a kernel may spend on `what`.

    A kernel that gives up raises a bare error. This block adds the cause and the cure.
    """
    budget = _budget.get()
    try:
        with until(budget.end):
            yield limit("steps") // budget.sharers, limit("memory")
    except Cancelled:
        if time.monotonic() <= budget.end:
            raise
        budget.cuts.append(what)
        raise OutOfTime(f"{what} needs more than the time limit") from None
    except (OutOfSteps, OutOfMemory, TooWide) as error:
        if error.args:
            raise
        if isinstance(error, TooWide):
            reason = "the encoder's registers do not fit in 64 bits"
            raise TooWide(f"{what} is out of reach: {reason}") from None
        if isinstance(error, OutOfMemory):
            raise exceeded("memory", f"{what} needs more bytes") from None
        raise exceeded("steps", f"{what} needs more steps") from None


class costly_property(Generic[_Figure]):
    """A `cached_property` for a figure that may be past the limits.

    A failure is remembered too, since a report asks for each figure many times. But it stands only
    for the budget under which it came. A caller with other limits, or with more time, tries again.
    """

    def __init__(self, compute: Callable[[Any], _Figure]) -> None:
        self._compute = compute
        self.__doc__ = compute.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> _Figure:
        if instance is None:
            return self  # type: ignore[return-value]
        name = self._compute.__name__
        budget = _budget.get()
        allowance = (name, budget.sharers, *map(limit, DEFAULTS))
        failures = vars(instance).setdefault("_failures", {})
        if allowance in failures:
            kind, message, end = failures[allowance]
            if kind is not OutOfTime or budget.end == end:
                raise kind(message)
        try:
            figure = vars(instance)[name] = self._compute(instance)
        except LimitError as error:
            failures[allowance] = type(error), str(error), budget.end
            raise
        return figure
