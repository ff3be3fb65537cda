"""A design's file: JSON that holds the choices alone. docs/formats.md describes it."""

from typing import Any

from .._errors import InputError, located, one_of
from .._files.reading import FilePath, check_format, fields, parse_document, read_text
from ..codes.bounds import read_rate
from ..networks import network_file
from ..networks.error_model import ErrorModel
from ..networks.network import Network, file_of
from ..receivers.sink import sinks_under
from ..searches.least import Choice
from .plan import Plan, input_code, known_stream_format, rule_of

FORMAT = 4  # a design whose network is of format 1 is still written as 3


def to_file(plan: Plan) -> dict[str, Any]:
    return _document(plan, file_of(plan.network))


def to_document(plan: Plan) -> dict[str, Any]:
    """What equality and checkpoints go by: the file, less the links that the network leaves out."""
    return _document(plan, plan.network.to_dict())


def _document(plan: Plan, network: dict[str, Any]) -> dict[str, Any]:
    edges = plan.network.edges
    return {
        "format": 3 if network["format"] == 1 else FORMAT,
        "kind": "design",
        "network": network,
        "errors": plan.patterns.most,
        "patterns": [[edges[e] for e in each] for each in plan.patterns.sets] or None,
        "k": plan.k,
        "code": None if plan.code is None else str(plan.code),
        "method": plan.method,
        "origin": plan.origin,
        "proven_best": plan.proven_best,
        "processing": {name: str(sink.processing.function) for name, sink in plan.sinks.items()},
        "stream_format": plan.stream_format,
        "trellis": {name: plan.trellis(name) or "none" for name in plan.sinks},
    }


def from_document(document: Any) -> Plan:
    check_format(document, FORMAT)
    if not isinstance(document, dict) or document.get("kind") != "design":
        raise InputError("is not a saved design; `cnecc design --output` writes one")
    required = ("format", "kind", "network", "k", "code", "processing", "trellis")
    optional = ("errors", "patterns", "method", "origin", "proven_best", "stream_format")
    table = fields(document, required, optional)
    if table["format"] == 1:  # it had no choice of streams
        table.setdefault("stream_format", 1)
    if table["format"] < 3:  # it had one method, and used the key for the code's origin
        table |= {"method": "paper", "origin": table.get("method", "given")}
    table = fields(table, (*required, "stream_format", "method"), optional)
    network = network_file.from_document(table["network"])
    if not isinstance(network, Network):
        raise InputError("its network has no kernels")
    errors = ErrorModel.of(network, table.get("errors"), table.get("patterns"))
    choice = None
    if table["code"] is not None:
        code = input_code(network, table["code"])
        choice = Choice(code, str(table.get("origin", "given")), table.get("proven_best") is True)
    k, _ = read_rate((choice.code.k if choice else table["k"], network.n))
    trellises = table["trellis"]
    if not isinstance(trellises, dict):
        trellises = dict.fromkeys(network.sinks, trellises)
    rules = {sink: rule_of(trellises.get(sink)) for sink in network.sinks}
    sinks = sinks_under(errors, table["processing"])
    stream_format = known_stream_format(table["stream_format"])
    method = one_of(table["method"], "method", ("paper", "direct"))
    return Plan(sinks, k, choice, rules, stream_format=stream_format, method=method)


def read_plan(path: FilePath) -> Plan:
    with located(path):
        return from_document(parse_document(read_text(path)))
