"""What a user should know of a design: caveats, which are warnings, and notes, which are not."""

from ..codes.code import ConvolutionalCode, encoder_of
from ..networks.network import Network, circuit_of
from ..receivers.interface import Separation
from ..receivers.trellis import TRELLISES
from .plan import Plan


def _some(names: list[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if names[5:] else "")


def _on_trellises(plan: Plan) -> list[str]:
    found, limit = [], "CNECC_MAX_TRELLIS_BRANCHES"
    if spreading := [
        name
        for name, each in plan.processing.items()
        if each.function.weight > 1
        and plan.trellis(name) in (TRELLISES if plan.method == "paper" else ["input"])
    ]:
        found.append(
            f"the processing function is not a monomial at {_some(spreading)}: on the input "
            "trellis one wrong decision there can spread through the rest of the frame"
        )
    sinks = [sink for sink in plan.sinks.values() if sink.rule != "none"]
    if moved := [s.name for s in sinks if s.rule in TRELLISES and s.trellis != s.rule]:
        found.append(
            f"the trellis asked for is too large to run at {_some(moved)} ({limit}), so the other "
            "is used"
        )
    if stuck := [s.name for s in sinks if not any(s.receiver(t).runs for t in TRELLISES)]:
        found.append(
            f"both trellises are too large to run at {_some(stuck)} ({limit}), so nothing is "
            "promised"
        )
    return found


def _on_syndromes(plan: Plan) -> list[str]:
    found = []
    own = {name: sink.receiver() for name, sink in plan.sinks.items() if sink.rule == "none"}
    if stuck := [name for name, each in own.items() if not each.runs]:
        found.append(
            f"there are too many errors to list at {_some(stuck)} (CNECC_MAX_SHAPES), so nothing "
            "is promised"
        )
    if confused := [
        x for x, each in own.items() if each.separation == Separation(None, "syndrome")
    ]:
        found.append(
            f"the code gives two errors one syndrome at {_some(confused)}, so nothing is promised; "
            "`verify` shows them"
        )
    if plan.method == "direct":
        own |= {x: sink.receiver() for x, sink in plan.sinks.items() if sink.rule == "output"}
    if spreading := [name for name, each in own.items() if each.spreads_errors]:
        found.append(
            f"the output code is catastrophic at {_some(spreading)}: past the guarantee, one wrong "
            "symbol there can spread through the rest of the frame"
        )
    return found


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
    found, n = [], plan.network.n
    if only_forwards(plan.network):
        found.append("the network only forwards: no node after the source combines two symbols")
    if plan.code is not None and _only_repeats(plan.code):
        found.append("the code only repeats: each symbol that it sends is one message symbol")
    if plan.code is not None and plan.k < n - 1:
        found.append(f"rates up to {n - 1}/{n} are possible here; `cnecc tradeoffs` compares them")
    return found
