"""One sink's part in a design."""

import math
from contextlib import AbstractContextManager
from functools import cached_property
from typing import Any

from .. import _limits
from .._errors import one_of
from ..algebra.matrix import PolynomialMatrix
from ..algebra.polynomial import Polynomial
from ..algebra.rational import RationalMatrix
from ..codes.code import ConvolutionalCode
from ..networks.network import Network
from .patterns import ErrorPatterns
from .processing import Processing
from .receiver import Receiver
from .separation import Safety, Separation

TRELLISES = ("input", "output")


class SinkDesign:
    """What a sink sees, how it decodes, and what it is guaranteed.

    All that depends on the code is None in a design that has none.
    """

    name: str
    transfer: PolynomialMatrix
    """M_T"""
    processing_function: Polynomial
    """p_T"""
    processing: PolynomialMatrix
    """P_T = p_T·M_T⁻¹"""
    t: int
    """t_T, the greatest weight of an error as it arrives."""

    def __init__(
        self,
        network: Network,
        name: str,
        patterns: ErrorPatterns,
        processing: Processing,
        code: ConvolutionalCode | None,
        rule: str,
    ) -> None:
        self.name, self.transfer, self.t = name, network.transfer_matrix(name), processing.t
        self.processing_function, self.processing = processing.function, processing.matrix
        self._network, self._patterns, self._code, self._rule = network, patterns, code, rule
        self._weights = {"input": processing.t_processed, "output": processing.t}
        self._receivers: dict[str, Receiver] = {}
        self._separations: dict[str, Separation] = {}

    def __repr__(self) -> str:
        return f"<sink {self.name}: M_T = [{self.transfer}], t_T = {self.t}>"

    def _share(self) -> AbstractContextManager[None]:
        return _limits.shared_by(2 * len(self._network.sinks))

    @cached_property
    def output_code(self) -> ConvolutionalCode | None:
        """The code of G_O = G_I·M_T."""
        if self._code is None:
            return None
        encoder = self._code._encoder
        top = encoder.numerator @ self.transfer
        return ConvolutionalCode(RationalMatrix.left_quotient(encoder.denominator, top))

    @cached_property
    def _verdict(self) -> tuple[int | None, str | None, str | None]:
        if self._code is None or self.output_code is None:
            return None, None, None
        with self._share():
            d_free, t_dfree = self.output_code._figures
        own = self._code._figures[1]
        m = None if d_free is None or not self.t else (d_free - 1) // (2 * self.t)
        if self.output_code.is_catastrophic:
            return m, "B", "the output generator is catastrophic"
        if m == 0:
            return m, "B", f"m_T = 0, as d_free {d_free} < 2 x {self.t} + 1"
        if t_dfree is None or own is None:
            return m, "B", "the distances that Case A needs are beyond the limits"
        if m is None:
            return m, "A", "no error reaches this sink"
        if t_dfree > m * own:
            return m, "B", f"T_dfree {t_dfree} > {m} x {own}"
        return m, "A", f"T_dfree {t_dfree} <= {m} x {own}"

    @property
    def m(self) -> int | None:
        """m_T, the greatest m with d_free ≥ 2·m·t_T + 1 for the output code; None if t_T is 0."""
        return self._verdict[0]

    @property
    def case(self) -> str | None:
        """By the paper's rule, "A" for the output trellis or "B" for the input trellis."""
        return self._verdict[1]

    @property
    def reason(self) -> str | None:
        """Why it is that case."""
        return self._verdict[2]

    @cached_property
    def trellis(self) -> str:
        """The trellis that it decodes on: "input" or "output"."""
        if self._rule in TRELLISES:
            return self._rule
        papers = "output" if self.case == "A" else "input"
        return self._better_than(papers) or papers if self._rule == "best" else papers

    def _better_than(self, trellis: str) -> str | None:
        other = TRELLISES[trellis == "input"]
        ours, theirs = (self.separation_on(x).value or math.inf for x in (trellis, other))
        return other if theirs < ours else None

    def _receiver(self, trellis: str) -> Receiver:
        assert self._code is not None
        if trellis not in self._receivers:
            own, depth = self._code._encoder.numerator, self._network._circuit.depth
            self._receivers[trellis] = (
                Receiver(self._code, own * self.processing_function, self.processing, depth)
                if trellis == "input"
                else Receiver(self._code, own @ self.transfer, None, depth)
            )
        return self._receivers[trellis]

    def _safety(self, trellis: str) -> Safety:
        return Safety(self._network, self.name, self._patterns, self._receiver(trellis))

    def separation_on(self, trellis: str) -> Separation:
        """The safe separation on the "input" or the "output" trellis."""
        one_of(trellis, "trellis", TRELLISES)
        if self._code is None:
            return Separation(None, "unknown")
        if trellis not in self._separations:
            with self._share():
                self._separations[trellis] = self._safety(trellis).separation(
                    self._weights[trellis]
                )
        return self._separations[trellis]

    @property
    def separation(self) -> int | None:
        """The safe separation on its own trellis; `separation_on` says of what kind it is."""
        return self.separation_on(self.trellis).value

    def to_dict(self) -> dict[str, Any]:
        both = {trellis: self.separation_on(trellis) for trellis in TRELLISES}
        return {
            "transfer": str(self.transfer),
            "processing_function": str(self.processing_function),
            "processing": str(self.processing),
            "t": self.t,
            "m": self.m,
            "output_code": self.output_code.to_dict() if self.output_code else None,
            "case": self.case,
            "reason": self.reason,
            "trellis": self.trellis,
            "separation": self.separation,
            "separation_kind": both[self.trellis].kind,
            "separations": {name: {"value": s.value, "kind": s.kind} for name, s in both.items()},
        }
