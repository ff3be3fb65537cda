"""`estimate`: from a design to its error rates at any p, and the links that cause them."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor

import numpy as np

from .. import _limits
from .._errors import InputError, integer, seconds_or_none
from .._files.reading import FilePath
from .._jobs import checkpoints, shards
from .._jobs.shards import Progress
from ..codes.code import encoder_of
from ..networks.circuit import ByEdge
from ..receivers.sequential import steps_allowed
from ..simulation.blame import by_links, culprit_among
from ..simulation.estimates import EstimateResult
from ..simulation.estimator import Effort, Estimator
from ..simulation.experiment import FRAME_LENGTH, Experiment, without_a_code
from . import design_file
from .design import Design, network_and_plan
from .error_rates import bounded_points
from .plan import is_given, random_errors

_WITH_TIME_TO_SPEND = Effort(
    span=1.25, most=math.inf, most_if_near=math.inf, seconds=math.inf, operations=math.inf
)
_USUAL_SECONDS = 50


def estimate(
    design: Design | FilePath,
    p: float | Sequence[float] | None = None,
    *,
    decoder: str = "auto",
    edge_p: ByEdge | None = None,
    packet_size: int | None = None,
    loss: float | None = None,
    frame_length: int = FRAME_LENGTH,
    seed: int = 0,
    time_limit: float | None = None,
    workers: int | None = None,
    executor: Executor | str | None = None,
    checkpoint: FilePath | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> EstimateResult:
    """What `simulate` would measure under the "independent" model, at rates too low to count.

    Parameters
    ----------
    design : Design or path
        A design, or its file.
    p : float or sequence of float, optional
        The probability that an edge fails in a network use, for the edges that have none of their
        own. It may be left out if all have one, or if the design was made for a p.
    decoder : str
        As in `Design.decode`.
    edge_p : mapping, optional
        The probabilities of some edges or links.
    packet_size : int, optional
        Sends packets of so many elements, and counts those. The default is the design's.
    loss : float, optional
        The probability that an edge loses its packet. With neither `p` nor `loss`, both are the
        design's. With one of them, the other is 0.
    frame_length : int
        The segments of message in a frame. It matters most where errors spread.
    seed : int
        One seed gives one result, unless the time runs out.
    time_limit : float, optional
        Seconds in which to narrow the intervals, down to a factor of 1.25. Without it the aim is a
        factor of 3, in under a minute.
    workers, executor, checkpoint, progress
        As in `search`. A run may be resumed with a longer `time_limit`.

    Returns
    -------
    EstimateResult

    Examples
    --------
    >>> import cnecc
    >>> result = estimate(cnecc.design("butterfly"), [1e-3, 1e-9])
    >>> low, high = result.points[1].interval
    >>> low < 46 * 1e-9**2 < high, result.leading_terms[0].power
    (True, 2)
    """
    network, plan = network_and_plan(design)
    if plan is None:
        raise InputError("that is a network, and no design; `cnecc design --output` writes one")
    errors, p = random_errors(
        plan.errors, plan, p, law="independent", edge_p=edge_p, packet_size=packet_size, loss=loss
    )
    ps = errors.values_of_p(p)
    length = integer(frame_length, "frame_length", 1)
    _limits.check("memory", 1024 * length * network.n, "frames of that length take {} bytes")
    seed = integer(seed, "the seed")
    seconds = seconds_or_none(time_limit)

    as_decoded = {sink: plan.receiver(sink, decoder) for sink in network.sinks}
    receivers = [receiver.informed(errors) for receiver in as_decoded.values()]
    for receiver in receivers:
        receiver.check()
    coded = Experiment(encoder_of(plan.require_code()), receivers, errors, length, seed)
    bare = without_a_code(plan.sinks.values(), errors, length, seed)
    task = {
        "kind": "estimate",
        "design": checkpoints.digest(design_file.to_document(plan)),
        "p": ps,
        "model": errors.describe_law(),
        "decoder": [receiver.name for receiver in receivers],
        "decoder_steps": steps_allowed(),
        "frame_length": length,
        "seed": seed,
    }
    effort = _WITH_TIME_TO_SPEND.within(seconds) if seconds else Effort()
    task["use of a slow decoder"] = any(x.operations > effort.operations for x in receivers)
    job = Estimator([coded, bare], ps, effort, explains=True, task=task)
    outcome = shards.run(job, workers, executor, checkpoint, progress, seconds or _USUAL_SECONDS)

    explained_p, shares = job.shares() or (None, np.zeros(0))
    result = EstimateResult(
        points=bounded_points(job, coded),
        baseline=job.points(bare),
        leading_terms=job.leading_terms(),
        explained_p=explained_p,
        edges=dict(zip(network.edges, shares.tolist(), strict=False)),
        links=by_links(network, shares),
        culprit=culprit_among(job.suspects(), coded, explained_p or 0, as_decoded),
        complete=not (outcome.interrupted or outcome.loss),
        has_p=is_given(p),
        packet_size=errors.packet_size,
        loss=errors.loss,
    )
    return outcome.result(result)
