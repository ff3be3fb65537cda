"""The paper's rule for a sink's trellis: the output one in Case A, and the input one in Case B."""

from contextlib import suppress
from typing import NamedTuple

from .. import _limits
from .._errors import LimitError
from ..algebra.rational import RationalMatrix
from ..codes import distance
from ..codes.code import ConvolutionalCode, encoder_of
from .processing import Processing


class Verdict(NamedTuple):
    """All is None at a sink that has no code."""

    output_code: ConvolutionalCode | None = None
    """The code of G_O = G_I·M_T."""
    m: int | None = None
    """m_T, the greatest m with d_free ≥ 2·m·t_T + 1 for the output code; None if t_T is 0."""
    case: str | None = None
    reason: str | None = None
    d_free: int | None = None
    """The output code's, as it was judged: None if it was past the sink's share of the steps."""
    t_dfree: int | None = None


def _distances(output: ConvolutionalCode) -> tuple[int | None, int | None]:
    """The output code's d_free and T_dfree, with None for one that is past the limits."""
    # The case picks the trellis, and so a simulation's counts. Where the output trellis could run,
    # what is beyond the limits must therefore not shift with each faster way to a distance.
    could_run = encoder_of(output).branch_count <= _limits.limit("trellis_branches")
    d_free = t_dfree = None
    with suppress(LimitError):
        if could_run:
            minimal = encoder_of(output.minimal_basic())
            d_free = distance.free_distance_by_states(minimal)
            t_dfree = distance.time_to_reach(minimal, d_free)
        else:
            d_free = output.free_distance()
            t_dfree = output.t_dfree()
    return d_free, t_dfree


def judge(processing: Processing, code: ConvolutionalCode) -> Verdict:
    encoder, t = encoder_of(code), processing.t
    top = encoder.numerator @ processing.transfer
    output = ConvolutionalCode(RationalMatrix.left_quotient(encoder.denominator, top))
    with processing.share():
        d_free, t_dfree = _distances(output)
    own = code.to_dict()["t_dfree"]
    m = None if d_free is None or not t else (d_free - 1) // (2 * t)
    if output.is_catastrophic:
        case, reason = "B", "the output generator is catastrophic"
    elif m == 0:
        case, reason = "B", f"m_T = 0, as d_free {d_free} < 2 x {t} + 1"
    elif t_dfree is None or own is None:
        case, reason = "B", "the distances that Case A needs are beyond the limits"
    elif m is None:
        case, reason = "A", "no error reaches this sink"
    elif t_dfree > m * own:
        case, reason = "B", f"T_dfree {t_dfree} > {m} x {own}"
    else:
        case, reason = "A", f"T_dfree {t_dfree} <= {m} x {own}"
    return Verdict(output, m, case, reason, d_free, t_dfree)
