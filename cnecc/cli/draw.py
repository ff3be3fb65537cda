from typing import Annotated

from ..plotting.canvas import picture_format, save
from . import networks
from .common import Seed, option
from .streams import output_option, path_of


@networks.takes_a_network
def draw(
    network: networks.NetworkArgument,
    output: Annotated[str, output_option("A PNG, SVG or PDF file.", "--output", "-o")],
    kind: Annotated[
        str | None, option("png|svg|pdf", "[default: by the file's name; png for -]", "--format")
    ] = None,
    seed: Seed = 0,
) -> None:
    """Picture a network, with its global kernels and the edges whose errors weigh most."""
    from ..plotting.network import draw_network

    kind = picture_format(path_of(output), kind)
    loaded = network.load(seed=seed)
    save(draw_network(loaded.design or loaded.network), path_of(output), kind)
