"""The arguments of `design`, and what every method does with them."""

import time
from typing import Any

from .._errors import InputError, NoSolutionError, integer, probability
from .._limits.deadline import Deadline
from .._limits.status import doing
from ..codes.bounds import read_rate
from ..networks.error_model import ErrorModel
from ..networks.network import Network
from ..receivers.choice import Receivers
from ..receivers.sink import sinks_under
from ..searches.least import Choice
from .direct import Direct
from .plan import PACKET_FORMAT, STREAM_FORMAT, Plan, input_code, known_stream_format, rule_of

SEARCHES_SHARE = 0.75  # of a time limit. The rest is for the proofs of what they found.
_USUAL_SECONDS = 48  # after which an error rate is narrowed no further
_LEAST_SECONDS = 15  # for that, in a search that tries one k after another


class Request:
    """The arguments of `design`, once they are checked."""

    def __init__(
        self,
        network: Network,
        errors: int | None = None,
        *,
        patterns: Any = None,
        code: Any = None,
        k: int | None = None,
        processing: Any = None,
        trellis: str = "paper",
        stream_format: int = STREAM_FORMAT,
        max_degree: int | None = None,
        seed: int = 0,
        time_limit: float | None = None,
        p: float | None = None,
        error_rate: float | None = None,
        packet_size: int | None = None,
        loss: float | None = None,
        workers: int | None = None,
    ) -> None:
        self.network = network
        self.deadline = Deadline(time_limit)
        self._wanted_by = time.monotonic() + (self.deadline.seconds or _USUAL_SECONDS)
        if packet_size is not None and stream_format == PACKET_FORMAT:
            stream_format = STREAM_FORMAT  # the plan takes the packets' format by itself
        self.stream_format = known_stream_format(stream_format)
        self.rule = rule_of(trellis)
        self.errors = ErrorModel.of(network, errors, patterns).carrying(packet_size, loss)
        if self.errors.packet_size:
            self._check_for_packets()
        if loss is not None and p is None:
            p = 0
        self.goal = None if error_rate is None else probability(error_rate, "the error rate")
        if self.goal == 0:
            raise InputError("the error rate must be above 0")
        self.p = None
        if p is not None or self.goal:
            independent = self.errors.with_law("independent")
            [self.p] = independent.values_of_p(None if p is None else probability(p, "p"))
            self.errors = independent.at(self.p)
        self.workers = None if workers is None else integer(workers, "workers", 1)
        self.code = None if code is None else input_code(network, code)
        if self.code is not None:
            if k not in (None, self.code.k):
                raise InputError(f"k is {k}, and the code {self.code} has k = {self.code.k}")
            k = self.code.k
        least_k, _ = read_rate((1 if k is None else k, network.n))
        self.k = None if k is None else least_k
        self.max_degree = None if max_degree is None else integer(max_degree, "max_degree")
        self.seed = integer(seed, "the seed")
        self.sinks = sinks_under(self.errors, processing)

    def _check_for_packets(self) -> None:
        if self.rule not in ("paper", "syndrome"):
            raise InputError("a design for packets decodes on no trellis, so none can be named")
        if self.stream_format != STREAM_FORMAT:
            raise InputError(f"a design for packets has the stream format {PACKET_FORMAT}")

    @property
    def has_trellises(self) -> bool:
        """Whether a sink may decode on one. In a stream of packets it could promise nothing."""
        return self.rule != "syndrome" and not self.errors.packet_size

    def papers_plan(self, choice: Choice | None) -> Plan:
        rules = dict.fromkeys(self.sinks, self.rule if self.has_trellises else "syndrome")
        return Plan(self.sinks, self.k or 1, choice, rules, self.stream_format)

    def plan_with(self, choice: Choice, receivers: dict[str, Receivers], method: str) -> Plan:
        rules = {name: each.rule for name, each in receivers.items()}
        return Plan(self.sinks, choice.code.k, choice, rules, self.stream_format, method, receivers)

    def direct_plan(self, choice: Choice, receivers: dict[str, Receivers]) -> Plan:
        return self.plan_with(choice, receivers, "direct")

    def measured(self, plan: Plan, seed_offset: int = 0) -> Plan:
        """The plan with its error rates, if there is a p. Each offset gives other samples."""
        if self.p is not None:
            doing("the design's error rate")
            plan.measure(
                self.p,
                self.seed + seed_offset,
                workers=self.workers,
                seconds=self.deadline.left(0.95),
                patience=max(
                    self._wanted_by - time.monotonic(), _LEAST_SECONDS if self.goal else 0
                ),
                goal=self.goal,
            )
        return plan

    def no_code_found(self) -> NoSolutionError:
        cures = ["a greater max_degree", "fewer errors"]
        if self.k not in (None, 1):
            cures.append("a smaller k")
        if self.deadline.seconds:
            cures.append("more time")
        return NoSolutionError(
            f"no code of rate {self.k or 'k'}/{self.network.n} was found whose syndromes tell "
            f"these errors apart. What would help: {'; '.join(cures)}"
        )

    def direct(self) -> Direct:
        deadline = self.deadline.at(SEARCHES_SHARE)
        return Direct(self.sinks, self.max_degree, self.seed, deadline, self.has_trellises)
