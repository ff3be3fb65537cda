"""Limits on size and effort. docs/limits.md lists them; CNECC_MAX_<NAME> changes one."""

import math
import os
import sys

from .._errors import InputError, LimitError, OutOfMemory, OutOfSteps

DEFAULTS = {
    "file_bytes": 1 << 26,
    "nesting": 32,
    "degree": 1 << 17,
    "edges": 1_000_000,
    "trellis_branches": 1 << 22,
    "joint_states": 1 << 16,
    "error_vectors": 200_000,
    "shapes": 1_000_000,
    "steps": 1 << 26,
    "decoder_steps": 1 << 20,
    "candidates": 10**12,
    "optima": 100_000,
    "memory": 1 << 30,
}
_ERRORS = {"steps": OutOfSteps, "memory": OutOfMemory}


def _variable(name: str) -> str:
    return f"CNECC_MAX_{name.upper()}"


def _address_space() -> int:
    """What `ulimit -v` allows."""
    if sys.platform != "win32":
        import resource

        if (allowed := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
            return allowed
    return sys.maxsize


def limit(name: str) -> int:
    text = os.environ.get(_variable(name))
    if text is None:
        return min(DEFAULTS[name], _address_space() // 4) if name == "memory" else DEFAULTS[name]
    try:
        value = int(float(text))
    except (ValueError, OverflowError):
        value = 0
    if value < 1:
        raise InputError(f"{_variable(name)} must be a positive number, not {text!r}")
    return min(value, 1 << 62)


def amount(number: int) -> str:
    """A count that may be astronomical, in a few characters."""
    if number < 10**10:
        return f"{number:,}"
    exponent = int(math.log10(number))
    return f"{number / 10**exponent:.1f}e{exponent}"


def exceeded(name: str, what: str, advice: str = "") -> LimitError:
    how = f"set {_variable(name)} to raise it{advice}"
    kind = _ERRORS.get(name, LimitError)
    return kind(f"{what}, over the limit of {amount(limit(name))}; {how}")


def check(name: str, value: int, what: str, advice: str = "") -> None:
    """Refuses a value over the limit. `what` describes it, with {} where the value goes."""
    if value > limit(name):
        raise exceeded(name, what.replace("{}", amount(value), 1), advice)
