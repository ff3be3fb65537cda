"""Measuring error rates by counting: experiments at some values of p, in shards of frames."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from .._jobs.shards import Progress
from .experiment import Experiment
from .results import Point
from .statistics import Tally, frame_interval, symbol_interval

_SEGMENTS_A_SHARD = 1 << 18


def _shard(point: int, run: Callable[[], list[Tally]]) -> tuple[int, list[Tally]]:
    return point, run()


class MonteCarlo:
    """A job for `shards.run`. Each point, an experiment at one p, runs for so many `frames`, or
    until every sink has made `enough` errors. Shards that are then under way are dropped.
    """

    state: Any
    """The sinks' tallies at each point that is "done", and so far at the "current" one."""

    def __init__(
        self,
        experiments: Sequence[Experiment],
        ps: Sequence[float],
        frames: int,
        enough: int | None = None,
        task: dict[str, Any] | None = None,
    ) -> None:
        self.task = task or {}
        self.state = {"done": [], "current": []}
        self._experiments = experiments
        self._points = [(experiment, p) for p in ps for experiment in experiments]
        self._frames = frames
        self._enough = enough
        segments = _SEGMENTS_A_SHARD // (16 if experiments[0].errors.packet_size else 1)
        self._frames_a_shard = max(segments // experiments[0].length, 1)
        if self._frames_a_shard > 32:  # whole vectors of frames decode fastest
            self._frames_a_shard -= self._frames_a_shard % 32

    def _frames_merged(self) -> int:
        return Tally(*self.state["current"][0]).frames if self.state["current"] else 0

    def shards(self) -> Iterator[Callable[[], Any]]:
        size = self._frames_a_shard
        first = self._frames_merged()
        for point in range(len(self.state["done"]), len(self._points)):
            experiment, p = self._points[point]
            for frame in range(first, self._frames, size):
                if len(self.state["done"]) > point:
                    break
                count = min(size, self._frames - frame)
                yield partial(_shard, point, partial(experiment.run, p, frame // size, count))
            first = 0

    def merge(self, result: tuple[int, list[Tally]]) -> None:
        point, tallies = result
        done = self.state["done"]
        if point < len(done):
            return
        pairs = zip(self.state["current"] or [Tally()] * len(tallies), tallies, strict=True)
        totals = [Tally.total(pair) for pair in pairs]
        enough = self._enough is not None and min(total.errors for total in totals) >= self._enough
        if enough or totals[0].frames == self._frames:
            self.state = {"done": [*done, totals], "current": []}
        else:
            self.state = {"done": done, "current": totals}

    def progress(self) -> Progress:
        done = len(self.state["done"])
        experiment, p = self._points[min(done, len(self._points) - 1)]
        fraction = (done + self._frames_merged() / self._frames) / len(self._points)
        return Progress(fraction, f"p = {p}, [{experiment.label}]")

    def results(self) -> list[Point]:
        """What has been counted so far: by experiment, then by sink, and then by p."""
        begun = list(zip(self._points, [*self.state["done"], self.state["current"]], strict=False))
        return [
            _point(experiment, p, sink, Tally(*tallies[place]))
            for experiment in self._experiments
            for place, sink in enumerate(experiment.errors.network.sinks)
            for (own, p), tallies in begun
            if own is experiment and tallies
        ]


def _point(experiment: Experiment, p: float, sink: str, tally: Tally) -> Point:
    size = experiment.length * experiment.encoder.k
    return Point(
        code=experiment.label,
        sink=sink,
        p=p,
        symbols=tally.frames * size,
        errors=tally.errors,
        error_rate=tally.errors / (tally.frames * size),
        interval=symbol_interval(tally, size),
        frames=tally.frames,
        frame_errors=tally.failed,
        frame_error_rate=tally.failed / tally.frames,
        frame_interval=frame_interval(tally),
    )
