from typing import Annotated

from .._errors import InputError, integer
from ..construction.joint import JointDesign
from ..construction.simulate import simulate as run
from ..receivers.choice import decoder_names
from ..simulation.experiment import FRAME_LENGTH
from . import networks
from .common import (
    AsJson,
    Checkpoint,
    Costs,
    EdgeProbabilities,
    ErrorModel,
    FrameLength,
    Loss,
    PacketSize,
    Probabilities,
    Scheduler,
    Seed,
    TableStyle,
    Workers,
    despite_a_loss,
    flag,
    numbers_by_edge,
    option,
    probabilities,
    whole_number,
)
from .progress import progress_bar
from .rates import Outputs, Plot
from .streams import Report


def _in_use(values: dict[str, float] | None, joint: JointDesign | None) -> dict[str, float] | None:
    """The values, less those of the links that the joint design has left out.

    The network knows most of those, but not e+ and e- where the link e is in use and not duplex.
    """
    if values is None or joint is None:
        return values
    return {edge: value for edge, value in values.items() if edge not in joint.left_out}


@networks.takes_a_network
def simulate(
    network: networks.NetworkArgument,
    p: Probabilities = None,
    codes: Annotated[
        list[str] | None,
        option("GENERATOR", "A code; repeat it for more. A design brings its own.", "--code"),
    ] = None,
    symbols: Annotated[str, option("N", "Message symbols a point.")] = "1e6",
    max_errors: Annotated[
        float | None, option("N", "End a point once every sink has made so many.")
    ] = None,
    model: ErrorModel = None,
    edge_p: EdgeProbabilities = None,
    packet_size: PacketSize = None,
    loss: Loss = None,
    decoder: Annotated[
        str, option("|".join(decoder_names()), "auto is a design's own, or else the paper's rule.")
    ] = "auto",
    errors: Annotated[
        int | None, option("T", "The errors that the decoder plans for. [default: 1]")
    ] = None,
    costs: Costs = None,
    baseline: Annotated[bool, flag("--baseline", "Simulate sending with no code too.")] = False,
    frame_length: FrameLength = FRAME_LENGTH,
    seed: Seed = 0,
    workers: Workers = None,
    checkpoint: Checkpoint = None,
    scheduler: Scheduler = None,
    plot: Plot = None,
    style: TableStyle = "table",
    output: Report = None,
    as_json: AsJson = False,
) -> None:
    """Count the errors of codes on a network."""
    outputs = Outputs(output, plot, style, as_json)
    built, _, joint, saved = network.load(
        code=codes[0] if codes else None, errors=errors, seed=seed
    )
    if not codes and not saved:
        raise InputError(f"{network.name} is no saved design, so it needs a --code to simulate")
    with progress_bar("simulating") as progress:
        result, failure = despite_a_loss(
            run,
            saved or built,
            codes,
            probabilities(p),
            symbols=whole_number(symbols, "--symbols"),
            max_errors=None if max_errors is None else integer(max_errors, "--max-errors", 1),
            model=model or ("independent" if edge_p else None),
            edge_p=_in_use(numbers_by_edge(edge_p, "--edge-p"), joint),
            packet_size=packet_size,
            loss=loss,
            decoder=decoder,
            errors=errors,
            costs=_in_use(numbers_by_edge(costs, "--cost"), joint),
            baseline=baseline,
            frame_length=integer(frame_length, "--frame-length", 1),
            seed=seed,
            workers=workers,
            executor=scheduler,
            checkpoint=checkpoint,
            progress=progress,
        )
    outputs.put(result, failure)
