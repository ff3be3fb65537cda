"""What the construction finds at each sink before any code is chosen."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .._errors import InputError, located
from ..algebra.matrix import PolynomialMatrix
from ..algebra.polynomial import Polynomial
from ..networks.network import Network
from .patterns import ErrorPatterns


@dataclass(frozen=True)
class Processing:
    function: Polynomial
    """p_T"""
    matrix: PolynomialMatrix
    """P_T = p_T·M_T⁻¹"""
    t: int
    """t_T, the greatest weight of an error as it arrives."""
    t_processed: int
    """The same after P_T. The greatest over all sinks is t_s."""


def _process(network: Network, sink: str, patterns: ErrorPatterns, given: Any) -> Processing:
    transfer = network.transfer_matrix(sink)
    adjugate, determinant = transfer.adjugate(), transfer.determinant()
    function = least = determinant // adjugate.entries_gcd()
    if given is not None:
        with located(f"the processing function of {sink}"):
            function = Polynomial(given, network.field)
            if not function or function % least:
                raise InputError(
                    f"{function} is not a non-zero multiple of {least.monic()}, so P_T is no "
                    "polynomial"
                )
    matrix = adjugate * function // determinant
    t, t_processed = (
        patterns.heaviest(network.field, network._circuit.images(sink, by)) for by in (None, matrix)
    )
    return Processing(function, matrix, t, t_processed)


def process_all(
    network: Network, patterns: ErrorPatterns, functions: Any = None
) -> dict[str, Processing]:
    """`functions` is one processing function for all sinks, or a map from some sinks to theirs."""
    if not isinstance(functions, Mapping):
        functions = dict.fromkeys(network.sinks, functions)
    for sink in functions:
        network.transfer_matrix(sink)
    named = {str(sink): function for sink, function in functions.items()}
    return {sink: _process(network, sink, patterns, named.get(sink)) for sink in network.sinks}
