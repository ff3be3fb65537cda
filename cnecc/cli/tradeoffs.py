from typing import Annotated

import typer

from ..construction.joint import TRIALS
from ..plotting.canvas import picture_format
from ..plotting.tradeoffs import plot_tradeoffs
from ..simulation.tradeoffs import tradeoffs as compare
from . import networks
from .common import AsJson, ErrorModel, MaxDegree, Seed, Workers, progress_bar, show, whole_number


def tradeoffs(
    network: networks.NetworkName,
    errors: networks.Errors = None,
    patterns: networks.Patterns = None,
    p: Annotated[
        float | None, typer.Option("--p", metavar="P", help="Simulate each design at this p.")
    ] = None,
    symbols: Annotated[str, typer.Option(metavar="N", help="Message symbols a design.")] = "2e5",
    model: ErrorModel = None,
    max_degree: MaxDegree = None,
    plot: Annotated[
        str | None, typer.Option(metavar="FILE", help="Draw the table, as PNG, SVG or PDF.")
    ] = None,
    instantaneous: networks.Instantaneous = False,
    source: networks.Source = None,
    sinks: networks.Sinks = None,
    field: networks.ChosenField = None,
    dimension: networks.Dimension = None,
    directed: networks.Directed = False,
    duplex: networks.Duplex = False,
    seed: Seed = 0,
    trials: networks.Trials = TRIALS,
    time_limit: networks.TimeLimit = None,
    save_network: networks.SaveNetwork = None,
    workers: Workers = None,
    encoding: networks.Encoding = None,
    as_json: AsJson = False,
) -> None:
    """Compare the designs for a network in rate, separation, latency and work."""
    if plot is not None:
        picture_format(plot)
    built, joint, _ = networks.load_network(
        *(network, source, sinks, field, dimension, directed, encoding, instantaneous),
        patterns=patterns,
        errors=errors,
        seed=seed,
        trials=trials,
        time_limit=time_limit,
        duplex=duplex,
    )
    listed = networks.patterns_on(built, joint, patterns, encoding)
    with progress_bar("simulating") as progress:
        table = compare(
            built,
            errors,
            patterns=listed,
            p=p,
            symbols=whole_number(symbols, "--symbols"),
            model=model,
            max_degree=max_degree,
            seed=seed,
            time_limit=time_limit,
            workers=workers,
            progress=progress,
        )
    if save_network is not None:
        built.save(save_network)
    show(as_json, table.to_dict, lambda: table)
    if plot is not None:
        plot_tradeoffs(table, plot)
