"""The paper's rule for a sink's trellis: the output one in Case A, and the input one in Case B."""

from contextlib import suppress
from typing import NamedTuple

from .._errors import LimitError
from .._limits.status import doing
from ..codes.code import ConvolutionalCode
from .output_code import OutputCode
from .sink import Sink


class Verdict(NamedTuple):
    """All is None at a sink that has no code."""

    output_code: ConvolutionalCode | None = None
    """The code of G_O = G_I·M_T."""
    d_free: int | None = None
    """The output code's, like `t_dfree`. Each is None past the sink's share of the steps."""
    t_dfree: int | None = None
    m: int | None = None
    """m_T, the greatest m with d_free ≥ 2·m·t_T + 1 for the output code; None if t_T is 0."""
    case: str | None = None
    reason: str | None = None


def judge(sink: Sink, output: OutputCode) -> Verdict:
    t = sink.t
    doing(f"sink {sink.name}: the distances of its output code")
    d_free = t_dfree = input_t_dfree = None
    with sink.share(), suppress(LimitError):
        d_free = output.d_free
        t_dfree = output.t_dfree
    with suppress(LimitError):
        input_t_dfree = output.input_code.t_dfree()
    m = None if d_free is None or not t else (d_free - 1) // (2 * t)
    if output.code.is_catastrophic:
        case, reason = "B", "the output generator is catastrophic"
    elif m == 0:
        case, reason = "B", f"m_T = 0, as d_free {d_free} < 2 x {t} + 1"
    elif t_dfree is None or input_t_dfree is None:
        case, reason = "B", "the distances that Case A needs are beyond the limits"
    elif m is None:
        case, reason = "A", "no error reaches this sink"
    elif t_dfree > m * input_t_dfree:
        case, reason = "B", f"T_dfree {t_dfree} > {m} x {input_t_dfree}"
    else:
        case, reason = "A", f"T_dfree {t_dfree} <= {m} x {input_t_dfree}"
    return Verdict(output.code, d_free, t_dfree, m, case, reason)
