"""The paper's rule for a sink's trellis: the output one in Case A, and the input one in Case B."""

from typing import NamedTuple

from .. import _limits
from ..algebra.rational import RationalMatrix
from ..codes.code import ConvolutionalCode, encoder_of
from ..codes.distance import by_states_only
from .processing import Processing


class Verdict(NamedTuple):
    """All is None at a sink that has no code."""

    output_code: ConvolutionalCode | None = None
    """The code of G_O = G_I·M_T."""
    m: int | None = None
    """m_T, the greatest m with d_free ≥ 2·m·t_T + 1 for the output code; None if t_T is 0."""
    case: str | None = None
    reason: str | None = None


def judge(processing: Processing, code: ConvolutionalCode) -> Verdict:
    encoder, t = encoder_of(code), processing.t
    top = encoder.numerator @ processing.transfer
    output = ConvolutionalCode(RationalMatrix.left_quotient(encoder.denominator, top))
    # The case picks the trellis, and so a simulation's counts. Where the output trellis could run,
    # what is beyond the limits must therefore not shift with each faster way to a distance.
    could_run = encoder_of(output).branch_count <= _limits.limit("trellis_branches")
    with processing.share(), by_states_only(could_run):
        figures = output.to_dict()
    d_free, t_dfree, own = figures["d_free"], figures["t_dfree"], code.to_dict()["t_dfree"]
    m = None if d_free is None or not t else (d_free - 1) // (2 * t)
    if output.is_catastrophic:
        return Verdict(output, m, "B", "the output generator is catastrophic")
    if m == 0:
        return Verdict(output, m, "B", f"m_T = 0, as d_free {d_free} < 2 x {t} + 1")
    if t_dfree is None or own is None:
        return Verdict(output, m, "B", "the distances that Case A needs are beyond the limits")
    if m is None:
        return Verdict(output, m, "A", "no error reaches this sink")
    if t_dfree > m * own:
        return Verdict(output, m, "B", f"T_dfree {t_dfree} > {m} x {own}")
    return Verdict(output, m, "A", f"T_dfree {t_dfree} <= {m} x {own}")
