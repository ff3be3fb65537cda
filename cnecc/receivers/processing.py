"""The paper's processing matrix, which undoes the network at a sink."""

from typing import Any

from .._errors import InputError, located
from .._limits.status import doing
from .._typing import Array
from ..algebra.matrix import PolynomialMatrix
from ..algebra.polynomial import Polynomial
from ..networks.channel import Channel


class Processing:
    """`given` is the user's p_T, or None for the least that makes P_T a polynomial matrix."""

    function: Polynomial
    """p_T"""
    matrix: PolynomialMatrix
    """P_T = p_T·M_T⁻¹"""

    def __init__(self, channel: Channel, given: Any = None) -> None:
        doing(f"sink {channel.sink}: its processing matrix")
        self._channel = channel
        adjugate = channel.transfer.adjugate()
        determinant = channel.transfer.determinant()
        self.function = least = determinant // adjugate.entries_gcd()
        if given is not None:
            with located(f"the processing function of {channel.sink}"):
                self.function = Polynomial(given, channel.field)
                if not self.function or self.function % least:
                    raise InputError(
                        f"{self.function} is not a non-zero multiple of {least.monic()}, so P_T "
                        "is no polynomial"
                    )
        self.matrix = adjugate * self.function // determinant

    @property
    def images(self) -> Array:
        """F_T·P_T, as [edge, power, column]."""
        return self._channel.images_after(self.matrix)

    @property
    def spreads_errors(self) -> bool:
        """Whether dividing by p_T carries a wrong symbol on. A monomial p_T does not."""
        return self.function.weight > 1
