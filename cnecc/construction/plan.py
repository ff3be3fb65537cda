"""The choices that make a design, and the figures that follow from them.

Users meet a plan as a `Design`. The report, the design's file and the file filters work on it.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from .. import _limits
from .._errors import InputError, NoSolutionError, integer, unknown
from ..codes.bounds import singleton_bound
from ..codes.code import ConvolutionalCode
from ..networks.network import Network
from ..networks.patterns import ErrorPatterns
from ..receivers.cases import Verdict
from ..receivers.interface import UNKNOWN, Cost, Receiver, Separation
from ..receivers.processing import Processing
from ..receivers.sink import Sink
from ..receivers.trellis import TRELLISES
from ..searches.least import Choice
from .bounds import Bounds, paper_bounds

STREAM_FORMAT = 2  # the newest way to put a file in symbols


class Plan:
    """`choice` is None where no code was found. `rules` has each sink's rule for its trellis.

    `method` is "paper" or "direct".
    """

    code: ConvolutionalCode | None
    direct_failure = ""
    """Why the direct method gave nothing better, where it was tried in the paper's stead."""
    out_of_time = False
    """Whether the time limit ended the search for the paper's code."""

    def __init__(
        self,
        network: Network,
        patterns: ErrorPatterns,
        processing: dict[str, Processing],
        k: int,
        choice: Choice | None,
        rules: Mapping[str, str],
        stream_format: int = STREAM_FORMAT,
        method: str = "paper",
    ) -> None:
        self.network, self.patterns, self.processing, self.k = network, patterns, processing, k
        self.method = method
        self.code, self.origin, self.proven_best = choice or (None, "", False)
        self._rules, self.stream_format = rules, stream_format
        self.sinks = {
            name: Sink(each, choice.code, rules[name])
            for name, each in processing.items()
            if choice
        }

    @property
    def t_s(self) -> int:
        return max(each.t_processed for each in self.processing.values())

    @property
    def required_d_free(self) -> int:
        return 2 * self.t_s + 1

    @property
    def meets_requirement(self) -> bool:
        """The bound settles it for most direct designs, whose d_free may be out of reach."""
        code, required = self.code, self.required_d_free
        if code is None or singleton_bound((code.k, code.n), code.degree) < required:
            return False
        return code.free_distance() >= required

    @cached_property
    def bounds(self) -> Bounds:
        r, network = max(each.function.weight for each in self.processing.values()), self.network
        return paper_bounds(self.k, network.n, len(network.sinks), network.t_delay, r, self.t_s)

    def verdict(self, sink: str) -> Verdict:
        return Verdict() if self.code is None else self.sinks[sink].verdict

    def trellis(self, sink: str) -> str | None:
        """None for a sink that has the syndrome receiver."""
        if self.code is not None:
            return self.sinks[sink].own_trellis
        return self._rules[sink] if self._rules[sink] in TRELLISES else "input"

    def decoder(self, sink: str) -> str | None:
        if self.code is None:
            return None
        is_window = self.separation_at(sink).kind == "window"
        return "window" if is_window else self.trellis(sink) or "syndrome"

    def network_distance(self, sink: str) -> int | None:
        return None if self.code is None else self.sinks[sink].network_distance

    def separation_at(self, sink: str, trellis: str | None = None) -> Separation:
        """On that trellis, or else with the sink's own receiver."""
        if self.code is None:
            return UNKNOWN
        return self.sinks[sink].proven_on(trellis or self.trellis(sink)).separation

    @property
    def receivers(self) -> dict[str, Receiver]:
        """Each sink's own."""
        return {name: sink.receiver() for name, sink in self.sinks.items()}

    @cached_property
    def runs(self) -> bool:
        """Whether every sink can decode."""
        return self.code is not None and all(
            sink.receiver(sink.own_trellis or "syndrome").runs for sink in self.sinks.values()
        )

    @cached_property
    def cost(self) -> Cost | None:
        """The greatest latency and the most work at any sink."""
        if not self.runs:
            return None
        return Cost(*map(max, zip(*(each.cost for each in self.receivers.values()), strict=True)))

    @property
    def separation(self) -> int | None:
        values = [self.separation_at(sink).value for sink in self.processing]
        return None if None in values else max(filter(None, values))

    @property
    def separation_kind(self) -> str:
        """That of a sink at which none is safe, or else the weakest at any sink."""
        found = [self.separation_at(sink) for sink in self.processing]
        if unsafe := [x.kind for x in found if x.value is None and x.kind != "unknown"]:
            return unsafe[0]
        return min((x.kind for x in found), key=["unknown", "window", "syndrome", "exact"].index)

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
        cures = ["the direct method"] * (not self.direct_failure)
        cures += ["a longer time limit"] * self.out_of_time
        cures.append("fewer errors, or a list of just the patterns that matter")
        if self.k > 1:
            cures.append("a smaller k")
        cures.append(
            "a network code that mixes less, or paths of equal delay, as a joint design seeks"
        )
        if network.field.order > 4:
            cures.append("a smaller field, whose trellises are smaller")
        found = "was found in time" if self.out_of_time else "was found"
        return (
            f"no rate {self.k}/{network.n} code over {network.field} with d_free "
            f"{self.required_d_free} {found} whose trellis has at most "
            f"{_limits.limit('trellis_branches'):,} branches (CNECC_MAX_TRELLIS_BRANCHES); an MDS "
            f"code would have degree {bounds.mds_degree}. What would help: {'; '.join(cures)}"
            + (self.direct_failure and f". The direct method failed too: {self.direct_failure}")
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
