"""Monte Carlo runs of several codes on one network."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _limits, _shards
from .._backend import kernels
from .._errors import InputError, integer
from .._files import FilePath
from .._shards import Progress
from .._typing import Array
from .._workers import check_cancelled
from ..algebra.filters import fitted, multiply
from ..algebra.matrix import PolynomialMatrix
from ..codes.code import ConvolutionalCode, encoder_of
from ..codes.encoding import encode
from ..construction.plan import input_code
from ..networks.circuit import ByEdge
from ..networks.network import Network, circuit_of
from ..networks.patterns import ErrorPatterns
from ..receivers.interface import Receiver
from ..receivers.network import edge_costs
from ..receivers.processing import process_all
from ..receivers.sink import Sink
from ..topologies.reading import as_network
from .models import Model, Sampler, make_model, probability
from .results import Point, SimulationResult
from .statistics import Tally, frame_interval, symbol_interval

if TYPE_CHECKING:
    from concurrent.futures import Executor

_SEGMENTS_A_SHARD = 1 << 18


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
class _Experiment:
    code: ConvolutionalCode
    sinks: list[tuple[Channel, Receiver]]
    model: Model
    length: int
    seed: int

    def shard(self, p: float, index: int, frames: int) -> list[Tally]:
        # The stream depends on nothing but these, so a point is the same in any run that has it.
        rng = np.random.default_rng([self.seed, index, *p.as_integer_ratio()])
        field, uses = self.code.field, self.length + self.code.memory
        drawn = self.model.sample(rng, p, frames * uses)
        errors = np.column_stack([*np.divmod(drawn[:, 0], uses), drawn[:, 1:]])
        message = rng.integers(0, field.order, (frames, self.length, self.code.k), field.dtype)
        while (silent := np.flatnonzero(~message.any(axis=(1, 2)))).size:
            message[silent] = rng.integers(0, field.order, message[silent].shape, field.dtype)
        words, tallies = encode(encoder_of(self.code), message, "zero-tail"), []
        for channel, decoder in self.sinks:
            check_cancelled()
            wrong = decoder.decode(channel.carry(words, errors), self.length) != message
            tallies.append(Tally.of(wrong.reshape(frames, -1)))
        return tallies


def _labelled(point: int, shard: Callable[[], list[Tally]]) -> tuple[int, list[Tally]]:
    return point, shard()


class _Job:
    """Takes the points in turn. Shards that are under way when a point has enough are dropped."""

    def __init__(
        self,
        task: dict[str, Any],
        points: list[tuple[_Experiment, float]],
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
            f"p = {p}, [{experiment.code}]",
        )


def _receiver(sink: Sink, decoder: str, costs: ByEdge | None) -> Receiver:
    """Here "auto" is the paper's rule alone: no separation is computed to choose by."""
    receiver = sink.receiver(sink.trellis if decoder == "auto" else decoder).priced(costs)
    receiver.check()
    return receiver


def _point(experiment: _Experiment, p: float, sink: str, tally: Tally) -> Point:
    size = experiment.length * experiment.code.k
    return Point(
        code=str(experiment.code),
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


def simulate(
    network: Network | FilePath,
    codes: Any,
    p: float | Sequence[float],
    *,
    symbols: int = 1_000_000,
    max_errors: int | None = None,
    model: str | Sampler | None = None,
    edge_p: ByEdge | None = None,
    decoder: str = "auto",
    errors: int = 1,
    costs: ByEdge | None = None,
    frame_length: int = 1000,
    seed: int = 0,
    workers: int | None = None,
    executor: "Executor | str | None" = None,
    checkpoint: FilePath | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> SimulationResult:
    """The error rates of one code or a list of them, at every sink and for each p.

    A point ends after `symbols` message symbols, rounded up to whole frames of `frame_length`
    segments, or sooner once every sink has made `max_errors` errors.

    `model` is "paper" (the default), "independent", or a function of (rng, network, p, uses) that
    gives errors (time, edge, value) for so many network uses. `edge_p` fixes the probabilities of
    some edges, and implies "independent".

    `decoder` is "input", "output", "network" (with optional `costs`), or "auto" for the paper's
    rule in a design for that many `errors`. The last four arguments are those of `search`; the
    counts depend on the seed, and on none of them.

    >>> result = simulate("butterfly", "1+z^2, 1+z+z^2", 0.05, symbols=100_000)
    >>> [(point.sink, 0.001 < point.error_rate < 0.004) for point in result.points]
    [('T1', True), ('T2', True)]
    """
    network = as_network(network)
    given = codes if isinstance(codes, list | tuple) else [codes]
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
    processed = process_all(network, ErrorPatterns.of(network, errors, None)).values()
    experiments = []
    for code in checked:
        receivers = [_receiver(Sink(each, code), decoder, costs) for each in processed]
        sinks = list(zip(channels, receivers, strict=True))
        experiments.append(_Experiment(code, sinks, sampler, length, seed))
    task = {
        "kind": "simulation",
        "network": _shards.digest(network.to_dict()),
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
    job = _Job(
        task, [(e, each) for each in ps for e in experiments], -(-segments // length), enough
    )
    outcome = _shards.run(job, workers, executor, checkpoint, progress)
    tallies = dict(enumerate([*job.state["done"], job.state["current"]]))
    points = [
        _point(experiment, each, sink, Tally(*tallies[index][s]))
        for c, experiment in enumerate(experiments)
        for s, sink in enumerate(network.sinks)
        for i, each in enumerate(ps)
        if tallies.get(index := i * len(experiments) + c)
    ]
    return SimulationResult(points, outcome.finished)
