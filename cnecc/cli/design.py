import json
import shlex
import warnings
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

from .._errors import CneccWarning, InputError, NoSolutionError, one_of
from .._files.reports import Notation, Part
from .._limits.budget import proofs_until
from .._limits.deadline import Deadline
from ..construction import report, report_data
from ..construction.design import Design, plan_of
from ..construction.design import design as construct
from ..construction.joint import TRIALS, JointDesign
from ..construction.methods import METHODS
from ..construction.plan import STREAM_FORMAT
from ..simulation.results import rate_as_text
from . import networks
from .common import (
    AsJson,
    Loss,
    MaxDegree,
    PacketSize,
    Seed,
    TableStyle,
    Workers,
    assignments,
    flag,
    option,
    put,
    routing_p,
    styled,
)
from .progress import status_line
from .streams import output_option, path_of, report_path

# Under --p, the shares of a time limit by which a topology has its network code, and its design.
_JOINT_SHARE = 0.15
_OWN_SHARE = 0.7


def _outcome(design: Design | None) -> str:
    if design is None or design.interval is None:
        return "no design"
    rate = rate_as_text(design.error_rate or 0, *design.interval)
    return f"{rate} at rate {design.k}/{design.network.n}"


def _topology_as_dict(joint: JointDesign, first: Design | None, best: Design) -> dict[str, Any]:
    document = joint.to_dict()
    for name, design in (("first", first), ("best", best)) if joint.first_network else ():
        for key in ("k", "error_rate", "interval"):
            document[name][key] = getattr(design, key, None)
    return document


def _topology_lines(
    joint: JointDesign, first: Design | None, best: Design
) -> list[tuple[str, str]]:
    text = str(joint)
    if joint.first_network:
        text += f",\n error rate {_outcome(first)} -> {_outcome(best)}"
    lines = (line.partition(" ") for line in text.split("\n"))
    return [(label, Notation(words.lstrip())) for label, _, words in lines]


def _report(
    result: Design,
    joint: JointDesign | None,
    first: Design | None,
    command: str,
    *,
    sets: bool,
    style: str,
    as_json: bool,
) -> str:
    """`first` is the design on a topology's first valid network code."""
    plan = plan_of(result)
    extra = {"topology": _topology_as_dict(joint, first, result)} if joint else {}
    if sets:
        images = {f"W_{sink}": result.sink_errors(sink) for sink in result.sinks}
        if "W_s" in images:  # a sink is named s
            images["W_s, the sink"] = images.pop("W_s")
        images["W_s"] = result.source_errors()
        extra["sets"] = {name: sorted(map(str, each)) for name, each in images.items()}

    def document() -> dict[str, Any]:
        return report_data.as_dict(plan, command) | extra

    def parts() -> list[Part]:
        topology = _topology_lines(joint, first, result) if joint else []
        own = report.design_report(plan, command, topology)
        if sets:
            set_out = report.tabled_sets if style == "latex" else report.listed_sets
            own.append(set_out(extra["sets"]))
        return own

    if as_json:
        return json.dumps(document(), indent=2)
    return styled(style, parts, lambda: report.as_csv(document()))


def _on_the_first_network(
    joint: JointDesign, make: Callable[..., Design], seconds: float | None
) -> Design | None:
    """What the same request gives with no choice of the network code, for comparison."""
    try:
        with warnings.catch_warnings(action="ignore", category=CneccWarning):
            return make(joint.first_network, patterns=joint.first_patterns, time_limit=seconds)
    except NoSolutionError as error:
        best: Design | None = error.best
        return best
    except InputError:  # such as a code that is of the other field, or a link with no p
        return None


@networks.takes_a_network
def design(
    network: networks.NetworkArgument,
    p: Annotated[
        float | None,
        option("P", "Design for edges that each fail with this probability.", "--p"),
    ] = None,
    error_rate: Annotated[
        float | None, option("R", "Find the greatest rate whose error rate is below R.")
    ] = None,
    packet_size: PacketSize = None,
    loss: Loss = None,
    errors: networks.Errors = None,
    patterns: networks.Patterns = None,
    method: Annotated[
        str,
        option(
            "paper|direct|auto",
            "paper asks for d_free >= 2 t_s + 1, direct seeks the least separation, and auto "
            "the least error rate; without --p, auto is paper wherever that can be decoded.",
        ),
    ] = "auto",
    code: Annotated[
        str | None, option("GENERATOR", "The input code. [default: the method's choice]")
    ] = None,
    k: Annotated[
        int | None,
        option(
            "K",
            "Message symbols a network use. [default: 1, or for direct and --p the most that work]",
            "--k",
        ),
    ] = None,
    max_degree: MaxDegree = None,
    processing: Annotated[
        list[str] | None, option("SINK=POLYNOMIAL", "A sink's processing function.")
    ] = None,
    trellis: Annotated[
        str,
        option(
            "paper|best|input|output|none",
            "How each sink's trellis is chosen; none means the syndrome receiver.",
        ),
    ] = "paper",
    sets: Annotated[bool, flag("--sets", "List W_T and W_s too.")] = False,
    output: Annotated[str | None, output_option("Save the design.", "--output", "-o")] = None,
    stream_format: Annotated[
        int, option("1|2", "How files are encoded; 1 has no checksums.")
    ] = STREAM_FORMAT,
    seed: Seed = 0,
    trials: networks.Trials = TRIALS,
    time_limit: networks.TimeLimit = None,
    save_network: networks.SaveNetwork = None,
    workers: Workers = None,
    style: TableStyle = "table",
    as_json: AsJson = False,
) -> None:
    """Construct a CNECC for a network, or for a topology with --source and --sink."""
    one_of(method, "method", METHODS)
    printed = report_path(None, output, save_network)
    deadline = Deadline(time_limit)
    is_for_rate = method == "auto" and (p, loss, error_rate) != (None, None, None)
    make = partial(
        construct,
        errors=errors,
        code=code,
        k=k,
        processing=assignments(processing, "--processing"),
        trellis=trellis,
        stream_format=stream_format,
        method=method,
        max_degree=max_degree,
        seed=seed,
        p=p,
        error_rate=error_rate,
        packet_size=packet_size,
        loss=loss,
        workers=workers,
    )
    with status_line():
        built, listed, joint, _ = network.load(
            patterns=patterns,
            code=code,
            errors=errors,
            k=k,
            seed=seed,
            trials=trials,
            time_limit=deadline.left(_JOINT_SHARE if is_for_rate else networks.JOINT_SHARE),
            p=routing_p(p, loss) if is_for_rate else None,
        )
        compares = joint is not None and joint.first_network not in (None, built)
        missed = None
        try:
            result = make(
                built, patterns=listed, time_limit=deadline.left(_OWN_SHARE if compares else 1)
            )
        except NoSolutionError as error:
            if error.best is None:
                raise
            missed = error
            result = error.best
        first = (
            _on_the_first_network(joint, make, deadline.left()) if joint and compares else result
        )
        command = shlex.join(["cnecc", "design", *network.words])
        with proofs_until(deadline.for_a_stage(1)):
            text = _report(result, joint, first, command, sets=sets, style=style, as_json=as_json)
    if save_network is not None:
        built.save(path_of(save_network))
    if output is not None and result.code is not None and not missed:
        result.save(path_of(output))
    put(text, printed)
    if missed:
        raise missed
    plan_of(result).require_code()
