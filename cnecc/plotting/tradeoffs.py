"""The designs of a table of trade-offs, each figure against the rate."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from .._arithmetic import ceil_div
from .._files.reading import FilePath
from ..construction.tradeoffs import Tradeoff, Tradeoffs
from ..simulation.results import unit_of
from .canvas import COLOURS, canvas

_STYLES = {
    "error-rate": ("for an error rate", COLOURS[2], "D"),
    "direct": ("direct", COLOURS[0], "o"),
    "paper": ("the paper's", COLOURS[1], "s"),
    "none": ("no code", "0.3", "X"),
}
_LABEL_HEIGHT = 0.045  # of a panel


def _name(number: int, row: Tradeoff) -> str:
    degree = f", degree {row.code.degree}" if row.code else ""
    return f"{number}: {_STYLES[row.method][0]}, {row.k}/{row.n}{degree}"


def _is_bound(row: Tradeoff) -> bool:
    """Whether the row's error rate is only an upper bound."""
    return bool(row.error_rate and row.interval and not row.interval[0])


def _scale(axes: Axes, heights: list[float], is_logarithmic: bool) -> None:
    heights = [height for height in heights if height] or [1]
    if is_logarithmic or max(heights) > 30 * min(heights):
        axes.set(yscale="log", ylim=(min(heights) / 10, max(heights) * 10))
    else:
        axes.set_ylim(0, 1.15 * max(heights))
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))


def _label(axes: Axes, k: int, heights: dict[int, float]) -> None:
    """Writes the rows' numbers beside their points. Those that would overlap share a line."""
    to_panel = axes.transScale + axes.transLimits
    lines: list[tuple[float, list[int]]] = []
    for number, height in sorted(heights.items(), key=lambda item: item[1]):
        _, y = to_panel.transform((k, height))
        if lines and y - lines[-1][0] < _LABEL_HEIGHT:
            lines[-1][1].append(number)
        else:
            lines.append((y, [number]))
    for _, numbers in lines:
        text = ", ".join(map(str, numbers))
        axes.annotate(text, (k, heights[numbers[0]]), (7, -3), textcoords="offset points", size=8)


def _panel(axes: Axes, rows: list[Tradeoff], figure: str, unit: str) -> None:
    by_rate: dict[int, dict[int, float]] = {row.k: {} for row in rows}
    unseen = 0
    for number, row in enumerate(rows, 1):
        _, colour, marker = _STYLES[row.method]
        height = getattr(row, figure)
        if height or (height == 0 and figure != "error_rate"):
            is_bound = figure == "error_rate" and _is_bound(row)
            axes.plot(row.k, height, "v" if is_bound else marker, color=colour, fillstyle="none")
            by_rate[row.k][number] = height
            if figure == "error_rate" and row.interval and not is_bound:
                axes.vlines(row.k, *row.interval, color=colour, linewidth=1)
        elif figure == "error_rate" and row.symbols:
            words = f"{number}: no errors in {row.symbols:,} {unit}s"
            axes.text(0.03, 0.02 + _LABEL_HEIGHT * unseen, words, size=8, transform=axes.transAxes)
            unseen += 1
    axes.set_xticks(sorted(by_rate), [f"{k}/{rows[0].n}" for k in sorted(by_rate)])
    axes.set(xlim=(min(by_rate) - 0.5, max(by_rate) + 0.7), xlabel="rate")
    axes.grid(axis="y", color="0.92", linewidth=0.6)
    _scale(axes, [x for own in by_rate.values() for x in own.values()], figure == "error_rate")
    for k, heights in by_rate.items():
        _label(axes, k, heights)


def plot_tradeoffs(table: Tradeoffs, path: FilePath | None = None) -> Figure:
    """A panel for each figure of the table: separation, latency, work and any error rate.

    Parameters
    ----------
    table : Tradeoffs
        What `tradeoffs` returned.
    path : path, optional
        A PNG, SVG or PDF file to save the picture in.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import cnecc
    >>> figure = plot_tradeoffs(cnecc.tradeoffs("butterfly", max_degree=2))
    >>> figure.axes[0].get_title()
    'separation, in network uses'
    """
    titles = {
        "separation": "separation, in network uses",
        "latency": "latency, in network uses",
        "operations": "operations a network use",
    }
    if table.p is not None:
        titles["error_rate"] = f"{unit_of(table.packet_size)} {table.rate_heading}"
    columns = len(titles) + 1
    legend_lines = ceil_div(len(table.rows), columns)
    with canvas(3.6 * len(titles), 4 + 0.2 * legend_lines, path) as figure:
        for place, (name, title) in enumerate(titles.items(), 1):
            axes = figure.add_subplot(1, len(titles), place)
            axes.set_title(title, size=10)
            _panel(axes, table.rows, name, unit_of(table.packet_size))
        styles = (_STYLES[row.method] for row in table.rows)
        keys = [Line2D([], [], ls="", marker=x, color=c, fillstyle="none") for _, c, x in styles]
        names = [_name(number, row) for number, row in enumerate(table.rows, 1)]
        figure.legend(keys, names, loc="outside lower center", ncols=columns, fontsize=9)
        remark = " A triangle is an upper bound." if any(map(_is_bound, table.rows)) else ""
        figure.suptitle(
            f"Each point is a design, numbered as in the table. Lower is better.{remark}", size=10
        )
    return figure
