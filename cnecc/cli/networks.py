"""The NETWORK argument: a network file, a saved design, a built-in name, or a topology."""

from typing import Annotated, Any, NamedTuple

import typer

from .._errors import InputError
from ..algebra.field import FieldLike
from ..algebra.text import matrix_shape
from ..codes.bounds import read_rate
from ..construction.design import Design, design_in
from ..construction.joint import JointDesign, joint_design
from ..networks.description import LinkNames
from ..networks.network import Network, circuit_of
from ..networks.network_file import Uncoded
from ..networks.pattern_files import read_patterns
from ..topologies.reading import AS_WRITTEN, DesignDocument, read_any, topology_of
from ..topologies.sizes import Reading
from .common import complain
from .streams import output_option, to_read

JOINT_SHARE = 0.5  # of a time limit, for the choice of a network code

NetworkName = Annotated[
    str,
    typer.Argument(
        metavar="NETWORK",
        help="A network file, a saved design, a topology, or butterfly, combination or example1.",
        callback=to_read,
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
    bool, typer.Option("--directed", help="Links run one way, where the file does not say.")
]
Delay = Annotated[
    str, typer.Option(metavar="NAME", help="The attribute or column of delays, or none.")
]
Capacity = Annotated[
    str, typer.Option(metavar="NAME", help="The attribute or column of capacities, or none.")
]
DelayUnit = Annotated[
    float | None, typer.Option(metavar="X", help="Divide delays by X, and round up.")
]
CapacityUnit = Annotated[
    float | None, typer.Option(metavar="X", help="Divide capacities by X, and round down.")
]
Duplex = Annotated[
    bool, typer.Option("--duplex", help="Undirected links run both ways, and reach the min-cut.")
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The code page of input that is not Unicode.")
]
Instantaneous = Annotated[bool, typer.Option("--instantaneous", help="Take all delays out: z = 1.")]
Errors = Annotated[
    int | None,
    typer.Option(metavar="T", help="Correct errors on any T edges at once. [default: 1]"),
]
Patterns = Annotated[
    str | None,
    typer.Option(
        metavar="FILE", help="Correct just these sets of edges, one a row.", callback=to_read
    ),
]
Trials = Annotated[int, typer.Option(metavar="N", help="Network codes to try on a topology.")]
TimeLimit = Annotated[
    float | None,
    typer.Option(
        metavar="SECONDS",
        help="The most time for the work. [default: none, but 5 for those trials]",
    ),
]
SaveNetwork = Annotated[str | None, output_option("Save the network, as TOML or JSON.")]


class Loaded(NamedTuple):
    network: Network
    joint: JointDesign | None = None
    """The joint design that gave a topology its network code."""
    design: Design | None = None
    """The saved design that holds the network."""


def load_network(
    name: str,
    source: str | None = None,
    sinks: list[str] | None = None,
    field: FieldLike | None = None,
    dimension: int | None = None,
    reading: Reading = AS_WRITTEN,
    encoding: str | None = None,
    instantaneous: bool = False,
    patterns: str | None = None,
    code: str | None = None,
    time_limit: float | None = None,
    duplex: bool = False,
    **search: Any,
) -> Loaded:
    """The network of that name. A topology gets a network code that fits `code`.

    `search` holds further arguments of `joint_design`.
    """
    if reading.directed and duplex:
        raise InputError("--directed says that links run one way, and --duplex that they run both")
    found = read_any(name, reading, encoding)
    saved = None
    if isinstance(found, DesignDocument):
        saved = design_in(found, name)
        found = saved.network
        if instantaneous and not found.is_instantaneous:
            raise InputError(
                f"{name} is a design for a network with delays, so it cannot take --instantaneous"
            )
    if isinstance(found, Network):
        differs = field not in (None, found.field.order) or dimension not in (None, found.n)
        if source or sinks or differs or duplex or reading.resizes:
            raise InputError(
                f"{name} has its network code, of dimension {found.n} over {found.field}; "
                "--source, --sink, --field, --dimension, --duplex, --delay and --capacity are for "
                "topologies"
            )
        return Loaded(found.instantaneous() if instantaneous else found, design=saved)

    if isinstance(found, Uncoded):  # the file's own choices stand in for missing options
        source = source or found.source
        sinks = sinks or found.sinks
        if found.field and field in (None, found.field.order):
            field = found.field  # which may have a modulus of its own
        dimension = found.dimension if dimension is None else dimension
        instantaneous = instantaneous or found.instantaneous
        found = topology_of(found, reading)
    if not source or not sinks:
        raise InputError(f"{name} is a topology, so it needs --source and one --sink or more")
    if code is not None:
        search["k"], n = read_rate(matrix_shape(code))
        dimension = n if dimension is None else dimension
    if patterns is not None:
        search["patterns"] = read_patterns(patterns, LinkNames(found.links), encoding)
    if time_limit is not None:
        search["time_limit"] = time_limit
    search.update(field=field, dimension=dimension, duplex=duplex)
    joint = joint_design(found, source, sinks, **search)
    if wider := joint.duplex_dimension:
        cure = f"--duplex reaches {wider}"
        if all(link.directed for link in found.links):
            cure = f"--dimension {wider} reaches {wider}, with cycles among the nodes"
        shortfall = f"dimension {joint.network.n} falls short of the min-cut, {joint.min_cut}"
        complain("note", f"{shortfall}; {cure}")
    return Loaded(joint.network.instantaneous() if instantaneous else joint.network, joint)


def patterns_on(
    network: Network, joint: JointDesign | None, path: str | None, encoding: str | None
) -> list[list[str]] | None:
    """The patterns in the file at `path`, without any links that a joint design has left out."""
    if joint is not None:
        return joint.patterns
    if path is None:
        return None
    return read_patterns(path, circuit_of(network).edge_names(), encoding)
