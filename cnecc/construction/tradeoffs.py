"""One table of the designs that no other beats, with their error rates if they are asked for."""

import shlex
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields, replace
from typing import Any

from .._arithmetic import ceil_div
from .._errors import InputError, integer
from .._files.reading import FilePath
from .._files.reports import Part, Table, as_html, as_text
from .._files.writing import csv_text
from .._jobs import shards
from .._jobs.shards import Progress
from .._limits.status import doing
from ..codes.code import ConvolutionalCode
from ..networks.error_model import ErrorModel, Sampler
from ..networks.network import Network, circuit_of
from ..receivers.no_code import NoCode
from ..simulation.experiment import FRAME_LENGTH, Experiment, without_a_code
from ..simulation.monte_carlo import MonteCarlo
from ..simulation.results import rate_as_text, setting_in_words, shown_p
from ..topologies.reading import as_network
from . import front, report_data
from .design import Design, plan_of
from .error_rates import ErrorRates, measure
from .plan import ERROR_RATE, Plan
from .remarks import packet_flags
from .request import Request

_SYMBOLS = 200_000
_SPREADING = "Past the guarantee, a wrong symbol can spread through the rest of its frame."
_BRANCHES_A_ROW = 1 << 31  # a large trellis gets fewer frames, so that no row takes minutes


@dataclass(frozen=True)
class Tradeoff:
    """One design. A figure is that of its worst sink, and None where there is none."""

    method: str
    """"paper", "direct" or "error-rate"; or "none", for sending with no code."""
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
    """The error rate of message symbols, if it was asked for."""
    interval: tuple[float, float] | None = None
    """The error rate's interval, for 95% confidence."""
    symbols: int | None = None
    """The message symbols that were simulated; None where the rate was estimated."""


@dataclass(frozen=True)
class Tradeoffs:
    """Designs for one network, side by side. Printing it gives a table."""

    rows: list[Tradeoff]
    """By falling rate, and then by rising separation."""
    p: float | None
    """The p of their error rates, if those were asked for."""
    has_p: bool = field(default=True, repr=False)
    """False if no edge takes p, as every link has a probability."""
    packet_size: int | None = None
    """The elements of a packet, if the designs are for packets."""
    loss: float = 0
    """The probability that an edge loses what it carries."""

    @property
    def rate_heading(self) -> str:
        """What the column of error rates is called."""
        settings = [f"p = {self.p:g}"] if self.has_p else []
        if self.loss:
            settings.append(f"loss {self.loss:g}")
        return f"error rate at {', '.join(settings)}" if settings else "error rate"

    def to_dict(self) -> dict[str, Any]:
        """The table as the command line's JSON has it.

        Returns
        -------
        dict
            `rows`, as a list of dicts; `p`, `packet_size` and `loss`.

        Examples
        --------
        >>> tradeoffs("butterfly", max_degree=2).to_dict()["rows"][-1]["flags"]
        '--method paper'
        """
        left_out = ["design", *(["error_rate", "interval", "symbols"] if self.p is None else [])]
        names = [each.name for each in fields(Tradeoff) if each.name not in left_out]
        rows = [{name: getattr(row, name) for name in names} for row in self.rows]
        for row, listed in zip(self.rows, rows, strict=True):
            if row.design is not None:
                listed["code"] = report_data.code_as_dict(plan_of(row.design))
        return {"rows": rows, "p": self.p, "packet_size": self.packet_size, "loss": self.loss}

    def to_csv(self) -> str:
        """The table as CSV.

        Returns
        -------
        str
            A header, and a row for each design. With a p, the interval is in two columns.

        Examples
        --------
        >>> print(tradeoffs("butterfly", max_degree=2).to_csv())
        method,k,n,code,degree,separation,latency,operations,spreads_errors,flags
        ...
        paper,1,2,"1+z^2, 1+z+z^2",2,7,132,12,False,'--method paper
        """
        rows = [_csv_cells(self, row) for row in self.rows]
        return csv_text(_under_headings(rows))

    def __str__(self) -> str:
        return as_text(tradeoffs_report(self))

    def _repr_html_(self) -> str:
        return as_html(tradeoffs_report(self))


def _under_headings(rows: list[dict[str, object]]) -> Table:
    return [list(rows[0]), *(list(cells.values()) for cells in rows)]


def _csv_cells(table: Tradeoffs, row: Tradeoff) -> dict[str, object]:
    cells: dict[str, object] = {
        "method": row.method,
        "k": row.k,
        "n": row.n,
        "code": str(row.code) if row.code else None,
        "degree": row.code.degree if row.code else None,
        "separation": row.separation,
        "latency": row.latency,
        "operations": row.operations,
        "spreads_errors": row.spreads_errors,
    }
    if table.p is not None:
        cells["p"] = shown_p(table.p, table.has_p)
        cells["error_rate"] = row.error_rate
        cells["interval_low"], cells["interval_high"] = row.interval or (None, None)
        cells["symbols"] = row.symbols
    return cells | {"flags": row.flags}


def _cells(table: Tradeoffs, number: int, row: Tradeoff) -> dict[str, object]:
    """One line of the table, under the columns' headings."""
    method = "no code" if row.method == "none" else row.method
    cells: dict[str, object] = {
        "": number,
        "method": f"{method} *" if row.spreads_errors else method,
        "rate": f"{row.k}/{row.n}",
        "degree": row.code.degree if row.code else None,
        "separation": row.separation,
        "latency": row.latency,
        "operations": row.operations,
    }
    if table.p is not None:
        rate = rate_as_text(row.error_rate or 0, *row.interval) if row.interval else None
        cells[table.rate_heading] = rate
    found_none = row.method == "paper" and not row.code
    return cells | {"flags for design": "(it finds no code)" if found_none else row.flags}


def tradeoffs_report(table: Tradeoffs) -> list[Part]:
    rows = [_cells(table, number, row) for number, row in enumerate(table.rows, 1)]
    parts: list[Part] = [_under_headings(rows)]
    if any(row.spreads_errors for row in table.rows):
        parts.append(f"* {_SPREADING}")
    return [*parts, *setting_in_words(table.packet_size, loss=0)]


def _row(plan: Plan, p: float | None) -> Tradeoff:
    flags = ["--p", str(p)] if plan.method == ERROR_RATE else ["--method", plan.method]
    if plan.method == "direct" and not any(map(plan.trellis, plan.sinks)):
        flags += ["--trellis", "none"]
    if plan.method != "paper":
        flags += ["--code", str(plan.code)]
    latency, operations = plan.cost or (None, None)
    return Tradeoff(
        method=plan.method,
        k=plan.k,
        n=plan.network.n,
        code=plan.code,
        separation=plan.separation,
        latency=latency,
        operations=operations,
        spreads_errors=plan.spreads_errors,
        flags=shlex.join(flags + packet_flags(plan)),
        design=Design(plan),
    )


def _bare_row(request: Request) -> Tradeoff:
    network = request.network
    decoders = [NoCode(sink.processing) for sink in request.sinks.values()]
    return Tradeoff(
        method="none",
        k=network.n,
        n=network.n,
        code=None,
        separation=None,
        latency=max(circuit_of(network).depth, *(each.delay for each in decoders)),
        operations=max(each.operations for each in decoders),
        spreads_errors=any(each.spreads_errors for each in decoders),
        flags=None,
        design=None,
    )


def _estimated(row: Tradeoff, rates: ErrorRates) -> Tradeoff:
    return replace(row, error_rate=rates.worst.rate, interval=rates.worst.interval)


def _counted(
    row: Tradeoff,
    experiment: Experiment,
    p: float,
    symbols: int,
    workers: int | None,
    progress: Callable[[Progress], None] | None,
) -> Tradeoff:
    """The row, with the error rate that a simulation of so many symbols finds."""
    affordable = max(_BRANCHES_A_ROW // (row.operations or 1), 1)
    segments = min(ceil_div(symbols, row.k), affordable)
    length = min(experiment.length, segments)
    job = MonteCarlo([replace(experiment, length=length)], [p], ceil_div(segments, length))
    if not shards.run(job, workers, progress=progress).finished:
        raise KeyboardInterrupt
    worst = max(job.results(), key=lambda point: point.errors)
    return replace(row, error_rate=worst.error_rate, interval=worst.interval, symbols=worst.symbols)


def tradeoffs(
    network: Network | FilePath,
    errors: int | None = None,
    *,
    patterns: Iterable[Iterable[str]] | FilePath | None = None,
    p: float | None = None,
    symbols: int | None = None,
    model: str | Sampler | None = None,
    packet_size: int | None = None,
    loss: float | None = None,
    max_degree: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Tradeoffs:
    """The designs that no other beats in rate, separation, latency and work, and the paper's.

    Parameters
    ----------
    network : Network or path
        A network, its file, or the name of a built-in one.
    errors : int, optional
        The edges that may fail at once; 1 by default.
    patterns : iterable of sets of edges, or path, optional
        The edges that may fail together, in place of `errors`.
    p : float, optional
        With it, the designs for that p are rows too, and so is sending with no code. Each row then
        has its error rate from `estimate`, which counts in what beats what.
    symbols : int, optional
        Count each error rate by simulating so many message symbols, in place of estimating it.
    model : {"independent", "paper"} or callable, optional
        What p means, as in `simulate`. Under any model but "independent" the rates are simulated,
        in 200,000 symbols by default, and they change no row.
    packet_size : int, optional
        Compare designs for packets of so many elements.
    loss : float, optional
        The probability that an edge loses what it carries.
    max_degree : int, optional
        The greatest degree of code to try.
    seed : int, default 0
        The seed of every random choice.
    time_limit : float, optional
        In seconds, as in `design`.
    workers : int, optional
        The threads that measure error rates; one for each core by default.
    progress : callable, optional
        It is called with a `Progress` while error rates are measured.

    Returns
    -------
    Tradeoffs
        Its `rows` go by falling rate, and each has its `design`. It prints as a table.

    Examples
    --------
    >>> [(row.method, row.separation) for row in tradeoffs("butterfly", max_degree=3).rows]
    [('direct', 6), ('direct', 7), ('paper', 7)]
    """
    network = as_network(network)
    is_counted = symbols is not None or model not in (None, "independent")
    count = _SYMBOLS if symbols is None else integer(symbols, "symbols", 1)
    errors_asked = ErrorModel.of(network).carrying(packet_size, loss)
    law = errors_asked.with_law(model if is_counted else "independent").law
    if loss is not None and p is None:
        p = 0
    request = Request(
        network,
        errors,
        patterns=patterns,
        max_degree=max_degree,
        seed=seed,
        time_limit=time_limit,
        p=p if law == "independent" else None,
        packet_size=packet_size,
        loss=loss if law == "independent" else None,
        workers=workers,
    )
    size = request.errors.packet_size
    if p is None:
        if model is not None:
            raise InputError("an error model needs a value of p")
        return Tradeoffs(
            [_row(plan, p) for plan in front.unbeaten(request)], None, packet_size=size
        )
    random_errors = request.errors.carrying(None, loss).with_law(law)
    p = random_errors.checked_p(p)

    rows: list[Tradeoff] = []
    for plan in front.unbeaten(request):
        if request.p is not None:
            doing(f"the error rate of design {len(rows) + 1}")
            plan.measure(p, request.seed, workers=workers, progress=progress)
        row = _row(plan, p)
        if is_counted and plan.runs:
            row = _counted(
                row, plan.experiment(request.seed, random_errors), p, count, workers, progress
            )
        elif plan.error_rates:
            row = _estimated(row, plan.error_rates)
        rows.append(row)
    bare = without_a_code(request.sinks.values(), random_errors, FRAME_LENGTH, request.seed)
    if is_counted:
        rows.append(_counted(_bare_row(request), bare, p, count, workers, progress))
    else:
        rows.append(_estimated(_bare_row(request), measure(bare, p, workers, progress)))
    return Tradeoffs(rows, p, not random_errors.ignores_p, size, random_errors.loss)
