from typing import Annotated

import typer

from .._errors import integer, one_of
from ..construction.design import read_design
from ..construction.estimate import estimate as run
from ..plotting.canvas import picture_format
from ..receivers.choice import decoder_names
from ..simulation.experiment import FRAME_LENGTH
from .common import (
    INTERRUPTED,
    AsJson,
    Checkpoint,
    EdgeProbabilities,
    FrameLength,
    Probabilities,
    SavedDesign,
    Scheduler,
    Seed,
    TableStyle,
    Workers,
    despite_a_loss,
    numbers_by_edge,
    option,
    probabilities,
    show,
)
from .progress import progress_bar
from .streams import Report, output_option, path_of, report_path


def estimate(
    design: SavedDesign,
    p: Probabilities = None,
    decoder: Annotated[str, option("|".join(decoder_names()), "auto is each sink's own.")] = "auto",
    edge_p: EdgeProbabilities = None,
    frame_length: FrameLength = FRAME_LENGTH,
    seed: Seed = 0,
    time_limit: Annotated[
        float | None,
        option("SECONDS", "Narrow the intervals for so long. [default: to a factor of 3]"),
    ] = None,
    workers: Workers = None,
    checkpoint: Checkpoint = None,
    scheduler: Scheduler = None,
    plot: Annotated[str | None, output_option("Draw the curves, as PNG, SVG or PDF.")] = None,
    style: TableStyle = "table",
    output: Report = None,
    as_json: AsJson = False,
) -> None:
    """Tell a design's error rate at any p, however low, and the links that cause it."""
    one_of(style, "format", ("table", "csv"))
    printed = report_path(output, plot)
    if plot is not None:
        picture_format(plot := path_of(plot))
    with progress_bar("estimating") as progress:
        result, loss = despite_a_loss(
            run,
            read_design(design),
            probabilities(p),
            decoder=decoder,
            edge_p=numbers_by_edge(edge_p, "--edge-p"),
            frame_length=integer(frame_length, "--frame-length", 1),
            seed=seed,
            time_limit=time_limit,
            workers=workers,
            executor=scheduler,
            checkpoint=checkpoint,
            progress=progress,
        )
    show(
        as_json,
        result.to_dict,
        lambda: result.to_csv().rstrip("\n") if style == "csv" else result,
        printed,
    )
    if loss:
        raise loss
    if not result.complete:
        raise typer.Exit(INTERRUPTED)
    if plot is not None:
        from ..plotting.rates import plot_error_rates

        plot_error_rates(result, plot)
