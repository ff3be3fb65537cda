"""A time limit that is shared out among the stages of a design."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from ._errors import LimitError, seconds_or_none, warn
from ._workers import Cancelled, until

# However late it is, a stage gets this long. So a small design is whole under any limit.
_LEAST_SECONDS = 0.25


class Deadline:
    """With None for `seconds` it never comes."""

    def __init__(self, seconds: float | None) -> None:
        self.seconds, self._start = seconds_or_none(seconds), time.monotonic()

    def at(self, share: float) -> float:
        """The `time.monotonic()` by which that share of the time is gone."""
        return self._start + share * self.seconds if self.seconds else math.inf

    def for_a_stage(self, share: float) -> float:
        """The same, or a moment from now if that is later."""
        return max(self.at(share), time.monotonic() + _LEAST_SECONDS)

    def left(self, share: float = 1) -> float | None:
        """The seconds until then, as the time limit of another call."""
        return self.seconds and max(self.at(share) - time.monotonic(), 1e-9)


@dataclass
class _Proofs:
    end: float
    were_cut: bool = False


_proofs: ContextVar[_Proofs | None] = ContextVar("proofs", default=None)


@contextmanager
def proofs_until(end: float, quietly: bool = False) -> Iterator[None]:
    """Within it a distance or a separation that runs past the end gives up, as at any limit."""
    token = _proofs.set(proofs := _Proofs(end))
    try:
        yield
    finally:
        _proofs.reset(token)
    if proofs.were_cut and not quietly:
        warn("the time limit cut a distance or a proof short, so a figure is missing or is a bound")


def proofs_were_cut() -> bool:
    return (proofs := _proofs.get()) is not None and proofs.were_cut


@contextmanager
def in_time(what: str) -> Iterator[None]:
    """For work that polls, and whose result a design can do without."""
    if (proofs := _proofs.get()) is None:
        yield
        return
    try:
        with until(proofs.end):
            yield
    except Cancelled:
        if time.monotonic() <= proofs.end:
            raise
        proofs.were_cut = True
        raise LimitError(f"{what} needs more than the time limit") from None
