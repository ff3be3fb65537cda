"""A network in layers, with its global kernels and the edges whose errors weigh most."""

import textwrap
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize, to_hex
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from .._errors import LimitError, probability
from .._files.display import printable, with_superscripts
from .._files.reading import FilePath
from .._files.words import counted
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
_LETTERS_AN_INCH = 13  # of the title
_CENTRED: dict[str, Any] = {"ha": "center", "va": "center", **PLAIN}
_HEAT = LinearSegmentedColormap.from_list("heat", ["0.5", COLOURS[4], COLOURS[1], "#7A0000"])
Styles: TypeAlias = Mapping[str, tuple[str | None, float]]  # each edge's colour and width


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


def _what_labels_mean(network: Network) -> str:
    delay = "" if network.is_instantaneous else "; z is a delay of one network use"
    return (
        f"Under each edge's name is its global kernel over {network.field}: "
        f"what it carries of each of the source's symbols{delay}."
    )


def _by_weights(
    network: Network, plan: Plan | None, kernels: dict[str, PolynomialMatrix]
) -> tuple[list[str], Styles]:
    """The title's lines, and styles in which the edges whose errors weigh most stand out."""
    weights = _error_weights(network, plan)
    heaviest = max(weights.values())
    lines = [_what_labels_mean(network)]
    effect = f"changes up to {counted(heaviest, 'symbol')} at a sink, after its processing"
    if heaviest > min(filter(None, weights.values())):
        styles = {e: (COLOURS[1], 2.2) if x == heaviest else (None, 1) for e, x in weights.items()}
        return [*lines, f"An error on a thick edge {effect}; one on a thin edge, fewer."], styles
    lines.append(f"An error on any edge {effect}.")
    if colours := _symbol_colours(kernels):
        lines.append("An edge's colour goes by which of the source's symbols it carries.")
    return lines, {edge: (colours.get(edge), 1) for edge in weights}


def _by_shares(
    network: Network, shares: dict[str, float], scale: ScalarMappable
) -> tuple[list[str], Styles]:
    meaning = "An edge's percentage, colour and width show its share of the decoding failures."
    heats = {edge: share / scale.get_clim()[1] for edge, share in shares.items()}
    styles = {edge: (to_hex(_HEAT(heat)), 1 + 2.5 * heat) for edge, heat in heats.items()}
    return [_what_labels_mean(network), meaning], styles


def _draw_edge(
    axes: Axes, way: list[Position], label: str, colour: str | None, width: float, head: Any
) -> None:
    line: dict[str, Any] = {"color": colour or "0.45", "lw": width}
    axes.plot(*zip(*way[:-1], strict=True), **line)
    arrow = {"arrowstyle": "-|>", "shrinkA": 0, "patchB": head, **line}
    axes.annotate("", way[-1], way[-2], arrowprops=arrow, zorder=5)
    box = {"boxstyle": "square,pad=0.1", "facecolor": "w", "edgecolor": "none"}
    axes.text(*way[1], label, size=8, color=colour or "0.1", bbox=box, zorder=6, **_CENTRED)


def _shares_by_edge(network: Network, shares: Mapping[str, float]) -> dict[str, float]:
    """For each edge that is drawn, the sum of its hops' shares."""
    circuit = circuit_of(network)
    given = circuit.by_edge(shares, "shares")
    by_hop = [probability(given.get(hop, 0), "a share") for hop in range(len(circuit.units))]
    totals = {}
    for edge in circuit.edges:
        last = circuit.index[edge.name]
        totals[edge.name] = sum(by_hop[last + 1 - edge.delay : last + 1])
    return totals


def draw_network(
    network: Network | Design | FilePath,
    path: FilePath | None = None,
    *,
    shares: Mapping[str, float] | None = None,
) -> Figure:
    """Pictures the network from the source down, saved as PNG, SVG or PDF if there is a path.

    Each edge shows its name and global kernel. Those whose single errors weigh t_s stand out.
    Where all weigh the same and nothing is mixed, each symbol's edges have a colour.
    A design brings its processing, and has its code, its guarantee and its decoders written in.

    Parameters
    ----------
    network : Network, Design or path
        A path is a network's file, a saved design, or the name of a built-in network.
    path : path, optional
        A PNG, SVG or PDF file to save the picture in.
    shares : mapping of str to float, optional
        Each edge's share of the failures, as an estimate's `edges` has them. The colours and the
        widths then show those.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> figure = draw_network("butterfly")
    >>> print(figure.axes[0].get_title())
    Under each edge's name is its global kernel over GF(2): ...
    """
    network, plan = network_and_plan(network)
    edges = circuit_of(network).edges
    if len(edges) > _MOST_EDGES:
        raise LimitError(f"{len(edges)} edges are too many to picture; the most is {_MOST_EDGES}")
    kernels = network.global_kernels()
    labels = [_label(edge, kernels[edge.name]) for edge in edges]
    if shares:
        totals = _shares_by_edge(network, shares)
        scale = ScalarMappable(Normalize(0, max(totals.values()) or 1), _HEAT)
        title, styles = _by_shares(network, totals, scale)
        labels = [f"{text}\n{totals[x.name]:.0%}" for x, text in zip(edges, labels, strict=True)]
    else:
        title, styles = _by_weights(network, plan, kernels)
    if plan and plan.code:
        code = textwrap.shorten(f"[{with_superscripts(plan.code)}]", 60)
        title = [
            f"The source's code, of rate {plan.k}/{network.n}: {code}",
            f"Guarantee: {report.guarantee(plan)}.",
            *title,
        ]

    nodes, ways = layered([(edge.tail, edge.head) for edge in edges], network.source)
    names = {node: printable(node) for node in nodes}
    for sink, receivers in plan.receivers.items() if plan else ():
        names[sink] += f"\n{receivers.own.name} decoder"
    widest = max(len(line) for text in [*labels, *names.values()] for line in text.split("\n"))
    xs = [x for way in ways for x, _ in way]
    depth = max(y for way in ways for _, y in way)
    width = (max(xs) - min(xs) + 1.4) * max(0.075 * min(widest, 40) + 0.25, 1)
    fills = {network.source: "#BFE3F5"} | dict.fromkeys(network.sinks, "#BFEBDC")
    layer = min(max(width / 12, 1.15), 2)  # a wide picture needs room for its edges to slope
    width = max(width, 5.5)
    title = [line for each in title for line in textwrap.wrap(each, int(_LETTERS_AN_INCH * width))]
    width += 1.2 if shares else 0

    with canvas(width, layer * depth + 1.1 + 0.2 * len(title), path) as figure:
        axes = figure.add_subplot(xlim=(min(xs) - 0.7, max(xs) + 0.7), ylim=(depth + 0.3, -0.3))
        axes.set_axis_off()
        axes.set_title("\n".join(title), size=10, **PLAIN)
        outlines = {v: _draw_node(axes, names[v], at, fills.get(v, "w")) for v, at in nodes.items()}
        for edge, way, label in zip(edges, ways, labels, strict=True):
            _draw_edge(axes, way, label, *styles[edge.name], outlines[edge.head])
        if shares:
            bar = figure.colorbar(
                scale, ax=axes, shrink=0.4, format=PercentFormatter(1, decimals=0)
            )
            bar.set_label("share of the failures")
    return figure
