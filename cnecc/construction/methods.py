"""From a request to a plan, by one of the methods or by whichever serves."""

from .._errors import InputError, LimitError, NoSolutionError, OutOfTime, one_of
from .._limits.budget import proofs_were_cut
from ..receivers.trellis import TRELLISES
from ..searches.least import least_code
from .least_errors import LeastErrors
from .plan import Plan, given
from .request import SEARCHES_SHARE, Request

METHODS = ("paper", "direct", "auto")
_PAPERS_SHARE = 0.4  # of a time limit, if the direct method may have to follow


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
    raise request.no_code_found()


def _by_whichever_serves(request: Request) -> Plan:
    if request.errors.packet_size:
        return _directly(request)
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


def _by_separation(request: Request, method: str) -> Plan:
    if method == "auto":
        return _by_whichever_serves(request)
    if method == "paper":
        if request.max_degree is not None:
            raise InputError("max_degree is for the direct method, and not for the paper's")
        return by_paper(request, SEARCHES_SHARE)
    if request.rule in TRELLISES:
        raise InputError(
            f"the direct method gives each sink its best receiver, so it cannot take the "
            f'{request.rule} trellis; it takes "none", for the syndrome receiver alone'
        )
    return _directly(request)


def by_method(request: Request, method: str) -> Plan:
    """With a goal, the plan is the best that was found, and may not meet it."""
    if one_of(method, "method", METHODS) != "auto" or request.p is None:
        return request.measured(_by_separation(request, method))
    search = LeastErrors(request)
    return search.least() if request.goal is None else search.meeting(request.goal)
