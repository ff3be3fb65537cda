"""The choices that make a design, and the figures that follow from them.

Users meet a plan as a `Design`. The report, the design's file and the file filters work on it.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from .. import _limits
from .._errors import InputError, NoSolutionError, integer, unknown
from ..codes.code import ConvolutionalCode
from ..networks.network import Network
from ..networks.patterns import ErrorPatterns
from ..receivers.cases import Verdict
from ..receivers.interface import UNKNOWN, Separation
from ..receivers.processing import Processing
from ..receivers.sink import Sink
from ..receivers.trellis import TRELLISES
from ..searches.least import Choice
from .bounds import Bounds, paper_bounds

STREAM_FORMAT = 2  # the newest way to put a file in symbols


class Plan:
    """`choice` is None where no code was found. `rules` has each sink's rule for its trellis."""

    code: ConvolutionalCode | None

    def __init__(
        self,
        network: Network,
        patterns: ErrorPatterns,
        processing: dict[str, Processing],
        k: int,
        choice: Choice | None,
        rules: Mapping[str, str],
        stream_format: int = STREAM_FORMAT,
    ) -> None:
        self.network, self.patterns, self.processing, self.k = network, patterns, processing, k
        self.t_s = max(each.t_processed for each in processing.values())
        self.required_d_free = 2 * self.t_s + 1
        self.code, self.method, self.proven_best = choice or (None, "", False)
        self._rules, self.stream_format = rules, stream_format
        self.sinks = {
            name: Sink(each, choice.code, rules[name])
            for name, each in processing.items()
            if choice
        }

    @property
    def meets_requirement(self) -> bool:
        return self.code is not None and self.code.free_distance() >= self.required_d_free

    @cached_property
    def bounds(self) -> Bounds:
        r, network = max(each.function.weight for each in self.processing.values()), self.network
        return paper_bounds(self.k, network.n, len(network.sinks), network.t_delay, r, self.t_s)

    def verdict(self, sink: str) -> Verdict:
        return Verdict() if self.code is None else self.sinks[sink].verdict

    def trellis(self, sink: str) -> str:
        if self.code is not None:
            return self.sinks[sink].trellis
        return self._rules[sink] if self._rules[sink] in TRELLISES else "input"

    def separation_at(self, sink: str, trellis: str | None = None) -> Separation:
        """On that trellis, or else on the sink's own."""
        if self.code is None:
            return UNKNOWN
        return self.sinks[sink].proven_on(trellis or self.trellis(sink)).separation

    @property
    def separation(self) -> int | None:
        values = [self.separation_at(sink).value for sink in self.processing]
        return None if None in values else max(filter(None, values))

    def sink_name(self, name: object) -> str:
        """The sink that a user means; the only one need not be named."""
        if name is None and len(self.processing) == 1:
            return next(iter(self.processing))
        if name is None:
            raise InputError(f"name a sink: {', '.join(self.processing)}")
        if str(name) not in self.processing:
            raise unknown("sink", name, self.processing)
        return str(name)

    def sink(self, name: object) -> Sink:
        self.require_code()
        return self.sinks[self.sink_name(name)]

    def require_code(self) -> ConvolutionalCode:
        if self.code is None:
            raise NoSolutionError(self.why_no_code())
        return self.code

    def why_no_code(self) -> str:
        network, bounds = self.network, self.bounds
        cures = ["fewer errors, or a list of just the patterns that matter"]
        if self.k > 1:
            cures.append("a smaller k")
        cures.append(
            "a network code that mixes less, or paths of equal delay, as a joint design seeks"
        )
        if network.field.order > 4:
            cures.append("a smaller field, whose trellises are smaller")
        return (
            f"no rate {self.k}/{network.n} code over {network.field} with d_free "
            f"{self.required_d_free} was found whose trellis has at most "
            f"{_limits.limit('trellis_branches'):,} branches (CNECC_MAX_TRELLIS_BRANCHES); an MDS "
            f"code would have degree {bounds.mds_degree}. What would help: {'; '.join(cures)}"
        )


def input_code(network: Network, given: Any) -> ConvolutionalCode:
    """The user's code, once it is known to fit the network."""
    code = ConvolutionalCode(given, network.field)
    if code.n != network.n:
        raise InputError(
            f"the code {code} has {code.n} outputs, and the network's dimension is {network.n}"
        )
    if code.is_catastrophic:
        raise InputError(
            f"the input code {code} is catastrophic, so a few errors could cause endless ones; "
            f"{code.minimal_basic()} generates the same code and is not"
        )
    return code


def known_stream_format(given: object) -> int:
    if (number := integer(given, "the stream format", 1)) > STREAM_FORMAT:
        raise InputError(f"the stream format is {number}, and this cnecc has up to {STREAM_FORMAT}")
    return number
