"""From a request to a plan, by the paper's method, by the direct one, or by whichever serves."""

from typing import Any

from .._errors import InputError, LimitError, NoSolutionError, OutOfTime, integer, one_of
from .._limits.budget import proofs_were_cut
from .._limits.deadline import Deadline
from ..codes.bounds import read_rate
from ..networks.error_model import ErrorModel
from ..networks.network import Network
from ..receivers.choice import Receivers
from ..receivers.sink import sinks_under
from ..receivers.trellis import TRELLISES
from ..searches.least import Choice, least_code
from .direct import Direct
from .plan import STREAM_FORMAT, Plan, given, input_code, known_stream_format, rule_of

METHODS = ("paper", "direct", "auto")
# The shares of a time limit by which searches end. The rest is for the proofs of what they found.
_PAPERS_SHARE, _SEARCHES_SHARE = 0.4, 0.75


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
    ) -> None:
        self.network = network
        self.deadline = Deadline(time_limit)
        self.stream_format = known_stream_format(stream_format)
        self.rule = rule_of(trellis)
        self.errors = ErrorModel.of(network, errors, patterns)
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

    def papers_plan(self, choice: Choice | None) -> Plan:
        rules = dict.fromkeys(self.sinks, self.rule)
        return Plan(self.sinks, self.k or 1, choice, rules, self.stream_format)

    def direct_plan(self, choice: Choice, receivers: dict[str, Receivers]) -> Plan:
        rules = {name: each.rule for name, each in receivers.items()}
        k = choice.code.k
        return Plan(self.sinks, k, choice, rules, self.stream_format, "direct", receivers)

    def direct(self) -> Direct:
        deadline = self.deadline.at(_SEARCHES_SHARE)
        trellises = self.rule != "syndrome"
        return Direct(self.sinks, self.max_degree, self.seed, deadline, trellises)


def by_paper(request: Request, share: float = _PAPERS_SHARE) -> Plan:
    """The plan's code is None if none was found, in that share of the time limit."""
    network = request.network
    d_free = 2 * max(sink.t_processed for sink in request.sinks.values()) + 1
    if request.code is not None:
        return request.papers_plan(given(request.code))
    deadline = request.deadline.for_a_stage(share)
    try:
        choice = least_code(network.field, request.k or 1, network.n, d_free, deadline=deadline)
    except OutOfTime:
        plan = request.papers_plan(None)
        plan.out_of_time = True
        return plan
    return request.papers_plan(choice)


def _directly(request: Request) -> Plan:
    direct = request.direct()
    n = request.network.n
    if request.code is not None:
        return request.direct_plan(given(request.code), direct.receivers(request.code))
    for k in [request.k] if request.k else range(n - 1, 0, -1):
        if choice := direct.choose(k):
            return request.direct_plan(choice, direct.receivers(choice.code))
    cures = ["a greater max_degree", "fewer errors"]
    if request.k not in (None, 1):
        cures.append("a smaller k")
    if request.deadline.seconds:
        cures.append("more time")
    raise NoSolutionError(
        f"no code of rate {request.k or 'k'}/{n} was found whose syndromes tell these errors "
        f"apart. What would help: {'; '.join(cures)}"
    )


def _by_whichever_serves(request: Request) -> Plan:
    try:
        papers = by_paper(request)
    except LimitError:
        return _directly(request)
    is_unproven = request.deadline.seconds and papers.runs and papers.separation_kind == "unknown"
    if not papers.runs or (is_unproven and proofs_were_cut()):
        try:
            return _directly(request)
        except (LimitError, NoSolutionError) as error:
            papers.direct_failure = str(error)
    return papers


def by_method(request: Request, method: str) -> Plan:
    if one_of(method, "method", METHODS) == "auto":
        return _by_whichever_serves(request)
    if method == "paper":
        if request.max_degree is not None:
            raise InputError("max_degree is for the direct method, and not for the paper's")
        return by_paper(request, _SEARCHES_SHARE)
    if request.rule in TRELLISES:
        raise InputError(
            f"the direct method gives each sink its best receiver, so it cannot take the "
            f'{request.rule} trellis; it takes "none", for the syndrome receiver alone'
        )
    return _directly(request)
