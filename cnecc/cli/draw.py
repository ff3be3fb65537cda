from typing import Annotated

from .._errors import InputError, warn
from ..construction.design import Design, plan_of
from ..construction.estimate import estimate
from ..plotting.canvas import picture_format, save
from ..receivers.choice import decoder_names
from . import networks
from .common import Seed, option
from .progress import progress_bar
from .streams import output_option, path_of


def _has_probabilities(design: Design) -> bool:
    return design.p is not None or plan_of(design).errors.ignores_p


@networks.takes_a_network
def draw(
    network: networks.NetworkArgument,
    output: Annotated[str, output_option("A PNG, SVG or PDF file.", "--output", "-o")],
    kind: Annotated[
        str | None, option("png|svg|pdf", "[default: by the file's name; png for -]", "--format")
    ] = None,
    p: Annotated[
        float | None, option("P", "Colour a design's edges by their share of failures.", "--p")
    ] = None,
    decoder: Annotated[str, option("|".join(decoder_names()), "The decoder for that.")] = "auto",
    seed: Seed = 0,
) -> None:
    """Picture a network, with its global kernels and the edges whose errors weigh most."""
    from ..plotting.network import draw_network

    kind = picture_format(path_of(output), kind)
    loaded = network.load(seed=seed)
    shares = None
    if p is not None or decoder != "auto" or (loaded.design and _has_probabilities(loaded.design)):
        if loaded.design is None:
            raise InputError("--p and --decoder need a design; `cnecc design --output` writes one")
        with progress_bar("estimating") as progress:
            found = estimate(loaded.design, p, decoder=decoder, seed=seed, progress=progress)
        if not found.complete:
            raise KeyboardInterrupt
        if not (shares := found.edges):
            warn("no failure was found, so the edges are not coloured by their shares")
    save(draw_network(loaded.design or loaded.network, shares=shares), path_of(output), kind)
