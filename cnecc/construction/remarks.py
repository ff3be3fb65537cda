"""What a user should know of a design: caveats, which are warnings, and notes, which are not."""

from ..codes.code import ConvolutionalCode, encoder_of
from ..networks.network import Network, circuit_of
from ..receivers.interface import Separation
from ..receivers.trellis import TRELLISES
from ..simulation.results import rate_as_text
from .plan import ERROR_RATE, Plan

ANY_COMMAND = "cnecc design NETWORK"
_HEAVY = 100_000  # operations a network use
_NONE_IS_SAFE = Separation(None, "syndrome"), Separation(None, "sequential")
_DIVISION = (
    "the processing function is not a monomial at {}: on the input trellis one wrong decision "
    "there can spread through the rest of the frame"
)
_TOO_MANY = "there are too many errors to list at {} (CNECC_MAX_SHAPES), so nothing is promised"
_CONFUSED = (
    "the code gives two errors one syndrome at {}, so nothing is promised; `verify` shows them"
)
_CATASTROPHIC = (
    "the output code is catastrophic at {}: past the guarantee, one wrong symbol there can spread "
    "through the rest of the frame"
)


def _at(sinks: list[str], caveat: str) -> list[str]:
    """The caveat with the sinks in place of {}, or nothing if there are none."""
    names = ", ".join(sinks[:5])
    if len(sinks) > 5:
        names += f" and {len(sinks) - 5} more"
    return [caveat.format(names)] if sinks else []


def _on_trellises(plan: Plan) -> list[str]:
    told_of = TRELLISES if plan.method == "paper" else ["input"]
    spreading = [
        name
        for name, sink in plan.sinks.items()
        if sink.processing.spreads_errors and plan.trellis(name) in told_of
    ]
    own = {name: each for name, each in plan.receivers.items() if each.chosen in TRELLISES}
    moved = [name for name, x in own.items() if x.rule in TRELLISES and x.chosen != x.rule]
    stuck = [name for name, x in own.items() if not x.named(x.chosen).runs]
    too_large = "too large to run at {} (CNECC_MAX_TRELLIS_BRANCHES)"
    return [
        *_at(spreading, _DIVISION),
        *_at(moved, f"the trellis asked for is {too_large}, so the other is used"),
        *_at(stuck, f"both trellises are {too_large}, so nothing is promised"),
    ]


def _on_syndromes(plan: Plan) -> list[str]:
    own = {name: each.own for name, each in plan.receivers.items() if each.chosen not in TRELLISES}
    stuck = [name for name, each in own.items() if not each.runs]
    confused = [name for name, x in own.items() if x.separation in _NONE_IS_SAFE]
    if plan.method != "paper":
        own |= {name: each.own for name, each in plan.receivers.items() if each.rule == "output"}
    spreading = [name for name, each in own.items() if each.spreads_errors]
    return [*_at(stuck, _TOO_MANY), *_at(confused, _CONFUSED), *_at(spreading, _CATASTROPHIC)]


def caveats(plan: Plan) -> list[str]:
    found = []
    if plan.method == "paper" and plan.code is not None and not plan.meets_requirement:
        found.append(
            f"the code has d_free {plan.code.free_distance()}, and these errors need "
            f"{plan.required_d_free}"
        )
    return found + _on_trellises(plan) + _on_syndromes(plan)


def only_forwards(network: Network) -> bool:
    kernels = (edge.kernel for edge in circuit_of(network).edges)
    return all(isinstance(x, tuple) or sum(map(bool, x.values())) < 2 for x in kernels)


def _only_repeats(code: ConvolutionalCode) -> bool:
    """Whether each output is one message symbol, perhaps scaled and delayed."""
    terms = (encoder_of(code).numerator.coefficients != 0).sum(axis=(0, 1))
    return not code.is_recursive and bool(terms.max() == 1)


def notes(plan: Plan) -> list[str]:
    n = plan.network.n
    found = []
    if only_forwards(plan.network):
        found.append("the network only forwards: no node after the source combines two symbols")
    if plan.code is not None and _only_repeats(plan.code):
        found.append("the code only repeats: each symbol that it sends is one message symbol")
    if plan.error_rates and plan.error_rates.worst.rate and not plan.error_rates.worst.interval[0]:
        found.append("the error rate is only a bound; `cnecc estimate` can give it more time")
    if plan.code is not None and plan.k < n - 1:
        found.append(f"rates up to {n - 1}/{n} are possible here; `cnecc tradeoffs` compares them")
    return found


def packet_flags(plan: Plan) -> list[str]:
    """What `cnecc design` takes for the plan's packets and its loss."""
    errors = plan.errors
    flags = ["--packet-size", str(errors.packet_size)] if errors.packet_size else []
    return flags + (["--loss", str(errors.loss)] if errors.loss else [])


def advice(plan: Plan, command: str = ANY_COMMAND) -> str | None:
    """For a design that does badly under random errors. `command` names its network."""
    cost = plan.cost
    if plan.method == ERROR_RATE or cost is None:
        return None
    faults = []
    if plan.spreads_errors:
        faults.append("a wrong symbol can spread through its frame")
    if cost.operations > _HEAVY:
        faults.append(f"decoding takes {cost.operations:,} operations a network use")
    if not faults:
        return None
    p = plan.p
    if p is None:
        p = 0 if plan.errors.ignores_p else 0.001
    command = " ".join([command, "--p", str(p), *packet_flags(plan)])
    return f"{' and '.join(faults)}. For random errors this designs a better one: {command}"


def worst_links(plan: Plan) -> str:
    """The links that cause the most failures, with their shares; empty if none were found."""
    links = plan.error_rates.links if plan.error_rates else []
    return ", ".join(str(link) for link in links[:5] if link.share >= 0.02)


def shortfall(plan: Plan, goal: float) -> str:
    """Why the plan, which is the best that was found, does not meet that error rate."""
    missed = f"no design was found whose error rate is shown to be below {goal:g}"
    if plan.error_rates is None:
        return f"{missed}, as some sink cannot decode"
    rate, interval = plan.error_rates.worst
    best = f"the best, of rate {plan.k}/{plan.network.n}, has {rate_as_text(rate, *interval)}"
    links = worst_links(plan)
    return f"{missed}; {best}" + (f". The links that stand in the way: {links}" if links else "")
