from typing import Annotated

import typer

from ..plotting.canvas import picture_format, save
from ..topologies.sizes import Reading
from . import networks
from .common import Seed
from .streams import output_option, path_of


def draw(
    network: networks.NetworkName,
    output: Annotated[str, output_option("A PNG, SVG or PDF file.", "--output", "-o")],
    kind: Annotated[
        str | None,
        typer.Option(
            "--format", metavar="png|svg|pdf", help="[default: by the file's name; png for -]"
        ),
    ] = None,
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
    encoding: networks.Encoding = None,
) -> None:
    """Picture a network, with its global kernels and the edges whose errors weigh most."""
    from ..plotting.network import draw_network

    kind = picture_format(path_of(output), kind)
    built, _, saved = networks.load_network(
        network,
        source=source,
        sinks=sinks,
        field=field,
        dimension=dimension,
        reading=Reading.of(directed, delay, capacity, delay_unit, capacity_unit),
        encoding=encoding,
        instantaneous=instantaneous,
        seed=seed,
        duplex=duplex,
    )
    save(draw_network(saved or built), path_of(output), kind)
