"""Error rates against p."""

import math
from itertools import cycle
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .._arithmetic import ceil_div
from .._errors import InputError
from .._files.display import printable, with_superscripts
from .._files.reading import FilePath
from ..simulation.estimates import EstimateResult
from ..simulation.experiment import NO_CODE
from ..simulation.results import Point, SimulationResult, unit_of
from .canvas import COLOURS, PLAIN, canvas
from .estimates import plot_estimates

_LOG_FROM = 20  # the ratio of the greatest p to the least at which the axis becomes logarithmic
_STRIP_ROW = 0.04  # of the measured rates' height


class _Scale:
    """The heights of every panel: measured rates, and below them a strip for points with no errors.

    Such a point has an upper bound, but one so loose that it would stand above worse codes' rates.
    """

    def __init__(self, points: list[Point], codes: list[str], unit: str) -> None:
        self.unit = unit
        seen = [point for point in points if point.errors]
        lows = [x.interval[0] or x.error_rate for x in seen]
        self.low = min(lows or [1 / x.symbols for x in points]) / 1.3
        self.high = max(max((x.interval[1] for x in seen), default=1) * 1.3, 10 * self.low)
        clean = [code for code in codes if any(x.code == code and not x.errors for x in points)]
        step = (self.high / self.low) ** _STRIP_ROW
        self.rows = {code: self.low / step ** (i + 1.5) for i, code in enumerate(clean)}
        self.bottom = self.low / step ** (len(clean) + 2) if clean else self.low

    def apply(self, axes: Axes) -> None:
        axes.set(yscale="log", ylim=(self.bottom, self.high), ylabel=f"{self.unit} error rate")
        if not self.rows:
            return
        axes.axhspan(self.bottom, self.low, facecolor="0.93", edgecolor="0.4", lw=0.8, zorder=1.6)
        powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
        minor = [c * 10.0**i for i in powers for c in range(2, 10)]
        major = [i for i in powers if self.low <= 10.0**i <= self.high]
        minor = [y for y in minor if self.low <= y <= self.high]
        named = [f"{y:g}" if len(major) < 2 and f"{y:e}"[0] in "25" else "" for y in minor]
        axes.set_yticks(minor, named, minor=True)
        axes.set_yticks(
            [math.sqrt(self.bottom * self.low), *(10.0**i for i in major)],
            ["no errors\nseen", *(f"$10^{{{i}}}$" for i in major)],
        )


def _curve(axes: Axes, points: list[Point], scale: _Scale, colour: str, marker: str) -> None:
    seen = sorted((point for point in points if point.errors), key=lambda point: point.p)
    label = with_superscripts(points[0].code)
    axes.errorbar(
        [point.p for point in seen],
        [point.error_rate for point in seen],
        [[abs(point.interval[end] - point.error_rate) for point in seen] for end in (0, 1)],
        color=colour,
        marker=marker,
        markersize=3.5,
        linewidth=1.2,
        capsize=2,
        linestyle="dashed" if label == NO_CODE else "solid",
        label=label if label == NO_CODE else f"[{label if len(label) < 64 else label[:60] + '…'}]",
    )
    if clean := [point.p for point in points if not point.errors]:
        heights = [scale.rows[points[0].code]] * len(clean)
        axes.plot(clean, heights, marker, color=colour, fillstyle="none", markersize=5)


def _scale_p(axes: Axes, ps: list[float]) -> None:
    positive = [p for p in ps if p]
    if positive and max(positive) >= _LOG_FROM * min(positive):
        if 0 in ps:
            axes.set_xscale("symlog", linthresh=10 ** math.floor(math.log10(min(positive))))
        else:
            axes.set_xscale("log")
    axes.set_xlabel("p, the error probability in a network use")


def _legend(axes: Axes, points: list[Point], unit: str) -> None:
    """The legend goes under the panel, where it can hide nothing."""
    keys, labels = axes.get_legend_handles_labels()
    if clean := [point.symbols for point in points if not point.errors]:
        keys.append(Line2D([], [], ls="", marker="o", color="0.35", fillstyle="none"))
        labels.append(f"hollow: no errors in {min(clean):,} {unit}s")
    axes.legend(
        keys, labels, loc="upper center", bbox_to_anchor=(0.5, -0.17), fontsize=8, frameon=False
    )


def plot_error_rates(
    result: SimulationResult | EstimateResult, path: FilePath | None = None
) -> Figure:
    """The symbol error rates against p, with bars for their 95% intervals.

    A simulation has a panel for each sink. Dotted lines are crossovers, and points with no errors
    lie in a strip below the scale. An estimate has one panel, with logarithmic axes.

    Parameters
    ----------
    result : SimulationResult or EstimateResult
        What `simulate` or `estimate` returned.
    path : path, optional
        A PNG, SVG or PDF file to save it in.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import cnecc
    >>> result = cnecc.simulate("butterfly", "1+z, 1", [0.05, 0.1], symbols=2000)
    >>> [axes.get_title() for axes in plot_error_rates(result).axes]
    ['sink T1', 'sink T2']
    """
    if isinstance(result, EstimateResult):
        return plot_estimates(result, path)
    sinks = list(dict.fromkeys(point.sink for point in result.points))
    codes = list(dict.fromkeys(point.code for point in result.points))
    if not sinks:
        raise InputError("the simulation has no points to plot")
    scale = _Scale(result.points, codes, unit_of(result.packet_size))
    columns = min(len(sinks), 3)
    rows = ceil_div(len(sinks), columns)
    with canvas(4.8 * columns, (4.1 + 0.18 * len(codes)) * rows, path) as figure:
        for place, sink in enumerate(sinks, 1):
            axes = figure.add_subplot(rows, columns, place, sharex=next(iter(figure.axes), None))
            own = [point for point in result.points if point.sink == sink]
            for code, colour, marker in zip(codes, cycle(COLOURS), cycle("os^Dp"), strict=False):
                if points := [point for point in own if point.code == code]:
                    _curve(axes, points, scale, colour, marker)
            crossings = sorted(x.p for x in result.crossovers if x.sink == sink)
            if crossings:
                label = "the curves cross at p = " + ", ".join(
                    dict.fromkeys(f"{p:.3g}" for p in crossings[:6])
                )
                style: dict[str, Any] = {"color": "0.35", "linestyle": "dotted", "linewidth": 0.9}
                axes.vlines(crossings, scale.low, scale.high, label=label, **style)
            _scale_p(axes, [point.p for point in result.points])
            if not result.has_p:
                axes.set(xticks=[], xlabel="each link at its own probability")
            scale.apply(axes)
            axes.set_title(f"sink {printable(sink)}", **PLAIN)
            axes.grid(which="both", color="0.92", linewidth=0.6)
            _legend(axes, own, scale.unit)
        figure.suptitle("Simulated error rates after decoding. Bars are 95% intervals.", size=10)
    return figure
