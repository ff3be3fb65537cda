"""A sink before any code is chosen: its channel, and the errors that it must correct."""

from collections.abc import Mapping
from contextlib import AbstractContextManager
from functools import cached_property
from typing import Any

from .._limits.budget import costly_property, shared_by
from .._limits.status import doing
from .._typing import Array
from ..networks.error_model import ErrorModel
from ..networks.network import channel_of
from .processing import Processing
from .shapes import Kinds


class Sink:
    """`function` is the user's p_T, which is checked at once."""

    def __init__(self, name: str, errors: ErrorModel, function: Any = None) -> None:
        self.name = name
        self.errors = errors
        self.network = errors.network
        self.channel = channel_of(errors.network, name)
        if function is not None:
            self.processing = Processing(self.channel, function)

    @cached_property
    def processing(self) -> Processing:
        """Of the receivers, only those on the input trellis ask for this."""
        return Processing(self.channel)

    def images_on(self, trellis: str) -> Array:
        """What the "input" or the "output" trellis sees of an error on each edge."""
        return self.processing.images if trellis == "input" else self.channel.images

    @costly_property
    def t(self) -> int:
        """t_T, the greatest weight of an error as it arrives."""
        return self.errors.patterns.heaviest(self.network.field, self.channel.images)

    @costly_property
    def t_processed(self) -> int:
        """The greatest weight of an error after P_T. The greatest over all sinks is t_s."""
        images = self.processing.images
        doing(f"sink {self.name}: its heaviest error")
        return self.errors.patterns.heaviest(self.network.field, images)

    @costly_property
    def kinds(self) -> Kinds:
        """The errors that a receiver must tell apart."""
        return Kinds(self.network.field, self.channel.images, self.errors.patterns)

    def share(self) -> AbstractContextManager[None]:
        """The part of a report's budget that one trellis of this sink may spend."""
        return shared_by(2 * len(self.network.sinks))


def sinks_under(errors: ErrorModel, functions: Any = None) -> dict[str, Sink]:
    """`functions` is one processing function for all sinks, or a map from some sinks to theirs."""
    network = errors.network
    if not isinstance(functions, Mapping):
        functions = dict.fromkeys(network.sinks, functions)
    named = {channel_of(network, sink).sink: function for sink, function in functions.items()}
    return {name: Sink(name, errors, named.get(name)) for name in network.sinks}
