"""From a request to a plan, by the paper's method, by the direct one, or by whichever serves."""

import os
from dataclasses import dataclass
from typing import Any

from .._errors import InputError, LimitError, NoSolutionError, OutOfTime, integer, one_of
from .._limits.budget import proofs_were_cut
from .._limits.deadline import Deadline
from ..codes.bounds import read_rate
from ..codes.code import ConvolutionalCode
from ..networks.network import Network, circuit_of
from ..networks.pattern_files import read_patterns
from ..networks.patterns import ErrorPatterns
from ..receivers.processing import process_all
from ..receivers.sink import TRELLIS_RULES
from ..receivers.trellis import TRELLISES
from ..searches.least import Choice, least_code
from .direct import Direct
from .plan import STREAM_FORMAT, Plan, input_code, known_stream_format

METHODS = ("paper", "direct", "auto")
# The shares of a time limit by which searches end. The rest is for the proofs of what they found.
_PAPERS_SHARE, _SEARCHES_SHARE = 0.4, 0.75


@dataclass
class Request:
    """The arguments of `design`, which it checks."""

    network: Network
    errors: int | None = None
    patterns: Any = None
    code: Any = None
    k: int | None = None
    processing: Any = None
    trellis: str = "paper"
    stream_format: int = STREAM_FORMAT
    max_degree: int | None = None
    seed: int = 0
    time_limit: float | None = None

    def __post_init__(self) -> None:
        network, patterns, self.deadline = self.network, self.patterns, Deadline(self.time_limit)
        self.stream_format = known_stream_format(self.stream_format)
        one_of(self.trellis, "trellis", TRELLIS_RULES)
        if isinstance(patterns, str | os.PathLike):
            patterns = read_patterns(patterns, circuit_of(network).edge_names())
        self.failing = ErrorPatterns.of(network, self.errors, patterns)
        if self.code is not None:
            self.code = input_code(network, self.code)
            if self.k not in (None, self.code.k):
                raise InputError(f"k is {self.k}, and the code {self.code} has k = {self.code.k}")
            self.k = self.code.k
        least_k, _ = read_rate((1 if self.k is None else self.k, network.n))
        self.k = self.k and least_k
        if self.max_degree is not None:
            self.max_degree = integer(self.max_degree, "max_degree")
        self.seed = integer(self.seed, "the seed")
        self.processed = process_all(network, self.failing, self.processing)

    def _plan(self, method: str, k: int, choice: Choice | None, rules: dict[str, str]) -> Plan:
        shared = self.network, self.failing, self.processed
        return Plan(*shared, k, choice, rules, self.stream_format, method)

    def by_paper(self, share: float = _PAPERS_SHARE) -> Plan:
        """Its code is None if none was found, in that share of the time limit."""
        network, k = self.network, self.k or 1
        t_s = max(each.t_processed for each in self.processed.values())
        rules, end = dict.fromkeys(network.sinks, self.trellis), self.deadline.for_a_stage(share)
        given = self.code and Choice(self.code, "given", False)
        try:
            choice = given or least_code(network.field, k, network.n, 2 * t_s + 1, deadline=end)
        except OutOfTime:
            plan = self._plan("paper", k, None, rules)
            plan.out_of_time = True
            return plan
        return self._plan("paper", k, choice, rules)

    def direct(self) -> Direct:
        options = self.max_degree, self.seed, self.deadline.left(_SEARCHES_SHARE)
        return Direct(self.processed, *options, trellises=self.trellis != "none")

    def with_code(self, code: ConvolutionalCode, rules: dict[str, str]) -> Plan:
        return self._plan("direct", code.k, Choice(code, "given", False), rules)

    def directly(self) -> Plan:
        direct, n = self.direct(), self.network.n
        if self.code is not None:
            return self.with_code(self.code, direct.rules(self.code))
        for k in [self.k] if self.k else range(n - 1, 0, -1):
            if choice := direct.choose(k):
                return self._plan("direct", k, choice, direct.rules(choice.code))
        cures = ["a greater max_degree", "fewer errors"]
        cures += ["a smaller k"] * ((self.k or 1) > 1) + ["more time"] * bool(self.time_limit)
        raise NoSolutionError(
            f"no code of rate {self.k or 'k'}/{n} was found whose syndromes tell these errors "
            f"apart. What would help: {'; '.join(cures)}"
        )

    def plan(self, method: str) -> Plan:
        if one_of(method, "method", METHODS) == "paper":
            if self.max_degree is not None:
                raise InputError("max_degree is for the direct method, and not for the paper's")
            return self.by_paper(_SEARCHES_SHARE)
        if method == "direct":
            if self.trellis in TRELLISES:
                raise InputError(
                    f"the direct method gives each sink its best receiver, so it cannot take the "
                    f'{self.trellis} trellis; it takes "none", for the syndrome receiver alone'
                )
            return self.directly()
        try:
            papers = self.by_paper()
        except LimitError:
            return self.directly()
        is_unproven = self.time_limit and papers.runs and papers.separation_kind == "unknown"
        if not papers.runs or (is_unproven and proofs_were_cut()):
            try:
                return self.directly()
            except (LimitError, NoSolutionError) as error:
                papers.direct_failure = str(error)
        return papers
