"""encode, transmit and decode: three filters that take a file through a design, or a code."""

import sys
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from functools import partial
from typing import IO, Annotated

import numpy as np
import typer

from .._errors import InputError, NoSolutionError, integer, one_of, quoted, warn
from .._files.writing import descriptor, replacing
from ..algebra.packets import random_errors
from ..construction.design_file import read_plan
from ..construction.plan import Plan
from ..networks.network import circuit_of
from ..receivers.choice import decoder_names
from ..receivers.packets import for_packets
from ..simulation.results import unit_of
from ..transport import channel, framed, packets, plain, unframed
from . import plain_codes
from .common import (
    Costs,
    EdgeProbabilities,
    ErrorModel,
    Loss,
    SavedDesign,
    Seed,
    complain,
    numbers_by_edge,
    option,
)
from .generators import ConstraintLengths, Feedback, Octal, read_code
from .streams import output_option, path_of, to_read

DesignUnlessCode = Annotated[
    str | None,
    typer.Argument(metavar="[DESIGN]", help="A file from `design --output`; none with --code."),
]
Input = Annotated[str, typer.Argument(metavar="[INPUT]", help="A file, or - for standard input.")]
Output = Annotated[str, output_option("A file, or - for standard output.", "--output", "-o")]
Sink = Annotated[str | None, option("NODE", "The sink, if there are several.")]


def _is_piped(source: str) -> bool:
    return source == "-" or descriptor(source) == 0


def _plan(design: str, source: str) -> Plan:
    if _is_piped(design) and _is_piped(source):
        raise InputError("the design and the data cannot both come from standard input")
    return read_plan(design)


def _filter(stage: Callable[[IO[bytes]], Iterator[bytes]], source: str, target: str) -> None:
    with (
        nullcontext(sys.stdin.buffer) if _is_piped(source) else open(source, "rb") as reader,
        replacing(path_of(target)) as writer,
    ):
        writer.writelines(stage(reader))


def _error(text: str) -> tuple[int, str, int]:
    time, _, rest = text.partition(",")
    edge, _, value = rest.rpartition(",")
    try:
        return int(time), edge.strip(), int(value)
    except ValueError:
        raise InputError(f"--error takes TIME,EDGE,VALUE, not {quoted(text)}") from None


def _refuse(context: typer.Context, names: list[str], reason: str) -> None:
    """Refuses any of those options that was given."""
    for parameter in context.command.params:
        if parameter.name in names and context.params[parameter.name] not in (
            parameter.default,
            (),
            [],
        ):
            raise InputError(f"{parameter.opts[0]} {reason}")


def _design_file(context: typer.Context, design: str | None) -> str:
    _refuse(context, plain_codes.OPTIONS, "goes with --code, and not with a design")
    path = to_read(design)
    if path is None:
        raise InputError("name a DESIGN, or a code with --code")
    return path


def _input_file(context: typer.Context, first: str | None, second: str) -> str:
    """With no design before it, the input is the first argument."""
    _refuse(context, ["sink", "decoder", "costs"], "goes with a design, and not with --code")
    if second != "-":
        raise InputError("--code takes the place of a design, so name only the input")
    return first or "-"


def encode(
    context: typer.Context,
    design: DesignUnlessCode = None,
    source: Input = "-",
    code: plain_codes.Code = None,
    octal: Octal = None,
    constraint_lengths: ConstraintLengths = None,
    feedback: Feedback = None,
    termination: plain_codes.Termination = None,
    puncture: plain_codes.Puncture = None,
    invert: plain_codes.Invert = None,
    frame_bits: plain_codes.FrameBits = None,
    unpacked: plain_codes.Unpacked = False,
    bitorder: plain_codes.BitOrder = None,
    output: Output = "-",
) -> None:
    """Encode a file into the symbols that a design's source sends, or with a code alone."""
    if code is not None:
        form = plain_codes.plain_format(
            read_code(code, octal, constraint_lengths, feedback),
            termination=termination,
            puncture=puncture,
            invert=invert,
            frame_bits=frame_bits,
            unpacked=unpacked,
            bitorder=bitorder,
        )
        _filter(partial(plain.encode_bytes, form), _input_file(context, design, source), output)
        return
    plan = _plan(_design_file(context, design), source)
    stream_format = {1: unframed, 2: framed, 3: packets}[plan.stream_format]
    _filter(partial(stream_format.encode_bytes, plan), source, output)


def transmit(
    design: SavedDesign,
    source: Input = "-",
    sink: Sink = None,
    separation: Annotated[
        int | None, option("S", "Strike a random pattern of the design every S uses.")
    ] = None,
    p: Annotated[float | None, option("P", "Strike at random, by the model.", "--p")] = None,
    loss: Loss = None,
    model: ErrorModel = None,
    edge_p: EdgeProbabilities = None,
    errors: Annotated[
        list[str] | None, option("TIME,EDGE,VALUE", "Strike just there.", "--error")
    ] = None,
    seed: Seed = 0,
    output: Output = "-",
) -> None:
    """Send encoded symbols through the network, with errors, and write what a sink receives."""
    saved = _plan(design, source)
    rng = np.random.default_rng(integer(seed, "the seed"))
    if (errors or separation is not None) and p is None and not (model or edge_p):
        model = "paper"  # with no p it adds nothing, where the links' own probabilities would
    faults = saved.errors.carrying(None, loss).with_law(model, numbers_by_edge(edge_p, "--edge-p"))
    listed = channel.ListedErrors(circuit_of(saved.network).error_rows(map(_error, errors or ())))
    chance = faults.checked_p(p or 0, "--p")
    if faults.is_measured and not (p is None and loss is not None):
        [chance] = faults.values_of_p(p)
    sources: list[channel.ErrorSource] = [listed, lambda _, uses: faults.sample(rng, chance, uses)]
    if separation is not None:
        sources.append(channel.spaced_errors(faults, integer(separation, "--separation", 1), rng))
    stage = partial(channel.transmit_bytes, saved, sink, sources)
    if size := faults.packet_size:
        noise = partial(random_errors, rng, saved.network.field, size=size)
        stage = partial(packets.transmit_bytes, saved, sink, sources, noise)
    _filter(stage, source, output)
    if len(listed.unused):
        warn(f"the stream ended before time {listed.unused[:, 0].min()}, so no error struck then")


def decode(
    context: typer.Context,
    design: DesignUnlessCode = None,
    source: Input = "-",
    sink: Sink = None,
    decoder: Annotated[
        str, option("|".join(decoder_names()), "auto is the one that the guarantee is for.")
    ] = "auto",
    costs: Costs = None,
    code: plain_codes.Code = None,
    octal: Octal = None,
    constraint_lengths: ConstraintLengths = None,
    feedback: Feedback = None,
    termination: plain_codes.Termination = None,
    puncture: plain_codes.Puncture = None,
    invert: plain_codes.Invert = None,
    frame_bits: plain_codes.FrameBits = None,
    unpacked: plain_codes.Unpacked = False,
    bitorder: plain_codes.BitOrder = None,
    soft: plain_codes.Soft = None,
    output: Output = "-",
) -> None:
    """Decode what was received back into the file. If a design finds it damaged, exit with 1."""
    if code is not None:
        form = plain_codes.plain_format(
            read_code(code, octal, constraint_lengths, feedback),
            termination=termination,
            puncture=puncture,
            invert=invert,
            frame_bits=frame_bits,
            unpacked=unpacked,
            bitorder=bitorder,
        )
        counts = plain.Decoding(
            form, soft and one_of(soft, "type of soft values", plain.SOFT_TYPES)
        )
        _filter(counts, _input_file(context, design, source), output)
        print(f"corrected {counts.corrected} of {counts.received} bits", file=sys.stderr)
        return
    _decode_design(
        _plan(_design_file(context, design), source),
        sink,
        decoder,
        costs,
        source=source,
        output=output,
    )


def _decode_design(
    plan: Plan, sink: str | None, decoder: str, costs: list[str] | None, *, source: str, output: str
) -> None:
    errors = plan.errors.with_costs(numbers_by_edge(costs, "--cost"))
    receiver = plan.receiver(sink, decoder).informed(errors)
    receiver.check()
    if plan.stream_format == 1:
        _filter(partial(unframed.decode_bytes, receiver), source, output)
        return
    decoding: framed.Decoding | packets.Decoding
    if plan.errors.packet_size:
        finisher = plan.packet_receiver(sink, decoder).finisher.informed(errors)
        decoding = packets.Decoding(plan, for_packets(finisher), complain)
    else:
        decoding = framed.Decoding(plan, receiver, complain)
    _filter(decoding, source, output)
    noun = f"{unit_of(plan.errors.packet_size)} error{'' if decoding.corrected == 1 else 's'}"
    print(f"corrected {decoding.corrected} {noun} in {decoding.uses} network uses", file=sys.stderr)
    account = decoding.account
    if account.faults:
        problem = f"the file did not arrive whole, and {account.written} bytes were written"
        if not account.sound_frames:
            problem += "; no frame was sound, so check --sink, the design and its stream format"
        raise NoSolutionError(problem)
