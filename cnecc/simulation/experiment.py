"""One sender and its sinks under random errors, in shards of frames."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

import numpy as np

from .._backend import kernels
from .._jobs.shards import Progress
from .._limits.workers import check_cancelled
from .._typing import Array
from ..algebra.filters import fitted, multiply
from ..algebra.matrix import PolynomialMatrix
from ..codes.encoding import encode
from ..codes.realization import Realization
from ..networks.network import Network, circuit_of
from .models import Model
from .results import Point
from .statistics import Tally, frame_interval, symbol_interval

_SEGMENTS_A_SHARD = 1 << 18


class Decoder(Protocol):
    def decode(self, received: Array, length: int) -> Array: ...


@dataclass(frozen=True)
class Channel:
    """The network from the source to one sink, as matrices. It is far faster than walking edges."""

    transfer: PolynomialMatrix
    images: Array
    depth: int

    @classmethod
    def to(cls, network: Network, sink: str) -> "Channel":
        circuit = circuit_of(network)
        return cls(network.transfer_matrix(sink), circuit.images(sink), circuit.depth)

    def carry(self, words: Array, errors: Array) -> Array:
        """y = x·M_T + w·F_T, for errors in rows (frame, time, edge, value)."""
        received = np.ascontiguousarray(
            fitted(multiply(words, self.transfer), words.shape[1] + self.depth)
        )
        kernels.add_images(self.transfer.field, received, self.images, errors)
        return received


@dataclass(frozen=True)
class Experiment:
    encoder: Realization
    sinks: Sequence[tuple[Channel, Decoder]]
    model: Model
    length: int
    seed: int

    def shard(self, p: float, index: int, frames: int) -> list[Tally]:
        # The stream depends on nothing but these, so a point is the same in any run that has it.
        rng = np.random.default_rng([self.seed, index, *p.as_integer_ratio()])
        field, uses = self.encoder.field, self.length + self.encoder.memory
        drawn = self.model.sample(rng, p, frames * uses)
        errors = np.column_stack([*np.divmod(drawn[:, 0], uses), drawn[:, 1:]])
        message = rng.integers(0, field.order, (frames, self.length, self.encoder.k), field.dtype)
        while (silent := np.flatnonzero(~message.any(axis=(1, 2)))).size:
            message[silent] = rng.integers(0, field.order, message[silent].shape, field.dtype)
        words, tallies = encode(self.encoder, message, "zero-tail"), []
        for channel, decoder in self.sinks:
            check_cancelled()
            wrong = decoder.decode(channel.carry(words, errors), self.length) != message
            tallies.append(Tally.of(wrong.reshape(frames, -1)))
        return tallies


def _labelled(point: int, shard: Callable[[], list[Tally]]) -> tuple[int, list[Tally]]:
    return point, shard()


class Job:
    """Takes the points in turn. Shards that are under way when a point has enough are dropped."""

    def __init__(
        self,
        task: dict[str, Any],
        points: list[tuple[Experiment, float]],
        frames: int,
        enough: int | None,
    ) -> None:
        self.task, self.points, self._frames, self._enough = task, points, frames, enough
        self._size = max(_SEGMENTS_A_SHARD // points[0][0].length, 1)
        self._size -= self._size % 32 if self._size > 32 else 0
        self.state: Any = {"done": [], "current": []}

    def _frames_merged(self) -> int:
        return int(self.state["current"][0][0]) if self.state["current"] else 0

    def shards(self) -> Iterator[Callable[[], Any]]:
        start, first = len(self.state["done"]), self._frames_merged()
        for point, (experiment, p) in enumerate(self.points[start:], start):
            for frame in range(first if point == start else 0, self._frames, self._size):
                if len(self.state["done"]) > point:
                    break
                count = min(self._size, self._frames - frame)
                yield partial(
                    _labelled, point, partial(experiment.shard, p, frame // self._size, count)
                )

    def merge(self, result: tuple[int, list[Tally]]) -> None:
        (point, tallies), done = result, self.state["done"]
        if point < len(done):
            return
        pairs = zip(self.state["current"] or [Tally()] * len(tallies), tallies, strict=True)
        totals = [Tally(*map(sum, zip(*pair, strict=True))) for pair in pairs]
        enough = self._enough is not None and min(total.errors for total in totals) >= self._enough
        if enough or totals[0].frames == self._frames:
            self.state = {"done": [*done, totals], "current": []}
        else:
            self.state = {"done": done, "current": totals}

    def progress(self) -> Progress:
        done = len(self.state["done"])
        experiment, p = self.points[min(done, len(self.points) - 1)]
        return Progress(
            (done + self._frames_merged() / self._frames) / len(self.points),
            f"p = {p}, [{experiment.encoder.generator}]",
        )


def point_of(experiment: Experiment, p: float, sink: str, tally: Tally) -> Point:
    size = experiment.length * experiment.encoder.k
    return Point(
        code=str(experiment.encoder.generator),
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
