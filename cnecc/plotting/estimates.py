"""Estimated error rates against p, on logarithmic axes, beside sending with no code."""

from itertools import cycle
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .._errors import InputError
from .._files.display import printable
from .._files.reading import FilePath
from ..simulation.estimates import EstimatedPoint, EstimateResult
from ..simulation.results import unit_of
from .canvas import COLOURS, canvas

_CODED: dict[str, Any] = {"marker": "o", "markersize": 3}
_BARE: dict[str, Any] = {"marker": "x", "markersize": 5, "linestyle": "dashed"}


def _curve(
    axes: Axes, places: list[float], points: list[EstimatedPoint], style: dict[str, Any]
) -> None:
    """A point that has only a bound is a triangle there, and stays off the line."""
    pairs = sorted(zip(places, points, strict=True), key=lambda pair: pair[0])
    found = [(x, point) for x, point in pairs if point.interval[0]]
    axes.errorbar(
        [x for x, _ in found],
        [point.error_rate for _, point in found],
        [[abs(point.interval[end] - point.error_rate) for _, point in found] for end in (0, 1)],
        linewidth=1.2,
        capsize=2,
        **style,
    )
    for x, point in pairs:
        if not point.interval[0] and point.interval[1]:
            axes.plot(x, point.interval[1], "v", color=style["color"], fillstyle="none")


def plot_estimates(result: EstimateResult, path: FilePath | None) -> Figure:
    """With no p above 0, which measured links allow, the sinks stand side by side."""
    if not any(point.interval[1] for point in result.points):
        raise InputError("no edge can fail, so there are no error rates to plot")
    sinks = list(dict.fromkeys(point.sink for point in result.points))
    has_axis = any(point.p for point in result.points)
    keys = {}
    with canvas(7.5, 4.6, path) as figure:
        axes = figure.add_subplot(yscale="log", ylabel=f"{unit_of(result.packet_size)} error rate")
        for place, (sink, colour) in enumerate(zip(sinks, cycle(COLOURS))):
            for points, style in ((result.points, _CODED), (result.baseline, _BARE)):
                own = [x for x in points if x.sink == sink and (x.p or not has_axis)]
                _curve(axes, [x.p or place for x in own], own, {"color": colour, **style})
            keys[f"sink {printable(sink)}"] = Line2D([], [], color=colour, **_CODED)
        if has_axis:
            axes.set(xscale="log", xlabel="p, the probability that an edge fails in a network use")
        else:
            axes.set(xticks=[], xlim=(-1, len(sinks)))
        keys["with no code"] = Line2D([], [], color="0.35", **_BARE)
        if any(not x.interval[0] and x.interval[1] for x in result.points + result.baseline):
            keys["upper bound"] = Line2D([], [], color="0.35", ls="", marker="v", fillstyle="none")
        axes.grid(color="0.92", linewidth=0.6)
        axes.set_title("Estimated error rates after decoding. Bars are 95% intervals.", size=10)
        legend = figure.legend(keys.values(), keys, loc="outside right upper", frameon=False)
        for text in legend.get_texts():
            text.set_parse_math(False)
    return figure
