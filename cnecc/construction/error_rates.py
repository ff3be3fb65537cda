"""A plan's error rates at one p, as a design's report and the trade-offs give them."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

from .._jobs import shards
from .._jobs.shards import Progress
from .._limits.budget import proofs_until
from .._limits.deadline import Deadline
from ..receivers.interface import Receiver
from ..simulation.blame import by_links
from ..simulation.estimates import EstimatedPoint, LinkShare
from ..simulation.estimator import Effort, Estimator
from ..simulation.experiment import Experiment
from ..simulation.statistics import Estimate

_SECONDS_TO_PROVE = 2
_FIRST_ROUND = Effort(least=4, most=4, most_if_near=4, seconds=math.inf, lists_terms=False)
_MOST_ROUNDS = 9
_REPEATS_A_ROUND = 2


class ErrorRates(NamedTuple):
    sinks: dict[str, Estimate]
    links: list[LinkShare]
    """Their shares of the failures, the greatest first."""

    @property
    def worst(self) -> Estimate:
        """The greatest rate, with an interval for the greatest of the true ones."""
        rates, intervals = zip(*self.sinks.values(), strict=True)
        lows, highs = zip(*intervals, strict=True)
        return Estimate(max(rates), (max(lows), max(highs)))


def bounded_points(job: Estimator, experiment: Experiment) -> list[EstimatedPoint]:
    """The job's points. Where an interval is wide, the decoder's separation may bound it better."""
    points = job.points(experiment)
    if not experiment.errors.patterns.most or all(point.is_narrow for point in points):
        return points
    receivers = (each for each in experiment.decoders if isinstance(each, Receiver))
    with proofs_until(time.monotonic() + _SECONDS_TO_PROVE, quietly=True):
        return job.points(experiment, {x.sink.name: x.separation.value for x in receivers})


def measure(
    experiment: Experiment,
    p: float,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    seconds: float | None = None,
    patience: float = 30,
    goal: float | None = None,
) -> ErrorRates:
    """After a first round, the repeats go to the sink whose interval reaches highest.

    They end when that one is narrow, or after `patience` seconds; but not while more might bring it
    below the `goal`. `seconds` bounds all the work.
    """
    job = Estimator([experiment], [p], _FIRST_ROUND.within(seconds), explains=True)
    deadline = Deadline(seconds)
    end = time.monotonic() + patience
    for _ in range(_MOST_ROUNDS):
        if shards.run(job, workers, progress=progress, seconds=deadline.left()).interrupted:
            raise KeyboardInterrupt
        top = max(job.points(experiment), key=lambda point: point.interval[1])
        is_open = goal is not None and top.error_rate < goal <= top.interval[1]
        is_settled = top.is_narrow and top.repeats >= Effort().least
        is_late = time.monotonic() > end
        if not top.repeats or time.monotonic() > deadline.at(1):
            break
        if (is_settled or is_late) and not is_open:
            break
        job.ask_for_more(top.sink, _REPEATS_A_ROUND)
    sinks = {x.sink: Estimate(x.error_rate, x.interval) for x in bounded_points(job, experiment)}
    shares = job.shares()
    return ErrorRates(sinks, by_links(experiment.errors.network, shares[1]) if shares else [])
