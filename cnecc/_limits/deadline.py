"""A time limit that is shared out among the stages of a design."""

import math
import time

from .._errors import seconds_or_none

# However late it is, a stage gets this long. So a small design is whole under any limit.
_LEAST_SECONDS = 0.25


class Deadline:
    """The end of so many `seconds` from now. With None it never comes."""

    def __init__(self, seconds: float | None) -> None:
        self.seconds = seconds_or_none(seconds)
        self._start = time.monotonic()

    def at(self, share: float) -> float:
        """The `time.monotonic()` by which that share of the time is gone."""
        return self._start + share * self.seconds if self.seconds else math.inf

    def for_a_stage(self, share: float) -> float:
        """`at(share)`, or a moment from now if that is later."""
        return max(self.at(share), time.monotonic() + _LEAST_SECONDS)

    def left(self, share: float = 1) -> float | None:
        """The seconds until `at(share)`, as the time limit of another call."""
        if self.seconds is None:
            return None
        return max(self.at(share) - time.monotonic(), 1e-9)
