"""What a simulation found."""

from dataclasses import asdict, astuple, dataclass, fields
from itertools import combinations
from typing import Any

from .._files.display import text_table
from .._files.words import counted
from .._files.writing import csv_text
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
        """Where two codes change places, each significantly better on its own side."""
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
        """The result as the command line's JSON has it."""
        return {
            "points": list(map(asdict, self.points)),
            "crossovers": list(map(asdict, self.crossovers)),
            "complete": self.complete,
            "packet_size": self.packet_size,
            "loss": self.loss,
        }

    def _p(self, point: Point) -> float | str:
        return point.p if self.has_p else "per link"

    def to_csv(self) -> str:
        """A row for each point, with each interval in two columns."""
        names = [
            (f"{f.name}_low", f"{f.name}_high") if "interval" in f.name else f.name
            for f in fields(Point)
        ]
        rows = [names, *((x.code, x.sink, self._p(x), *astuple(x)[3:]) for x in self.points)]
        return csv_text(
            [x for cell in row for x in (cell if isinstance(cell, tuple) else [cell])]
            for row in rows
        )

    def __str__(self) -> str:
        unit = unit_of(self.packet_size)
        header = ["code", "sink", "p", f"{unit}s", "errors"]
        rows: list[list[object]] = [[*header, f"{unit} error rate (95%)", "frame error rate (95%)"]]
        for x in self.points:
            rates = (
                rate_as_text(x.error_rate, *x.interval),
                rate_as_text(x.frame_error_rate, *x.frame_interval),
            )
            rows.append([x.code, x.sink, self._p(x), x.symbols, x.errors, *rates])
        parts = [text_table(rows), *setting_in_words(self.packet_size, self.loss)]
        if crossings := [[x.sink, *x.codes, f"{x.p:.3f}"] for x in self.crossovers]:
            parts.append(text_table([["sink", "code", "and code", "cross at p"], *crossings]))
        if any(not x.errors and (x.p or self.loss or not self.has_p) for x in self.points):
            parts.append(_TOO_LOW)
        return "\n\n".join(parts)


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
        return f"{value:.3g} ({low:.3g} to {high:.3g})"
    return f"< {high:.3g}" if high else "0"
