from typing import Annotated

from .._errors import integer
from ..construction.design import read_design
from ..construction.estimate import estimate as run
from ..receivers.choice import decoder_names
from ..simulation.experiment import FRAME_LENGTH
from .common import (
    AsJson,
    Checkpoint,
    EdgeProbabilities,
    FrameLength,
    Loss,
    PacketSize,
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
)
from .progress import progress_bar
from .rates import Outputs, Plot
from .streams import Report


def estimate(
    design: SavedDesign,
    p: Probabilities = None,
    decoder: Annotated[str, option("|".join(decoder_names()), "auto is each sink's own.")] = "auto",
    edge_p: EdgeProbabilities = None,
    packet_size: PacketSize = None,
    loss: Loss = None,
    frame_length: FrameLength = FRAME_LENGTH,
    seed: Seed = 0,
    time_limit: Annotated[
        float | None,
        option("SECONDS", "Narrow the intervals for so long. [default: to a factor of 3]"),
    ] = None,
    workers: Workers = None,
    checkpoint: Checkpoint = None,
    scheduler: Scheduler = None,
    plot: Plot = None,
    style: TableStyle = "table",
    output: Report = None,
    as_json: AsJson = False,
) -> None:
    """Tell a design's error rate at any p, however low, and the links that cause it."""
    outputs = Outputs(output, plot, style, as_json)
    with progress_bar("estimating") as progress:
        result, failure = despite_a_loss(
            run,
            read_design(design),
            probabilities(p),
            packet_size=packet_size,
            loss=loss,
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
    outputs.put(result, failure)
