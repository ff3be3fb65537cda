"""A plan's error rates at one p, as a design's report and the trade-offs give them."""

import time
from collections.abc import Callable
from typing import NamedTuple

from .._jobs import shards
from .._jobs.shards import Progress
from .._limits.budget import proofs_until
from ..receivers.interface import Receiver
from ..simulation.estimates import EstimatedPoint
from ..simulation.estimator import Effort, Estimator
from ..simulation.experiment import Experiment
from ..simulation.statistics import Estimate
from .plan import Plan

_SECONDS_TO_PROVE = 2
_AT_THE_WORST_SINK = Effort(most=8, seconds=15, worst_only=True)


class ErrorRates(NamedTuple):
    sinks: dict[str, Estimate]

    @property
    def worst(self) -> Estimate:
        """The greatest rate, with an interval for the greatest of the true ones."""
        rates, intervals = zip(*self.sinks.values(), strict=True)
        lows, highs = zip(*intervals, strict=True)
        return Estimate(max(rates), (max(lows), max(highs)))


def bounded_points(
    job: Estimator, experiment: Experiment, plan: Plan | None
) -> list[EstimatedPoint]:
    """The job's points. Where an interval is wide, the decoder's separation may bound it better."""
    points = job.points(experiment)
    if plan is None or not plan.patterns.most or all(point.is_narrow for point in points):
        return points
    receivers = (each for each in experiment.decoders if isinstance(each, Receiver))
    with proofs_until(time.monotonic() + _SECONDS_TO_PROVE, quietly=True):
        return job.points(experiment, {x.sink.name: x.separation.value for x in receivers})


def measure(
    experiment: Experiment,
    p: float,
    plan: Plan | None = None,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> ErrorRates:
    job = Estimator([experiment], [p], _AT_THE_WORST_SINK)
    if shards.run(job, workers, progress=progress, seconds=50).interrupted:
        raise KeyboardInterrupt
    points = bounded_points(job, experiment, plan)
    return ErrorRates({x.sink: Estimate(x.error_rate, x.interval) for x in points})
