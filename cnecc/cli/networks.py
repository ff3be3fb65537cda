"""The NETWORK argument: a network file, a built-in name, or a topology with source and sinks."""

from typing import Annotated, Any

import typer

from .._errors import InputError
from ..algebra.text import matrix_shape
from ..codes.bounds import read_rate
from ..construction.joint import JointDesign, joint_design
from ..networks.description import link_names
from ..networks.network import Network
from ..networks.network_file import Uncoded
from ..networks.pattern_files import read_patterns
from ..topologies.reading import read_any, topology_of

NetworkName = Annotated[
    str,
    typer.Argument(
        metavar="NETWORK",
        help="A network file, a topology, or butterfly, combination or example1.",
    ),
]
Source = Annotated[str | None, typer.Option(metavar="NODE", help="A topology's source.")]
Sinks = Annotated[
    list[str] | None,
    typer.Option("--sink", metavar="NODE", help="A topology's sink; repeat it for more."),
]
ChosenField = Annotated[
    int | None,
    typer.Option(
        "--field", metavar="Q", help="The field for a topology. [default: the least that works]"
    ),
]
Dimension = Annotated[
    int | None,
    typer.Option(
        metavar="N", help="Symbols a network use, for a topology. [default: the most found]"
    ),
]
Directed = Annotated[
    bool, typer.Option("--directed", help="The links of an edge list run one way.")
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The code page of input that is not Unicode.")
]
Instantaneous = Annotated[bool, typer.Option("--instantaneous", help="Take all delays out: z = 1.")]


def load_network(
    name: str,
    source: str | None = None,
    sinks: list[str] | None = None,
    field: int | None = None,
    dimension: int | None = None,
    directed: bool = False,
    encoding: str | None = None,
    instantaneous: bool = False,
    patterns: str | None = None,
    code: str | None = None,
    **search: Any,
) -> tuple[Network, JointDesign | None]:
    """The network, and the joint design that made its code if it had none, to fit `code`."""
    found, joint = read_any(name, directed, encoding), None
    if isinstance(found, Network):
        other = field not in (None, found.field.order) or dimension not in (None, found.n)
        if source or sinks or other:
            raise InputError(
                f"{name} has its network code, of dimension {found.n} over {found.field}; "
                "--source, --sink, --field and --dimension are for topologies"
            )
        return found.instantaneous() if instantaneous else found, None

    if isinstance(found, Uncoded):
        source, sinks = source or found.source, sinks or found.sinks
        field = found.field if field is None else field
        dimension = found.dimension if dimension is None else dimension
        instantaneous, found = instantaneous or found.instantaneous, topology_of(found)
    if not source or not sinks:
        raise InputError(f"{name} is a topology, so it needs --source and one --sink or more")
    if code is not None:
        search["k"], n = read_rate(matrix_shape(code))
        dimension = n if dimension is None else dimension
    if patterns is not None:
        search["patterns"] = read_patterns(patterns, link_names(found.links), encoding)
    joint = joint_design(found, source, sinks, field=field, dimension=dimension, **search)
    return joint.network.instantaneous() if instantaneous else joint.network, joint
