from typing import Annotated

import typer

from ..construction import report
from ..construction.design import design as construct
from ..construction.design import plan_of
from ..construction.joint import TRIALS
from ..construction.plan import STREAM_FORMAT
from ..networks.network import circuit_of
from ..networks.pattern_files import read_patterns
from . import networks
from .common import AsJson, Seed, assignments, show


def design(
    network: networks.NetworkName,
    errors: Annotated[
        int | None,
        typer.Option(metavar="T", help="Correct errors on any T edges at once. [default: 1]"),
    ] = None,
    patterns: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Correct just these sets of edges, one a row."),
    ] = None,
    code: Annotated[
        str | None,
        typer.Option(
            metavar="GENERATOR", help="The input code. [default: the least that suffices]"
        ),
    ] = None,
    k: Annotated[
        int | None,
        typer.Option("--k", metavar="K", help="Message symbols a network use. [default: 1]"),
    ] = None,
    processing: Annotated[
        list[str] | None,
        typer.Option(metavar="SINK=POLYNOMIAL", help="A sink's processing function."),
    ] = None,
    trellis: Annotated[
        str,
        typer.Option(metavar="paper|best|input|output", help="How each sink's trellis is chosen."),
    ] = "paper",
    instantaneous: networks.Instantaneous = False,
    sets: Annotated[bool, typer.Option("--sets", help="List W_T and W_s too.")] = False,
    output: Annotated[str | None, typer.Option(metavar="FILE", help="Save the design.")] = None,
    stream_format: Annotated[
        int, typer.Option(metavar="1|2", help="How files are encoded; 1 has no checksums.")
    ] = STREAM_FORMAT,
    source: networks.Source = None,
    sinks: networks.Sinks = None,
    field: networks.ChosenField = None,
    dimension: networks.Dimension = None,
    directed: networks.Directed = False,
    seed: Seed = 0,
    trials: Annotated[
        int, typer.Option(metavar="N", help="Network codes to try on a topology.")
    ] = TRIALS,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="The most time for those trials.")
    ] = 5,
    save_network: Annotated[
        str | None, typer.Option(metavar="FILE", help="Save the network, as TOML or JSON.")
    ] = None,
    encoding: networks.Encoding = None,
    as_json: AsJson = False,
) -> None:
    """Construct a CNECC for a network, or for a topology with --source and --sink."""
    built, joint = networks.load_network(
        *(network, source, sinks, field, dimension, directed, encoding, instantaneous),
        patterns=patterns,
        code=code,
        errors=errors,
        k=1 if k is None else k,
        seed=seed,
        trials=trials,
        time_limit=time_limit,
    )
    listed = joint.patterns if joint else None
    if patterns is not None and not joint:
        listed = read_patterns(patterns, circuit_of(built).edge_names(), encoding)
    functions = assignments(processing, "--processing")
    result = construct(
        built,
        errors,
        patterns=listed,
        code=code,
        k=k,
        processing=functions,
        trellis=trellis,
        stream_format=stream_format,
    )
    extra = {"topology": joint.to_dict()} if joint else {}
    if sets:
        images = {f"W_{sink}": result.sink_errors(sink) for sink in result.sinks}
        images["W_s"] = result.source_errors()
        extra["sets"] = {name: sorted(map(str, each)) for name, each in images.items()}
    if save_network is not None:
        built.save(save_network)
    if output is not None and result.code is not None:
        result.save(output)
    parts = [joint, result, report.listed_sets(extra["sets"]) if sets else None]
    show(
        as_json,
        lambda: result.to_dict() | extra,
        lambda: "\n\n".join(map(str, filter(None, parts))),
    )
    plan_of(result).require_code()
