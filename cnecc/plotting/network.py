"""A network in layers, with its global kernels and the edges whose errors weigh most."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._errors import LimitError
from .._files.display import printable, with_superscripts
from .._files.reading import FilePath
from ..algebra.matrix import PolynomialMatrix
from ..construction import report
from ..construction.design import Design, network_and_plan
from ..construction.plan import Plan
from ..networks.description import Edge
from ..networks.error_model import ErrorModel
from ..networks.network import Network, circuit_of
from ..receivers.sink import sinks_under
from .canvas import COLOURS, PLAIN, canvas
from .layout import Position, layered

_MOST_EDGES = 500
_LONGEST_LABEL = 30
_CENTRED: dict[str, Any] = {"ha": "center", "va": "center", **PLAIN}


def _error_weights(network: Network, plan: Plan | None) -> dict[str, int]:
    """The greatest weight, at any sink and after its processing, of an error on each edge."""
    sinks = plan.sinks if plan else sinks_under(ErrorModel.of(network))
    images = (sink.processing.images for sink in sinks.values())
    weights = np.max([np.count_nonzero(rows, axis=(1, 2)) for rows in images], axis=0)
    return dict(zip(network.edges, weights.tolist(), strict=True))


def _label(edge: Edge, kernel: object) -> str:
    delay = f", delay {edge.delay}" if edge.delay > 1 else ""
    formula = f"({with_superscripts(kernel)})"
    cut = "…" if len(formula) > _LONGEST_LABEL else ""
    return f"{printable(edge.name)}{delay}\n{formula[:_LONGEST_LABEL]}{cut}"


def _draw_node(axes: Axes, label: str, place: Position, fill: str) -> Any:
    """Returns its outline, at which arrows stop."""
    box = {"boxstyle": "round,pad=0.35", "facecolor": fill, "edgecolor": "0.2"}
    text = axes.text(*place, label, size=9, bbox=box, zorder=4, **_CENTRED)
    return text.get_bbox_patch()


def _symbol_colours(kernels: dict[str, PolynomialMatrix]) -> dict[str, str]:
    """Where no edge carries a mixture, the colour of the source's symbol on each."""
    carried = {e: np.flatnonzero(row.coefficients.any(axis=(0, 1))) for e, row in kernels.items()}
    if any(len(symbols) > 1 for symbols in carried.values()):
        return {}
    return {e: COLOURS[i % len(COLOURS)] for e, symbols in carried.items() for i in symbols}


def _draw_edge(
    axes: Axes, way: list[Position], label: str, colour: str | None, width: float, head: Any
) -> None:
    line: dict[str, Any] = {"color": colour or "0.45", "lw": width}
    axes.plot(*zip(*way[:-1], strict=True), **line)
    arrow = {"arrowstyle": "-|>", "shrinkA": 0, "patchB": head, **line}
    axes.annotate("", way[-1], way[-2], arrowprops=arrow, zorder=5)
    box = {"boxstyle": "square,pad=0.1", "facecolor": "w", "edgecolor": "none"}
    axes.text(*way[1], label, size=8, color=colour or "0.1", bbox=box, zorder=6, **_CENTRED)


def draw_network(network: Network | Design | FilePath, path: FilePath | None = None) -> Figure:
    """Pictures the network from the source down, saved as PNG, SVG or PDF if there is a path.

    Each edge shows its name and global kernel. Those whose single errors weigh t_s stand out.
    Where all weigh the same and nothing is mixed, each symbol's edges have a colour.
    A design brings its processing, and has its code, its guarantee and its decoders written in.
    """
    network, plan = network_and_plan(network)
    edges = circuit_of(network).edges
    if len(edges) > _MOST_EDGES:
        raise LimitError(f"{len(edges)} edges are too many to picture; the most is {_MOST_EDGES}")
    weights = _error_weights(network, plan)
    kernels = network.global_kernels()
    heaviest = max(weights.values())
    stands_out = heaviest > min(filter(None, weights.values()))
    note = "errors on the thick edges weigh most:" if stands_out else "every error weighs"
    title = [f"Global kernels over {network.field}; {note} {heaviest}"]
    colours = {} if stands_out else _symbol_colours(kernels)
    if colours:
        title.append("A colour for each of the source's symbols")
    if plan and plan.code:
        code = textwrap.shorten(f"Rate {plan.k}/{network.n}: [{with_superscripts(plan.code)}]", 70)
        title = [code, f"Guarantee: {report.guarantee(plan)}", *title]

    nodes, ways = layered([(edge.tail, edge.head) for edge in edges], network.source)
    labels = [_label(edge, kernels[edge.name]) for edge in edges]
    names = {node: printable(node) for node in nodes}
    for sink, receivers in plan.receivers.items() if plan else ():
        names[sink] += f"\n{receivers.own.name} decoder"
    widest = max(len(line) for text in [*labels, *names.values()] for line in text.split("\n"))
    xs = [x for way in ways for x, _ in way]
    depth = max(y for way in ways for _, y in way)
    width = (max(xs) - min(xs) + 1.4) * max(0.075 * min(widest, 40) + 0.25, 1)
    fills = {network.source: "#BFE3F5"} | dict.fromkeys(network.sinks, "#BFEBDC")
    layer = min(max(width / 12, 1.15), 2)  # a wide picture needs room for its edges to slope

    with canvas(max(width, 5.5), layer * depth + 1.1 + 0.2 * len(title), path) as figure:
        axes = figure.add_subplot(xlim=(min(xs) - 0.7, max(xs) + 0.7), ylim=(depth + 0.3, -0.3))
        axes.set_axis_off()
        axes.set_title("\n".join(title), size=10, **PLAIN)
        outlines = {v: _draw_node(axes, names[v], at, fills.get(v, "w")) for v, at in nodes.items()}
        for edge, way, label in zip(edges, ways, labels, strict=True):
            heavy = stands_out and weights[edge.name] == heaviest
            colour = COLOURS[1] if heavy else colours.get(edge.name)
            _draw_edge(axes, way, label, colour, 2.2 if heavy else 1, outlines[edge.head])
    return figure
