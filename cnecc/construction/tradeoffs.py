"""One table of the designs that no other beats, with their error rates if they are asked for."""

import shlex
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from .._arithmetic import ceil_div
from .._errors import InputError, integer
from .._files.display import text_table
from .._files.reading import FilePath
from .._jobs import shards
from .._jobs.shards import Progress
from .._typing import Array
from ..algebra.filters import Filter, fitted
from ..algebra.matrix import identity
from ..algebra.rational import RationalMatrix
from ..codes.code import ConvolutionalCode, encoder_of
from ..codes.realization import Realization
from ..networks.network import Network, circuit_of
from ..receivers.processing import Processing
from ..simulation.experiment import Channel, Decoder, Experiment, Job, point_of
from ..simulation.models import Sampler, make_model, probability
from ..simulation.results import rate_as_text
from ..simulation.statistics import Tally
from ..topologies.reading import as_network
from . import front, report_data
from .design import Design, plan_of
from .methods import Request
from .plan import Plan

_FRAME_LENGTH = 1000
_BRANCHES_A_ROW = 1 << 31  # a large trellis gets fewer frames, so that no row takes minutes


@dataclass(frozen=True)
class Row:
    """One design. A figure is that of its worst sink, and None where there is none."""

    method: str
    """"paper" or "direct"; or "none", for sending with no code."""
    k: int
    """The message symbols in a network use."""
    n: int
    """The network's dimension."""
    code: ConvolutionalCode | None
    """The input code."""
    separation: int | None
    """In network uses; errors so far apart are always corrected."""
    latency: int | None
    """In network uses."""
    operations: int | None
    """A decoder's work for each network use."""
    spreads_errors: bool
    """Whether a wrong symbol can spread through the rest of its frame."""
    flags: str | None
    """What `cnecc design` takes to make it, beside the network and its errors."""
    design: Design | None = field(repr=False, compare=False)
    """The design itself, to use or to save."""
    error_rate: float | None = None
    """Of message symbols, if it was simulated."""
    interval: tuple[float, float] | None = None
    """For 95% confidence."""
    symbols: int | None = None
    """Those simulated."""


@dataclass(frozen=True)
class Tradeoffs:
    """Designs for one network, side by side. Printing it gives a table."""

    rows: list[Row]
    """By falling rate, and then by rising separation."""
    p: float | None
    """At which they were simulated, if they were."""

    def to_dict(self) -> dict[str, Any]:
        """The table as the command line's JSON has it."""
        left_out = ["design", *(["error_rate", "interval", "symbols"] if self.p is None else [])]
        names = [each.name for each in fields(Row) if each.name not in left_out]
        rows = [
            {name: getattr(row, name) for name in names}
            | {"code": row.design and report_data.code_as_dict(plan_of(row.design))}
            for row in self.rows
        ]
        return {"rows": rows, "p": self.p}

    def __str__(self) -> str:
        rate = [] if self.p is None else [f"error rate at p = {self.p:g}"]
        header = ["", "method", "rate", "degree", "separation", "latency", "operations", *rate]
        table: list[list[object]] = [[*header, "flags for design"]]
        for number, x in enumerate(self.rows, 1):
            method = "no code" if x.method == "none" else x.method
            figures = x.code and x.code.degree, x.separation, x.latency, x.operations
            measured = x.interval and rate_as_text(x.error_rate or 0, *x.interval)
            flags = "(it finds no code)" if x.method == "paper" and not x.code else x.flags
            first = number, method + " *" * x.spreads_errors, f"{x.k}/{x.n}"
            table.append([*first, *figures, *[measured] * len(rate), flags])
        note = "\n\n* Past the guarantee, a wrong symbol can spread through the rest of its frame."
        return text_table(table) + note * any(x.spreads_errors for x in self.rows)


def _row(plan: Plan) -> Row:
    flags = ["--method", plan.method]
    if plan.method == "direct":
        flags += ["--trellis", "none"] * (not any(map(plan.trellis, plan.sinks)))
        flags += ["--code", str(plan.code)]
    latency, operations = plan.cost or (None, None)
    figures = plan.separation, latency, operations, front.spreads_errors(plan)
    return Row(
        plan.method, plan.k, plan.network.n, plan.code, *figures, shlex.join(flags), Design(plan)
    )


@dataclass(frozen=True)
class _NoCode:
    """A sink that only undoes the network, by P_T/p_T."""

    processing: Processing

    def undo(self) -> Filter:
        return Filter(self.processing.matrix, self.processing.function)

    def decode(self, received: Array, length: int) -> Array:
        return self.undo()(fitted(received, length + self.processing.function.delay))


def _without_a_code(request: Request) -> tuple[Row, Realization, Sequence[Decoder]]:
    network, sinks = request.network, [_NoCode(each) for each in request.processed.values()]
    functions = [each.function for each in request.processed.values()]
    latency = max(circuit_of(network).depth, *(function.delay for function in functions))
    operations = max(sink.undo().operations for sink in sinks)
    spreads = any(function.weight > 1 for function in functions)
    row = Row("none", network.n, network.n, None, None, latency, operations, spreads, None, None)
    return row, Realization(RationalMatrix.read(identity(network.field, network.n), None)), sinks


def tradeoffs(
    network: Network | FilePath,
    errors: int | None = None,
    *,
    patterns: Any = None,
    p: float | None = None,
    symbols: int = 200_000,
    model: str | Sampler | None = None,
    max_degree: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Tradeoffs:
    """The designs that no other beats in rate, separation, latency and work, and the paper's.

    With `p` it simulates each for so many message `symbols`, and also sending with no code: a short
    separation is not the same as a low error rate. The rest is as in `design` and `simulate`.

    >>> [(row.method, row.separation) for row in tradeoffs("butterfly", max_degree=3).rows]
    [('direct', 6), ('direct', 7), ('paper', 7)]
    """
    network, symbols = as_network(network), integer(symbols, "symbols", 1)
    options: dict[str, Any] = {"max_degree": max_degree, "seed": seed, "time_limit": time_limit}
    request, sampler = (
        Request(network, errors, patterns, **options),
        make_model(network, model, None),
    )
    if p is not None:
        sampler.check(p := probability(p, "p"))
    elif model is not None:
        raise InputError("an error model needs a value of p")
    plans = front.unbeaten(request)
    if p is None:
        return Tradeoffs(list(map(_row, plans)), None)
    channels = [Channel.to(network, sink) for sink in network.sinks]

    def measured(row: Row, encoder: Realization, decoders: Sequence[Decoder]) -> Row:
        segments = min(-(-symbols // row.k), max(_BRANCHES_A_ROW // (row.operations or 1), 1))
        length, sinks = min(_FRAME_LENGTH, segments), list(zip(channels, decoders, strict=True))
        experiment = Experiment(encoder, sinks, sampler, length, request.seed)
        job = Job({}, [(experiment, p)], ceil_div(segments, length), None)
        if not shards.run(job, workers, None, None, progress).finished:
            raise KeyboardInterrupt
        tallies = [Tally(*each) for each in job.state["done"][0]]
        worst = point_of(experiment, p, "", max(tallies, key=lambda tally: tally.errors))
        return replace(
            row, error_rate=worst.error_rate, interval=worst.interval, symbols=worst.symbols
        )

    rows = [
        measured(_row(plan), encoder_of(plan.code), [*plan.receivers.values()])
        if plan.code and plan.runs
        else _row(plan)
        for plan in plans
    ]
    return Tradeoffs([*rows, measured(*_without_a_code(request))], p)
