"""Error rates against p."""

from itertools import cycle
from typing import TYPE_CHECKING, Any

from .._display import printable, with_superscripts
from .._errors import InputError
from .._files import FilePath
from ..simulation.results import Point, SimulationResult
from .canvas import COLOURS, PLAIN, canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def _curve(axes: "Axes", points: list[Point], colour: str, marker: str) -> None:
    seen = sorted((point for point in points if point.errors), key=lambda point: point.p)
    axes.errorbar(
        [point.p for point in seen],
        [point.error_rate for point in seen],
        [[abs(point.interval[end] - point.error_rate) for point in seen] for end in (0, 1)],
        color=colour,
        marker=marker,
        markersize=3.5,
        linewidth=1.2,
        capsize=2,
        label=f"[{with_superscripts(points[0].code)}]",
    )
    clean = [point for point in points if not point.errors]
    axes.plot(
        [x.p for x in clean], [x.interval[1] for x in clean], "v", color=colour, fillstyle="none"
    )


def plot_error_rates(result: SimulationResult, path: FilePath | None = None) -> "Figure":
    """The symbol error rates, a panel for each sink, saved as PNG, SVG or PDF if there is a path.

    Bars are 95% intervals, hollow triangles are upper bounds, and dotted lines are crossovers.
    """
    sinks = list(dict.fromkeys(point.sink for point in result.points))
    codes = list(dict.fromkeys(point.code for point in result.points))
    if not sinks:
        raise InputError("the simulation has no points to plot")
    columns = min(len(sinks), 3)
    rows = -(-len(sinks) // columns)
    with canvas(4.8 * columns, 3.9 * rows, path) as figure:
        for place, sink in enumerate(sinks, 1):
            axes = figure.add_subplot(rows, columns, place, sharey=next(iter(figure.axes), None))
            for code, colour, marker in zip(codes, cycle(COLOURS), cycle("os^Dp"), strict=False):
                if points := [x for x in result.points if (x.sink, x.code) == (sink, code)]:
                    _curve(axes, points, colour, marker)
            crossings = sorted(x.p for x in result.crossovers if x.sink == sink)
            if crossings:
                label = f"cross at {', '.join(f'{p:.3f}' for p in crossings[:6])}"
                style: dict[str, Any] = {"color": "0.35", "linestyle": "dotted", "linewidth": 0.9}
                across = axes.get_xaxis_transform()
                axes.vlines(crossings, 0, 1, label=label, transform=across, **style)
            axes.set(yscale="log", xlabel="p", ylabel="symbol error rate")
            axes.set_title(f"sink {printable(sink)}", **PLAIN)
            axes.grid(which="both", color="0.92", linewidth=0.6)
            axes.legend(loc="lower right", fontsize=8)
    return figure
