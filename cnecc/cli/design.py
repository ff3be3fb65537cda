import json
from typing import Annotated

from .._errors import one_of
from .._limits.budget import proofs_until
from .._limits.deadline import Deadline
from ..construction.design import Design, plan_of
from ..construction.design import design as construct
from ..construction.joint import TRIALS, JointDesign
from ..construction.methods import METHODS
from ..construction.plan import STREAM_FORMAT
from ..construction.report import listed_sets
from . import networks
from .common import AsJson, MaxDegree, Seed, assignments, flag, option, put
from .progress import status_line
from .streams import output_option, path_of, report_path


def _report(result: Design, joint: JointDesign | None, sets: bool, as_json: bool) -> str:
    extra = {"topology": joint.to_dict()} if joint else {}
    if sets:
        images = {f"W_{sink}": result.sink_errors(sink) for sink in result.sinks}
        images["W_s"] = result.source_errors()
        extra["sets"] = {name: sorted(map(str, each)) for name, each in images.items()}
    if as_json:
        return json.dumps(result.to_dict() | extra, indent=2)
    parts = [str(joint), str(result)] if joint else [str(result)]
    if sets:
        parts.append(listed_sets(extra["sets"]))
    return "\n\n".join(parts)


@networks.takes_a_network
def design(
    network: networks.NetworkArgument,
    errors: networks.Errors = None,
    patterns: networks.Patterns = None,
    method: Annotated[
        str,
        option(
            "paper|direct|auto",
            "paper asks for d_free >= 2 t_s + 1, direct seeks the least separation, and auto "
            "is paper wherever that can be decoded.",
        ),
    ] = "auto",
    code: Annotated[
        str | None, option("GENERATOR", "The input code. [default: the method's choice]")
    ] = None,
    k: Annotated[
        int | None,
        option(
            "K",
            "Message symbols a network use. [default: 1, or for direct the most that work]",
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
    as_json: AsJson = False,
) -> None:
    """Construct a CNECC for a network, or for a topology with --source and --sink."""
    one_of(method, "method", METHODS)
    printed = report_path(None, output, save_network)
    deadline = Deadline(time_limit)
    with status_line():
        built, listed, joint, _ = network.load(
            patterns=patterns,
            code=code,
            errors=errors,
            k=1 if k is None else k,
            seed=seed,
            trials=trials,
            time_limit=deadline.left(networks.JOINT_SHARE),
        )
        result = construct(
            built,
            errors,
            patterns=listed,
            code=code,
            k=k,
            processing=assignments(processing, "--processing"),
            trellis=trellis,
            stream_format=stream_format,
            method=method,
            max_degree=max_degree,
            seed=seed,
            time_limit=deadline.left(),
        )
        with proofs_until(deadline.for_a_stage(1)):
            report = _report(result, joint, sets, as_json)
    if save_network is not None:
        built.save(path_of(save_network))
    if output is not None and result.code is not None:
        result.save(path_of(output))
    put(report, printed)
    plan_of(result).require_code()
