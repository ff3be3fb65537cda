"""The designs of a table of trade-offs, each figure against the rate."""

from collections import defaultdict

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from .._files.reading import FilePath
from ..construction.tradeoffs import Tradeoff, Tradeoffs
from ..simulation.results import rate_as_text
from .canvas import COLOURS, canvas

_STYLES = {
    "direct": ("direct method", COLOURS[0], "o"),
    "paper": ("the paper's method", COLOURS[1], "s"),
    "none": ("no code", "0.3", "X"),
}


def _panel(axes: Axes, rows: list[Tradeoff], figure: str) -> None:
    """Designs of one rate stand side by side in the table's order, each under its row's number."""
    by_rate = defaultdict(list)
    for number, row in enumerate(rows, 1):
        by_rate[row.k].append((number, row))
    for k, own in by_rate.items():
        for place, (number, row) in enumerate(own):
            if (value := getattr(row, figure)) is None:
                continue
            x = k + 0.8 * ((place + 0.5) / len(own) - 0.5)
            _, colour, marker = _STYLES[row.method]
            if figure == "error_rate" and row.interval and value:
                axes.vlines(x, *row.interval, color=colour, linewidth=1)
            elif figure == "error_rate":  # nothing was measured but a bound, so it gets no height
                words = f"{number}: {rate_as_text(0, *row.interval or (0, 0))}"
                if row.symbols:
                    words = f"{number}: no errors in {row.symbols:,} symbols"
                at = axes.get_xaxis_transform()
                axes.text(x, 0.02, words, rotation=90, ha="center", size=8, transform=at)
                continue
            axes.plot(x, value, marker, color=colour)
            axes.annotate(str(number), (x, value), (5, 4), textcoords="offset points", size=8)
    axes.set_xticks(sorted(by_rate), [f"{k}/{rows[0].n}" for k in sorted(by_rate)])
    axes.set(xlim=(min(by_rate) - 0.5, max(by_rate) + 0.5), xlabel="rate")
    axes.grid(axis="y", which="both", color="0.92", linewidth=0.6)


def plot_tradeoffs(table: Tradeoffs, path: FilePath | None = None) -> Figure:
    """A panel for each figure of the table, saved as PNG, SVG or PDF if there is a path."""
    titles = {
        "separation": "separation, in network uses",
        "latency": "latency, in network uses",
        "operations": "operations a network use",
    }
    if table.p is not None:
        titles["error_rate"] = f"symbol {table.rate_heading}"
    with canvas(3.6 * len(titles), 4, path) as figure:
        for place, (name, title) in enumerate(titles.items(), 1):
            axes = figure.add_subplot(1, len(titles), place)
            axes.set_title(title, size=10)
            _panel(axes, table.rows, name)
            values = [value for row in table.rows if (value := getattr(row, name))] or [1]
            if name == "error_rate" or max(values) > 30 * min(values):
                axes.set(yscale="log", ylim=(min(values) / 4, max(values) * 4))
            else:
                axes.set_ylim(0, 1.15 * max(values))
                axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        methods = dict.fromkeys(row.method for row in table.rows if row.latency is not None)
        shown = [_STYLES[method] for method in methods]
        keys = [Line2D([], [], ls="", marker=mark, color=colour) for _, colour, mark in shown]
        figure.legend(keys, [each[0] for each in shown], loc="outside lower center", ncols=3)
        figure.suptitle("Lower is better. Numbers are the table's rows.", size=10)
    return figure
