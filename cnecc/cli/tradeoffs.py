import json
from typing import Annotated

import typer

from .._errors import NoSolutionError
from .._limits.deadline import Deadline
from .._limits.status import doing
from ..construction.joint import TRIALS
from ..construction.tradeoffs import tradeoffs as compare
from ..plotting.canvas import picture_format
from ..topologies.sizes import Reading
from . import networks
from .common import AsJson, ErrorModel, MaxDegree, Seed, Workers, put, whole_number
from .progress import status_line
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
    deadline = Deadline(time_limit)
    if plot is not None:
        picture_format(path_of(plot))
    with status_line():
        built, joint, _ = networks.load_network(
            network,
            source=source,
            sinks=sinks,
            field=field,
            dimension=dimension,
            reading=Reading.of(directed, delay, capacity, delay_unit, capacity_unit),
            encoding=encoding,
            instantaneous=instantaneous,
            patterns=patterns,
            errors=errors,
            seed=seed,
            trials=trials,
            time_limit=deadline.left(networks.JOINT_SHARE),
            duplex=duplex,
        )
        table = compare(
            built,
            errors,
            patterns=networks.patterns_on(built, joint, patterns, encoding),
            p=p,
            symbols=whole_number(symbols, "--symbols"),
            model=model,
            max_degree=max_degree,
            seed=seed,
            time_limit=deadline.left(),
            workers=workers,
            progress=lambda state: doing(f"simulating {state.summary}: {state.fraction:.0%}"),
        )
        report = json.dumps(table.to_dict(), indent=2) if as_json else str(table)
    if save_network is not None:
        built.save(path_of(save_network))
    put(report, printed)
    if plot is not None:
        from ..plotting.tradeoffs import plot_tradeoffs

        plot_tradeoffs(table, path_of(plot))
    if not any(row.code is not None and row.latency is not None for row in table.rows):
        within = "the limits" if time_limit is None else "the limits and the time"
        raise NoSolutionError(
            f"no design that every sink can decode was found within {within}; "
            "try fewer --errors, or --patterns with just those that matter"
        )
