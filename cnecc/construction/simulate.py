"""`simulate`: from a design, or a network and some codes, to the experiments that measure them."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import Any

from .. import _limits
from .._arithmetic import ceil_div
from .._errors import InputError, integer
from .._files.reading import FilePath
from .._jobs import checkpoints, shards
from .._jobs.shards import Progress
from ..codes.code import CodeLike, ConvolutionalCode, encoder_of
from ..networks.circuit import ByEdge
from ..networks.error_model import ErrorModel, Sampler
from ..networks.network import Network
from ..receivers.choice import Receivers
from ..receivers.interface import Receiver
from ..receivers.sequential import SequentialReceiver, steps_allowed
from ..receivers.sink import Sink, sinks_under
from ..simulation.experiment import FRAME_LENGTH, NO_CODE, Experiment, without_a_code
from ..simulation.monte_carlo import MonteCarlo
from ..simulation.results import SimulationResult
from . import design_file
from .design import Design, network_and_plan
from .direct import Direct
from .plan import ERROR_RATE, Plan, input_code, is_given, random_errors


def _codes(network: Network, plan: Plan | None, codes: Any) -> list[ConvolutionalCode]:
    """The design's code, if there is a design, and then the user's one or several."""
    given = [plan.require_code()] if plan else []
    if codes is not None:
        given += codes if isinstance(codes, list | tuple) else [codes]
    checked = list(dict.fromkeys(input_code(network, code) for code in given))
    if len({code.k for code in checked}) > 1:
        raise InputError("the codes of one simulation need the same rate")
    return checked


def _receivers(
    sinks: dict[str, Sink], code: ConvolutionalCode, decoder: str, plan: Plan | None
) -> list[Receiver]:
    """For a code that is not a design's, "auto" follows the design's method. Without a design it is
    the paper's rule alone, and no separation is computed to choose by.
    """
    if plan and code == plan.code:
        return [plan.receiver(sink, decoder) for sink in sinks]
    if decoder == "auto" and plan and plan.method == ERROR_RATE:
        decoder = "sequential"
    if decoder != "auto":
        return [Receivers(sink, code).named(decoder) for sink in sinks.values()]
    if plan and plan.method == "direct":
        return [each.own for each in Direct(sinks).receivers(code).values()]
    return [Receivers(sink, code).without_proofs() for sink in sinks.values()]


def simulate(
    network: Network | Design | FilePath,
    codes: CodeLike | Sequence[CodeLike] | None = None,
    p: float | Sequence[float] | None = (),
    *,
    symbols: int = 1_000_000,
    max_errors: int | None = None,
    model: str | Sampler | None = None,
    edge_p: ByEdge | None = None,
    packet_size: int | None = None,
    loss: float | None = None,
    decoder: str = "auto",
    errors: int | None = None,
    costs: ByEdge | None = None,
    baseline: bool = False,
    frame_length: int = FRAME_LENGTH,
    seed: int = 0,
    workers: int | None = None,
    executor: Executor | str | None = None,
    checkpoint: FilePath | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> SimulationResult:
    """The error rates of one code or a list of them, at every sink and for each p.

    Parameters
    ----------
    network : Network, Design, str or path
        A design, or its file, brings its own code and decoders.
    codes : generator, or list of generators, optional
        Codes of one rate, each as `ConvolutionalCode` takes it. A list or a tuple always means
        several codes. They are compared with a design's own.
    p : float or sequence of float, optional
        The model's probability of error. Where edges have probabilities of their own, p serves for
        the others, and may be left out if there are none. A design that was made for a p brings
        that p as the default.
    symbols : int
        A point ends after so many message symbols, rounded up to whole frames.
    max_errors : int, optional
        A point ends sooner, once every sink has made so many errors.
    model : {"paper", "independent"} or callable, optional
        A function of (rng, network, p, uses) gives errors (time, edge, value) for so many network
        uses. The default is "paper". It is "independent" with `edge_p`, `packet_size` or `loss`,
        on a network whose links have probabilities, and for a design that was made for a p.
    edge_p : mapping, optional
        The probabilities of some edges or links.
    packet_size : int, optional
        Sends packets of so many elements, and counts those. The default is the design's.
    loss : float, optional
        The probability that an edge loses its packet. With neither `p` nor `loss`, both are the
        design's. With one of them, the other is 0.
    decoder : str
        As in `Design.decode`. Without a design, "auto" is the paper's rule, or "syndrome" where no
        trellis can run.
    errors : int, optional
        Without a design, the receivers are made for errors on so many edges at once. The default
        is 1.
    costs : mapping or sequence of float, optional
        As in `Design.decode`. Without them, "sequential" is told the model's probabilities.
    baseline : bool
        Whether to add sending with no code, in as many frames.
    frame_length : int
        The segments of message in a frame.
    seed : int
        One seed gives one set of counts.
    workers, executor, checkpoint, progress
        As in `search`. The counts depend on none of them.

    Returns
    -------
    SimulationResult

    Examples
    --------
    >>> result = simulate("butterfly", "1+z^2, 1+z+z^2", 0.05, symbols=100_000)
    >>> [(point.sink, 0.001 < point.error_rate < 0.004) for point in result.points]
    [('T1', True), ('T2', True)]
    """
    network, plan = network_and_plan(network)
    if plan and errors not in (None, plan.patterns.most):
        raise InputError(f"the design is for other errors than any {errors} at a time")
    sinks = plan.sinks if plan else sinks_under(ErrorModel.of(network, errors))
    checked = _codes(network, plan, codes)
    if not checked:
        raise InputError("a simulation needs a code")
    faults, p = random_errors(
        sinks[network.sinks[0]].errors,
        plan,
        p,
        law=model,
        edge_p=edge_p,
        packet_size=packet_size,
        loss=loss,
    )
    faults = faults.with_costs(costs)
    ps = faults.values_of_p(p)
    segments = ceil_div(integer(symbols, "symbols", 1), checked[0].k)
    length = min(integer(frame_length, "frame_length", 1), segments)
    seed = integer(seed, "the seed")
    enough = None if max_errors is None else integer(max_errors, "max_errors", 1)
    a_symbol = max(64, 8 * (faults.packet_size or 0))
    _limits.check("memory", a_symbol * length * network.n, "a frame takes {} bytes")

    experiments = []
    for code in checked:
        receivers = [x.informed(faults) for x in _receivers(sinks, code, decoder, plan)]
        for receiver in receivers:
            receiver.check()
        experiments.append(Experiment(encoder_of(code), receivers, faults, length, seed))
    if baseline:
        experiments.append(without_a_code(sinks.values(), faults, length, seed))
    listed_costs = [] if costs is None else list(map(repr, faults.costs.tolist()))
    task = {
        "kind": "simulation",
        "network": checkpoints.digest(network.to_dict()),
        "codes": list(map(str, checked)) + ([NO_CODE] if baseline else []),
        "p": ps,
        "model": faults.describe_law(),
        "decoder": [decoder, 1 if errors is None else int(errors), listed_costs],
        "size": [segments, length, enough],
        "seed": seed,
    }
    if any(isinstance(x, SequentialReceiver) for each in experiments for x in each.decoders):
        task["decoder_steps"] = steps_allowed()
    if plan:
        task["design"] = checkpoints.digest(design_file.to_document(plan))
    job = MonteCarlo(experiments, ps, ceil_div(segments, length), enough, task)
    outcome = shards.run(job, workers, executor, checkpoint, progress)
    result = SimulationResult(
        job.results(), outcome.finished, is_given(p), faults.packet_size, faults.loss
    )
    return outcome.result(result)
