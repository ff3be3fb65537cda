"""What a simulation found."""

from dataclasses import asdict, astuple, dataclass, fields
from itertools import combinations
from typing import Any

from .._files.reports import Formula, Notation, Part, Table, as_html, as_text
from .._files.words import counted
from .._files.writing import csv_text
from .experiment import NO_CODE
from .statistics import Estimate, crossover

_TOO_LOW = "Some rates are too low to count. `cnecc estimate` finds those, for independent errors."


@dataclass(frozen=True)
class Point:
    """One code at one sink and one p. The intervals are for 95% confidence."""

    code: str
    """The generator, as text; or "no code"."""
    sink: str
    """The sink's name."""
    p: float
    """The error model's parameter."""
    symbols: int
    """The message symbols sent."""
    errors: int
    """The message symbols that were decoded wrongly."""
    error_rate: float
    """errors / symbols"""
    interval: tuple[float, float]
    """The interval of `error_rate`."""
    frames: int
    """The frames sent."""
    frame_errors: int
    """The frames with a wrong symbol."""
    frame_error_rate: float
    """frame_errors / frames"""
    frame_interval: tuple[float, float]
    """The interval of `frame_error_rate`."""


@dataclass(frozen=True)
class Crossover:
    """The p at which two codes change places at a sink."""

    sink: str
    """The sink's name."""
    codes: tuple[str, str]
    """The two generators, as text."""
    p: float
    """Interpolated between the two simulated values on either side."""


@dataclass(frozen=True)
class SimulationResult:
    """The error rates of a simulation. Printing it gives a table."""

    points: list[Point]
    """One for each code, sink and p."""
    complete: bool
    """False if the run was stopped early; the points are then those begun."""
    has_p: bool = True
    """False if no p was given, as every link had a probability. The points' p is then 0."""
    packet_size: int | None = None
    """The elements of a packet, if packets were sent. The points' symbols are then packets."""
    loss: float = 0
    """The probability that an edge loses what it carries."""

    @property
    def crossovers(self) -> list[Crossover]:
        """Where two codes change places, each significantly better on its own side.

        Returns
        -------
        list of Crossover
            Each has a `sink`, the two `codes` and a `p`.

        Examples
        --------
        >>> import cnecc
        >>> codes = ["1+z, 1", "1+z^2, 1+z+z^2"]
        >>> result = cnecc.simulate("butterfly", codes, [0.05, 0.3], symbols=20_000)
        >>> [crossover.sink for crossover in result.crossovers]
        ['T1', 'T2']
        """
        curves: dict[str, dict[str, dict[float, Estimate]]] = {}
        for point in self.points:
            curve = curves.setdefault(point.sink, {}).setdefault(point.code, {})
            curve[point.p] = Estimate(point.error_rate, point.interval)
        return [
            Crossover(sink, (a, b), p)
            for sink, own in curves.items()
            for a, b in combinations(own, 2)
            if (p := crossover([(x, own[a][x], own[b][x]) for x in own[a] if x in own[b]]))
        ]

    def to_dict(self) -> dict[str, Any]:
        """The result as the command line's JSON has it.

        Returns
        -------
        dict
            `points` and `crossovers`, as lists of dicts; `complete`, `packet_size` and `loss`.

        Examples
        --------
        >>> import cnecc
        >>> result = cnecc.simulate("butterfly", "1+z, 1", 0.1, symbols=1000)
        >>> [point["sink"] for point in result.to_dict()["points"]]
        ['T1', 'T2']
        """
        return {
            "points": list(map(asdict, self.points)),
            "crossovers": list(map(asdict, self.crossovers)),
            "complete": self.complete,
            "packet_size": self.packet_size,
            "loss": self.loss,
        }

    def to_csv(self) -> str:
        """The points as CSV.

        Returns
        -------
        str
            A header, and a row for each point, with each interval in two columns.

        Examples
        --------
        >>> import cnecc
        >>> print(cnecc.simulate("butterfly", "1+z, 1", 0.1, symbols=1000).to_csv())
        code,sink,p,symbols,errors,error_rate,interval_low,interval_high,frames,...
        "1+z, 1",T1,0.1,1000,...
        """
        names = [
            (f"{f.name}_low", f"{f.name}_high") if "interval" in f.name else f.name
            for f in fields(Point)
        ]
        points = ((x.code, x.sink, shown_p(x.p, self.has_p), *astuple(x)[3:]) for x in self.points)
        rows = [names, *points]
        return csv_text(
            [x for cell in row for x in (cell if isinstance(cell, tuple) else [cell])]
            for row in rows
        )

    def __str__(self) -> str:
        return as_text(simulation_report(self))

    def _repr_html_(self) -> str:
        return as_html(simulation_report(self))


def _code_cell(code: str) -> str:
    return code if code == NO_CODE else Formula(code)


def simulation_report(result: SimulationResult) -> list[Part]:
    unit = unit_of(result.packet_size)
    header = ["code", "sink", "p", f"{unit}s", "errors"]
    rows: Table = [[*header, f"{unit} error rate (95%)", "frame error rate (95%)"]]
    for x in result.points:
        p = shown_p(x.p, result.has_p)
        rate = rate_as_text(x.error_rate, *x.interval)
        frame_rate = rate_as_text(x.frame_error_rate, *x.frame_interval)
        rows.append([_code_cell(x.code), x.sink, p, x.symbols, x.errors, rate, frame_rate])
    parts: list[Part] = [rows, *setting_in_words(result.packet_size, result.loss)]
    crossings: Table = [
        [x.sink, *map(_code_cell, x.codes), f"{x.p:.3f}"] for x in result.crossovers
    ]
    if crossings:
        parts.append([["sink", "code", "and code", "cross at p"], *crossings])
    if any(not x.errors and (x.p or result.loss or not result.has_p) for x in result.points):
        parts.append(_TOO_LOW)
    return parts


def shown_p(p: float, has_p: bool) -> float | str:
    return p if has_p else "per link"


def unit_of(packet_size: int | None) -> str:
    """What an error rate counts."""
    return "packet" if packet_size else "symbol"


def setting_in_words(packet_size: int | None, loss: float) -> list[str]:
    """What a table of error rates leaves unsaid, as one paragraph or none."""
    sentences = []
    if packet_size:
        sentences.append(f"A packet has {counted(packet_size, 'element')}.")
    if loss:
        sentences.append(
            f"Each edge also loses a {unit_of(packet_size)} with probability {loss:g}."
        )
    return [" ".join(sentences)] if sentences else []


def rate_as_text(value: float, low: float, high: float) -> str:
    if value and low:
        return Notation(f"{value:.3g} ({low:.3g} to {high:.3g})")
    return Notation(f"< {high:.3g}" if high else "0")
