"""What a receiver saw, hard or soft, checked and turned into the decoder's integer costs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._backend import kernels
from .._errors import InputError
from .._typing import Array
from ..algebra.field import Field, is_galois, numeric
from .realization import Realization
from .sending import Sending

SYMBOLS, LLRS, COSTS = range(3)  # the *kinds*: hard decisions, soft bits, and other soft symbols
ALL = slice(None)

# Magnitudes more than 2^8 apart are brought that close: the greater still outweighs the lesser.
USUAL_BITS = 8  # of a soft value, beside its sign, unless that loses too much
_WIDEST_GAP = 8


@dataclass(frozen=True)
class Observations:
    """Frames as they were given: [frame, symbol], or [frame, symbol, value] where they hold costs.

    Whatever takes a pass over them is left to `read`, so that threads can share that work too.
    """

    kind: int
    field: Field
    values: Array
    batch: tuple[int, ...]
    erased: Array | None = None

    @classmethod
    def hard(cls, field: Field, received: Any, erasures: Any = None) -> "Observations":
        check = field.array if is_galois(received) else numeric
        return cls._of(SYMBOLS, field, check(received, "received"), erasures)

    @classmethod
    def soft(cls, field: Field, received: Any, erasures: Any = None) -> "Observations":
        values = numeric(received, "the soft values")
        if field.order > 2 and (values.ndim < 2 or values.shape[-1] != field.order):
            raise InputError(
                f"soft values over {field} are a cost for each value of each symbol, of shape "
                f"(..., symbols, {field.order}) and not {values.shape}; for symbols, use decode"
            )
        if field.order == 2 and values.dtype.kind in "bu" and values.size:
            raise InputError(
                f"the soft values are unsigned ({values.dtype}), like hard bits: use decode for "
                "those, or pass signed LLRs: 1 - 2.0 * bits, or for levels that rise from a sure 0 "
                "to a sure 1, 3.5 - levels if they end at 7 and 127.5 - levels if at 255"
            )
        return cls._of(soft_kind(field), field, values, erasures)

    @classmethod
    def _of(cls, kind: int, field: Field, values: Array, erasures: Any) -> "Observations":
        shape = values.shape[:-1] if kind == COSTS else values.shape
        frames = values.reshape(math.prod(shape[:-1]), *values.shape[len(shape) - 1 :])
        erased = None if erasures is None else _mask(erasures, shape).reshape(frames.shape[:2])
        return cls(kind, field, frames, shape[:-1], erased)

    def read(self, frames: slice = ALL, sending: Sending | None = None) -> Array:
        """Those frames, checked, with a blank for each symbol that was erased or never sent, and
        with no output inverted.
        """
        advice = "; for soft values, use decode_soft"
        values = self.symbols(frames, advice) if self.kind == SYMBOLS else self.values[frames]
        blank = self.field.order if self.kind == SYMBOLS else 0
        if blank and (self.erased is not None or sending):
            values = values.astype(np.min_scalar_type(blank), copy=False)
        if self.erased is not None:
            values = values.copy()
            values[self.erased[frames]] = blank
        return sending.restore(values, blank) if sending else values

    def symbols(self, frames: slice = ALL, advice: str = "") -> Array:
        """Those frames of hard decisions, checked, with 0 for each erasure."""
        symbols = self.values[frames]
        if self.erased is not None:  # whatever stands in an erased place is no concern of ours
            symbols = np.where(self.erased[frames], 0, symbols)
        shaped = symbols.reshape(*self.batch, symbols.shape[1]) if frames == ALL else symbols
        try:
            checked = self.field.array(shaped, "received", advice)
        except InputError:
            if frames != ALL:
                self.symbols(ALL, advice)  # fails too, and names the place in the caller's array
            raise
        return checked.reshape(symbols.shape)

    def refuse_hard_bits(self) -> None:
        """As LLRs, bits would all say "0" or nothing, and decode to zeros."""
        if self.kind != LLRS or not self.values.size or not _are_bits(self.read(slice(1))[0, :64]):
            return
        x = self.read()
        if _are_bits(x) and (x.dtype.kind != "f" or x.min() < x.max()):
            raise InputError(
                "the soft values are all 0 or 1, like hard bits: use decode for those, or pass "
                "LLRs, positive for 0 and negative for 1"
            )


def soft_kind(field: Field) -> int:
    return LLRS if field.order == 2 else COSTS


def _are_bits(values: Array) -> bool:
    return bool(((values == 0) | (values == 1)).all())


def _mask(erasures: Any, shape: tuple[int, ...]) -> Array:
    mask = numeric(erasures, "erasures")
    fits = mask.shape == shape[len(shape) - mask.ndim :]
    if not fits or not (mask.dtype == bool or _are_bits(mask)):
        raise InputError(f"erasures must be true or false for each symbol, in the shape {shape}")
    return np.broadcast_to(mask.astype(bool, copy=False), shape)


def above_the_least(costs: Array) -> Array:
    """From [frame, symbol, value] to rows in which each symbol's cheapest value costs 0."""
    with np.errstate(invalid="ignore", over="ignore"):
        least = costs.min(axis=2, keepdims=True)
        return np.where(costs == least, 0, costs - least).reshape(len(costs), -1)


def refuse_nan(values: Array, cure: str = "use 0, or `erasures`,") -> None:
    if np.isnan(values).any():
        raise InputError(f"the soft values hold a NaN; {cure} for what is unknown")


def integer_costs(
    encoder: Realization, kind: int, values: Array, precise: bool = False
) -> Iterator[tuple[slice | Array, Array, int]]:
    """Yields which frames, their rows for the kernel, and the most that one symbol costs in them.

    Each soft frame gets the coarsest of three scales that loses little of it. Its type does not
    matter: a scale is a power of two, so bytes are as good as they stand.
    """
    if kind == SYMBOLS:
        yield ALL, values, 1
        return
    if kind == LLRS and values.dtype == np.int8:
        yield ALL, values, 128
        return
    is_narrow = kind == LLRS and values.dtype in (np.int16, np.float32)
    values = np.require(values, values.dtype if is_narrow else np.float64, ["C", "A"])
    if kind == COSTS:
        values = above_the_least(values)
    longest_sum = encoder.n * (2 * encoder.memory + 16)  # that a 32-bit lane must hold
    finest = ((2**32 - 2) // longest_sum).bit_length() - 1
    frames = np.arange(len(values))
    for bits in () if precise else (USUAL_BITS, min(14, finest)):
        levels, faithful = kernels.quantize(values, bits)
        if faithful.all():
            yield frames, levels, 1 << bits
            return
        if faithful.any():
            yield frames[faithful], levels[faithful], 1 << bits
        frames = frames[~faithful]
        values = values[~faithful]
    yield frames, np.array([_finely(row, finest) for row in values.astype(float)]), 1 << finest


def _finely(values: Array, bits: int) -> Array:
    """One frame's values as integers of that many bits, with wide gaps in their sizes closed."""
    refuse_nan(values)
    infinite = np.isinf(values)
    fractions, exponents = np.frexp(np.where(infinite, np.sign(values), values))
    exponents[infinite] = 1 << 11
    present = np.unique(exponents[values != 0])
    if not present.size:
        return np.zeros(len(values), np.int32)
    closed = np.cumsum(np.minimum(np.diff(present, prepend=present[0]), _WIDEST_GAP))
    shifts = (closed - closed[-1] + bits)[np.searchsorted(present[:-1], exponents)]
    levels = np.rint(np.ldexp(fractions, shifts.astype(np.intc)))
    return np.where(levels, levels, np.sign(values)).astype(np.int32)  # no sign is ever lost
