from typing import Annotated

import typer

from ..construction.joint import TRIALS
from ..plotting.canvas import picture_format
from ..plotting.tradeoffs import plot_tradeoffs
from ..simulation.tradeoffs import tradeoffs as compare
from ..topologies.sizes import Reading
from . import networks
from .common import AsJson, ErrorModel, MaxDegree, Seed, Workers, progress_bar, show, whole_number
from .streams import Report, output_option, path_of, report_path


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
    plot: Annotated[str | None, output_option("Draw the table, as PNG, SVG or PDF.")] = None,
    instantaneous: networks.Instantaneous = False,
    source: networks.Source = None,
    sinks: networks.Sinks = None,
    field: networks.ChosenField = None,
    dimension: networks.Dimension = None,
    directed: networks.Directed = False,
    duplex: networks.Duplex = False,
    delay: networks.Delay = "auto",
    capacity: networks.Capacity = "auto",
    delay_unit: networks.DelayUnit = None,
    capacity_unit: networks.CapacityUnit = None,
    seed: Seed = 0,
    trials: networks.Trials = TRIALS,
    time_limit: networks.TimeLimit = None,
    save_network: networks.SaveNetwork = None,
    workers: Workers = None,
    encoding: networks.Encoding = None,
    output: Report = None,
    as_json: AsJson = False,
) -> None:
    """Compare the designs for a network in rate, separation, latency and work."""
    printed = report_path(output, plot, save_network)
    if plot is not None:
        picture_format(plot := path_of(plot))
    reading = Reading.of(directed, delay, capacity, delay_unit, capacity_unit)
    built, joint, _ = networks.load_network(
        *(network, source, sinks, field, dimension, reading, encoding, instantaneous),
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
        built.save(path_of(save_network))
    show(as_json, table.to_dict, lambda: table, printed)
    if plot is not None:
        plot_tradeoffs(table, plot)
