"""Monte Carlo runs of several codes on one network."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import Any

import numpy as np

from .. import _limits
from .._arithmetic import ceil_div
from .._errors import InputError, integer
from .._files.reading import FilePath
from .._jobs import shards
from .._jobs.shards import Progress
from ..codes.code import ConvolutionalCode, encoder_of
from ..networks.circuit import ByEdge
from ..networks.network import Network
from ..networks.patterns import ErrorPatterns
from ..receivers.interface import Receiver
from ..receivers.network import edge_costs
from ..receivers.processing import Processing, process_all
from ..receivers.sink import Sink
from ..simulation.experiment import Channel, Experiment, Job, point_of
from ..simulation.models import Sampler, make_model, probability
from ..simulation.results import SimulationResult
from ..simulation.statistics import Tally
from . import design_file
from .design import Design, design_or_network, plan_of
from .direct import Direct
from .plan import Plan, input_code


def _receivers(
    processed: dict[str, Processing], code: ConvolutionalCode, decoder: str, plan: Plan | None
) -> list[Receiver]:
    """For a code that is not a design's, "auto" follows the design's method. Without a design it is
    the paper's rule alone, and no separation is computed to choose by.
    """
    if plan and code == plan.code:
        return [sink.receiver(decoder) for sink in plan.sinks.values()]
    if plan and plan.method == "direct" and decoder == "auto":
        rules = Direct(processed).rules(code)
        return [Sink(each, code, rules[name]).receiver() for name, each in processed.items()]
    sinks = [Sink(each, code) for each in processed.values()]
    if decoder != "auto":
        return [sink.receiver(decoder) for sink in sinks]
    chosen = [sink.receiver(sink.trellis) for sink in sinks]
    return [
        x if x.runs else sink.receiver("syndrome") for x, sink in zip(chosen, sinks, strict=True)
    ]


def simulate(
    network: Network | Design | FilePath,
    codes: Any = None,
    p: float | Sequence[float] = (),
    *,
    symbols: int = 1_000_000,
    max_errors: int | None = None,
    model: str | Sampler | None = None,
    edge_p: ByEdge | None = None,
    decoder: str = "auto",
    errors: int | None = None,
    costs: ByEdge | None = None,
    frame_length: int = 1000,
    seed: int = 0,
    workers: int | None = None,
    executor: Executor | str | None = None,
    checkpoint: FilePath | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> SimulationResult:
    """The error rates of one code or a list of them, at every sink and for each p.

    A design, or its file, may stand for the network. It brings its own code and decoders, and any
    `codes` are then compared with it.

    A point ends after `symbols` message symbols, rounded up to whole frames of `frame_length`
    segments, or sooner once every sink has made `max_errors` errors.

    `model` is "paper" (the default), "independent", or a function of (rng, network, p, uses) that
    gives errors (time, edge, value) for so many network uses. `edge_p` fixes the probabilities of
    some edges, and implies "independent".

    `decoder` is as in `Design.decode`, and "network" takes `costs`. Without a design, "auto" is the
    paper's rule for so many `errors` at once (1), or "syndrome" where no trellis can run. The last
    four arguments are those of `search`; the counts depend on the seed, and on none of them.

    >>> result = simulate("butterfly", "1+z^2, 1+z+z^2", 0.05, symbols=100_000)
    >>> [(point.sink, 0.001 < point.error_rate < 0.004) for point in result.points]
    [('T1', True), ('T2', True)]
    """
    found = design_or_network(network)
    network, plan = (found.network, plan_of(found)) if isinstance(found, Design) else (found, None)
    given = [] if codes is None else [*codes] if isinstance(codes, list | tuple) else [codes]
    if plan:
        given.insert(0, plan.require_code())
        if errors not in (None, plan.patterns.most):
            raise InputError(f"the design is for other errors than any {errors} at a time")
    checked = list(dict.fromkeys(input_code(network, code) for code in given))
    ps = list(dict.fromkeys(probability(each, "p") for each in np.ravel(np.array(p, object))))
    if not checked or not ps:
        raise InputError("a simulation needs a code and a value of p")
    if len({code.k for code in checked}) > 1:
        raise InputError("the codes of one simulation need the same rate")
    sampler = make_model(network, model, edge_p)
    for each in ps:
        sampler.check(each)
    segments = -(-integer(symbols, "symbols", 1) // checked[0].k)
    length = min(integer(frame_length, "frame_length", 1), segments)
    seed = integer(seed, "the seed")
    enough = None if max_errors is None else integer(max_errors, "max_errors", 1)
    _limits.check("memory", 64 * length * network.n, "a frame takes {} bytes")

    channels = [Channel.to(network, sink) for sink in network.sinks]
    errors = 1 if errors is None else errors
    processed = (
        plan.processing if plan else process_all(network, ErrorPatterns.of(network, errors, None))
    )
    experiments = []
    for code in checked:
        receivers = [each.priced(costs) for each in _receivers(processed, code, decoder, plan)]
        for receiver in receivers:
            receiver.check()
        sinks = list(zip(channels, receivers, strict=True))
        experiments.append(Experiment(encoder_of(code), sinks, sampler, length, seed))
    task = {
        "kind": "simulation",
        "network": shards.digest(network.to_dict()),
        "codes": list(map(str, checked)),
        "p": ps,
        "model": sampler.describe(),
        "decoder": [
            decoder,
            int(errors),
            [] if costs is None else list(map(repr, edge_costs(network, costs).tolist())),
        ],
        "size": [segments, length, enough],
        "seed": seed,
    }
    if plan:
        task["design"] = shards.digest(design_file.to_document(plan))
    job = Job(
        task, [(e, each) for each in ps for e in experiments], ceil_div(segments, length), enough
    )
    outcome = shards.run(job, workers, executor, checkpoint, progress)
    tallies = dict(enumerate([*job.state["done"], job.state["current"]]))
    points = [
        point_of(experiment, each, sink, Tally(*tallies[index][s]))
        for c, experiment in enumerate(experiments)
        for s, sink in enumerate(network.sinks)
        for i, each in enumerate(ps)
        if tallies.get(index := i * len(experiments) + c)
    ]
    return outcome.result(SimulationResult(points, outcome.finished))
