"""One sink's part in a design, as users see it."""

from typing import Any

from .._errors import one_of
from ..algebra.matrix import PolynomialMatrix
from ..algebra.polynomial import Polynomial
from ..codes.code import ConvolutionalCode
from ..receivers.interface import Separation
from ..receivers.trellis import TRELLISES
from . import report_data
from .plan import Plan


class SinkDesign:
    """What a sink sees, how it decodes, and what it is guaranteed.

    All that depends on the code is None in a design that has none.
    """

    name: str
    """The name of its node."""
    transfer: PolynomialMatrix
    """M_T, what the sink sees of the source's symbols."""
    processing_function: Polynomial
    """p_T, the polynomial that the sink's processing leaves on every stream."""
    processing: PolynomialMatrix
    """P_T = p_T·M_T⁻¹, by which the sink multiplies what it receives."""

    def __init__(self, plan: Plan, name: str) -> None:
        self._plan = plan
        self.name = name
        sink = plan.sinks[name]
        self.transfer = sink.channel.transfer
        self.processing_function = sink.processing.function
        self.processing = sink.processing.matrix

    def __repr__(self) -> str:
        return f"<sink {self.name}: M_T = [{self.transfer}], t_T = {self.t}>"

    @property
    def t(self) -> int:
        """t_T, the greatest weight of an error as it arrives."""
        return self._plan.sinks[self.name].t

    @property
    def output_code(self) -> ConvolutionalCode | None:
        """The code of G_O = G_I·M_T."""
        return self._plan.verdict(self.name).output_code

    @property
    def m(self) -> int | None:
        """m_T, the greatest m with d_free ≥ 2·m·t_T + 1 for the output code; None if t_T is 0."""
        return self._plan.verdict(self.name).m

    @property
    def case(self) -> str | None:
        """By the paper's rule, "A" for the output trellis or "B" for the input trellis."""
        return self._plan.verdict(self.name).case

    @property
    def reason(self) -> str | None:
        """Why the paper's rule gives this sink its `case`."""
        return self._plan.verdict(self.name).reason

    @property
    def trellis(self) -> str | None:
        """The trellis that this sink decodes on, "input" or "output"; None if it needs none."""
        return self._plan.trellis(self.name)

    @property
    def decoder(self) -> str | None:
        """The decoder that "auto" means here: any that `decode` takes but "network"."""
        return self._plan.decoder(self.name)

    @property
    def network_distance(self) -> int | None:
        """d_T, the fewest edge errors whose image is a non-zero word of the output code.

        The network decoder corrects any ⌊(d_T − 1)/2⌋ in a frame. None if d_T is past the limits.
        """
        distance = self._plan.distance(self.name)
        return None if distance is None else distance.exact

    @property
    def network_distance_at_least(self) -> int | None:
        """d_T where that is known, and else the greatest lower bound that was proven."""
        distance = self._plan.distance(self.name)
        return None if distance is None else distance.at_least

    @property
    def cut_bound(self) -> int | None:
        """An upper bound on d_T: the d_free of the code on the least cut nearest the source.

        Its Singleton bound stands in if that code is catastrophic, or its d_free past the limits.
        """
        distance = self._plan.distance(self.name)
        return None if distance is None else distance.cut_bound

    def separation_on(self, trellis: str) -> Separation:
        """The safe separation on a trellis, or with a receiver that needs none.

        Parameters
        ----------
        trellis : {"input", "output", "syndrome", "sequential"}

        Returns
        -------
        Separation

        Examples
        --------
        >>> import cnecc
        >>> cnecc.design("butterfly").sinks["T1"].separation_on("input")
        Separation(value=7, kind='exact')
        """
        name = one_of(trellis, "trellis", (*TRELLISES, "syndrome", "sequential"))
        return self._plan.separation_at(self.name, name)

    @property
    def separation(self) -> int | None:
        """The safe separation with its own decoder; `to_dict` says of what kind it is."""
        return self._plan.separation_at(self.name).value

    def to_dict(self) -> dict[str, Any]:
        """This sink's part of the design's JSON.

        Returns
        -------
        dict

        Examples
        --------
        >>> import cnecc
        >>> cnecc.design("butterfly").sinks["T1"].to_dict()["case"]
        'B'
        """
        return report_data.sink_as_dict(self._plan, self.name, self._plan.runs)
