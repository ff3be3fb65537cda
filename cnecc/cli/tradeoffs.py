import json
from typing import Annotated

from .._errors import NoSolutionError
from .._limits.deadline import Deadline
from .._limits.status import doing
from ..construction.joint import TRIALS
from ..construction.tradeoffs import tradeoffs as compare
from ..construction.tradeoffs import tradeoffs_report
from ..plotting.canvas import picture_format
from . import networks
from .common import (
    AsJson,
    ErrorModel,
    Loss,
    MaxDegree,
    PacketSize,
    Seed,
    TableStyle,
    Workers,
    option,
    put,
    routing_p,
    styled,
    whole_number,
)
from .progress import status_line
from .streams import Report, output_option, path_of, report_path


@networks.takes_a_network
def tradeoffs(
    network: networks.NetworkArgument,
    errors: networks.Errors = None,
    patterns: networks.Patterns = None,
    p: Annotated[
        float | None, option("P", "Add each design's error rate at this p.", "--p")
    ] = None,
    symbols: Annotated[
        str | None, option("N", "Simulate so many symbols, and do not estimate.")
    ] = None,
    model: ErrorModel = None,
    packet_size: PacketSize = None,
    loss: Loss = None,
    max_degree: MaxDegree = None,
    plot: Annotated[str | None, output_option("Draw the table, as PNG, SVG or PDF.")] = None,
    seed: Seed = 0,
    trials: networks.Trials = TRIALS,
    time_limit: networks.TimeLimit = None,
    save_network: networks.SaveNetwork = None,
    workers: Workers = None,
    style: TableStyle = "table",
    output: Report = None,
    as_json: AsJson = False,
) -> None:
    """Compare the designs for a network in rate, separation, latency and work."""
    printed = report_path(output, plot, save_network)
    deadline = Deadline(time_limit)
    if plot is not None:
        picture_format(path_of(plot))
    is_estimated = model == "independent" or (model is None and symbols is None)
    with status_line():
        built, listed, _, _ = network.load(
            patterns=patterns,
            errors=errors,
            seed=seed,
            trials=trials,
            p=routing_p(p, loss) if is_estimated and (p, loss) != (None, None) else None,
            time_limit=deadline.left(networks.JOINT_SHARE),
        )
        table = compare(
            built,
            errors,
            patterns=listed,
            p=p,
            symbols=None if symbols is None else whole_number(symbols, "--symbols"),
            model=model,
            packet_size=packet_size,
            loss=loss,
            max_degree=max_degree,
            seed=seed,
            time_limit=deadline.left(),
            workers=workers,
            progress=lambda state: doing(f"error rates, {state.summary}: {state.fraction:.0%}"),
        )
        if as_json:
            report = json.dumps(table.to_dict(), indent=2)
        else:
            report = styled(style, lambda: tradeoffs_report(table), table.to_csv)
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
