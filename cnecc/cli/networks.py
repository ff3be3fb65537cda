"""The NETWORK argument: a network file, a saved design, a built-in name, or a topology."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import wraps
from inspect import Signature, signature
from typing import Annotated, Any, NamedTuple

import typer

from .._errors import InputError
from ..algebra.field import FieldLike
from ..algebra.text import matrix_shape
from ..codes.bounds import read_rate
from ..construction.design import Design, design_in
from ..construction.joint import JointDesign, joint_design
from ..networks.description import LinkNames
from ..networks.names import Names
from ..networks.network import Network, circuit_of
from ..networks.network_file import Uncoded
from ..networks.pattern_files import read_patterns
from ..topologies.reading import DesignDocument, read_any, topology_of
from ..topologies.sizes import Reading
from ..topologies.topology import Topology
from .common import complain, flag, option
from .streams import output_option, to_read

JOINT_SHARE = 0.5  # of a time limit, for the choice of a network code
_KINDS = "A network file, a saved design, a topology, or butterfly, combination or example1."

Errors = Annotated[int | None, option("T", "Correct errors on any T edges at once. [default: 1]")]
Patterns = Annotated[
    str | None, option("FILE", "Correct just these sets of edges, one a row.", callback=to_read)
]
Trials = Annotated[int, option("N", "Network codes to try on a topology.")]
TimeLimit = Annotated[
    float | None,
    option("SECONDS", "The most time for the work. [default: none, but 5 for those trials]"),
]
SaveNetwork = Annotated[str | None, output_option("Save the network, as TOML or JSON.")]


class Loaded(NamedTuple):
    network: Network
    patterns: list[list[str]] | None
    """The patterns in the file, without any links that a joint design has left out."""
    joint: JointDesign | None = None
    """The joint design that gave a topology its network code."""
    design: Design | None = None
    """The saved design that holds the network."""


@dataclass(frozen=True)
class NetworkArgument:
    """NETWORK, and the options that say how to read it."""

    name: Annotated[str, typer.Argument(metavar="NETWORK", help=_KINDS, callback=to_read)]
    instantaneous: Annotated[bool, flag("--instantaneous", "Take all delays out: z = 1.")] = False
    source: Annotated[str | None, option("NODE", "A topology's source.")] = None
    sinks: Annotated[
        list[str] | None, option("NODE", "A topology's sink; repeat it for more.", "--sink")
    ] = None
    field: Annotated[
        int | None, option("Q", "The field for a topology. [default: the least that works]")
    ] = None
    dimension: Annotated[
        int | None, option("N", "Symbols a network use, for a topology. [default: the most found]")
    ] = None
    directed: Annotated[
        bool, flag("--directed", "Links run one way, where the file does not say.")
    ] = False
    duplex: Annotated[
        bool, flag("--duplex", "Undirected links run both ways, and reach the min-cut.")
    ] = False
    delay: Annotated[str, option("NAME", "The attribute or column of delays, or none.")] = "auto"
    capacity: Annotated[str, option("NAME", "The attribute or column of capacities, or none.")] = (
        "auto"
    )
    delay_unit: Annotated[float | None, option("X", "Divide delays by X, and round up.")] = None
    capacity_unit: Annotated[
        float | None, option("X", "Divide capacities by X, and round down.")
    ] = None
    probability: Annotated[
        str | None, option("NAME", "The attribute or column of the links' error probabilities.")
    ] = None
    encoding: Annotated[
        str | None, option("NAME", "The code page of input that is not Unicode.")
    ] = None

    @property
    def _reading(self) -> Reading:
        units = self.delay_unit, self.capacity_unit
        return Reading.of(self.directed, self.delay, self.capacity, *units, self.probability)

    @property
    def words(self) -> list[str]:
        """The arguments that give this network again."""
        words = [self.name]
        for each in fields(self)[1:]:
            spelling = "--sink" if each.name == "sinks" else f"--{each.name.replace('_', '-')}"
            value = getattr(self, each.name)
            if value is True:
                words.append(spelling)
            elif value != each.default:
                words += [
                    f"{spelling}={x}" for x in (value if isinstance(value, list) else [value])
                ]
        return words

    def load(self, patterns: str | None = None, **search: Any) -> Loaded:
        """The network, and the patterns in that file. `search` is for `_from_topology`."""
        if self.directed and self.duplex:
            raise InputError(
                "--directed says that links run one way, and --duplex that they run both"
            )
        found = read_any(self.name, self._reading, self.encoding)
        if not isinstance(found, Network | DesignDocument):
            return self._from_topology(found, patterns, **search)
        saved = None
        if isinstance(found, DesignDocument):
            saved = design_in(found, self.name)
            found = saved.network
            if self.instantaneous and not found.is_instantaneous:
                kind = "a design for a network with delays"
                raise InputError(f"{self.name} is {kind}, so it cannot take --instantaneous")
        fits = self.field in (None, found.field.order) and self.dimension in (None, found.n)
        if self.source or self.sinks or self.duplex or self._reading.names_attributes or not fits:
            raise InputError(
                f"{self.name} has its network code, of dimension {found.n} over {found.field}; "
                "--source, --sink, --field, --dimension, --duplex, --delay, --capacity and "
                "--probability are for topologies"
            )
        edges = circuit_of(found).names
        listed = None if patterns is None else read_patterns(patterns, edges, self.encoding)
        return Loaded(found.instantaneous() if self.instantaneous else found, listed, design=saved)

    def _from_topology(
        self,
        found: Topology | Uncoded,
        patterns: str | None,
        code: str | None = None,
        **search: Any,
    ) -> Loaded:
        """Gives it a network code that fits `code`. `search` has arguments of `joint_design`."""
        source, sinks = self.source, self.sinks
        field: FieldLike | None = self.field
        dimension = self.dimension
        instantaneous = self.instantaneous
        if isinstance(found, Uncoded):  # the file's own choices stand in for missing options
            source = source or found.source
            sinks = sinks or found.sinks
            if found.field and field in (None, found.field.order):
                field = found.field  # which may have a modulus of its own
            dimension = found.dimension if dimension is None else dimension
            instantaneous = instantaneous or found.instantaneous
            found = topology_of(found, self._reading)
        if not source or not sinks:
            raise InputError(
                f"{self.name} is a topology, so it needs --source and one --sink or more"
            )
        if code is not None:
            search["k"], n = read_rate(matrix_shape(code))
            dimension = n if dimension is None else dimension
        if patterns is not None:
            names = Names(found.links, LinkNames(found.links))
            search["patterns"] = read_patterns(patterns, names, self.encoding)
        search.update(field=field, dimension=dimension, duplex=self.duplex)
        # Without a --time-limit, the default of `joint_design` holds.
        given = {name: value for name, value in search.items() if value is not None}
        joint = joint_design(found, source, sinks, **given)
        if wider := joint.duplex_dimension:
            cure = f"--duplex reaches {wider}"
            if all(link.directed for link in found.links):
                cure = f"--dimension {wider} reaches {wider}, with cycles among the nodes"
            shortfall = f"dimension {joint.network.n} falls short of the min-cut, {joint.min_cut}"
            complain("note", f"{shortfall}; {cure}")
        network = joint.network.instantaneous() if instantaneous else joint.network
        return Loaded(network, joint.patterns, joint)


def takes_a_network(command: Callable[..., None]) -> Callable[..., None]:
    """Shows typer the fields of `NetworkArgument` in place of the command's first parameter."""
    shared = signature(NetworkArgument).parameters
    _, *own = signature(command).parameters.values()

    @wraps(command)
    def run(**given: Any) -> None:
        network = NetworkArgument(**{name: given.pop(name) for name in shared})
        command(network, **given)

    by_keyword = [each.replace(kind=each.KEYWORD_ONLY) for each in (*own, *shared.values())]
    run.__signature__ = Signature(by_keyword)  # type: ignore[attr-defined]
    return run
