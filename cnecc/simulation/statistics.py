"""Error rates with 95% intervals, and where two curves cross."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._typing import Array

_Z = 1.959963984540054
_TAIL = 0.025
_Z_OF_REPEATS = 2.5758293035489004  # for 99%, since repeats are skewed and stop when they agree
FEWEST_REPEATS = 4


class Tally(NamedTuple):
    frames: int = 0
    failed: int = 0
    """Frames with a wrong symbol."""
    errors: int = 0
    squares: int = 0
    """The sum over frames of their errors squared."""

    @classmethod
    def of(cls, wrong: Array) -> "Tally":
        """From an array [frame, symbol] that is true for each wrong symbol."""
        counts = wrong.view(np.uint8).sum(axis=1, dtype=np.uint32).tolist()
        failed = len(counts) - counts.count(0)
        return cls(len(counts), failed, sum(counts), sum(count * count for count in counts))

    @classmethod
    def total(cls, tallies: Iterable["Tally"]) -> "Tally":
        return cls(*map(sum, zip(*tallies, strict=True)))


def _wilson(rate: float, trials: float) -> tuple[float, float]:
    centre = rate + _Z**2 / (2 * trials)
    scale = 1 + _Z**2 / trials
    half = _Z * math.sqrt(rate * (1 - rate) / trials + _Z**2 / (4 * trials**2))
    return max((centre - half) / scale, 0), min((centre + half) / scale, 1)


def frame_interval(tally: Tally) -> tuple[float, float]:
    if not tally.failed:
        return 0.0, -math.expm1(math.log(_TAIL) / tally.frames)
    return _wilson(tally.failed / tally.frames, tally.frames)


def symbol_interval(tally: Tally, frame_symbols: int) -> tuple[float, float]:
    """Wilson's interval, for as many independent trials as would vary as much as the frames do.

    Errors come in bursts, but frames are independent. With no errors nothing is known of the
    bursts, and the only safe bound is that of the frames.
    """
    frames = tally.frames
    symbols = frames * frame_symbols
    rate = tally.errors / symbols
    if not tally.errors:
        return frame_interval(tally)
    if frames == 1 or rate == 1:
        return _wilson(rate, frames)
    variance = (frames * tally.squares - tally.errors**2) / (frames - 1) / symbols**2
    trials = min(rate * (1 - rate) / variance, symbols) if variance else frames
    # The variance is itself an estimate; widen as Student's t does, to the first order.
    return _wilson(rate, trials / (1 + (_Z**2 + 1) / (4 * max(tally.failed - 1, 1))) ** 2)


class Estimate(NamedTuple):
    rate: float
    interval: tuple[float, float]


def from_repeats(rates: Array, doubts: Array, slack: float) -> Estimate:
    """The mean of independent estimates, with Student's interval for its logarithm.

    `slack` is the relative error that they may all share. A doubt is what an estimate would gain by
    one trial of a kind that it never saw, and the upper end allows for four of those in all. The
    lower end never rests on the one greatest estimate, which may be a rare stroke of luck.
    """
    count = len(rates)
    mean = float(rates.mean()) if count else 0.0
    if count < FEWEST_REPEATS or not (mean or doubts.any()):
        return Estimate(0.0, (0.0, math.inf))
    z = _Z_OF_REPEATS
    t = z + (z**3 + z) / 4 / (count - 1) + (5 * z**5 + 16 * z**3 + 3 * z) / 96 / (count - 1) ** 2
    error = float((rates / (mean or 1)).std(ddof=1)) / math.sqrt(count)
    factor = math.exp(t * error + slack)
    low = min(mean / factor, float(np.sort(rates)[:-1].mean()))
    return Estimate(mean, (low, mean * factor + 4 * float(doubts.mean()) / count))


def _lead(a: Estimate, b: Estimate) -> float:
    """By how much the first rate is greater; beyond ±1 that is significant."""
    spread = math.hypot(*(high - low for low, high in (a.interval, b.interval))) / 2
    return (a.rate - b.rate) / spread


def crossover(points: Sequence[tuple[float, Estimate, Estimate]]) -> float | None:
    """Where one curve passes the other, given rows (p, first, second); None if none is seen to.

    Each must lead significantly on its own side. The logarithm of their ratio is interpolated, at
    the change of sign that agrees best with all the points.
    """
    rows = [(p, a, b) for p, a, b in sorted(points) if a.rate and b.rate and a.rate != b.rate]
    gaps = [(p, math.log(a.rate / b.rate)) for p, a, b in rows]
    found = []
    for i, ((p0, g0), (p1, g1)) in enumerate(pairwise(gaps), 1):
        if g0 * g1 > 0:
            continue
        leads = [_lead(a, b) * math.copysign(1, g0) for _, a, b in rows]
        if max(leads[:i]) > 1 and min(leads[i:]) < -1:
            found.append((sum(leads[:i]) - sum(leads[i:]), p0 + (p1 - p0) * g0 / (g0 - g1)))
    return max(found)[1] if found else None
