"""What a sink sees, and the processing that undoes the network there. No code is chosen yet."""

from collections.abc import Mapping
from contextlib import AbstractContextManager
from functools import cached_property
from typing import Any

from .._errors import InputError, located
from .._limits.budget import shared_by
from .._limits.status import doing
from .._typing import Array
from ..algebra.matrix import PolynomialMatrix
from ..algebra.polynomial import Polynomial
from ..networks.network import Network, circuit_of
from ..networks.patterns import ErrorPatterns
from .shapes import Kinds


class Processing:
    transfer: PolynomialMatrix
    """M_T"""
    function: Polynomial
    """p_T"""
    matrix: PolynomialMatrix
    """P_T = p_T·M_T⁻¹"""

    def __init__(self, network: Network, sink: str, patterns: ErrorPatterns, given: Any) -> None:
        """`given` is the user's p_T, or None for the least."""
        self.network, self.sink, self.patterns = network, sink, patterns
        doing(f"sink {sink}: its processing matrix")
        self.transfer = network.transfer_matrix(sink)
        adjugate, determinant = self.transfer.adjugate(), self.transfer.determinant()
        self.function = least = determinant // adjugate.entries_gcd()
        if given is not None:
            with located(f"the processing function of {sink}"):
                self.function = Polynomial(given, network.field)
                if not self.function or self.function % least:
                    raise InputError(
                        f"{self.function} is not a non-zero multiple of {least.monic()}, so P_T "
                        "is no polynomial"
                    )
        self.matrix = adjugate * self.function // determinant

    def images(self, processed: bool) -> Array:
        """F_T or F_T·P_T, as [edge, power, column]."""
        return circuit_of(self.network).images(self.sink, self.matrix if processed else None)

    @cached_property
    def t(self) -> int:
        """t_T, the greatest weight of an error as it arrives."""
        return self.patterns.heaviest(self.network.field, self.images(processed=False))

    @cached_property
    def t_processed(self) -> int:
        """The same after P_T. The greatest over all sinks is t_s."""
        doing(f"sink {self.sink}: its heaviest error")
        return self.patterns.heaviest(self.network.field, self.images(processed=True))

    @cached_property
    def kinds(self) -> Kinds:
        """The errors that the syndrome receiver must tell apart."""
        return Kinds(self.network.field, self.images(processed=False), self.patterns)

    def share(self) -> AbstractContextManager[None]:
        """The part of a report's budget that one trellis of this sink may spend."""
        return shared_by(2 * len(self.network.sinks))


def process_all(
    network: Network, patterns: ErrorPatterns, functions: Any = None
) -> dict[str, Processing]:
    """`functions` is one processing function for all sinks, or a map from some sinks to theirs."""
    if not isinstance(functions, Mapping):
        functions = dict.fromkeys(network.sinks, functions)
    for sink in functions:
        network.transfer_matrix(sink)
    named = {str(sink): function for sink, function in functions.items()}
    return {sink: Processing(network, sink, patterns, named.get(sink)) for sink in network.sinks}
