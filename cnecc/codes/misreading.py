"""Telling soft values of the wrong kind from LLRs.

Levels from 0 to 7 or to 255, and 1 − 2·word in unsigned bytes, where −1 is 255, have no negative
values of any size. As LLRs they all say "0", and decode to zeros. But so do the true LLRs of the
all-zero word, which simulations often send. The code tells the two apart: in values of the wrong
kind, the high and the low ones spell a codeword, and in true LLRs they fall by chance.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._typing import Array
from ..algebra.filters import multiply
from .decoding import ANY, path_finder
from .observations import LLRS, Observations
from .realization import Realization
from .sending import Sending

SAMPLE = 2048  # values; more would add little evidence, and take time
_LONGEST_PERIOD = 16  # of a pattern in true LLRs, in segments
_BLOCK = 16  # values
_WRAPPED = (
    "the soft values all say 0, and look like ±1 in an unsigned type, where -1 wraps around to "
    "255; write 1 - 2.0 * word, with a float, before adding noise"
)


class _Bands(NamedTuple):
    """The means of the low and of the high values, and the value that parts the two."""

    low: float
    middle: float
    high: float


def are_signed(values: Array) -> bool:
    """Whether so many are negative that they must be LLRs. It looks at a few hundred."""
    glance = values.flat[:: values.size // 256 + 1]
    return bool(3 * np.count_nonzero(glance < 0) > len(glance))


def misreading(
    encoder: Realization, seen: Observations, sending: Sending | None, start: int, tail: int
) -> str | None:
    """What to tell the user, if the values are no LLRs. `start` and `tail` are the frames'."""
    if seen.kind != LLRS or not seen.values.size or are_signed(seen.values):
        return None
    values = seen.read()
    low, high = float(values.min()), float(values.max())
    if not -high / 32 < low < high or not 1e-100 < high < 1e100:
        return None
    frame = int(values.argmax()) // values.shape[1]
    first = max(min(frame, len(values) - SAMPLE // values.shape[1]), 0)
    frames = slice(first, first + max(SAMPLE // values.shape[1], 1))
    values = seen.read(frames).astype(float)
    sent = replace(seen, values=np.broadcast_to(True, seen.values.shape)).read(frames)
    if sending:
        values = sending.spread(values, 0)
        sent = sending.spread(sent, 0)
    if values.shape[1] > 2 * SAMPLE:
        near = max(int(values.argmax()) - SAMPLE, 0) // encoder.n
        part = slice(near * encoder.n, (near + 2 * SAMPLE // encoder.n) * encoder.n)
        values, sent = values[:, part], sent[:, part]
        start = ANY
        tail = 0
    x = values[sent]
    if not x.size or np.ptp(x) <= high / 1e6:
        return None
    if np.mean(x < high / 4) < 0.05 and (x != np.rint(x)).any():
        return None  # only whole levels keep so far from 0, and this saves decoding twice
    faded = x.min() < 0 and not _is_wrapped(x)
    if faded:
        # Fading smears the bands at 1 and at 255, but they stay apart on a logarithmic scale.
        unit = np.quantile(abs(x), 0.25)
        if not high / 1e9 < 32 * unit < np.quantile(x, 0.9):
            return None
        values = np.arcsinh(values / unit)
    flips = sending.flips(values.shape[1] // encoder.n) if sending else np.zeros(1, np.uint8)
    skipped = encoder.memory if start == ANY else 0
    if values.shape[1] // encoder.n <= max(tail, skipped):
        return None
    compared = sent & (np.arange(values.shape[1]) >= skipped * encoder.n)
    bands = _bands(values[sent])
    for sign in (1, -1):  # the high values are taken for ones, and then the low values
        llr = sign * (bands.middle - values) * sent * (1 - 2.0 * flips)
        w = path_finder(encoder, LLRS)(encoder, LLRS, llr, tail, start)
        word = multiply(w, encoder.numerator).reshape(len(w), -1)[:, : values.shape[1]] ^ flips
        if _follow(values, word, w, compared=compared, bands=bands, sign=sign, n=encoder.n):
            return _WRAPPED if faded else _advice(x, sign)
    return None


def _follow(
    values: Array, word: Array, w: Array, *, compared: Array, bands: _Bands, sign: int, n: int
) -> bool:
    """Whether the values follow the codeword of the inputs `w` too closely to be chance."""
    x, bits = values[compared], word[compared]
    if not bits.any() or bits.all():
        return False
    # A short frame holds little evidence. It must be a codeword exactly, and of a known kind.
    exact = ((sign * (x - bands.middle) > 0) == bits).all() and len(x) >= w.size + 4
    if exact and (_is_wrapped(x) or (sign == 1 and _are_levels(x) and _in_two_bands(x))):
        return True
    # The evidence is what the values tell of the word, less what it took to choose that word among
    # all. Chance gives b bits of it about once in 2^b tries.
    bins = np.digitize(x, bands)
    choice = min(w.size, _information(w.ravel()) + math.log2(w.size + 1))
    # True LLRs have patterns too, which some codeword may follow. So the evidence must stand within
    # short blocks, over which fading is steady, and at each phase of a puncturing.
    contexts = [np.zeros_like(bins), np.flatnonzero(compared) // _BLOCK]
    # Few true LLRs look like levels at all, unless their low values are just erasures.
    if _are_levels(x) and np.mean(x[x < _top_level(x) / 4] > 0) > 0.1:
        needed = 0 if _in_two_bands(x) and len(x) >= 20 else 16
    else:
        needed = 24
        places = np.nonzero(compared)[1]
        contexts.append(np.roll(bins, 1))
        contexts += (places % (n * period) for period in range(1, _LONGEST_PERIOD + 1))
    return all(_told(bins, bits, context) >= choice + needed for context in contexts)


def _told(bins: Array, bits: Array, context: Array) -> float:
    """The information in the bins about the bits, beyond what the context of each gives."""
    binned = 4 * context + bins
    apart = _information(binned) + _information(2 * context + bits)
    return apart - _information(2 * binned + bits) - _information(context)


def _bands(x: Array) -> _Bands:
    low, high = x.min(), x.max()
    for _ in range(4):
        above = x > low / 2 + high / 2
        low, high = x[~above].mean(), x[above].mean()
    return _Bands(low, low / 2 + high / 2, high)


def _information(symbols: Array) -> float:
    """The number of symbols times their empirical entropy, in bits."""
    counts = np.bincount(symbols)
    counts = counts[counts > 0]
    return float(counts @ np.log2(len(symbols) / counts))


def _top_level(x: Array) -> int:
    return (1 << max(math.ceil(x.max()), 1).bit_length()) - 1


def _in_two_bands(x: Array) -> bool:
    """Whether the values reach both ends of their range, and keep out of its middle half."""
    shares = x / _top_level(x)
    return bool(np.ptp(shares) > 0.85 and (abs(shares - 0.5) > 0.25).all())


def _are_levels(x: Array) -> bool:
    """Whether the values are integers of 3, 4 or 8 bits, with many near each end of the range."""
    top = _top_level(x)
    ends = min(np.mean(x < top / 4), np.mean(x > 3 * top / 4))
    return bool(top in (7, 15, 255) and x.min() >= 0 and ends >= 0.2 and (x == np.rint(x)).all())


def _is_wrapped(x: Array) -> bool:
    """Whether all are near 1 or 255, in any unit. Noise moves both, but known bits have one LLR."""
    low, high = x[x <= x.max() / 2], x[x > x.max() / 2]
    if not (high.size and 0 < abs(low).max(initial=0) < high.min() / 32):
        return False
    return bool(np.ptp(high) < high.max() / 10 and (np.ptp(high) > 0 or np.ptp(low) == 0))


def _advice(x: Array, sign: int) -> str:
    if _is_wrapped(x) and (not _are_levels(x) or set(x) == {1, 255}):
        return _WRAPPED
    top = _top_level(x)
    middle = _bands(x).middle
    centre = f"{top / 2:g}" if abs(middle - top / 2) < top / 8 else f"{middle:.3g}"
    conversion = f"{centre} - levels" if sign == 1 else f"levels - {centre}"
    return (
        "the soft values all say 0, and look like levels from 0 up; pass LLRs, which are positive "
        f"for 0 and negative for 1: {conversion}"
    )
