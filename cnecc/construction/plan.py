"""The choices that make a design, and the figures that follow from them.

Users meet a plan as a `Design`. The report, the design's file and the file filters work on it.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from .. import _limits
from .._errors import InputError, NoSolutionError, integer, one_of
from ..codes.bounds import singleton_bound
from ..codes.code import CodeLike, ConvolutionalCode, encoder_of
from ..networks.circuit import ByEdge
from ..networks.error_model import ErrorModel, Sampler
from ..networks.network import Network, channel_of
from ..receivers.cases import Verdict
from ..receivers.choice import Receivers
from ..receivers.interface import UNKNOWN, Cost, Receiver, Separation
from ..receivers.network_distance import NetworkDistance
from ..receivers.packets import PacketReceiver, for_packets
from ..receivers.sink import Sink
from ..receivers.trellis import TRELLISES
from ..searches.least import Choice
from ..simulation.experiment import FRAME_LENGTH, Experiment
from .bounds import Bounds, paper_bounds
from .error_rates import ErrorRates, measure

STREAM_FORMAT = 2  # the newest way to put a file in symbols
PACKET_FORMAT = 3  # the way to put one in packets
ERROR_RATE = "error-rate"  # the method that `auto` stands for when there is a p
# The kinds of separation, the weakest first.
_KINDS = ["unknown", "window", "sequential", "syndrome", "exact"]


class Plan:
    """`choice` is None where no code was found. `rules` has each sink's rule for its `Receivers`.

    A search that has made those already passes them on as `receivers`, with all that they know.
    """

    code: ConvolutionalCode | None
    method: str
    """"paper", "direct" or "error-rate"."""
    p: float | None = None
    """The probability of an edge's error that the design was made for, if there was one."""
    error_rates: ErrorRates | None = None
    """At that p. None if there is none, or if some sink cannot decode."""
    receivers: dict[str, Receivers]
    """Each sink's ways to decode. It is empty if there is no code."""
    direct_failure = ""
    """Why the direct method gave nothing better, where it was tried in the paper's stead."""
    out_of_time = False
    """Whether the time limit ended the search for the paper's code."""

    def __init__(
        self,
        sinks: dict[str, Sink],
        k: int,
        choice: Choice | None,
        rules: Mapping[str, str],
        stream_format: int = STREAM_FORMAT,
        method: str = "paper",
        receivers: dict[str, Receivers] | None = None,
    ) -> None:
        self.sinks = sinks
        self.errors = next(iter(sinks.values())).errors
        self.network = self.errors.network
        self.patterns = self.errors.patterns
        self.k = k
        self.code, self.origin, self.proven_best = choice or (None, "", False)
        self.stream_format = PACKET_FORMAT if self.errors.packet_size else stream_format
        self.method = method
        self._rules = rules
        self.receivers = receivers or {}
        if choice and not receivers:
            for name, sink in sinks.items():
                self.receivers[name] = Receivers(sink, choice.code, rules[name])

    # The paper's figures

    @property
    def t_s(self) -> int:
        return max(sink.t_processed for sink in self.sinks.values())

    @property
    def required_d_free(self) -> int:
        return 2 * self.t_s + 1

    @property
    def meets_requirement(self) -> bool:
        """The bound settles it for most direct designs, whose d_free may be out of reach."""
        code = self.code
        required = self.required_d_free
        if code is None or singleton_bound((code.k, code.n), code.degree) < required:
            return False
        return code.free_distance() >= required

    @cached_property
    def bounds(self) -> Bounds:
        r = max(sink.processing.function.weight for sink in self.sinks.values())
        return paper_bounds(self.network, self.k, r, self.t_s)

    # One sink

    def sink_name(self, name: object) -> str:
        """The sink that a user means; the only one need not be named."""
        if name is not None:
            return channel_of(self.network, name).sink
        if len(self.sinks) > 1:
            raise InputError(f"name a sink: {', '.join(self.sinks)}")
        return next(iter(self.sinks))

    def receiver(self, sink: object, decoder: str = "auto") -> Receiver:
        """The receiver that a user names, at the sink that they name."""
        self.require_code()
        return self.receivers[self.sink_name(sink)].named(decoder)

    def packet_receiver(self, sink: object, decoder: str = "auto") -> PacketReceiver:
        """For a stream of packets, which no trellis can finish."""
        name = one_of(
            decoder, "decoder for a stream of packets", ("auto", "syndrome", "sequential")
        )
        self.require_code()
        if name == "auto" and self.trellis(self.sink_name(sink)):
            name = "sequential"
        return for_packets(self.receiver(sink, name))

    def verdict(self, sink: str) -> Verdict:
        return Verdict() if self.code is None else self.receivers[sink].verdict

    def decoder(self, sink: str) -> str | None:
        return None if self.code is None else self.receivers[sink].own.name

    def trellis(self, sink: str) -> str | None:
        """A sink's receiver as users and files know it: by its trellis, or None if it has none."""
        if self.code is None:
            return "output" if self._rules[sink] == "output" else "input"
        chosen = self.receivers[sink].chosen
        return chosen if chosen in TRELLISES else None

    def distance(self, sink: str) -> NetworkDistance | None:
        return None if self.code is None else self.receivers[sink].distance

    def separation_at(self, sink: str, trellis: str | None = None) -> Separation:
        """The separation on that trellis, or else with the sink's own receiver."""
        if self.code is None:
            return UNKNOWN
        receivers = self.receivers[sink]
        return receivers.proven(trellis or receivers.chosen).separation

    # All sinks

    @property
    def own_receivers(self) -> list[Receiver]:
        return [each.own for each in self.receivers.values()]

    def at_work(self, receiver: Receiver) -> Receiver | PacketReceiver:
        """The receiver; or in a design for packets, the one that has it for its finisher."""
        return for_packets(receiver) if self.errors.packet_size else receiver

    @property
    def runs(self) -> bool:
        """Whether every sink can decode."""
        chosen = (each.named(each.chosen) for each in self.receivers.values())
        return self.code is not None and all(receiver.runs for receiver in chosen)

    @property
    def cost(self) -> Cost | None:
        """The greatest latency and the most work at any sink."""
        if not self.runs:
            return None
        costs = [self.at_work(receiver).cost for receiver in self.own_receivers]
        return Cost(max(cost.latency for cost in costs), max(cost.operations for cost in costs))

    @property
    def spreads_errors(self) -> bool:
        return self.runs and any(receiver.spreads_errors for receiver in self.own_receivers)

    @property
    def separation(self) -> int | None:
        values = [self.separation_at(sink).value for sink in self.sinks]
        return None if None in values else max(filter(None, values))

    @property
    def separation_kind(self) -> str:
        """The kind at a sink where no separation is safe, or else the weakest at any sink."""
        found = [self.separation_at(sink) for sink in self.sinks]
        if unsafe := [x.kind for x in found if x.value is None and x.kind != "unknown"]:
            return unsafe[0]
        return min((x.kind for x in found), key=_KINDS.index)

    def noise_by_default(self, p: Any, loss: float | None, errors: ErrorModel) -> tuple[Any, Any]:
        """The user's values of p, and the loss. If they gave neither, the plan's own."""
        if is_given(p) or loss is not None:
            return p, loss
        return p if errors.ignores_p else self.p, self.errors.loss or None

    def experiment(self, seed: int, errors: ErrorModel | None = None) -> Experiment:
        """The plan under its own errors, or under those."""
        encoder = encoder_of(self.require_code())
        return Experiment(encoder, self.own_receivers, errors or self.errors, FRAME_LENGTH, seed)

    def measure(self, p: float, seed: int = 0, **options: Any) -> None:
        """Sets `p` and `error_rates`. The options are those of `error_rates.measure`."""
        self.p = p
        if self.runs:
            self.error_rates = measure(self.experiment(seed), p, **options)

    def meets(self, goal: float) -> bool:
        """Whether every sink's interval lies below that error rate."""
        return self.error_rates is not None and self.error_rates.worst.interval[1] < goal

    def require_code(self) -> ConvolutionalCode:
        if self.code is None:
            raise NoSolutionError(self.why_no_code())
        return self.code

    def why_no_code(self) -> str:
        network = self.network
        cures = [] if self.direct_failure else ["the direct method"]
        if self.out_of_time:
            cures.append("a longer time limit")
        cures.append("fewer errors, or a list of just the patterns that matter")
        if self.k > 1:
            cures.append("a smaller k")
        cures.append(
            "a network code that mixes less, or paths of equal delay, as a joint design seeks"
        )
        if network.field.order > 4:
            cures.append("a smaller field, whose trellises are smaller")
        found = "was found in time" if self.out_of_time else "was found"
        why = (
            f"no rate {self.k}/{network.n} code over {network.field} with d_free "
            f"{self.required_d_free} {found} whose trellis has at most "
            f"{_limits.limit('trellis_branches'):,} branches (CNECC_MAX_TRELLIS_BRANCHES); an MDS "
            f"code would have degree {self.bounds.mds_degree}. What would help: {'; '.join(cures)}"
        )
        if self.direct_failure:
            why += f". The direct method failed too: {self.direct_failure}"
        return why


def is_given(p: Any) -> bool:
    return p is not None and np.size(p) > 0


def random_errors(
    errors: ErrorModel,
    plan: Plan | None,
    p: Any,
    *,
    law: str | Sampler | None,
    edge_p: ByEdge | None,
    packet_size: int | None,
    loss: float | None,
) -> tuple[ErrorModel, Any]:
    """The errors that a simulation or an estimate is asked for, and the p or its default."""
    if plan:
        p, loss = plan.noise_by_default(p, loss, errors.with_law(law, edge_p))
    errors = errors.carrying(packet_size, loss).with_law(law, edge_p)
    if loss is not None and not is_given(p) and not errors.ignores_p:
        p = 0
    return errors, p


def rule_of(trellis: object) -> str:
    """The rule for `Receivers` that a user or a file means by `trellis`."""
    option = one_of(trellis, "trellis", ("paper", "best", *TRELLISES, "none"))
    return "syndrome" if option == "none" else option


def given(code: ConvolutionalCode) -> Choice:
    return Choice(code, "given", proven_best=False)


def input_code(network: Network, generator: CodeLike) -> ConvolutionalCode:
    """The user's code, once it is known to fit the network."""
    code = ConvolutionalCode(generator, network.field)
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


def known_stream_format(value: object) -> int:
    if (number := integer(value, "the stream format", 1)) > STREAM_FORMAT:
        raise InputError(
            f"the stream format is {number}, and this cnecc has up to {STREAM_FORMAT} for symbols; "
            f"a packet size gives format {PACKET_FORMAT}"
        )
    return number
