from typing import Annotated

import typer

from ..plotting.canvas import picture_format
from ..plotting.network import draw_network
from . import networks
from .common import Seed


def draw(
    network: networks.NetworkName,
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="FILE", help="A PNG, SVG or PDF file.")
    ],
    instantaneous: networks.Instantaneous = False,
    source: networks.Source = None,
    sinks: networks.Sinks = None,
    field: networks.ChosenField = None,
    dimension: networks.Dimension = None,
    directed: networks.Directed = False,
    duplex: networks.Duplex = False,
    seed: Seed = 0,
    encoding: networks.Encoding = None,
) -> None:
    """Picture a network, with its global kernels and the edges whose errors weigh most."""
    picture_format(output)
    built, _, saved = networks.load_network(
        *(network, source, sinks, field, dimension, directed, encoding, instantaneous),
        seed=seed,
        duplex=duplex,
    )
    draw_network(saved or built, output)
